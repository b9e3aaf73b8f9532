//! The proxy port.

use moomux_shared::{Error, Paths, ProxyInfo};

pub struct Proxies;

impl Proxies {
    pub fn new(_: crate::hub::HubHandle, _: Paths) -> Self {
        Self
    }
    pub async fn apply(&mut self, _: &crate::config::Config) {}
    pub async fn set_up(&mut self, _: &str, _: ProxyInfo) -> Result<ProxyInfo, Error> {
        Err(crate::session::unsupported("proxy yet"))
    }
}
