//! How much a server may make a package keep. A line's own limit is far too large for a string
//! that is saved with every commit, or copied for every user.

use moomux_wire::mcp::Message;

use super::{Fault, required};

/// An id that has to go back to the server exactly, so that a longer one is refused and not cut.
pub const MAX_ID_BYTES: usize = 1000;
pub const MAX_URL_BYTES: usize = 8000;
pub const MAX_NAME_CHARS: usize = 64;
pub const MAX_TEXT_CHARS: usize = 200;

pub fn id<'m>(message: &'m Message, key: &'static str) -> Result<&'m str, Fault> {
    Some(required(message, key)?).filter(|id| id.len() <= MAX_ID_BYTES).ok_or(Fault::TooLong(key))
}

/// The start of `text`, fit to show.
pub fn cut(text: &str, max_chars: usize) -> String {
    moomux_wire::strip(text).chars().take(max_chars).collect()
}
