//! What one key or report looks like, from xterm, PuTTY, rxvt, the Linux console, screen or tmux.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::decode::{Input, Mouse, Position};

pub const ESC: u8 = 0x1b;
const BEL: u8 = 0x07;
const NONE: KeyModifiers = KeyModifiers::NONE;
const SHIFT: KeyModifiers = KeyModifiers::SHIFT;
const CONTROL: KeyModifiers = KeyModifiers::CONTROL;

/// How many bytes a sequence took and what it means, if anything; `None` if it is unfinished.
pub type Parsed = Option<(usize, Option<Input>)>;

pub fn key(code: KeyCode, modifiers: KeyModifiers) -> Option<Input> {
    Some(Input::Key(KeyEvent::new(code, modifiers)))
}

pub fn parse(bytes: &[u8]) -> Parsed {
    match bytes {
        [] | [ESC] | [ESC, ESC | b'O' | b']' | b'P' | b'_'] | [ESC, b'[', b'['] => None,
        // PuTTY and rxvt send Alt as an escape before the key's own.
        [ESC, ESC, b'[' | b'O', ..] if !bytes[1..].starts_with(b"\x1b[200~") => {
            parse(&bytes[1..]).map(with_alt)
        }
        [ESC, ESC, ..] => Some((1, key(KeyCode::Esc, NONE))),
        // These three are the Linux console's.
        [ESC, b'\t', ..] => Some((2, key(KeyCode::BackTab, SHIFT))),
        [ESC, b'[', b'[', letter @ b'A'..=b'E', ..] => {
            Some((4, key(KeyCode::F(letter - b'@'), NONE)))
        }
        [ESC, b'[', b'[', ..] => Some((3, None)),
        // A mouse report in the old form, from a terminal that lacks the new.
        [ESC, b'[', b'M', rest @ ..] => (rest.len() >= 3).then_some((6, None)),
        [ESC, b'[', rest @ ..] => sequence(rest, control_sequence),
        [ESC, b'O', rest @ ..] if matches!(rest[0], b'0'..=b'~') => sequence(rest, single_shift),
        [ESC, b']', b'0'..=b'9', ..]
        | [ESC, b'P', b'0'..=b'9' | b'>' | b'!', ..]
        | [ESC, b'_', b'G', ..] => report(bytes),
        [ESC, rest @ ..] => character(rest).map(with_alt),
        _ => character(bytes),
    }
}

fn with_alt((length, mut input): (usize, Option<Input>)) -> (usize, Option<Input>) {
    if let Some(Input::Key(key)) = &mut input {
        key.modifiers |= KeyModifiers::ALT;
    }
    (length + 1, input)
}

fn character(bytes: &[u8]) -> Parsed {
    let head = &bytes[..bytes.len().min(4)];
    let Some(character) = head.utf8_chunks().next()?.valid().chars().next() else {
        return Some((std::str::from_utf8(head).err()?.error_len()?, None));
    };
    let input = match character {
        '\r' | '\n' => key(KeyCode::Enter, NONE),
        '\t' => key(KeyCode::Tab, NONE),
        '\x7f' => key(KeyCode::Backspace, NONE),
        '\0' => key(KeyCode::Char(' '), CONTROL),
        '\x01'..='\x1f' => {
            let letter = char::from(character as u8 + b'@').to_ascii_lowercase();
            key(KeyCode::Char(letter), CONTROL)
        }
        _ => key(KeyCode::Char(character), NONE),
    };
    let length = if bytes.starts_with(b"\r\n") { 2 } else { character.len_utf8() };
    Some((length, input))
}

/// What follows a two-byte introducer. A byte that cannot end it is the next key's.
fn sequence(rest: &[u8], meaning: fn(&str, u8) -> Option<Input>) -> Parsed {
    let digits = rest.iter().position(|byte| !byte.is_ascii_digit())?;
    // rxvt ends a key with `$`, which elsewhere comes before the end.
    let end = match rest[digits] {
        b'$' if digits > 0 => digits,
        _ => rest.iter().position(|byte| !(0x20..0x40).contains(byte))?,
    };
    Some(match rest[end] {
        last @ (b'$' | b'@'..=b'~') => {
            (end + 3, meaning(std::str::from_utf8(&rest[..end]).unwrap_or_default(), last))
        }
        _ => (end + 2, None),
    })
}

/// A terminal's answer in a string.
fn report(bytes: &[u8]) -> Parsed {
    let end = 2 + bytes[2..].iter().position(u8::is_ascii_control)?;
    let terminator = match bytes[end..] {
        [ESC] => return None,
        [ESC, b'\\', ..] => 2,
        [BEL, ..] => 1,
        _ => 0,
    };
    Some((end + terminator, background(&bytes[1..end]).map(Input::Background)))
}

fn background(report: &[u8]) -> Option<[u8; 3]> {
    let report = std::str::from_utf8(report).ok()?.strip_prefix("]11;rgb")?;
    let mut levels = report
        .split_once(':')?
        .1
        .split('/')
        .map(|hex| u8::from_str_radix(hex.repeat(2).get(..2)?, 16).ok());
    Some([levels.next()??, levels.next()??, levels.next()??])
}

/// An empty one is 1. `None` if one is not a number.
fn numbers(parameters: &str) -> Option<Vec<u16>> {
    parameters.split(';').map(|it| if it.is_empty() { Some(1) } else { it.parse().ok() }).collect()
}

fn modifiers(parameter: u16) -> KeyModifiers {
    // Some terminals send Alt as Meta.
    let bits = [(1, SHIFT), (2 | 8, KeyModifiers::ALT), (4, CONTROL)];
    let held = parameter.saturating_sub(1);
    bits.into_iter().filter(|(bit, _)| held & bit != 0).map(|it| it.1).collect()
}

fn control_sequence(parameters: &str, last: u8) -> Option<Input> {
    if let Some(report) = parameters.strip_prefix('<') {
        return mouse(&numbers(report)?).filter(|_| last == b'M');
    }
    let (number, held) = match numbers(parameters)?[..] {
        [number] => (number, NONE),
        [number, held] => (number, modifiers(held)),
        _ => return None,
    };
    match last {
        b'~' => numbered(number, held),
        b'$' => numbered(number, SHIFT),
        b'^' => numbered(number, CONTROL),
        b'@' => numbered(number, CONTROL | SHIFT),
        _ if number != 1 => None,
        b'I' | b'O' => Some(Input::Focus(last == b'I')),
        b'Z' => key(KeyCode::BackTab, SHIFT),
        b'a'..=b'd' => key(lettered(last.to_ascii_uppercase())?, SHIFT),
        _ => key(lettered(last)?, held),
    }
}

fn single_shift(parameters: &str, last: u8) -> Option<Input> {
    let held = modifiers(*numbers(parameters)?.last()?);
    match last {
        b'M' => key(KeyCode::Enter, held),
        b'a'..=b'd' => key(lettered(last.to_ascii_uppercase())?, CONTROL),
        // The keypad, where an earlier program has left it in its other mode.
        b'j'..=b'y' => key(KeyCode::Char((last - b'@').into()), held),
        _ => key(lettered(last)?, held),
    }
}

fn lettered(letter: u8) -> Option<KeyCode> {
    Some(match letter {
        b'A' => KeyCode::Up,
        b'B' => KeyCode::Down,
        b'C' => KeyCode::Right,
        b'D' => KeyCode::Left,
        b'H' => KeyCode::Home,
        b'F' => KeyCode::End,
        b'P'..=b'S' => KeyCode::F(letter - b'O'),
        _ => return None,
    })
}

fn numbered(number: u16, held: KeyModifiers) -> Option<Input> {
    const FUNCTION_KEYS: [u16; 12] = [11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24];
    const SHIFTED_FROM_F3: [u16; 8] = [25, 26, 28, 29, 31, 32, 33, 34];
    let function = |numbers: &[u16], first: u8| {
        (first..).zip(numbers).find(|it| *it.1 == number).map(|it| KeyCode::F(it.0))
    };
    let code = match number {
        1 | 7 => KeyCode::Home,
        4 | 8 => KeyCode::End,
        2 => KeyCode::Insert,
        3 => KeyCode::Delete,
        5 => KeyCode::PageUp,
        6 => KeyCode::PageDown,
        25.. => return key(function(&SHIFTED_FROM_F3, 3)?, held | SHIFT),
        _ => function(&FUNCTION_KEYS, 1)?,
    };
    key(code, held)
}

fn mouse(numbers: &[u16]) -> Option<Input> {
    let &[button, x, y] = numbers else { return None };
    let mouse = match button {
        0 | 2 => Mouse::Click,
        64 => Mouse::WheelUp,
        65 => Mouse::WheelDown,
        _ => return None,
    };
    Some(Input::Mouse(mouse, Position { x: x.checked_sub(1)?, y: y.checked_sub(1)? }))
}
