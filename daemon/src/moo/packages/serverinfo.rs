//! dns-com-awns-serverinfo: the world's home and help pages.

use moomux_wire::mcp::Message;

use super::external::{WEB, address};
use super::{Fault, Package, Talk};
use crate::session::{Context, Effect};

pub struct ServerInfo;

impl Package for ServerInfo {
    fn start(&mut self, talk: Talk, cx: &mut Context) {
        talk.send(talk.message("get"), cx);
    }

    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if !suffix.is_empty() {
            return Err(Fault::UnknownMessage);
        }
        let url = |key| address(message.get(key)?, &WEB);
        cx.emit(Effect::ServerInfo { home_url: url("home_url"), help_url: url("help_url") });
        Ok(())
    }
}
