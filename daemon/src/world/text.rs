//! Checks on text that comes from a server or a front end.

use moomux_shared::Error;

use crate::refusal::invalid;

/// The start of a server's name or title, fit to show.
pub fn brief(text: &str, max_chars: usize) -> String {
    moomux_wire::strip(text).chars().take(max_chars).collect()
}

pub fn one_line(text: &str) -> Result<&str, Error> {
    if text.contains(['\r', '\n']) {
        return Err(invalid("the text has a line break; send each line by itself"));
    }
    Ok(text)
}
