//! dns-com-vmoo-client: who we are, the screen's size, and a warning before a close.

use std::time::Duration;

use moomux_shared::{Time, VERSION};
use moomux_wire::mcp::Message;
use serde::{Deserialize, Serialize};

use super::limits::cut;
use super::{Fault, Package, Talk};
use crate::session::Context;

/// VMoo's specification ignores an older warning.
const DISCONNECT_WINDOW: Duration = Duration::from_secs(5);
const MAX_REASON_CHARS: usize = 500;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Client {
    started: bool,
    /// Never a guess: ToastCore stores it as the player's line length.
    size: Option<(u16, u16)>,
    disconnect: Option<(String, Time)>,
}

impl Client {
    pub fn afresh(&self) -> Self {
        Self { size: self.size, ..Self::default() }
    }

    pub fn resize(&mut self, size: (u16, u16), talk: Option<Talk>, cx: &mut Context) {
        if self.size.replace(size) != Some(size)
            && let Some(talk) = talk.filter(|_| self.started)
        {
            self.send_size(talk, cx);
        }
    }

    fn send_size(&self, talk: Talk, cx: &mut Context) {
        if let Some((cols, rows)) = self.size {
            let size = talk.message("screensize").arg("cols", cols.to_string());
            talk.send(size.arg("rows", rows.to_string()), cx);
        }
    }

    /// Why the server is closing the connection, if it has just said so.
    pub fn dismissal(&self, now: Time) -> Option<String> {
        let (reason, time) = self.disconnect.as_ref()?;
        let colon = if reason.is_empty() { "" } else { ": " };
        (now.since(*time) <= DISCONNECT_WINDOW)
            .then(|| format!("the server asked for the disconnection{colon}{reason}"))
    }
}

impl Package for Client {
    fn start(&mut self, talk: Talk, cx: &mut Context) {
        self.started = true;
        let info = talk.message("info").arg("name", "moomux").arg("text-version", VERSION);
        talk.send(info.arg("internal-version", "0"), cx);
        self.send_size(talk, cx);
    }

    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if suffix != "disconnect" {
            return Err(Fault::UnknownMessage);
        }
        self.disconnect =
            Some((cut(message.get("reason").unwrap_or(""), MAX_REASON_CHARS), cx.now));
        Ok(())
    }
}
