//! Turns a server's line into text and styles, leaving nothing that a terminal would act on.

mod escape;
mod sgr;

use moomux_shared::{Span, Style, Styled};
use serde::{Deserialize, Serialize};

use self::escape::{Sequence, next_sequence, text_length};

/// The colour and style that carry from one line to the next.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Option<Style>", into = "Option<Style>")]
pub struct Ansi {
    style: Style,
}

impl From<Option<Style>> for Ansi {
    fn from(style: Option<Style>) -> Self {
        Self { style: style.unwrap_or_default() }
    }
}

impl From<Ansi> for Option<Style> {
    fn from(ansi: Ansi) -> Self {
        Some(ansi.style).filter(|style| !style.is_plain())
    }
}

impl Ansi {
    /// Makes spans of the line's SGR sequences, and removes every other escape
    /// sequence and unprintable character.
    pub fn clean(&mut self, line: &str) -> Styled {
        let mut styled = Styled { text: String::with_capacity(line.len()), styles: Vec::new() };
        let mut rest = line;
        loop {
            let (text, after) = rest.split_at(text_length(rest.as_bytes()));
            if !text.is_empty() {
                let start = styled.text.len();
                self.mark(start, start + text.len(), &mut styled.styles);
                styled.text.push_str(text);
            }
            if after.is_empty() {
                return styled;
            }
            let (sequence, length) = next_sequence(after.as_bytes());
            if let Sequence::Sgr(parameters) = sequence {
                sgr::apply(parameters, &mut self.style);
            }
            rest = &after[length..];
        }
    }

    fn mark(&self, start: usize, end: usize, styles: &mut Vec<Span>) {
        let (Ok(start), Ok(end)) = (u32::try_from(start), u32::try_from(end)) else { return };
        match styles.last_mut() {
            _ if self.style.is_plain() => {}
            Some(last) if last.end == start && last.style == self.style => last.end = end,
            _ => styles.push(Span { start, end, style: self.style }),
        }
    }
}

/// `text` cleaned and without its styles: for names, titles and status lines.
pub fn strip(text: &str) -> String {
    Ansi::default().clean(text).text
}
