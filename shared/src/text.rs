//! Text with its colour and style kept as data.

use std::borrow::Cow;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Color {
    /// 0 to 7 are the basic colours, 8 to 15 their bright forms, the rest xterm's.
    Index(u8),
    Rgb(u8, u8, u8),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Style {
    pub fg: Option<Color>,
    pub bg: Option<Color>,
    pub bold: bool,
    pub dim: bool,
    pub italic: bool,
    pub underline: bool,
    pub blink: bool,
    pub reverse: bool,
    pub strike: bool,
}

impl Style {
    #[inline]
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    /// Appends the escape sequence that selects this style from the plain one.
    fn write_ansi(&self, out: &mut String) {
        out.push_str("\x1b[");
        let flags = [
            (self.bold, "1;"),
            (self.dim, "2;"),
            (self.italic, "3;"),
            (self.underline, "4;"),
            (self.blink, "5;"),
            (self.reverse, "7;"),
            (self.strike, "9;"),
        ];
        out.extend(flags.iter().filter(|(set, _)| *set).map(|(_, code)| *code));
        for (color, base) in [(self.fg, 30), (self.bg, 40)] {
            // Writing to a string cannot fail.
            let _ = match color {
                None => Ok(()),
                Some(Color::Index(n @ 0..8)) => write!(out, "{};", base + n),
                Some(Color::Index(n @ 8..16)) => write!(out, "{};", base + 52 + n),
                Some(Color::Index(n)) => write!(out, "{};5;{n};", base + 8),
                Some(Color::Rgb(r, g, b)) => write!(out, "{};2;{r};{g};{b};", base + 8),
            };
        }
        if out.ends_with(';') {
            out.pop();
        }
        out.push('m');
    }
}

/// A styled stretch of a text, in UTF-8 byte offsets. A text's spans are in
/// order and do not overlap; what they leave out is plain.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Span {
    pub start: u32,
    pub end: u32,
    pub style: Style,
}

/// One line's worth of text. It holds no control characters but tabs.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Styled {
    pub text: String,
    pub styles: Vec<Span>,
}

impl Styled {
    /// Unstyled text, made [`printable`].
    pub fn plain(text: &str) -> Self {
        Self { text: printable(text).into_owned(), styles: Vec::new() }
    }

    /// The whole text in order, as stretches of one style each.
    pub fn runs(&self) -> Vec<(&str, Style)> {
        runs(&self.text, &self.styles)
    }

    /// The text with SGR sequences, ending in the plain style.
    pub fn to_ansi(&self) -> String {
        to_ansi(&self.text, &self.styles)
    }
}

pub(crate) fn runs<'a>(text: &'a str, spans: &[Span]) -> Vec<(&'a str, Style)> {
    let mut runs = Vec::with_capacity(spans.len() * 2 + 1);
    let mut done = 0;
    for span in spans {
        let (start, end) = (span.start as usize, span.end as usize);
        if let (Some(gap), Some(styled)) = (text.get(done..start), text.get(start..end)) {
            runs.extend([(gap, Style::default()), (styled, span.style)]);
            done = end;
        }
    }
    runs.push((&text[done..], Style::default()));
    runs.retain(|(run, _)| !run.is_empty());
    runs
}

pub(crate) fn to_ansi(text: &str, spans: &[Span]) -> String {
    let mut out = String::with_capacity(text.len() + spans.len() * 12);
    for (run, style) in runs(text, spans) {
        if style.is_plain() {
            out.push_str(run);
        } else {
            style.write_ansi(&mut out);
            out.push_str(run);
            out.push_str("\x1b[0m");
        }
    }
    out
}

/// Whether a terminal would act on `c` rather than show it: control
/// characters other than tab, line separators and bidirectional overrides.
pub fn is_unprintable(c: char) -> bool {
    (c.is_control() && c != '\t') || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` without its [unprintable](is_unprintable) characters.
pub fn printable(text: &str) -> Cow<'_, str> {
    if text.contains(is_unprintable) {
        Cow::Owned(text.replace(is_unprintable, ""))
    } else {
        Cow::Borrowed(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coloured(start: u32, end: u32, fg: Color) -> Span {
        Span { start, end, style: Style { fg: Some(fg), ..Style::default() } }
    }

    #[test]
    fn each_kind_of_colour_has_its_sequence() {
        let spans = [
            coloured(0, 1, Color::Index(1)),
            coloured(1, 2, Color::Index(9)),
            coloured(3, 4, Color::Index(208)),
            coloured(4, 5, Color::Rgb(1, 2, 3)),
        ];
        assert_eq!(
            to_ansi("abcdef", &spans),
            "\x1b[31ma\x1b[0m\x1b[91mb\x1b[0mc\x1b[38;5;208md\x1b[0m\x1b[38;2;1;2;3me\x1b[0mf"
        );
    }

    #[test]
    fn a_span_that_does_not_fit_loses_no_text() {
        let spans = [coloured(1, 2, Color::Index(1)), coloured(2, 99, Color::Index(1))];
        assert_eq!(to_ansi("é!", &spans), "é!");
    }

    #[test]
    fn printable_keeps_tabs_and_drops_controls() {
        assert_eq!(printable("a\tb\x1b\u{9b}\u{202e}\nc"), "a\tbc");
    }
}
