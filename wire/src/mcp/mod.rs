//! The MUD Client Protocol, version 2.1, with its `mcp-negotiate` package.

mod endpoint;
mod message;
mod syntax;
mod version;

pub use self::endpoint::{DropReason, Endpoint, GREETING, MAX_OPEN, Received};
pub use self::message::Message;
pub use self::version::{BadVersion, Offer, Version};

/// What starts an out-of-band line.
pub const OUT_OF_BAND: &str = "#$#";
/// What marks a line as text, whatever follows.
pub const QUOTE: &str = "#$\"";
