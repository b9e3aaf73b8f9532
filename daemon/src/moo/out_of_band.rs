//! Sorts out the lines that start with `#$#`.

use moomux_shared::Direction;
use moomux_wire::mcp::{DropReason, Message, OUT_OF_BAND, Received};

use super::packages::{self, Kind, simpleedit};
use super::{MooSession, who};
use crate::session::{Context, Effect};

/// How much of a skipped line the log keeps.
const LOGGED_CHARS: usize = 300;

impl MooSession {
    /// Acts on an out-of-band line, or hands back ordinary text.
    pub(super) fn sort_line(
        &mut self,
        text: String,
        cut: bool,
        cx: &mut Context,
    ) -> Option<String> {
        if text.starts_with(OUT_OF_BAND) {
            self.line.trace(Direction::Received, &text, cx);
        }
        let mut replies = Vec::new();
        let received = self.line.mcp.receive(text, &mut replies);
        self.line.send_lines(&replies, self.line.telnet.charset(), cx);
        match received {
            Received::Text(text) => return Some(text),
            Received::Greeting => self.packages.await_list(cx.now),
            Received::Negotiation => {}
            Received::Agreed { afresh, .. } => {
                if afresh {
                    cx.spool.clear();
                    self.packages.reset(cx);
                }
                self.packages.start_soon(cx.now);
            }
            Received::NegotiationEnded => self.end_negotiation(cx),
            Received::Message(message) => self.deliver(&message, cx),
            Received::Begin { tag } => self.begin(&tag, cx),
            Received::Continue { tag, key, text } => {
                self.continue_message(&tag, &key, text, cut, cx)
            }
            Received::End { tag, message } => self.end(&tag, message, cx),
            Received::Foreign(line) => self.foreign(line, cx),
            Received::Dropped { line, why } => {
                if why == DropReason::TooManyOpen {
                    cx.notice_once("The server has 64 messages unfinished; more are dropped.");
                }
                self.log(&why.to_string(), &line, cx);
            }
        }
        None
    }

    pub(super) fn end_negotiation(&mut self, cx: &mut Context) {
        self.packages.start(&self.line, cx);
        self.runs.send_queued(&self.line, cx);
    }

    fn deliver(&mut self, message: &Message, cx: &mut Context) {
        let Some((kind, suffix)) = packages::resolve(message.name(), &self.line.mcp) else {
            return self.log("no such package is in use", message.name(), cx);
        };
        if kind == Kind::Userlist {
            who::forget(cx.roster);
        }
        let result = match (kind, suffix) {
            (Kind::Simpleedit, "content") => {
                self.legacy.answered();
                self.reading.answered();
                simpleedit::content(message, self.last_was_1252(), cx)
            }
            (Kind::Presuffix, _) => self.runs.bracket(suffix, message, cx),
            _ => self.packages.deliver(kind, suffix, message, &self.line, cx),
        };
        if let Err(fault) = result {
            packages::report(kind, &fault, cx);
            self.log(&fault.to_string(), &self.line.render(message).concat(), cx);
        }
    }

    /// The package that takes the open message `tag` line by line.
    fn stream(&self, tag: &str) -> Option<(Kind, &Message)> {
        let header = self.line.mcp.open_message(tag)?;
        let (kind, suffix) = packages::resolve(header.name(), &self.line.mcp)?;
        kind.streams(suffix).then_some((kind, header))
    }

    fn begin(&mut self, tag: &str, cx: &mut Context) {
        // The tag may be that of a message whose end was lost.
        cx.spool.take(tag);
        if let Some(header) = self.stream(tag).map(|(_, header)| header.clone()) {
            self.deliver(&header, cx);
        }
    }

    fn continue_message(
        &mut self,
        tag: &str,
        key: &str,
        text: String,
        cut: bool,
        cx: &mut Context,
    ) {
        if let Some((kind, header)) = self.stream(tag) {
            let header = header.clone();
            if kind == Kind::Userlist {
                who::forget(cx.roster);
            }
            if let Err(fault) = self.packages.stream(kind, &header, key, &text, cx) {
                packages::report(kind, &fault, cx);
                self.log(&fault.to_string(), &text, cx);
            }
        } else if cut {
            self.abandon(tag, "one of its lines is over 1 MiB", cx);
        } else if !cx.spool.push(tag, format!("{key} {text}")) {
            self.abandon(tag, "it is over 16 MiB, or all that are open are over 32", cx);
        }
    }

    fn end(&mut self, tag: &str, mut message: Message, cx: &mut Context) {
        let resolved = packages::resolve(message.name(), &self.line.mcp);
        if resolved.is_some_and(|(kind, suffix)| kind.streams(suffix)) {
            return;
        }
        for line in cx.spool.take(tag) {
            if let Some((key, text)) = line.split_once(' ') {
                message.push_line(key, text.into());
            }
        }
        self.deliver(&message, cx);
    }

    fn abandon(&mut self, tag: &str, why: &str, cx: &mut Context) {
        if let Some(header) = self.line.mcp.open_message(tag) {
            match header.get("name").filter(|_| self.is_edit(tag)) {
                Some(name) => simpleedit::report_incomplete(name, why, cx),
                None => cx.notice_once(format!("A message from the server was dropped: {why}.")),
            }
        }
        self.line.mcp.abandon(tag);
        cx.spool.take(tag);
    }

    fn is_edit(&self, tag: &str) -> bool {
        let header = self.line.mcp.open_message(tag);
        let resolved = header.and_then(|header| packages::resolve(header.name(), &self.line.mcp));
        matches!(resolved, Some((Kind::Simpleedit, _)))
    }

    /// Drops the edits that are still arriving: saving part of a verb would lose the rest.
    pub(super) fn abandon_edits(&mut self, why: &str, cx: &mut Context) {
        let tags = self.line.mcp.open_tags().filter(|tag| self.is_edit(tag));
        for tag in tags.map(String::from).collect::<Vec<_>>() {
            self.abandon(&tag, why, cx);
        }
        self.legacy.abandon(why, cx);
    }

    fn foreign(&mut self, line: String, cx: &mut Context) {
        if self.legacy.accept_header(&line, cx) {
            return self.reading.answered();
        }
        self.log("not a message to this client", &line, cx);
        let mcp = &self.line.mcp;
        let word = line[OUT_OF_BAND.len()..].trim_start().to_ascii_lowercase();
        let would_mislead = ["mcp", "edit", "*", ":"].iter().any(|start| word.starts_with(start));
        let reveals = line.contains(mcp.key()) || mcp.open_tags().any(|tag| line.contains(tag));
        if !would_mislead && !reveals {
            cx.emit(Effect::OutOfBand(line));
        }
    }

    fn log(&self, why: &str, line: &str, cx: &mut Context) {
        let start: String = self.line.without_key(line).chars().take(LOGGED_CHARS).collect();
        cx.emit(Effect::Log(format!("skipped ({why}): {start}")));
    }
}
