//! A session with a MOO: telnet and GMCP, then MCP and its packages, then whatever can
//! be read from ordinary text.

mod commands;
mod evals;
mod gmcp;
mod legacy_edit;
mod line;
mod out_of_band;
mod packages;
mod pages;
mod presence;
mod reading;
mod renaming;
mod runs;
mod saves;
#[cfg(test)]
mod tests;
mod text;
mod turns;
mod who;

use std::time::Duration;

use moomux_shared::{Direction, Error, Styled, Time};
use moomux_wire::mcp::{OUT_OF_BAND, QUOTE, needs_quote};
use moomux_wire::{Ansi, Layout, TelnetEvent, describe_commands};
use serde::{Deserialize, Serialize};

use evals::Evals;
use gmcp::Gmcp;
use legacy_edit::LegacyEdits;
use line::ServerLine;
use packages::Packages;
pub use packages::{Kind as PackageKind, resolve as resolve_message};
use pages::{Pages, Part};
use presence::Presence;
use reading::Reading;
use renaming::Renaming;
use runs::Runs;
use saves::Saves;
use text::Paste;
use turns::Turns;
use who::WhoTables;

use crate::config::WorldSettings;
use crate::dialect::Entry;
use crate::session::{
    Attention, Command, Context, Effect, Ending, LoginState, Output, Place, Session, Ticket,
    Transient, Via,
};

/// Among the packages in use, while the server speaks GMCP.
pub const GMCP_PACKAGE: &str = "gmcp";
/// How long an unfinished line waits before it is shown as a prompt.
const PROMPT_DELAY: Duration = Duration::from_millis(100);
/// A longer unfinished line is no prompt, and is not shown until it ends.
const MAX_PROMPT: usize = 4096;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MooSession {
    line: ServerLine,
    ansi: Ansi,
    packages: Packages,
    presence: Presence,
    pages: Pages,
    legacy: LegacyEdits,
    saves: Saves,
    runs: Runs,
    prompt_due: Option<Time>,
    prompt_shown: bool,
    /// How the server's latest text outside ASCII was encoded, if there was any.
    beyond_ascii: Option<Beyond>,
    #[serde(default)]
    turns: Turns,
    #[serde(default)]
    who: WhoTables,
    #[serde(default)]
    renaming: Renaming,
    #[serde(default)]
    paste: Paste,
    #[serde(default)]
    gmcp: Gmcp,
    #[serde(default)]
    reading: Reading,
    #[serde(skip)]
    evals: Transient<Evals>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Beyond {
    InCharset,
    InWindows1252,
}

impl MooSession {
    pub fn new(settings: &WorldSettings) -> Self {
        Self {
            line: ServerLine::new(settings),
            ansi: Ansi::default(),
            packages: Packages::default(),
            presence: Presence::default(),
            pages: Pages::default(),
            legacy: LegacyEdits::default(),
            saves: Saves::default(),
            runs: Runs::default(),
            prompt_due: None,
            prompt_shown: false,
            beyond_ascii: None,
            turns: Turns::at_start(),
            who: WhoTables::default(),
            renaming: Renaming::default(),
            paste: Paste::default(),
            gmcp: Gmcp::default(),
            reading: Reading::at_start(),
            evals: Transient::default(),
        }
    }

    /// A reload of the config may have pinned another encoding, or switched GMCP.
    fn follow_settings(&mut self, cx: &mut Context) {
        self.line.follow_settings(cx.settings);
        self.line.telnet.want_gmcp(cx.settings.gmcp, &mut cx.out);
        self.gmcp.follow_option(&self.line.telnet, cx);
    }

    fn telnet_event(&mut self, event: TelnetEvent, cx: &mut Context) {
        match event {
            TelnetEvent::Line { text, fallback, truncated } => {
                if truncated {
                    cx.notice_once("A line from the server was cut short at 1 MiB.");
                }
                let beyond = if fallback { Beyond::InWindows1252 } else { Beyond::InCharset };
                self.note_encoding(&text, beyond);
                self.take_line(&text, truncated, cx);
            }
            TelnetEvent::Prompt => self.show_prompt(cx),
            TelnetEvent::Echo(remote) => {
                if remote
                    && self.presence.state() == LoginState::Trying
                    && self.presence.expects_password()
                {
                    self.presence.prompted();
                }
                cx.emit(Effect::Masked(remote));
            }
            TelnetEvent::Command(command) => {
                if cx.tracing {
                    cx.emit(Effect::Trace(Direction::Received, format!("IAC {command}")));
                }
                self.gmcp.receive(&command, &self.line.telnet, cx);
            }
            TelnetEvent::SubnegotiationTooLong => {
                cx.notice_once(
                    "The server sent an overlong telnet subnegotiation; it was dropped.",
                );
            }
            TelnetEvent::Resized { .. } => {}
        }
    }

    fn note_encoding(&mut self, text: &str, beyond: Beyond) {
        if !text.is_ascii() {
            self.beyond_ascii = Some(beyond);
        }
    }

    fn take_line(&mut self, text: &str, truncated: bool, cx: &mut Context) {
        let start = cx.effects.len();
        self.whole_line(text, truncated, cx);
        self.gmcp.observe_text(start, cx);
    }

    fn whole_line(&mut self, text: &str, truncated: bool, cx: &mut Context) {
        let was_prompt = self.prompt_shown;
        self.hide_prompt(cx);
        let Some(text) = self.evals.take(text, &self.line, cx) else { return };
        if self.is_receiving_text() && cx.dialect().fits(Entry::Overflow, text) {
            self.abandon_edits("the server's output overflowed", cx);
        }
        if self.legacy.is_capturing() {
            if truncated {
                return self.legacy.abandon("one of its lines is over 1 MiB", cx);
            }
            self.legacy.capture(text.into(), self.last_was_1252(), cx);
        } else if !needs_quote(text) {
            self.in_band(text, was_prompt, cx);
        } else if let Some(text) = self.sort_line(text.into(), truncated, cx) {
            self.in_band(&text, was_prompt, cx);
        }
    }

    fn is_receiving_text(&self) -> bool {
        self.legacy.is_capturing() || self.line.mcp.open_tags().next().is_some()
    }

    fn in_band(&mut self, text: &str, was_prompt: bool, cx: &mut Context) {
        let Some(text) = self.runs.strip_marker(text, cx) else { return };
        // A traceback may quote one of our messages, and history is read by proxy clients.
        let has_key = self.line.mcp.is_active() && text.contains(self.line.mcp.key());
        let text = if has_key { &self.line.without_key(text) } else { text };
        let Layout { first, later, written, bell, .. } = self.ansi.lay_out(text);
        let line = cx.dialect().hear(written.as_deref().unwrap_or(&first.text));
        // Most lines mean nothing, and a flood must not be put to each reader in turn.
        let is_plain = !(line.may_be_any(&Entry::UNBIDDEN) || line.text.is_empty() || bell);
        if is_plain && later.is_empty() && !self.awaits_line() {
            self.turns.observe(line);
            return self.pages.pass(Output::new(Place::Main, first), cx);
        }
        self.read_line(first, written, bell, was_prompt, cx);
        // Anyone may have written these, so they mean nothing.
        for text in later {
            let mut output = Output::new(Place::Main, text);
            self.runs.collect(&mut output);
            self.pages.flush(cx);
            cx.emit(Effect::Output(output));
        }
    }

    /// Whether what came before gives even an ordinary line a meaning.
    fn awaits_line(&self) -> bool {
        self.paste.awaits_line()
            || self.presence.awaits_line()
            || self.saves.awaits_line()
            || self.legacy.awaits_line()
            || self.pages.awaits_line()
            || self.who.awaits_line()
            || self.runs.awaits_line()
            || self.reading.awaits_line()
            || self.evals.awaits_line()
    }

    /// `written` is what to read a meaning from, if not the line as it shows.
    fn read_line(
        &mut self,
        shown: Styled,
        written: Option<String>,
        bell: bool,
        was_prompt: bool,
        cx: &mut Context,
    ) {
        let mut output = Output::new(Place::Main, shown);
        let mut line = cx.dialect().hear(written.as_deref().unwrap_or(&output.text.text));
        let is_pasted = self.paste.observe(line, cx.now);
        output.via = self.paste.author().map(|by| Box::new(Via::Paste { by: by.into() }));
        if !is_pasted && text::narrow(line, self.presence.state().is_in(), cx) {
            line = cx.dialect().hear(line.text);
            self.runs.dialect_changed(cx);
        }
        self.presence.observe(line, was_prompt, cx);
        self.turns.observe(line);
        if !is_pasted {
            self.reading.observe(line, cx.now);
        }
        if !is_pasted && self.evals.is_refused_by(line, cx) {
            return;
        }
        self.saves.observe(line, cx);
        self.legacy.observe(line, cx);
        self.renaming.observe(line, cx);
        let part = self.pages.read(line, is_pasted, cx);
        let is_ordinary = matches!(part, Part::None) && !is_pasted;
        let is_listing = is_ordinary && self.who.observe(line, cx);
        if is_listing && self.runs.is_refreshing() {
            return;
        }
        let answers = (is_ordinary && !is_listing).then(|| self.pages.sent.observe(line, cx));
        let answer = answers.flatten().map(|answer| (answer, output.text.clone()));
        output.attention = if is_listing { Attention::Never } else { text::attention(line) };
        output.attention = text::with_bell(output.attention, bell, cx);
        self.runs.collect(&mut output);
        self.pages.emit(output, part, cx);
        if let Some((answer, text)) = answer {
            answer.emit(text, cx);
        }
    }

    fn last_was_1252(&self) -> bool {
        self.beyond_ascii == Some(Beyond::InWindows1252)
    }

    fn show_prompt(&mut self, cx: &mut Context) {
        self.prompt_due = None;
        let prompt = self.line.telnet.unfinished().and_then(|text| self.displayable(&text));
        if let Some(prompt) = prompt.filter(|prompt| prompt.text.len() <= MAX_PROMPT) {
            if !std::mem::replace(&mut self.prompt_shown, true)
                && cx.dialect().fits(Entry::PasswordPrompt, &prompt.text)
            {
                self.presence.prompted();
            }
            cx.emit(Effect::Prompt(Some(prompt)));
        } else {
            self.hide_prompt(cx);
        }
    }

    fn hide_prompt(&mut self, cx: &mut Context) {
        if std::mem::take(&mut self.prompt_shown) {
            cx.emit(Effect::Prompt(None));
        }
    }

    /// An unfinished line as it would show, unless it may be protocol.
    fn displayable(&self, text: &str) -> Option<Styled> {
        if OUT_OF_BAND.starts_with(text)
            || text.starts_with(OUT_OF_BAND)
            || self.legacy.is_capturing()
            || self.runs.may_be_marker(text)
            || self.evals.may_be_answer(text)
        {
            return None;
        }
        let text = text.strip_prefix(QUOTE).unwrap_or(text);
        self.ansi.clone().lay_out(text).into_lines().last().filter(|styled| !styled.text.is_empty())
    }
}

impl Session for MooSession {
    fn opened(&mut self, password: Option<&str>, cx: &mut Context) {
        self.presence.log_in(password, &self.line, cx);
    }

    fn receive(&mut self, mut bytes: &[u8], cx: &mut Context) {
        self.follow_settings(cx);
        let is_ascii = bytes.is_ascii();
        loop {
            while let Some(text) = self.line.telnet.read_simple_line(&mut bytes) {
                if !is_ascii {
                    self.note_encoding(text, Beyond::InCharset);
                }
                self.take_line(text, false, cx);
            }
            let replied = cx.out.len();
            let event = self.line.telnet.read(&mut bytes, &mut cx.out);
            let replies = if cx.tracing { describe_commands(&cx.out[replied..]) } else { vec![] };
            let finished = event.is_none();
            if let Some(event) = event {
                self.telnet_event(event, cx);
            }
            for reply in replies {
                cx.emit(Effect::Trace(Direction::Sent, format!("IAC {reply}")));
            }
            if finished {
                break;
            }
        }
        self.prompt_due = self.line.telnet.unfinished().map(|_| cx.now + PROMPT_DELAY);
    }

    fn gap(&mut self, cx: &mut Context) {
        self.line.telnet.finish();
        self.hide_prompt(cx);
        self.abandon_edits("part of it was lost", cx);
    }

    fn command(&mut self, command: Command, cx: &mut Context) -> Result<(), Error> {
        self.follow_settings(cx);
        self.carry_out(command, cx)
    }

    fn evaluate(
        &mut self,
        ticket: Ticket,
        program: &str,
        input: &[String],
        cx: &mut Context,
    ) -> Result<(), Error> {
        self.line.follow_settings(cx.settings);
        self.check_may_evaluate(cx)?;
        self.evals.start(ticket, program, input, &self.line, cx)
    }

    fn deadline(&self) -> Option<Time> {
        let deadlines = [
            self.prompt_due,
            self.packages.start_due,
            self.presence.deadline(),
            self.pages.deadline(),
            self.legacy.deadline(),
            self.saves.deadline(),
            self.runs.deadline(),
            self.gmcp.deadline(),
            self.evals.deadline(),
        ];
        deadlines.into_iter().flatten().min()
    }

    fn tick(&mut self, cx: &mut Context) {
        if cx.is_due(self.prompt_due) {
            self.show_prompt(cx);
        }
        if cx.is_due(self.packages.start_due) {
            self.end_negotiation(cx);
        }
        self.presence.tick(cx);
        self.pages.tick(cx);
        self.legacy.tick(cx);
        self.saves.tick(cx);
        self.runs.tick(cx);
        self.gmcp.tick(cx);
        if self.evals.tick(cx) {
            self.reading.swallowed();
        }
    }

    fn closed(&mut self, cleanly: bool, cx: &mut Context) -> Ending {
        let last = self.line.telnet.finish().filter(|text| self.displayable(text).is_some());
        if let Some(text) = last {
            self.whole_line(&text, false, cx);
        }
        self.pages.flush(cx);
        self.pages.sent.closed(cx);
        self.gmcp.finish(cx);
        self.evals.closed(cx);
        self.abandon_edits("the connection ended", cx);
        self.presence.ending(self.packages.client.dismissal(cx.now), cleanly, cx.now)
    }

    fn packages(&self) -> Vec<String> {
        let gmcp = self.gmcp.is_on().then(|| GMCP_PACKAGE.into());
        packages::in_use(&self.line.mcp).into_iter().chain(gmcp).collect()
    }

    fn login(&self) -> LoginState {
        self.presence.state()
    }

    fn expects_password(&self) -> bool {
        self.presence.expects_password()
    }

    fn awaits_input(&self) -> bool {
        self.reading.is_asked() || self.legacy.is_capturing()
    }

    fn is_taking_lines(&self) -> bool {
        self.reading.is_taking_lines()
    }

    fn owes_answer(&self) -> bool {
        self.reading.is_unanswered()
    }

    fn is_between_commands(&self) -> bool {
        let is_busy = self.turns.may_be_reading()
            || self.presence.expects_password()
            || self.prompt_shown
            || self.prompt_due.is_some()
            || self.legacy.is_capturing()
            || self.runs.deadline().is_some()
            || self.packages.is_negotiating();
        self.presence.state().is_in() && !is_busy
    }
}
