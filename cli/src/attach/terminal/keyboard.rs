//! Standard input, as keys from a terminal or as lines from anything else.

use std::io::{self, BufRead, IsTerminal, Stdin, stdin};

use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::decode::{Decoder, Input};

pub enum Keyboard {
    /// Read only when there is something to read, so that an editor can have the terminal.
    Terminal { stdin: AsyncFd<Stdin>, decoder: Decoder, last_read: Instant },
    Lines(mpsc::Receiver<String>),
}

impl Keyboard {
    pub fn new() -> io::Result<Self> {
        if stdin().is_terminal() {
            let stdin = AsyncFd::with_interest(stdin(), Interest::READABLE)?;
            return Ok(Self::Terminal { stdin, decoder: Decoder::default(), last_read: Instant::now() });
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
            let mut ready = match decoder.patience() {
                Some(patience) => match timeout_at(*last_read + patience, stdin.readable()).await {
                    Ok(ready) => ready.ok()?,
                    Err(_) => match decoder.give_up() {
                        Some(input) => return Some(input),
                        None => continue,
                    },
                },
                None => stdin.readable().await.ok()?,
            };
            // The descriptor is shared with the shell, so it must stay blocking.
            if rustix::io::ioctl_fionread(stdin.get_ref()).ok()? > 0 {
                let mut bytes = [0; 4096];
                let count = rustix::io::read(stdin.get_ref(), &mut bytes).ok()?;
                decoder.feed(&bytes[..count]);
                *last_read = Instant::now();
            } else if ready.ready().is_read_closed() {
                return None;
            } else {
                ready.clear_ready();
            }
        }
    }
}
