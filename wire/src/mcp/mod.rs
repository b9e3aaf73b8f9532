//! The MUD Client Protocol, version 2.1, with its `mcp-negotiate` package.

mod endpoint;
mod message;
mod received;
mod syntax;
mod version;

pub use self::endpoint::{Endpoint, GREETING, MAX_OPEN};
pub use self::message::Message;
pub use self::received::{DropReason, Received};
pub use self::syntax::{continuation_line, end_line, needs_quote};
pub use self::version::{BadVersion, Offer, Version};

/// What starts an out-of-band line.
pub const OUT_OF_BAND: &str = "#$#";
/// What marks a line as text, whatever follows.
pub const QUOTE: &str = "#$\"";
