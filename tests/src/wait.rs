//! Waiting, with a limit.

use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

/// How long any wait lasts before it fails the test.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// Asks until there is an answer. For what announces itself by no event, such as a file.
#[track_caller]
pub fn eventually<T>(what: &str, probe: impl FnMut() -> Option<T>) -> T {
    match poll(probe) {
        Some(answer) => answer,
        None => panic!("timed out waiting for {what}"),
    }
}

pub(crate) fn poll<T>(mut probe: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + PATIENCE;
    let mut pause = Duration::from_millis(1);
    loop {
        let answer = probe();
        if answer.is_some() || Instant::now() > deadline {
            return answer;
        }
        thread::sleep(pause);
        pause = (pause * 2).min(Duration::from_millis(100));
    }
}

/// The end of something long, for a failure's message.
pub(crate) fn tail(text: &str) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(4000))..]
}

/// The lines of a pipe or socket. It reads only a little ahead, so a test
/// that stops asking is a stalled reader.
pub(crate) struct LineFeed {
    lines: Receiver<String>,
    recent: String,
}

impl LineFeed {
    pub fn new(source: impl Read + Send + 'static) -> Self {
        let (sender, lines) = sync_channel(256);
        thread::spawn(move || {
            let mut lines = BufReader::new(source).split(b'\n').map_while(Result::ok);
            lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
        });
        Self { lines, recent: String::new() }
    }

    /// `None` at the end; an error, which shows the latest lines, at the deadline.
    pub fn next(&mut self, deadline: Instant) -> Result<Option<String>, String> {
        match self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(line) => {
                if self.recent.len() > 64 << 10 {
                    self.recent = tail(&self.recent).into();
                }
                self.recent.extend([&line, "\n"]);
                Ok(Some(line))
            }
            Err(RecvTimeoutError::Disconnected) => Ok(None),
            Err(RecvTimeoutError::Timeout) => Err(self.failure("timed out")),
        }
    }

    /// Like [`LineFeed::next`], where the end is an error too.
    pub fn expect(&mut self, deadline: Instant) -> Result<String, String> {
        self.next(deadline)?.ok_or_else(|| self.failure("it ended"))
    }

    fn failure(&self, cause: &str) -> String {
        format!("{cause} after:\n{}", tail(&self.recent))
    }
}
