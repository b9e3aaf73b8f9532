//! Turns a terminal's bytes into keys. Unlike crossterm's reader, this one
//! recovers from a paste whose end marker never comes.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::Position;

const ESC: u8 = 0x1b;
const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
const ESC_PATIENCE: Duration = Duration::from_millis(25);
const MOST_TYPED_AT_ONCE: usize = 200;
const PASTE_PATIENCE: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Input {
    Key(KeyEvent),
    Paste(String),
    Mouse(Mouse, Position),
    Focus(bool),
    /// A whole line, from something that is not a terminal.
    Line(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mouse {
    Click,
    WheelUp,
    WheelDown,
}

/// How many bytes a sequence took and what it means, if anything; `None` if it is unfinished.
type Parsed = Option<(usize, Option<Input>)>;

#[derive(Default)]
pub struct Decoder {
    bytes: Vec<u8>,
    /// How much of a paste is known to hold no end marker.
    scanned: usize,
    /// A paste was given up on, and its rest may only be late.
    is_cut_short: bool,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8]) {
        let has = |marker: &[u8]| bytes.windows(marker.len()).any(|it| it == marker);
        let is_pasted =
            || !has(PASTE_START) && (has(PASTE_END) || bytes.len() > MOST_TYPED_AT_ONCE);
        if std::mem::take(&mut self.is_cut_short) && is_pasted() {
            self.bytes.extend_from_slice(PASTE_START);
        }
        self.bytes.extend_from_slice(bytes);
    }

    pub fn next(&mut self) -> Option<Input> {
        loop {
            let (length, input) = if self.bytes.starts_with(PASTE_START) {
                self.paste()?
            } else {
                parse(&self.bytes)?
            };
            self.bytes.drain(..length);
            self.scanned = 0;
            if input.is_some() {
                return input;
            }
        }
    }

    /// How long to wait for the rest of what is unfinished.
    pub fn patience(&self) -> Option<Duration> {
        match self.bytes.as_slice() {
            [] => None,
            [ESC] | [ESC, ESC | b'O'] => Some(ESC_PATIENCE),
            _ => Some(PASTE_PATIENCE),
        }
    }

    pub fn give_up(&mut self) -> Option<Input> {
        match std::mem::take(self).bytes.as_slice() {
            [ESC] | [ESC, ESC] => key(KeyCode::Esc, KeyModifiers::NONE),
            bytes => {
                self.is_cut_short = bytes.starts_with(PASTE_START);
                bytes.strip_prefix(PASTE_START).map(pasted)
            }
        }
    }

    fn paste(&mut self) -> Parsed {
        let body = &self.bytes[PASTE_START.len()..];
        let found = body[self.scanned..].windows(PASTE_END.len()).position(|it| it == PASTE_END);
        let Some(end) = found.map(|offset| self.scanned + offset) else {
            self.scanned = body.len().saturating_sub(PASTE_END.len());
            return None;
        };
        Some((PASTE_START.len() + end + PASTE_END.len(), Some(pasted(&body[..end]))))
    }
}

fn pasted(bytes: &[u8]) -> Input {
    Input::Paste(String::from_utf8_lossy(bytes).into_owned())
}

fn key(code: KeyCode, modifiers: KeyModifiers) -> Option<Input> {
    Some(Input::Key(KeyEvent::new(code, modifiers)))
}

fn parse(bytes: &[u8]) -> Parsed {
    match bytes {
        [] | [ESC] | [ESC, ESC | b'O'] | [ESC, b'[', b'['] => None,
        [ESC, ESC, ..] => Some((1, key(KeyCode::Esc, KeyModifiers::NONE))),
        // The Linux console's F1 to F5.
        [ESC, b'[', b'[', letter, ..] => {
            Some((4, key(KeyCode::F(letter.saturating_sub(b'@')), KeyModifiers::NONE)))
        }
        // A mouse report in the old form, from a terminal that lacks the new.
        [ESC, b'[', b'M', rest @ ..] => (rest.len() >= 3).then_some((6, None)),
        [ESC, b'[', rest @ ..] => {
            let end = rest.iter().position(|byte| !(0x20..0x40).contains(byte))?;
            let parameters = std::str::from_utf8(&rest[..end]).unwrap_or_default();
            Some((end + 3, control_sequence(parameters, rest[end])))
        }
        [ESC, b'O', letter, ..] => Some((3, control_sequence("", *letter))),
        [ESC, rest @ ..] => {
            let (length, mut input) = character(rest)?;
            if let Some(Input::Key(key)) = &mut input {
                key.modifiers |= KeyModifiers::ALT;
            }
            Some((length + 1, input))
        }
        _ => character(bytes),
    }
}

fn character(bytes: &[u8]) -> Parsed {
    let head = &bytes[..bytes.len().min(4)];
    let Some(character) = head.utf8_chunks().next()?.valid().chars().next() else {
        return Some((std::str::from_utf8(head).err()?.error_len()?, None));
    };
    let input = match character {
        '\r' | '\n' => key(KeyCode::Enter, KeyModifiers::NONE),
        '\t' => key(KeyCode::Tab, KeyModifiers::NONE),
        '\x7f' => key(KeyCode::Backspace, KeyModifiers::NONE),
        '\0' => key(KeyCode::Char(' '), KeyModifiers::CONTROL),
        '\x01'..='\x1f' => {
            let letter = char::from(character as u8 + b'@').to_ascii_lowercase();
            key(KeyCode::Char(letter), KeyModifiers::CONTROL)
        }
        _ => key(KeyCode::Char(character), KeyModifiers::NONE),
    };
    let length = if bytes.starts_with(b"\r\n") { 2 } else { character.len_utf8() };
    Some((length, input))
}

fn control_sequence(parameters: &str, last: u8) -> Option<Input> {
    let numbers = parameters.trim_start_matches('<').split(';');
    let numbers: Vec<u16> = numbers.map(|number| number.parse().unwrap_or(0)).collect();
    if parameters.starts_with('<') {
        let (&[button, x, y], b'M') = (numbers.as_slice(), last) else { return None };
        let mouse = match button {
            0 | 2 => Mouse::Click,
            64 => Mouse::WheelUp,
            65 => Mouse::WheelDown,
            _ => return None,
        };
        return Some(Input::Mouse(mouse, Position::new(x.checked_sub(1)?, y.checked_sub(1)?)));
    }
    let held = numbers.get(1).map_or(0, |number| number.saturating_sub(1));
    let bits = [(1, KeyModifiers::SHIFT), (2, KeyModifiers::ALT), (4, KeyModifiers::CONTROL)];
    let modifiers = bits.into_iter().filter(|(bit, _)| held & bit != 0).map(|it| it.1).collect();
    let code = match (last, numbers[0]) {
        (b'I', _) => return Some(Input::Focus(true)),
        (b'O', _) => return Some(Input::Focus(false)),
        (b'Z', _) => return key(KeyCode::BackTab, KeyModifiers::SHIFT),
        (b'A', _) => KeyCode::Up,
        (b'B', _) => KeyCode::Down,
        (b'C', _) => KeyCode::Right,
        (b'D', _) => KeyCode::Left,
        (b'M', _) => KeyCode::Enter,
        (b'H', _) | (b'~', 1 | 7) => KeyCode::Home,
        (b'F', _) | (b'~', 4 | 8) => KeyCode::End,
        (b'P'..=b'S', _) => KeyCode::F(last - b'O'),
        (b'~', 2) => KeyCode::Insert,
        (b'~', 3) => KeyCode::Delete,
        (b'~', 5) => KeyCode::PageUp,
        (b'~', 6) => KeyCode::PageDown,
        (b'~', number @ 11..=15) => KeyCode::F(number as u8 - 10),
        (b'~', number @ 17..=21) => KeyCode::F(number as u8 - 11),
        (b'~', number @ 23..=24) => KeyCode::F(number as u8 - 12),
        _ => return None,
    };
    key(code, modifiers)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(pieces: &[&[u8]]) -> Vec<Input> {
        let mut decoder = Decoder::default();
        let mut inputs = Vec::new();
        for piece in pieces {
            decoder.feed(piece);
            inputs.extend(std::iter::from_fn(|| decoder.next()));
        }
        inputs.extend(decoder.give_up());
        inputs
    }

    #[test]
    fn the_cut_between_reads_never_matters() {
        let bytes =
            "漢\x01\x1ba\x1b[1;5H\x1bOP\x1b[24~\x1b[<64;3;2M\x1b[200~a\rb\x1b[201~\x1b[O\x1b";
        let expected = [
            key(KeyCode::Char('漢'), KeyModifiers::NONE),
            key(KeyCode::Char('a'), KeyModifiers::CONTROL),
            key(KeyCode::Char('a'), KeyModifiers::ALT),
            key(KeyCode::Home, KeyModifiers::CONTROL),
            key(KeyCode::F(1), KeyModifiers::NONE),
            key(KeyCode::F(12), KeyModifiers::NONE),
            Some(Input::Mouse(Mouse::WheelUp, Position::new(2, 1))),
            Some(Input::Paste("a\rb".into())),
            Some(Input::Focus(false)),
            key(KeyCode::Esc, KeyModifiers::NONE),
        ];
        let expected: Vec<_> = expected.into_iter().flatten().collect();
        for cut in 0..bytes.len() {
            let (first, second) = bytes.as_bytes().split_at(cut);
            assert_eq!(decode(&[first, second]), expected, "cut at {cut}");
        }
    }

    #[test]
    fn a_paste_without_its_end_is_still_a_paste() {
        assert_eq!(decode(&[b"\x1b[200~look\n/quit\n"]), [Input::Paste("look\n/quit\n".into())]);
    }

    #[test]
    fn the_late_rest_of_a_paste_is_not_typed() {
        let mut decoder = Decoder::default();
        decoder.feed(b"\x1b[200~look\n");
        assert_eq!((decoder.next(), decoder.give_up()), (None, Some(pasted(b"look\n"))));
        decoder.feed(b"y\n/quit\n\x1b[201~");
        assert_eq!(decoder.next(), Some(pasted(b"y\n/quit\n")));
    }

    #[test]
    fn bad_bytes_and_unknown_sequences_are_skipped() {
        let typed = decode(&[b"\xff\xe6\x1b[?1;2c\x1b[M abx"]);
        assert_eq!(typed, [key(KeyCode::Char('x'), KeyModifiers::NONE).unwrap()]);
    }
}
