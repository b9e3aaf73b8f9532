//! Telnet: from a stream of bytes to lines of text, and back.

mod command;
pub mod gmcp;
mod gmcp_option;
mod lines;
mod negotiation;
mod options;

use serde::{Deserialize, Serialize};

pub use self::command::{Command, Verb};
use self::command::{EOR, FIRST_COMMAND, GA, IAC, SB, SE, option, write_data};
use self::gmcp::OPTION as GMCP;
use self::gmcp_option::GmcpOption;
pub use self::lines::MAX_LINE;
use self::lines::{Bytes, HalfLine, trim};
use self::options::Options;
use crate::charset::{Charset, Ending};
use crate::one_line;

/// Far more than any option but GMCP needs.
const MAX_SUBNEGOTIATION: usize = 8 << 10;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum TelnetEvent {
    Line {
        /// Decoded, with any escape sequences still in it.
        text: String,
        /// It was not UTF-8, and was read as Windows-1252.
        fallback: bool,
        /// It passed [`MAX_LINE`]; the rest of it is dropped.
        truncated: bool,
    },
    /// GA or EOR: the [unfinished](Telnet::unfinished) line is a prompt.
    Prompt,
    /// The new value of [`Telnet::remote_echo`].
    Echo(bool),
    /// The client's window size, for a server.
    Resized { cols: u16, rows: u16 },
    /// Received, and answered already.
    Command(Command),
    /// A subnegotiation was given up as unclosed; what follows is text again. After an overlong
    /// GMCP message, that is so from its end or the next line break.
    SubnegotiationTooLong,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Role {
    #[default]
    Client,
    Server,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum State {
    #[default]
    Text,
    Command,
    Option(Verb),
    SubOption,
    Sub(u8),
    SubCommand(u8),
}

/// One end of a telnet connection.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Telnet {
    role: Role,
    state: State,
    line: HalfLine,
    /// The CR or LF that just ended a client's line; its partner may follow.
    line_end: Option<u8>,
    sub: Bytes,
    ours: Options,
    theirs: Options,
    pinned: Charset,
    negotiated: Charset,
    size: Option<(u16, u16)>,
    types_sent: u8,
    echo_reported: bool,
    gmcp: GmcpOption,
}

impl Telnet {
    /// The end that called. It only ever answers.
    pub fn client(charset: Charset) -> Self {
        Self { pinned: charset, ..Self::default() }
    }

    /// The end that was called. Its opening offers go to `out`.
    pub fn server(charset: Charset, out: &mut Vec<u8>) -> Self {
        let mut telnet = Self { role: Role::Server, ..Self::client(charset) };
        telnet.open_as_server(out);
        telnet
    }

    /// The charset in use: the pinned one, or else what CHARSET agreed on.
    pub fn charset(&self) -> Charset {
        if self.pinned.is_pinned() { self.pinned } else { self.negotiated }
    }

    pub fn set_charset(&mut self, charset: Charset) {
        self.pinned = charset;
    }

    /// Consumes `input` up to the next event. Call it until it returns `None`,
    /// when `input` is empty.
    pub fn read(&mut self, input: &mut &[u8], replies: &mut Vec<u8>) -> Option<TelnetEvent> {
        if self.echo_reported != self.remote_echo() {
            self.echo_reported = !self.echo_reported;
            return Some(TelnetEvent::Echo(self.echo_reported));
        }
        while let Some(&byte) = input.first() {
            let event = match self.state {
                State::Text => self.read_text(input),
                // Servers that know no telnet send Latin-1's last letter undoubled.
                State::Command if byte < FIRST_COMMAND => self.read_command(IAC),
                // A command inside a subnegotiation means that its end was lost.
                State::SubCommand(_) if byte != SE && byte != IAC => {
                    self.sub = Bytes::default();
                    self.state = State::Command;
                    None
                }
                _ => {
                    *input = &input[1..];
                    self.read_control(byte, replies)
                }
            };
            if event.is_some() {
                return event;
            }
        }
        None
    }

    /// Takes the next line without copying it, if it is whole, in UTF-8 and free of telnet
    /// commands, as nearly all are. Otherwise [`read`](Self::read) must go on.
    #[inline]
    pub fn read_simple_line<'a>(&mut self, input: &mut &'a [u8]) -> Option<&'a str> {
        let is_at_line_start = self.state == State::Text && self.line.is_unstarted();
        if !is_at_line_start
            || self.role == Role::Server
            || !self.charset().is_unicode()
            || self.echo_reported != self.remote_echo()
        {
            return None;
        }
        let end = memchr::memchr2(IAC, b'\n', input)
            .filter(|&end| input[end] != IAC && end <= MAX_LINE)?;
        let line = simdutf8::basic::from_utf8(trim(&input[..end])).ok()?;
        *input = &input[end + 1..];
        self.forget_refusals();
        Some(line)
    }

    #[inline]
    fn forget_refusals(&mut self) {
        self.ours.forget_refusals();
        self.theirs.forget_refusals();
    }

    fn read_text(&mut self, input: &mut &[u8]) -> Option<TelnetEvent> {
        if input.first() != Some(&IAC) {
            self.forget_refusals();
        }
        if let (Some(b'\r'), [b'\n' | 0, rest @ ..]) | (Some(b'\n'), [b'\r', rest @ ..]) =
            (self.line_end.take(), *input)
        {
            *input = rest;
        }
        let charset = self.charset();
        // A client's Enter key may send CR alone.
        let stop = match self.role {
            Role::Client => memchr::memchr2(IAC, b'\n', input),
            Role::Server => memchr::memchr3(IAC, b'\n', b'\r', input),
        };
        let Some(at) = stop else { return self.line.push(std::mem::take(input), charset) };
        let (data, stop) = (&input[..at], input[at]);
        *input = &input[at + 1..];
        if stop == IAC {
            self.state = State::Command;
            return self.line.push(data, charset);
        }
        self.line_end = (self.role == Role::Server).then_some(stop);
        self.line.end(data, charset)
    }

    fn read_command(&mut self, byte: u8) -> Option<TelnetEvent> {
        self.state = State::Text;
        match byte {
            IAC => return self.line.push(&[IAC], self.charset()),
            GA | EOR => return Some(TelnetEvent::Prompt),
            SB => self.state = State::SubOption,
            _ => self.state = Verb::from_byte(byte).map_or(State::Text, State::Option),
        }
        None
    }

    fn read_control(&mut self, byte: u8, replies: &mut Vec<u8>) -> Option<TelnetEvent> {
        match std::mem::take(&mut self.state) {
            State::Text | State::Command => return self.read_command(byte),
            State::Option(verb) => return Some(self.negotiate(verb, byte, replies)),
            State::SubOption => (self.state, self.gmcp.skipped) = (State::Sub(byte), 0),
            State::Sub(option) if byte == IAC => self.state = State::SubCommand(option),
            State::SubCommand(option) if byte == SE => {
                let data = std::mem::take(&mut self.sub).0;
                let was_dropped = self.gmcp.skipped > gmcp::MAX_MESSAGE;
                return (!was_dropped).then(|| self.subnegotiate(option, data, replies));
            }
            State::Sub(GMCP) | State::SubCommand(GMCP) if self.gmcp.is_wanted => {
                return self.gather_gmcp(byte);
            }
            State::Sub(option) | State::SubCommand(option) => {
                self.sub.0.push(byte);
                if self.sub.0.len() > MAX_SUBNEGOTIATION {
                    self.sub = Bytes::default();
                    return Some(TelnetEvent::SubnegotiationTooLong);
                }
                self.state = State::Sub(option);
            }
        }
        None
    }

    /// The half line so far, less any incomplete character. It stays unfinished.
    pub fn unfinished(&self) -> Option<String> {
        self.line.text(self.charset(), Ending::Cut)
    }

    /// Takes the half line, when the connection has closed.
    pub fn finish(&mut self) -> Option<String> {
        std::mem::take(&mut self.line).text(self.charset(), Ending::Whole)
    }

    /// Writes `text` as exactly one line: a CR or LF inside it becomes a space.
    pub fn write_line(&self, text: &str, out: &mut Vec<u8>) {
        self.write_line_as(self.charset(), text, out);
    }

    pub fn write_line_as(&self, charset: Charset, text: &str, out: &mut Vec<u8>) {
        write_data(&charset.encode(&one_line(text)), out);
        out.extend_from_slice(b"\r\n");
    }

    /// Writes part of a line.
    pub fn write_text(&self, text: &str, out: &mut Vec<u8>) {
        write_data(&self.charset().encode(&one_line(text)), out);
    }

    /// Tells the peer that the part just written is a prompt.
    pub fn mark_prompt(&self, out: &mut Vec<u8>) {
        out.extend([IAC, if self.ours.is_on(option::EOR) { EOR } else { GA }]);
    }
}

/// The telnet commands among bytes that are to be sent, for a trace.
pub fn describe_commands(mut bytes: &[u8]) -> Vec<String> {
    let mut reader = Telnet::default();
    std::iter::from_fn(|| reader.read(&mut bytes, &mut Vec::new()))
        .filter_map(|event| match event {
            TelnetEvent::Command(command) => Some(command.to_string()),
            _ => None,
        })
        .collect()
}
