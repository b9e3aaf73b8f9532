//! Runs a front end's MOO program by the core's `;` command, and collects its result.
//!
//! The command is one line, and the answer is numbered lines that start with an unguessable
//! mark. They are taken before anything else reads them, so no screen or history has either.

use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Response, Time};
use moomux_wire::{Charset, Value};

use super::line::ServerLine;
use crate::dialect::{Entry, Heard};
use crate::refusal::invalid;
use crate::session::{Context, Ticket};
use crate::token::unguessable;

const MARK_START: &str = "moomux-eval-";
const FRAME: &str = include_str!("eval_frame.moo");
const START_WAIT: Duration = Duration::from_secs(30);
/// The longest silence in mid-answer. A stalled link only delays the answer, so this is generous.
const STALL_WAIT: Duration = Duration::from_secs(120);
/// Keeps the reply within one frame of the local socket.
const MAX_BYTES: usize = 8 << 20;

#[derive(Debug)]
struct Eval {
    ticket: Ticket,
    mark: String,
    until: Time,
    /// How many lines of the answer have come.
    lines: u32,
    encoded: String,
}

/// It is not saved: whoever asked is gone after a restart, and a late line is known by its start.
#[derive(Debug, Default)]
pub struct Evals {
    waiting: Vec<Eval>,
}

impl Evals {
    pub fn start(
        &mut self,
        ticket: Ticket,
        program: &str,
        input: &[String],
        line: &ServerLine,
        cx: &mut Context,
    ) -> Result<(), Error> {
        let charset = line.telnet.charset();
        for text in input.iter().map(String::as_str).chain([program]) {
            let breaks = text.chars().find(|c| matches!(c, '\r' | '\n' | '\0'));
            if let Some(c) = breaks.or_else(|| charset.first_unencodable(text)) {
                return Err(invalid(format!("{c:?} cannot be sent on a line in {charset}")));
            }
        }
        let mark = format!("{MARK_START}{}", unguessable());
        // A server counts a string's length in one of these two ways.
        let bytes: usize = input.iter().map(|text| charset.encode(text).len()).sum();
        let characters: usize = input.iter().map(|text| text.chars().count()).sum();
        let input = Value::List(input.iter().cloned().map(Value::Str).collect());
        let statements = FRAME.lines().map(str::trim).filter(|line| !line.starts_with("//"));
        let frame = statements.collect::<Vec<_>>().join(" ").replacen("PROGRAM", program, 1);
        let command = format!(
            ";;mark = \"{mark}\"; sizes = {{{bytes}, {characters}}}; input = {input}; {frame}"
        );
        line.send_text(&command, cx);
        let until = cx.now + START_WAIT;
        self.waiting.push(Eval { ticket, mark, until, lines: 0, encoded: String::new() });
        Ok(())
    }

    /// Takes a line of an answer, and hands back whatever is not one.
    #[inline]
    pub fn take<'a>(
        &mut self,
        text: &'a str,
        line: &ServerLine,
        cx: &mut Context,
    ) -> Option<&'a str> {
        for (at, eval) in self.waiting.iter_mut().enumerate() {
            let Some((before, rest)) = text.split_once(&eval.mark) else { continue };
            eval.until = cx.now + STALL_WAIT;
            if let Some(answer) = eval.add(rest, line.telnet.charset()).transpose() {
                cx.answer(self.waiting.remove(at).ticket, answer.map(Response::Text));
            }
            // What stands before the mark is a prompt that had no line end.
            return (!before.is_empty()).then_some(before);
        }
        (!text.starts_with(MARK_START)).then_some(text)
    }

    pub fn may_be_answer(&self, unfinished: &str) -> bool {
        unfinished.contains(MARK_START) || self.awaits_line() && MARK_START.starts_with(unfinished)
    }

    pub fn awaits_line(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Says whether the line is the core's refusal to evaluate.
    pub fn is_refused_by(&mut self, line: Heard, cx: &mut Context) -> bool {
        let unstarted = self.waiting.iter().position(|eval| eval.lines == 0);
        let refusals = [Entry::NotUnderstood, Entry::SaveFailed];
        let Some(at) = unstarted.filter(|_| line.is_any(&refusals)) else { return false };
        let message = format!(
            "the server would not evaluate code for you, which takes the programmer bit; it \
             said: {}",
            line.text
        );
        cx.answer(self.waiting.remove(at).ticket, Err(Error::new(ErrorCode::Unsupported, message)));
        true
    }

    pub fn deadline(&self) -> Option<Time> {
        self.waiting.iter().map(|eval| eval.until).min()
    }

    /// Says whether a command has got no answer at all.
    pub fn tick(&mut self, cx: &mut Context) -> bool {
        let (now, mut was_swallowed) = (cx.now, false);
        for eval in self.waiting.extract_if(.., |eval| eval.until <= now) {
            was_swallowed |= eval.lines == 0;
            let message = if eval.lines == 0 {
                "the server did not start on the code that was sent, which takes the programmer \
                 bit; the world's main screen has what it said, if anything"
            } else {
                "the server's answer began and did not end"
            };
            cx.answer(eval.ticket, Err(Error::new(ErrorCode::Timeout, message)));
        }
        was_swallowed
    }

    pub fn closed(&mut self, cx: &mut Context) {
        for eval in self.waiting.drain(..) {
            let message = "the connection ended before the server's answer did";
            cx.answer(eval.ticket, Err(Error::new(ErrorCode::NotConnected, message)));
        }
    }
}

impl Eval {
    /// Takes what follows the mark on a line, and gives the result once it is whole.
    fn add(&mut self, rest: &str, charset: Charset) -> Result<Option<String>, Error> {
        let cut = || {
            let message = "part of the server's answer was lost, as when its output overflows";
            Error::new(ErrorCode::Other, message)
        };
        let (number, rest) = rest.trim_start().split_once(' ').ok_or_else(cut)?;
        let (kind, data) = rest.split_once(' ').unwrap_or((rest, ""));
        if number.parse() != Ok(self.lines) {
            return Err(cut());
        }
        self.lines += 1;
        match kind {
            "begin" => Ok(None),
            "data" if self.encoded.len() > MAX_BYTES => Err(invalid("the result is over 8 MiB")),
            "data" => {
                self.encoded.push_str(data.strip_suffix('|').ok_or_else(cut)?);
                Ok(None)
            }
            "end" if data.parse() == Ok(self.encoded.len()) => {
                let bytes = decode_binary(&self.encoded).ok_or_else(cut)?;
                // Each string by itself, so that one in another encoding does not garble the rest.
                let pieces = bytes.split(|&byte| byte == b'"').map(|it| charset.decode_whole(it));
                Ok(Some(pieces.collect::<Vec<_>>().join("\"")))
            }
            "altered" => Err(invalid(
                "the text changed on its way to the server, so nothing was done: a stock server \
                 drops every character outside printable ASCII, and a core applies your eval_subs",
            )),
            "raised" => Err(Error::new(ErrorCode::Other, format!("the server raised: {data}"))),
            _ => Err(cut()),
        }
    }
}

/// Undoes `encode_binary`, which writes a byte as `~` and two hexadecimal digits.
fn decode_binary(encoded: &str) -> Option<Vec<u8>> {
    let mut parts = encoded.split('~');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, plain) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(plain.as_bytes());
    }
    Some(bytes)
}
