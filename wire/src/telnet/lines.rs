//! The line being received.

use serde::{Deserialize, Serialize};

use super::TelnetEvent;
use crate::charset::{Charset, Ending};

/// The most bytes of a line that are kept.
pub const MAX_LINE: usize = 1 << 20;

/// Bytes that are saved as a string, a character each: JSON has no bytes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Bytes(pub Vec<u8>);

impl From<String> for Bytes {
    fn from(text: String) -> Self {
        Self(text.chars().map(|c| c as u8).collect())
    }
}

impl From<Bytes> for String {
    fn from(bytes: Bytes) -> Self {
        bytes.0.into_iter().map(char::from).collect()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct HalfLine {
    bytes: Bytes,
    /// The line was too long and has been handed over; the rest of it is dropped.
    skipping: bool,
}

impl HalfLine {
    pub fn is_unstarted(&self) -> bool {
        self.bytes.0.is_empty() && !self.skipping
    }

    /// Adds to the line. One that passes the limit is returned at once, as it may never end.
    pub fn push(&mut self, data: &[u8], charset: Charset) -> Option<TelnetEvent> {
        if self.skipping {
            return None;
        }
        let bytes = &mut self.bytes.0;
        let data = if bytes.is_empty() { trim_start(data) } else { data };
        let (kept, excess) = data.split_at(data.len().min(MAX_LINE.saturating_sub(bytes.len())));
        bytes.extend_from_slice(kept);
        if trim_end(excess).is_empty() {
            return None;
        }
        self.skipping = true;
        Some(line(&std::mem::take(bytes), charset, Ending::Cut))
    }

    /// Ends the line with `data`.
    pub fn end(&mut self, data: &[u8], charset: Charset) -> Option<TelnetEvent> {
        if self.is_unstarted() && data.len() <= MAX_LINE {
            return Some(line(trim_start(data), charset, Ending::Whole));
        }
        let cut = self.push(data, charset);
        let Self { bytes, skipping } = std::mem::take(self);
        if skipping { cut } else { Some(line(&bytes.0, charset, Ending::Whole)) }
    }

    pub fn text(&self, charset: Charset, ending: Ending) -> Option<String> {
        let (text, _) =
            charset.decode(Some(trim_end(&self.bytes.0)).filter(|it| !it.is_empty())?, ending);
        (!text.is_empty()).then_some(text)
    }
}

fn line(bytes: &[u8], charset: Charset, ending: Ending) -> TelnetEvent {
    let (text, fallback) = charset.decode(trim_end(bytes), ending);
    TelnetEvent::Line { text, fallback, truncated: ending == Ending::Cut }
}

/// Servers put CR and NUL on either side of an LF.
pub fn trim(bytes: &[u8]) -> &[u8] {
    trim_start(trim_end(bytes))
}

fn trim_start(mut bytes: &[u8]) -> &[u8] {
    while let [b'\r' | 0, rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

fn trim_end(mut bytes: &[u8]) -> &[u8] {
    while let [rest @ .., b'\r' | 0] = bytes {
        bytes = rest;
    }
    bytes
}
