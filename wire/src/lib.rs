//! The wire formats of a MOO connection: telnet, character sets, terminal
//! escapes, GMCP, MCP 2.1 and MOO literals, for the client's end and the server's.
//!
//! Nothing here does I/O, reads a clock or draws a random number. All state is
//! bounded and serialisable, and no result depends on where the stream was cut.

mod ansi;
mod charset;
mod literal;
pub mod mcp;
mod telnet;

pub use ansi::{Ansi, Layout, strip};
pub use charset::{Charset, UnknownCharset};
pub use literal::{LiteralError, MAX_NESTING, Value};
pub use telnet::{Command, MAX_LINE, Telnet, TelnetEvent, Verb, describe_commands, gmcp};

/// Implements serde for a type through its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = <String as serde::Deserialize>::deserialize(deserializer)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
use serde_as_text;

/// `text` with a space for each CR and LF, so that it is one line to any peer.
fn one_line(text: &str) -> std::borrow::Cow<'_, str> {
    match memchr::memchr2(b'\r', b'\n', text.as_bytes()) {
        Some(_) => text.replace(['\r', '\n'], " ").into(),
        None => text.into(),
    }
}
