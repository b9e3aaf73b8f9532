//! Turns a server's line into text and styles, leaving nothing that a terminal would act on.

mod escape;
mod sgr;

use moomux_shared::{Span, Style, Styled};
use serde::{Deserialize, Serialize};

use self::escape::{Piece, next_piece, text_length};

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
    pub fn clean(&mut self, line: String) -> Styled {
        let mut styles = Vec::new();
        if !line.is_empty() && text_length(line.as_bytes()) == line.len() {
            self.mark(0, line.len(), &mut styles);
            return Styled { text: line, styles };
        }
        let mut bytes = line.into_bytes();
        // The text is moved down over what is removed, so the line's buffer is reused.
        let (mut read, mut kept) = (0, 0);
        while read < bytes.len() {
            let (piece, length) = next_piece(&bytes[read..]);
            match piece {
                Piece::Text => {
                    if read != kept {
                        bytes.copy_within(read..read + length, kept);
                    }
                    self.mark(kept, kept + length, &mut styles);
                    kept += length;
                }
                Piece::Sgr(parameters) => sgr::apply(parameters, &mut self.style),
                Piece::Hidden => {}
            }
            read += length;
        }
        bytes.truncate(kept);
        let text = String::from_utf8(bytes).expect("pieces are whole characters");
        Styled { text, styles }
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
    Ansi::default().clean(text.to_owned()).text
}
