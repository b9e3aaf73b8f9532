//! Turns a server's line into text and styles, leaving nothing that a terminal would act on.

mod control;
mod escape;
mod row;
mod sgr;

use moomux_shared::{Span, Style, Styled};
use serde::{Deserialize, Serialize};

use self::control::Control;
use self::escape::{ESC, Sequence, next_sequence, text_length};
use self::row::Row;

/// A longer line is only cleaned, since each control may go through the whole row.
const MAX_LAID_OUT_BYTES: usize = 16 << 10;
/// After this many, a carriage return goes back over the last.
const MAX_LATER_LINES: usize = 100;

/// A line as a terminal would show it, except that a carriage return begins another line.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    pub first: Styled,
    pub later: Vec<Styled>,
    /// What to read a meaning from, if not `first`. Whoever writes the end of a line can move the
    /// cursor and forge the rest, so this stops with `…` where that begins.
    pub written: Option<String>,
    pub bell: bool,
}

impl Layout {
    pub fn into_lines(self) -> impl Iterator<Item = Styled> {
        std::iter::once(self.first).chain(self.later)
    }
}

enum Piece<'a> {
    /// In the style that is current.
    Text(&'a str),
    /// Any sequence but a colour's, or an unprintable character.
    Other(&'a str),
}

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
        self.clean_noting(line, |_, _| {})
    }

    /// [`Ansi::clean`], but it follows the cursor, notes a bell, and puts a link's address after its label.
    #[inline]
    pub fn lay_out(&mut self, line: &str) -> Layout {
        let (before, mut first_control) = (self.style, None);
        let first = self.clean_noting(line, |sequence, at| {
            // Some servers end every line with this, where it does nothing.
            if Control::of(sequence).is_some_and(|it| it != Control::EraseToEnd) {
                first_control.get_or_insert(at);
            }
        });
        let written = match first_control {
            Some(_) if line.len() <= MAX_LAID_OUT_BYTES => {
                return Self { style: before }.follow_cursor(line);
            }
            at => at.map(|at| format!("{}…", &first.text[..at])),
        };
        Layout { first, written, ..Layout::default() }
    }

    /// `note` gets each other sequence, and how much text came before it.
    #[inline]
    fn clean_noting(&mut self, line: &str, mut note: impl FnMut(&str, usize)) -> Styled {
        let mut styled = Styled { text: String::with_capacity(line.len()), styles: Vec::new() };
        let mut rest = line;
        while let Some(piece) = self.next_piece(&mut rest) {
            match piece {
                Piece::Text(text) => append(&mut styled, text, &self.style),
                Piece::Other(sequence) => note(sequence, styled.text.len()),
            }
        }
        styled
    }

    #[cold]
    fn follow_cursor(mut self, line: &str) -> Layout {
        let (mut lines, mut row, mut bell) = (Vec::new(), Row::default(), false);
        let (mut written, mut is_cut) = (String::new(), false);
        let mut link: Option<(&str, String)> = None;
        let mut rest = line;
        while let Some(piece) = self.next_piece(&mut rest) {
            match piece {
                Piece::Text(text) => {
                    row.write(text, self.style);
                    is_cut |= row.is_rearranged() || !lines.is_empty();
                    written += if is_cut { "" } else { text };
                    link.iter_mut().for_each(|(_, label)| *label += text);
                }
                Piece::Other(sequence) => match Control::of(sequence) {
                    Some(Control::Bell) => bell = true,
                    Some(Control::Link(next)) => {
                        let ended =
                            std::mem::replace(&mut link, next.map(|it| (it, String::new())));
                        ended
                            .into_iter()
                            .for_each(|(address, label)| row.end_link(address, &label));
                    }
                    Some(Control::Return) if !row.is_empty() && lines.len() < MAX_LATER_LINES => {
                        lines.push(std::mem::take(&mut row).finish());
                    }
                    control => {
                        control.into_iter().for_each(|control| row.apply(control));
                        is_cut |= row.is_rearranged();
                    }
                },
            }
        }
        link.into_iter().for_each(|(address, label)| row.end_link(address, &label));
        lines.extend(Some(row.finish()).filter(|last| !last.text.is_empty()));
        let mut lines = lines.into_iter();
        let written = Some(written + if is_cut { "…" } else { "" });
        Layout { first: lines.next().unwrap_or_default(), later: lines.collect(), written, bell }
    }

    /// Takes the next piece off `rest`, and the colours before it.
    #[inline(always)]
    fn next_piece<'a>(&mut self, rest: &mut &'a str) -> Option<Piece<'a>> {
        loop {
            let length =
                if *rest.as_bytes().first()? == ESC { 0 } else { text_length(rest.as_bytes()) };
            let (sequence, length) = match length {
                0 => next_sequence(rest.as_bytes()),
                _ => {
                    let text;
                    (text, *rest) = rest.split_at(length);
                    return Some(Piece::Text(text));
                }
            };
            let taken;
            (taken, *rest) = rest.split_at(length);
            match sequence {
                Sequence::Sgr(parameters) => sgr::apply(parameters, &mut self.style),
                Sequence::Hidden => return Some(Piece::Other(taken)),
            }
        }
    }
}

#[inline]
fn append(line: &mut Styled, text: &str, style: &Style) {
    let start = line.text.len();
    line.text.push_str(text);
    if style.is_plain() || text.is_empty() {
        return;
    }
    let (Ok(start), Ok(end)) = (u32::try_from(start), u32::try_from(line.text.len())) else {
        return;
    };
    match line.styles.last_mut() {
        Some(last) if last.end == start && last.style == *style => last.end = end,
        _ => line.styles.push(Span { start, end, style: *style }),
    }
}

/// `text` cleaned and without its styles: for names, titles and status lines.
pub fn strip(text: &str) -> String {
    Ansi::default().clean(text).text
}
