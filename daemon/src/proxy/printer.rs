//! How lines, prompts and moomux's own words look in a MUD client.

use std::borrow::Cow;

use moomux_shared::{Line, LineKind, MAIN, Span, Styled, Time};
use moomux_wire::mcp::{QUOTE, needs_quote};

use super::downstream::Downstream;

const OWN_WORDS: &str = "[moomux] ";
const PROMPT_ENDINGS: [char; 6] = ['>', ':', '?', ']', '#', '$'];

pub struct Printer {
    pub downstream: Downstream,
    /// The text on the client's unfinished line.
    unfinished: String,
}

/// Whether a client that has all screens in one stream is shown `line`. What
/// was typed is left out, as clients echo it themselves, but not the player's
/// side of a conversation.
pub fn is_shown(line: &Line) -> bool {
    !line.copy && (line.kind != LineKind::Input || line.short_name().is_conversation())
}

impl Printer {
    pub fn new(downstream: Downstream) -> Self {
        Self { downstream, unfinished: String::new() }
    }

    /// Writes a whole line as it is, out-of-band or not.
    pub fn raw(&mut self, line: &str) {
        self.end_line();
        self.downstream.write_line(line);
    }

    pub fn note(&mut self, text: &str) {
        text.lines().for_each(|line| self.raw(&format!("{OWN_WORDS}{line}")));
    }

    pub fn live(&mut self, line: &Line) {
        let label = label(line);
        if label.is_empty() {
            self.continue_line(&line.text, &line.styles);
            self.downstream.write_line("");
        } else {
            self.raw(&format!("{label}{}", line.to_ansi()));
        }
    }

    /// A line of the past, with its time.
    pub fn old(&mut self, line: &Line) {
        let time = line.time.local();
        let today = time.date() == Time::now().local().date();
        let time = time.strftime(if today { "%H:%M" } else { "%Y-%m-%d %H:%M" });
        self.raw(&format!("[{time}] {}{}", label(line), line.to_ansi()));
    }

    /// Shows the server's unfinished line. If the rest of it comes, it is added.
    pub fn prompt(&mut self, prompt: &Styled) {
        self.continue_line(&prompt.text, &prompt.styles);
        self.unfinished.clone_from(&prompt.text);
        // Clients end the line at this mark, which would break up a line that merely stalled.
        if prompt.text.trim_end().ends_with(PROMPT_ENDINGS) {
            self.downstream.telnet.mark_prompt(&mut self.downstream.out);
        }
    }

    pub fn hide_input(&mut self, hidden: bool, speaks_telnet: bool) {
        self.downstream.hide_input(hidden);
        // A client without telnet takes the command for text, and would miss a `#$#` behind it.
        if !speaks_telnet && self.unfinished.is_empty() {
            self.downstream.write_line("");
        }
    }

    fn end_line(&mut self) {
        if !std::mem::take(&mut self.unfinished).is_empty() {
            self.downstream.write_line("");
        }
    }

    /// Writes as much of a line as the client does not have.
    fn continue_line(&mut self, text: &str, styles: &[Span]) {
        if !text.starts_with(&self.unfinished) || needs_quote(text) {
            self.end_line();
        }
        let shown = std::mem::take(&mut self.unfinished).len();
        let rest = &text[shown..];
        let Downstream { telnet, out, .. } = &mut self.downstream;
        // Even for a client without MCP, whose triggers may act on such a line.
        if needs_quote(rest) {
            telnet.write_text(QUOTE, out);
        }
        telnet.write_text(&to_ansi(rest, styles, shown), out);
    }
}

/// `rest` is what follows the first `skipped` bytes of the text that `styles` belong to.
fn to_ansi<'a>(rest: &'a str, styles: &[Span], skipped: usize) -> Cow<'a, str> {
    if styles.is_empty() {
        return rest.into();
    }
    let shift = |offset: u32| offset.saturating_sub(skipped as u32);
    let styles =
        styles.iter().map(|span| Span { start: shift(span.start), end: shift(span.end), ..*span });
    Styled { text: rest.into(), styles: styles.collect() }.to_ansi().into()
}

fn label(line: &Line) -> String {
    let kind = match line.kind {
        LineKind::Notice => OWN_WORDS,
        LineKind::Input => "> ",
        _ => "",
    };
    if line.screen == MAIN { kind.into() } else { format!("[{}] {kind}", line.screen) }
}
