//! What each role answers to the options that it knows.

use super::command::option::{CHARSET, ECHO, EOR, NAWS, SGA, TIMING_MARK, TTYPE};
use super::command::{Command, Verb};
use super::gmcp::OPTION as GMCP;
use super::options::{OURS, THEIRS};
use super::{Role, Telnet, TelnetEvent};
use crate::Charset;

const TTYPE_IS: u8 = 0;
const TTYPE_SEND: u8 = 1;

const CHARSET_REQUEST: u8 = 1;
const CHARSET_ACCEPTED: u8 = 2;
const CHARSET_REJECTED: u8 = 3;
const CHARSET_TABLE: u8 = 4;
const CHARSET_TABLE_REJECTED: u8 = 5;

/// MUD Terminal Type Standard bits: ANSI colour, 256 colours and true colour.
const MTTS_COLOURS: u16 = 1 | 8 | 256;
const MTTS_UTF_8: u16 = 4;

impl Telnet {
    /// As a server, asks the client to hide what is typed, or to show it again.
    pub fn hide_input(&mut self, hidden: bool, out: &mut Vec<u8>) {
        self.ours.ask(ECHO, hidden, OURS, out);
    }

    /// Whether the peer has taken over echoing, as a server does for a password.
    pub fn remote_echo(&self) -> bool {
        self.theirs.is_on(ECHO)
    }

    /// Remembers the window's size, and sends it if it is new and the peer wants it.
    pub fn resize(&mut self, cols: u16, rows: u16, out: &mut Vec<u8>) {
        if self.size.replace((cols, rows)) != Some((cols, rows)) {
            self.send_size(out);
        }
    }

    pub(super) fn open_as_server(&mut self, out: &mut Vec<u8>) {
        self.theirs.ask(NAWS, true, THEIRS, out);
        self.ours.ask(EOR, true, OURS, out);
        self.ours.ask(CHARSET, true, OURS, out);
    }

    pub(super) fn negotiate(&mut self, verb: Verb, option: u8, out: &mut Vec<u8>) -> TelnetEvent {
        let (ours, theirs): (&[u8], &[u8]) = match self.role {
            Role::Client => (&[NAWS, TTYPE, CHARSET, SGA], &[ECHO, SGA, EOR, CHARSET]),
            Role::Server => (&[EOR, CHARSET], &[NAWS, CHARSET]),
        };
        match verb {
            Verb::Will if option == GMCP && self.role == Role::Client => {
                self.gmcp.was_offered = true;
                self.theirs.enable(option, self.gmcp.is_wanted, THEIRS, out);
            }
            Verb::Do if option == GMCP && self.role == Role::Server => {
                self.ours.enable(option, self.gmcp.is_wanted, OURS, out);
            }
            // That is an answer, not an offer.
            Verb::Will if option == TIMING_MARK && self.role == Role::Server => {}
            // Each is a question of its own, so the limit on refusals must not swallow one.
            Verb::Do if option == TIMING_MARK => Command::Negotiate(Verb::Wont, option).write(out),
            Verb::Will => _ = self.theirs.enable(option, theirs.contains(&option), THEIRS, out),
            Verb::Wont => self.theirs.disable(option, THEIRS, out),
            Verb::Dont => self.ours.disable(option, OURS, out),
            Verb::Do => {
                if self.ours.enable(option, ours.contains(&option), OURS, out) {
                    self.start_option(option, out);
                }
            }
        }
        TelnetEvent::Command(Command::Negotiate(verb, option))
    }

    fn start_option(&mut self, option: u8, out: &mut Vec<u8>) {
        match option {
            NAWS => self.send_size(out),
            TTYPE => self.types_sent = 0,
            CHARSET if self.role == Role::Server => {
                send(CHARSET, CHARSET_REQUEST, b";UTF-8;ISO-8859-1;US-ASCII", out);
            }
            _ => {}
        }
    }

    pub(super) fn send_size(&self, out: &mut Vec<u8>) {
        if let Some((cols, rows)) = self.size.filter(|_| self.ours.is_on(NAWS)) {
            Command::Subnegotiate(NAWS, [cols.to_be_bytes(), rows.to_be_bytes()].concat())
                .write(out);
        }
    }

    pub(super) fn subnegotiate(
        &mut self,
        option: u8,
        data: Vec<u8>,
        out: &mut Vec<u8>,
    ) -> TelnetEvent {
        match (option, data.as_slice()) {
            (NAWS, &[a, b, c, d]) if self.role == Role::Server => {
                let [cols, rows] = [[a, b], [c, d]].map(u16::from_be_bytes);
                return TelnetEvent::Resized { cols, rows };
            }
            (TTYPE, [TTYPE_SEND]) if self.ours.is_on(TTYPE) => self.send_terminal_type(out),
            (CHARSET, [CHARSET_REQUEST, offers @ ..]) => match self.choose_charset(offers) {
                Some((label, charset)) => {
                    self.agree_on(charset);
                    send(CHARSET, CHARSET_ACCEPTED, label, out);
                }
                None => send(CHARSET, CHARSET_REJECTED, b"", out),
            },
            (CHARSET, [CHARSET_ACCEPTED, label @ ..]) if self.role == Role::Server => {
                self.agree_on(charset_named(label).unwrap_or_default());
            }
            (CHARSET, [CHARSET_TABLE, ..]) => send(CHARSET, CHARSET_TABLE_REJECTED, b"", out),
            _ => {}
        }
        TelnetEvent::Command(Command::Subnegotiate(option, data))
    }

    /// The client's name, then a terminal's, then its abilities, which repeat to end the list.
    fn send_terminal_type(&mut self, out: &mut Vec<u8>) {
        let utf_8 = if self.charset().is_unicode() { MTTS_UTF_8 } else { 0 };
        let name = match self.types_sent {
            0 => "MOOMUX".to_owned(),
            1 => "ANSI-TRUECOLOR".to_owned(),
            _ => format!("MTTS {}", MTTS_COLOURS | utf_8),
        };
        self.types_sent = self.types_sent.saturating_add(1);
        send(TTYPE, TTYPE_IS, name.as_bytes(), out);
    }

    fn choose_charset<'a>(&self, offers: &'a [u8]) -> Option<(&'a [u8], Charset)> {
        // An offer of translation tables is followed by a version byte.
        let offers = offers.strip_prefix(b"[TTABLE]").map_or(Some(offers), |rest| rest.get(1..))?;
        let (separator, labels) = offers.split_first()?;
        let mut known = labels
            .split(|byte| byte == separator)
            .filter_map(|label| Some((label, charset_named(label)?)));
        if self.pinned.is_pinned() {
            known.find(|(_, charset)| *charset == self.pinned)
        } else {
            known.min_by_key(|(_, charset)| *charset != Charset::UTF_8)
        }
    }

    /// A peer that agrees to UTF-8 may still relay other bytes, so the fall-back stays.
    fn agree_on(&mut self, charset: Charset) {
        self.negotiated = if charset.is_unicode() { Charset::default() } else { charset };
    }
}

fn charset_named(label: &[u8]) -> Option<Charset> {
    str::from_utf8(label).ok()?.parse().ok().filter(|charset: &Charset| charset.is_pinned())
}

fn send(option: u8, kind: u8, data: &[u8], out: &mut Vec<u8>) {
    Command::Subnegotiate(option, [&[kind], data].concat()).write(out);
}
