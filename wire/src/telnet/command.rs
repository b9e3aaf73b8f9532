//! Telnet's command bytes, and their names for a trace.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::gmcp;

pub const IAC: u8 = 255;
pub const SB: u8 = 250;
pub const GA: u8 = 249;
pub const SE: u8 = 240;
pub const EOR: u8 = 239;
/// The lowest byte that is a command after IAC.
pub const FIRST_COMMAND: u8 = 236;

pub mod option {
    pub const ECHO: u8 = 1;
    pub const SGA: u8 = 3;
    pub const TIMING_MARK: u8 = 6;
    pub const TTYPE: u8 = 24;
    pub const EOR: u8 = 25;
    pub const NAWS: u8 = 31;
    pub const CHARSET: u8 = 42;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verb {
    Will = 251,
    Wont = 252,
    Do = 253,
    Dont = 254,
}

impl Verb {
    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        [Self::Will, Self::Wont, Self::Do, Self::Dont].into_iter().find(|verb| *verb as u8 == byte)
    }
}

/// A step in the negotiation of an option.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    Negotiate(Verb, u8),
    Subnegotiate(u8, Vec<u8>),
}

impl Command {
    /// A question that a client answers once it has read all that came before.
    pub const TIMING_MARK: Self = Self::Negotiate(Verb::Do, option::TIMING_MARK);

    pub fn answers_timing_mark(&self) -> bool {
        matches!(self, Self::Negotiate(Verb::Will | Verb::Wont, option::TIMING_MARK))
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Negotiate(verb, option) => out.extend([IAC, *verb as u8, *option]),
            Self::Subnegotiate(option, data) => {
                out.extend([IAC, SB, *option]);
                write_data(data, out);
                out.extend([IAC, SE]);
            }
        }
    }
}

pub fn write_data(data: &[u8], out: &mut Vec<u8>) {
    let mut done = 0;
    for at in memchr::memchr_iter(IAC, data) {
        // The next stretch starts with this IAC again, which doubles it.
        out.extend_from_slice(&data[done..=at]);
        done = at;
    }
    out.extend_from_slice(&data[done..]);
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negotiate(verb, option) => {
                write!(f, "{} {}", format!("{verb:?}").to_uppercase(), option_name(*option))
            }
            Self::Subnegotiate(option, data) => match (*option, data.as_slice()) {
                (option::NAWS, &[a, b, c, d]) => {
                    let [cols, rows] = [[a, b], [c, d]].map(u16::from_be_bytes);
                    write!(f, "SB NAWS {cols}x{rows}")
                }
                (gmcp::OPTION, _) if let Some(message) = gmcp::Message::from_command(self) => {
                    match message.is_secret() {
                        true => write!(f, "SB GMCP {} ********", message.name()),
                        false => write!(f, "SB GMCP {} {}", message.name(), message.data()),
                    }
                }
                _ => write!(f, "SB {} {}", option_name(*option), data.escape_ascii()),
            },
        }
    }
}

fn option_name(code: u8) -> String {
    let name = match code {
        0 => "BINARY",
        option::ECHO => "ECHO",
        option::SGA => "SGA",
        option::TIMING_MARK => "TIMING-MARK",
        option::TTYPE => "TTYPE",
        option::EOR => "EOR",
        option::NAWS => "NAWS",
        34 => "LINEMODE",
        39 => "NEW-ENVIRON",
        option::CHARSET => "CHARSET",
        69 => "MSDP",
        70 => "MSSP",
        86 => "MCCP2",
        87 => "MCCP3",
        90 => "MSP",
        91 => "MXP",
        gmcp::OPTION => "GMCP",
        _ => return code.to_string(),
    };
    name.to_owned()
}
