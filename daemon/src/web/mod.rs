//! The web port: a front end that serves a page to paired browsers, and pushes alerts to them.
//!
//! It reaches the worlds only by requests, as any front end does. `http` reads requests, `site`
//! checks where they come from, `routes` answers them, and `session` carries a browser's calls
//! past `policy`. While the port is closed, nothing here holds a task or any memory.

mod assets;
mod attempts;
mod devices;
mod http;
mod notifier;
mod policy;
mod port;
mod push;
mod routes;
mod secret;
mod server;
mod session;
mod site;
mod sounds;

use std::net::SocketAddr;

use moomux_shared::{Error, ErrorCode, Paths, Response, Time, WebRequest, WebSetup};

use self::devices::Devices;
use self::port::Port;
use crate::config::{self, Config};
use crate::hub::{Hub, HubHandle};
use crate::listening::{bind, loopback, parse_address};
use crate::refusal::invalid;

const DEFAULT_PORTS: std::ops::Range<u16> = 7180..7280;

pub struct Web {
    hub: HubHandle,
    paths: Paths,
    port: Option<Port>,
}

impl Web {
    pub fn new(hub: HubHandle, paths: Paths) -> Self {
        Self { hub, paths, port: None }
    }

    /// Opens, keeps or closes the port to match `config`.
    pub async fn apply(&mut self, config: &Config) {
        let wanted = Some(&config.web).filter(|settings| settings.enabled);
        if let Some(stale) = self.port.take_if(|port| Some(port.settings()) != wanted) {
            stale.close().await;
        }
        if let Some(settings) = wanted.filter(|_| self.port.is_none()) {
            self.port = Port::open(&self.hub, &self.paths, settings)
                .inspect_err(|error| tracing::warn!("the web port is not open: {error}"))
                .ok();
        }
    }

    pub async fn answer(&mut self, request: WebRequest) -> Result<Response, Error> {
        match request {
            WebRequest::Pair(setup) => self.pair(setup).await,
            WebRequest::Devices => Ok(match &self.port {
                Some(port) => port.server().list_devices().into(),
                None => Devices::load(&self.paths)?.list().into(),
            }),
            WebRequest::Revoke { device } => {
                match &self.port {
                    Some(port) => port.server().revoke(&device)?,
                    None => Devices::load(&self.paths)?.remove(&device).map(drop)?,
                }
                Ok(Response::Done)
            }
            WebRequest::Close => self.close().await.map(|()| Response::Done),
            _ => Err(Error::new(ErrorCode::BadRequest, "the daemon does not know that request")),
        }
    }

    async fn pair(&mut self, mut setup: WebSetup) -> Result<Response, Error> {
        let configured = self.hub.config().web.listen;
        let mut listen = match (&setup.listen, configured) {
            (Some(text), _) => parse_address(text)?,
            (None, Some(configured)) => configured,
            (None, None) => free_address()?,
        };
        if configured.is_none_or(|held| held.port() != listen.port()) {
            // Port 0 becomes a real one, and a port that is taken is refused before it is saved.
            // The trial is on loopback, as nothing has yet allowed any other address.
            let trial = loopback(listen.port());
            listen.set_port(bind(trial)?.local_addr().unwrap_or(trial).port());
        }
        setup.listen = Some(listen.to_string());
        self.save(true, setup).await?;
        // A port that still waits for its address is tried afresh, for the reason as it is now.
        if let Some(waiting) = self.port.take_if(|port| port.check().is_err()) {
            waiting.close().await;
        }
        let port = match &mut self.port {
            Some(port) => port,
            none => none.insert(Port::open(&self.hub, &self.paths, &self.hub.config().web)?),
        };
        port.check()?;
        Ok(port.server().invite(Time::now())?.into())
    }

    /// The port closes even if the config cannot be written, until that is next read.
    async fn close(&mut self) -> Result<(), Error> {
        if let Some(port) = self.port.take() {
            port.close().await;
        }
        if self.hub.config().web.enabled {
            self.save(false, WebSetup::default()).await.map_err(|mut error| {
                error.message +=
                    "; the port is closed for now, and `enabled = false` under [web] keeps it so";
                error
            })?;
        }
        // A link that was handed out must not come back to life with the port.
        Devices::load(&self.paths)?.withdraw_invitations()
    }

    async fn save(&mut self, enabled: bool, setup: WebSetup) -> Result<(), Error> {
        config::change_web(&self.paths, enabled, setup)?;
        self.hub.with(Hub::reload_config);
        self.apply(&self.hub.config()).await;
        Ok(())
    }
}

fn free_address() -> Result<SocketAddr, Error> {
    let mut candidates = DEFAULT_PORTS.map(loopback);
    candidates
        .find(|&address| bind(address).is_ok())
        .ok_or_else(|| invalid("the usual ports are all in use; name one with --listen"))
}
