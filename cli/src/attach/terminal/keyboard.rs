//! Standard input, as keys from a terminal or as lines from anything else.

use std::io::{self, BufRead, IsTerminal, stdin};

use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::decode::{Decoder, Input};
use crate::platform::terminal::Reader;

pub enum Keyboard {
    Terminal { stdin: Reader, decoder: Decoder, last_read: Instant },
    Lines(mpsc::Receiver<String>),
}

impl Keyboard {
    pub fn new() -> io::Result<Self> {
        if stdin().is_terminal() {
            let stdin = Reader::new()?;
            return Ok(Self::Terminal {
                stdin,
                decoder: Decoder::default(),
                last_read: Instant::now(),
            });
        }
        let (sender, receiver) = mpsc::channel(1);
        std::thread::spawn(move || {
            for line in stdin().lock().split(b'\n').map_while(Result::ok) {
                let line = String::from_utf8_lossy(line.strip_suffix(b"\r").unwrap_or(&line));
                if sender.blocking_send(line.into_owned()).is_err() {
                    break;
                }
            }
        });
        Ok(Self::Lines(receiver))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal { .. })
    }

    /// `None` at the end. Safe to cancel.
    pub async fn next(&mut self) -> Option<Input> {
        let (stdin, decoder, last_read) = match self {
            Self::Lines(lines) => return lines.recv().await.map(Input::Line),
            Self::Terminal { stdin, decoder, last_read } => (stdin, decoder, last_read),
        };
        loop {
            if let Some(input) = decoder.next() {
                return Some(input);
            }
            let readable = stdin.wait();
            let ready = match decoder.patience() {
                Some(patience) => timeout_at(*last_read + patience, readable).await.ok(),
                None => Some(readable.await),
            };
            let is_closed = match &ready {
                Some(ready) => *ready.as_ref().ok()?,
                None => false,
            };
            // After a busy spell the deadline may have passed with the rest waiting all along.
            let mut bytes = [0; 4096];
            match stdin.read(&mut bytes) {
                Ok(count) => {
                    decoder.feed(&bytes[..count]);
                    *last_read = Instant::now();
                }
                Err(error) if is_closed || error.kind() != io::ErrorKind::WouldBlock => {
                    return None;
                }
                Err(_) if ready.is_some() => {}
                Err(_) => {
                    if let Some(input) = decoder.give_up() {
                        return Some(input);
                    }
                }
            }
        }
    }
}
