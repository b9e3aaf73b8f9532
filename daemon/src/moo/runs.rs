//! One command's output, bracketed by dns-com-vmoo-presuffix or by the
//! server's own commands for that, such as PREFIX and SUFFIX.

use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Response, Styled, Time};
use moomux_wire::mcp::Message;
use serde::{Deserialize, Serialize};

use super::line::ServerLine;
use super::packages::{Fault, Kind, Talk, required};
use crate::advice::{self, advise};
use crate::dialect::Entry;
use crate::refusal::invalid;
use crate::session::{Context, Output, Ticket, Transient};
use crate::template;
use crate::token::unguessable;
use crate::words::first_word;

const MARKER_START: &str = "moomux-run-";
/// Keeps the reply within one frame of the local socket.
const MAX_BYTES: usize = 8 << 20;
/// The run that asks who is on, for which nobody waits. No request has this ticket.
const REFRESH: Ticket = Ticket(0);
const REFRESH_WAIT: Duration = Duration::from_secs(30);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Run {
    ticket: Ticket,
    quiet: bool,
    until: Time,
    begun: bool,
    /// The command that set its first marker, if it has markers in text.
    #[serde(default)]
    marked_by: Option<String>,
    /// Whoever asked is gone after a restart, so these need not outlast one.
    #[serde(skip)]
    unsent: Transient<Option<String>>,
    #[serde(skip)]
    output: Transient<Vec<Styled>>,
    #[serde(skip)]
    bytes: Transient<usize>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Runs {
    /// Starts every marker of this connection, so that a late one is still known.
    stem: Option<String>,
    waiting: Vec<Run>,
}

impl Runs {
    pub fn queue(&mut self, ticket: Ticket, command: &str, quiet: bool, until: Time) {
        let (unsent, (output, bytes)) = (Transient(Some(command.into())), Default::default());
        let (begun, marked_by) = (false, None);
        self.waiting.push(Run { ticket, quiet, until, begun, marked_by, unsent, output, bytes });
    }

    pub fn refresh(
        &mut self,
        command: &str,
        line: &ServerLine,
        cx: &mut Context,
    ) -> Result<(), Error> {
        if Talk::new(Kind::Presuffix, line).is_none()
            && cx.dialect().line(Entry::BeforeRun).is_none()
        {
            return Err(cannot_mark("nothing was sent"));
        }
        self.queue(REFRESH, command, false, cx.now + REFRESH_WAIT);
        self.send_queued(line, cx);
        Ok(())
    }

    pub fn awaits_line(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn is_refreshing(&self) -> bool {
        self.waiting.iter().any(|run| run.ticket == REFRESH && run.begun)
    }

    /// Gives up on the runs whose markers the server has turned out not to know.
    pub fn dialect_changed(&mut self, cx: &mut Context) {
        let marks_by = cx.dialect().line(Entry::BeforeRun);
        let is_lost = |run: &mut Run| {
            !run.begun && run.marked_by.is_some() && run.marked_by.as_deref() != marks_by
        };
        for run in self.waiting.extract_if(.., is_lost) {
            let error = match marks_by {
                Some(_) => Error::new(
                    ErrorCode::Unsupported,
                    "the command was sent, but this server marks output in another way than \
                     moomux tried; the next `moomux run` will use that",
                ),
                None => cannot_mark("the command was sent"),
            };
            cx.answer(run.ticket, Err(error));
        }
    }

    /// Call it outside negotiation, when it is known whether the server has presuffix.
    pub fn send_queued(&mut self, line: &ServerLine, cx: &mut Context) {
        let dialect = cx.dialect();
        self.waiting.retain_mut(|run| {
            let Some(command) = run.unsent.take() else { return true };
            let id = run.ticket.0.to_string();
            if let Some(talk) = Talk::new(Kind::Presuffix, line) {
                talk.send(talk.message("run").arg("id", id).arg("command", command), cx);
                return true;
            }
            run.marked_by = dialect.line(Entry::BeforeRun).map(String::from);
            if run.marked_by.is_none() {
                cx.answer(run.ticket, Err(cannot_mark("nothing was sent")));
                return false;
            }
            let stem = self.stem.get_or_insert_with(|| format!("{MARKER_START}{}", unguessable()));
            let (begin, end) = (format!("{stem}-begin-{id}"), format!("{stem}-end-{id}"));
            for form in dialect.texts(Entry::BeforeRun) {
                line.send_text(&template::fill(form, &[("begin", &begin), ("end", &end)]), cx);
            }
            line.send_text(&command, cx);
            dialect.texts(Entry::AfterRun).for_each(|text| line.send_text(text, cx));
            true
        });
    }

    /// Acts on a marker, and hands back whatever is not one.
    pub fn strip_marker<'a>(&mut self, text: &'a str, cx: &mut Context) -> Option<&'a str> {
        let Some((before, marker)) = self.stem.as_ref().and_then(|stem| text.split_once(stem))
        else {
            return Some(text);
        };
        // A server without these commands may quote them back.
        let mut commands = cx.dialect().texts(Entry::BeforeRun).chain(["PREFIX", "SUFFIX"]);
        if commands.any(|form| before.contains(first_word(form).0)) {
            return None;
        }
        let (edge, id) = marker.trim_start_matches('-').split_once('-')?;
        self.edge(edge, id, cx);
        // What stands before a marker is a prompt that had no line end.
        (!before.is_empty()).then_some(before)
    }

    pub fn may_be_marker(&self, unfinished: &str) -> bool {
        self.stem.is_some()
            && (unfinished.contains(MARKER_START) || MARKER_START.starts_with(unfinished))
    }

    pub fn bracket(
        &mut self,
        suffix: &str,
        message: &Message,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        if !matches!(suffix, "begin" | "end") {
            return Err(Fault::UnknownMessage);
        }
        self.edge(suffix, required(message, "id")?, cx);
        Ok(())
    }

    fn edge(&mut self, edge: &str, id: &str, cx: &mut Context) {
        let Some(at) = self.waiting.iter().position(|run| id.parse() == Ok(run.ticket.0)) else {
            return;
        };
        if edge == "begin" {
            self.waiting[at].begun = true;
            return;
        }
        // TinyMUX marks the end of the commands that set the markers, too.
        if !self.waiting[at].begun && self.waiting[at].marked_by.is_some() {
            return;
        }
        let run = self.waiting.remove(at);
        let answer = if *run.bytes > MAX_BYTES {
            Err(invalid(advise!("the output is over 8 MiB; see it with {}", advice::read())))
        } else {
            Ok(Response::Output(run.output.0))
        };
        cx.answer(run.ticket, answer);
    }

    pub fn collect(&mut self, output: &mut Output) {
        if let Some(run) = self.waiting.iter_mut().rfind(|run| run.begun && run.ticket != REFRESH) {
            *run.bytes += output.text.text.len() + size_of::<Styled>();
            if *run.bytes <= MAX_BYTES {
                run.output.push(output.text.clone());
            }
            (output.quiet, output.hidden) = (true, run.quiet);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.waiting.iter().map(|run| run.until).min()
    }

    pub fn tick(&mut self, cx: &mut Context) {
        let now = cx.now;
        for run in self.waiting.extract_if(.., |run| run.until <= now) {
            let message = if run.unsent.is_some() {
                "timed out while the server was still listing its packages; nothing was sent".into()
            } else if run.begun {
                "timed out: the command's output began and did not end".into()
            } else {
                advise!(
                    "timed out: the server did not mark the command's output. That takes a logged-in \
                     character, and dns-com-vmoo-presuffix or the PREFIX and SUFFIX commands; use \
                     `moomux send` and {} instead",
                    advice::read()
                )
            };
            cx.answer(run.ticket, Err(message.into_error(ErrorCode::Timeout)));
        }
    }
}

fn cannot_mark(outcome: &str) -> Error {
    let message = advise!(
        "this server cannot mark where a command's output begins and ends ({outcome}); use \
         `moomux send` and {} instead",
        advice::read()
    );
    message.into_error(ErrorCode::Unsupported)
}
