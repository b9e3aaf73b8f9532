//! Whether the server would take another line as a command, and whose answer comes next.
//!
//! Any verb may call `read()` without a word. So after a command that the dialect does not know
//! to be harmless, a read may be waiting until a harmless one is seen to work.

use serde::{Deserialize, Serialize};

use crate::dialect::{Entry, Heard};

const SIGNS_OF_A_COMMAND: [Entry; 3] = [Entry::CommandAnswered, Entry::PageSent, Entry::WhoEnd];

/// The default suits a connection whose past is not known.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Turns {
    is_clear: bool,
    last_was_plain: bool,
    /// Nothing has come since a line other than a page was sent.
    is_unanswered: bool,
}

impl Turns {
    pub fn at_start() -> Self {
        Self { is_clear: true, ..Self::default() }
    }

    /// `is_plain` if the line is sure not to begin a read.
    pub fn sent(&mut self, is_plain: bool) {
        self.is_clear &= is_plain;
        (self.last_was_plain, self.is_unanswered) = (is_plain, true);
    }

    pub fn paged(&mut self) {
        self.last_was_plain = true;
    }

    #[inline]
    pub fn observe(&mut self, line: Heard) {
        self.is_unanswered = false;
        if line.is(Entry::Question) {
            (self.is_clear, self.last_was_plain) = (false, false);
        } else if !self.is_clear && self.last_was_plain {
            self.is_clear = line.is_any(&SIGNS_OF_A_COMMAND);
        }
    }

    pub fn may_be_reading(&self) -> bool {
        !self.is_clear
    }

    pub fn is_answered(&self) -> bool {
        !self.is_unanswered
    }
}
