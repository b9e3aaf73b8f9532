//! The proxy ports: a front end that looks like a MOO, so that any MUD client can attach.

mod client;
mod commands;
mod downstream;
mod edits;
mod gmcp;
mod login;
mod mcp;
mod port;
mod position;
mod printer;
mod replay;

use std::collections::BTreeMap;
use std::net::SocketAddr;

use moomux_shared::{Error, ErrorCode, Paths, ProxyInfo};

use self::port::Port;
use crate::config::Config;
use crate::hub::HubHandle;
use crate::listening::{bind, loopback, parse_address};
use crate::refusal::{invalid, no_world};
use crate::token::unguessable;

const DEFAULT_PORTS: std::ops::Range<u16> = 7000..7100;

pub struct Proxies {
    hub: HubHandle,
    paths: Paths,
    ports: BTreeMap<String, Port>,
}

impl Proxies {
    pub fn new(hub: HubHandle, paths: Paths) -> Self {
        Self { hub, paths, ports: BTreeMap::new() }
    }

    /// Opens, keeps and closes ports to match `config`.
    pub async fn apply(&mut self, config: &Config) {
        for (world, port) in std::mem::take(&mut self.ports) {
            let settings = config.worlds.get(&world).and_then(|world| world.proxy.as_ref());
            if settings.is_some_and(|settings| port.adopt(settings)) {
                self.ports.insert(world, port);
            } else {
                port.close().await;
            }
        }
        for (world, settings) in &config.worlds {
            if let Some(settings) = &settings.proxy {
                let open = || Port::open(self.hub.clone(), self.paths.clone(), world, settings);
                self.ports.entry(world.clone()).or_insert_with(open);
            }
        }
    }

    /// Saves a world's proxy settings, with defaults for what is neither
    /// `wanted` nor set already, and opens its port.
    pub async fn set_up(&mut self, world: &str, mut wanted: ProxyInfo) -> Result<ProxyInfo, Error> {
        let config = self.hub.config();
        let (world, settings) = config.world(world).ok_or_else(|| no_world(world))?;
        let current = settings.proxy.as_ref();
        let held = current.map(|proxy| proxy.listen);
        let mut listen = match (&wanted.listen, held) {
            (Some(text), _) => parse_address(text)?,
            (None, Some(held)) => held,
            (None, None) => free_address(&config)?,
        };
        if held.is_none_or(|held| held.port() != listen.port()) {
            // Before anything is saved. It also turns port 0 into a real one.
            listen = bind(listen)?.local_addr().unwrap_or(listen);
        }
        wanted.listen = Some(listen.to_string());
        if current.is_none() {
            wanted.password.get_or_insert_with(unguessable);
        }
        let plain = wanted.allow_plain_text.or(current.map(|proxy| proxy.allow_plain_text));
        if !listen.ip().to_canonical().is_loopback() && plain != Some(true) {
            wanted.tls.get_or_insert(true);
        }
        self.hub.save_proxy(world, wanted)?;
        self.apply(&self.hub.config()).await;
        let lost = || Error::new(ErrorCode::BadConfig, "the config changed meanwhile; try again");
        self.ports.get(world).ok_or_else(lost)?.describe()
    }
}

fn free_address(config: &Config) -> Result<SocketAddr, Error> {
    let proxies = config.worlds.values().filter_map(|world| world.proxy.as_ref());
    let taken: Vec<_> = proxies.map(|proxy| proxy.listen.port()).collect();
    let mut candidates = DEFAULT_PORTS.filter(|port| !taken.contains(port)).map(loopback);
    candidates
        .find(|&address| bind(address).is_ok())
        .ok_or_else(|| invalid("the usual ports are all in use; name one with --listen"))
}
