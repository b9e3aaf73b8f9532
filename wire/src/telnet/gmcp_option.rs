//! Telnet's part of GMCP: agreeing on the option, and gathering a message within its limit.

use serde::{Deserialize, Serialize};

use super::gmcp::{self, MAX_MESSAGE, OPTION};
use super::lines::Bytes;
use super::options::{OURS, THEIRS};
use super::{Role, State, Telnet, TelnetEvent};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GmcpOption {
    pub is_wanted: bool,
    /// The server has offered it, so a client that declined may still ask.
    pub was_offered: bool,
    /// How many bytes of the present message were not kept.
    pub skipped: usize,
}

impl Telnet {
    /// Whether to speak GMCP, which is declined until this is called. A server offers it at once.
    pub fn want_gmcp(&mut self, wanted: bool, out: &mut Vec<u8>) {
        if std::mem::replace(&mut self.gmcp.is_wanted, wanted) == wanted {
            return;
        }
        match self.role {
            Role::Server => self.ours.ask(OPTION, wanted, OURS, out),
            Role::Client if self.gmcp.was_offered => self.theirs.ask(OPTION, wanted, THEIRS, out),
            Role::Client => {}
        }
    }

    /// Whether both ends have agreed on GMCP.
    pub fn has_gmcp(&self) -> bool {
        self.ours.is_on(OPTION) || self.theirs.is_on(OPTION)
    }

    /// A client's state is saved in mid-message, so it keeps only the name of a secret one.
    pub(super) fn gather_gmcp(&mut self, byte: u8) -> Option<TelnetEvent> {
        self.state = State::Sub(OPTION);
        let length = self.sub.0.len() + self.gmcp.skipped;
        if length == MAX_MESSAGE {
            (self.sub, self.gmcp.skipped) = (Bytes::default(), MAX_MESSAGE + 1);
            return Some(TelnetEvent::SubnegotiationTooLong);
        }
        let starts_secret = || {
            self.role == Role::Client && !gmcp::is_name_byte(byte) && gmcp::is_secret(&self.sub.0)
        };
        if length > MAX_MESSAGE {
            // Its end may have been lost, and text must not be skipped for ever.
            if byte == b'\n' {
                self.state = State::Text;
            }
        } else if self.gmcp.skipped > 0 || starts_secret() {
            self.gmcp.skipped += 1;
        } else {
            self.sub.0.push(byte);
        }
        None
    }
}
