//! One end of a telnet connection, played by the test.

use std::io::{self, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::Instant;

use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::wait::{PATIENCE, tail};

const IAC: u8 = 255;
const DONT: u8 = 254;
const DO: u8 = 253;
const WONT: u8 = 252;
const WILL: u8 = 251;
const SB: u8 = 250;
const SE: u8 = 240;
/// Unassigned, so every telnet implementation declines it.
const UNKNOWN_OPTION: u8 = 177;

trait Duplex: Read + Write + Send {}
impl<T: Read + Write + Send> Duplex for T {}

/// Dropping it closes the connection.
pub struct Peer {
    stream: Box<dyn Duplex>,
    socket: TcpStream,
    server_name: Option<String>,
    received: Vec<u8>,
    /// How much of `received` the test has had.
    taken: usize,
}

impl Peer {
    pub(crate) fn accepted(socket: TcpStream, tls: Option<Arc<ServerConfig>>) -> io::Result<Self> {
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        socket.set_write_timeout(Some(PATIENCE))?;
        let mut plain = socket.try_clone()?;
        let mut server_name = None;
        let stream: Box<dyn Duplex> = match tls {
            None => Box::new(plain),
            Some(config) => {
                let mut tls = ServerConnection::new(config).map_err(io::Error::other)?;
                while tls.is_handshaking() {
                    tls.complete_io(&mut plain)?;
                }
                server_name = tls.server_name().map(String::from);
                Box::new(StreamOwned::new(tls, plain))
            }
        };
        Ok(Self { stream, socket, server_name, received: Vec::new(), taken: 0 })
    }

    /// Plays a client instead, over plain TCP.
    #[track_caller]
    pub fn connect(address: impl ToSocketAddrs) -> Self {
        Self::accepted(TcpStream::connect(address).expect("a listening port"), None).unwrap()
    }

    /// The name that the client sent by TLS's SNI.
    pub fn server_name(&self) -> Option<&str> {
        self.server_name.as_deref()
    }

    #[track_caller]
    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        let sent = self.stream.write_all(bytes.as_ref()).and_then(|()| self.stream.flush());
        sent.expect("the other end is reading");
    }

    /// Adds CR LF.
    #[track_caller]
    pub fn send_line(&mut self, line: impl AsRef<str>) {
        self.send_lines([line]);
    }

    /// Adds CR LF to each, and sends them in one write.
    #[track_caller]
    pub fn send_lines(&mut self, lines: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut text = String::new();
        lines.into_iter().for_each(|line| text.extend([line.as_ref(), "\r\n"]));
        self.send(text);
    }

    /// The next line, without its ending and without telnet commands.
    #[track_caller]
    pub fn line(&mut self) -> String {
        self.wait_until("a line", |_| true)
    }

    /// Asserts that the next line is this one. MCP lines are skipped, unless one is expected.
    #[track_caller]
    pub fn expect_line(&mut self, expected: &str) {
        let counts = |line: &str| expected.starts_with("#$#") || !line.starts_with("#$#");
        assert_eq!(self.wait_until(&format!("{expected:?}"), counts), expected);
    }

    /// Skips to the next line that contains `text`.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> String {
        self.wait_until(&format!("{text:?}"), |line| line.contains(text))
    }

    /// Skips to the next line that is `wanted`; `what` describes it.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, mut wanted: impl FnMut(&str) -> bool) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            match first_line(&self.received[self.taken..]) {
                Some((line, length)) => {
                    self.taken += length;
                    if wanted(&line) {
                        return line;
                    }
                }
                None => self.need_more(what, deadline),
            }
        }
    }

    /// Skips past these exact bytes, and returns what came before them.
    #[track_caller]
    pub fn expect_bytes(&mut self, bytes: impl AsRef<[u8]>) -> Vec<u8> {
        let bytes = bytes.as_ref();
        let start = self.find(self.taken, bytes);
        let before = self.received[self.taken..start].to_vec();
        self.taken = start + bytes.len();
        before
    }

    /// Returns once the other end has taken in everything sent so far: it has
    /// declined a telnet option that was offered after it. Nothing is skipped.
    #[track_caller]
    pub fn sync(&mut self) {
        let from = self.received.len();
        self.send([IAC, DO, UNKNOWN_OPTION]);
        let refusal = [IAC, WONT, UNKNOWN_OPTION];
        let start = self.find(from, &refusal);
        self.received.drain(start..start + refusal.len());
    }

    /// After a [`Peer::sync`], every byte not yet read. This can prove silence.
    #[track_caller]
    pub fn drain(&mut self) -> Vec<u8> {
        self.sync();
        self.take_rest()
    }

    /// [`Peer::drain`], as lines.
    #[track_caller]
    pub fn drain_lines(&mut self) -> Vec<String> {
        self.sync();
        let next = || {
            let (line, length) = first_line(&self.received[self.taken..])?;
            self.taken += length;
            Some(line)
        };
        std::iter::from_fn(next).collect()
    }

    /// Waits for the other end to close, and returns the bytes not yet read.
    #[track_caller]
    pub fn expect_close(&mut self) -> Vec<u8> {
        let deadline = Instant::now() + PATIENCE;
        while self.receive("the close", deadline) {}
        self.take_rest()
    }

    /// Closes in good order: a plain drop resets the connection if input is unread.
    #[track_caller]
    pub fn close(mut self) {
        let _ = self.socket.shutdown(std::net::Shutdown::Write);
        self.expect_close();
    }

    /// Every byte received so far, read or not, but for the answers to [`Peer::sync`].
    pub fn transcript(&self) -> &[u8] {
        &self.received
    }

    fn take_rest(&mut self) -> Vec<u8> {
        let rest = self.received[self.taken..].to_vec();
        self.taken = self.received.len();
        rest
    }

    #[track_caller]
    fn find(&mut self, mut from: usize, bytes: &[u8]) -> usize {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let mut windows = self.received[from..].windows(bytes.len());
            if let Some(index) = windows.position(|window| window == bytes) {
                return from + index;
            }
            from = from.max(self.received.len().saturating_sub(bytes.len()));
            self.need_more(&format!("\"{}\"", bytes.escape_ascii()), deadline);
        }
    }

    #[track_caller]
    fn need_more(&mut self, what: &str, deadline: Instant) {
        if !self.receive(what, deadline) {
            self.fail(what, "the connection closed");
        }
    }

    /// Whether the connection is still open.
    #[track_caller]
    fn receive(&mut self, what: &str, deadline: Instant) -> bool {
        let left = deadline.saturating_duration_since(Instant::now());
        if left.is_zero() {
            self.fail(what, "timed out");
        }
        let _ = self.socket.set_read_timeout(Some(left));
        let mut buffer = [0; 16 << 10];
        match self.stream.read(&mut buffer) {
            Ok(count) => {
                self.received.extend(&buffer[..count]);
                count > 0
            }
            Err(error) => {
                matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted)
            }
        }
    }

    #[track_caller]
    fn fail(&self, what: &str, cause: &str) -> ! {
        let seen = self.received.escape_ascii().to_string().replace("\\n", "\\n\n");
        panic!("waiting for {what} on the connection: {cause} after:\n{}", tail(&seen))
    }
}

/// The first whole line without telnet commands, and how many bytes it took.
fn first_line(bytes: &[u8]) -> Option<(String, usize)> {
    let mut text = Vec::new();
    let mut rest = bytes.iter().copied();
    loop {
        match rest.next()? {
            b'\n' => break,
            IAC => match rest.next()? {
                IAC => text.push(IAC),
                WILL | WONT | DO | DONT => _ = rest.next()?,
                SB => while rest.next()? != IAC || rest.next()? != SE {},
                _ => {}
            },
            byte => text.push(byte),
        }
    }
    let line = String::from_utf8_lossy(text.strip_suffix(b"\r").unwrap_or(&text));
    Some((line.into(), bytes.len() - rest.len()))
}
