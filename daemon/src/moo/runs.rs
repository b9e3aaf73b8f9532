//! One command's output, bracketed by dns-com-vmoo-presuffix or by the
//! server's own PREFIX and SUFFIX.

use moomux_shared::{Error, ErrorCode, Response, Styled, Time};
use moomux_wire::mcp::Message;
use serde::{Deserialize, Serialize};

use super::line::ServerLine;
use super::packages::{Fault, Kind, Talk, required};
use crate::refusal::invalid;
use crate::session::{Context, Effect, Output, Ticket};
use crate::token::unguessable;

const MARKER_START: &str = "moomux-run-";
/// Keeps the reply within one frame of the local socket.
const MAX_BYTES: usize = 8 << 20;

#[derive(Debug, Serialize, Deserialize)]
struct Run {
    ticket: Ticket,
    quiet: bool,
    until: Time,
    begun: bool,
    /// Whoever asked is gone after a restart, so these need not outlast one.
    #[serde(skip)]
    unsent: Option<String>,
    #[serde(skip)]
    output: Vec<Styled>,
    #[serde(skip)]
    bytes: usize,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Runs {
    /// Starts every marker of this connection, so that a late one is still known.
    stem: Option<String>,
    waiting: Vec<Run>,
}

impl Runs {
    pub fn queue(&mut self, ticket: Ticket, command: &str, quiet: bool, until: Time) {
        let (unsent, output) = (Some(command.into()), Vec::new());
        self.waiting.push(Run { ticket, quiet, until, begun: false, unsent, output, bytes: 0 });
    }

    /// Call it outside negotiation, when it is known whether the server has presuffix.
    pub fn send_queued(&mut self, line: &ServerLine, cx: &mut Context) {
        for run in &mut self.waiting {
            let Some(command) = run.unsent.take() else { continue };
            let id = run.ticket.0.to_string();
            if let Some(talk) = Talk::new(Kind::Presuffix, line) {
                talk.send(talk.message("run").arg("id", id).arg("command", command), cx);
                continue;
            }
            let stem = self.stem.get_or_insert_with(|| format!("{MARKER_START}{}", unguessable()));
            let (prefix, suffix) =
                (format!("PREFIX {stem}-begin-{id}"), format!("SUFFIX {stem}-end-{id}"));
            for text in [&prefix, &suffix, &command, "PREFIX", "SUFFIX"] {
                line.send_text(text, cx);
            }
        }
    }

    /// Acts on a marker, and hands back whatever is not one.
    pub fn strip_marker<'a>(&mut self, text: &'a str, cx: &mut Context) -> Option<&'a str> {
        let Some((before, marker)) = self.stem.as_ref().and_then(|stem| text.split_once(stem))
        else {
            return Some(text);
        };
        // A server without these commands may quote them back.
        if before.contains("PREFIX") || before.contains("SUFFIX") {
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
        let run = self.waiting.remove(at);
        let answer = if run.bytes > MAX_BYTES {
            Err(invalid("the output is over 8 MiB; see it with `moomux read`"))
        } else {
            Ok(Response::Output(run.output))
        };
        cx.emit(Effect::Answer(run.ticket, Box::new(answer)));
    }

    pub fn collect(&mut self, output: &mut Output) {
        if let Some(run) = self.waiting.iter_mut().rfind(|run| run.begun) {
            run.bytes += output.text.text.len() + size_of::<Styled>();
            if run.bytes <= MAX_BYTES {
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
                "timed out while the server was still listing its packages; nothing was sent"
            } else if run.begun {
                "timed out: the command's output began and did not end"
            } else {
                "timed out: the server did not mark the command's output. That takes a logged-in \
                 character, and dns-com-vmoo-presuffix or the PREFIX and SUFFIX commands; use \
                 `moomux send` and `moomux read` instead"
            };
            let error = Error::new(ErrorCode::Timeout, message);
            cx.emit(Effect::Answer(run.ticket, Box::new(Err(error))));
        }
    }
}
