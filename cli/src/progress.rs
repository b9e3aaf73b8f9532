//! How far a long job is, on standard error. A short one says nothing.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const FIRST: Duration = Duration::from_secs(1);
const ON_TERMINAL: Duration = Duration::from_millis(200);
const IN_LOG: Duration = Duration::from_secs(5);

pub struct Progress {
    doing: &'static str,
    next: Instant,
    /// A terminal's line is written over, and wiped at the end.
    has_line: bool,
}

impl Progress {
    pub fn new(doing: &'static str) -> Self {
        Self { doing, next: Instant::now() + FIRST, has_line: false }
    }

    /// `done` is from 0 to 1.
    pub fn show(&mut self, done: f64) {
        if Instant::now() < self.next {
            return;
        }
        self.has_line = io::stderr().is_terminal();
        let (pause, end) = if self.has_line { (ON_TERMINAL, '\r') } else { (IN_LOG, '\n') };
        self.next = Instant::now() + pause;
        let _ = write!(io::stderr(), "moomux: {}: {:.0}%{end}", self.doing, done * 100.0);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.has_line {
            let _ = write!(io::stderr(), "{:1$}\r", "", "moomux: : 100%".len() + self.doing.len());
        }
    }
}
