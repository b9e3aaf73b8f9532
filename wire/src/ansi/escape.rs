//! Finds where text and escape sequences end.
//!
//! A terminal's parser would do, but that a stray introducer makes it swallow
//! what follows, and here that is somebody's words.

use moomux_shared::is_unprintable;

pub const ESC: u8 = 0x1b;
const BEL: u8 = 0x07;
/// The first byte, in UTF-8, of the 8-bit controls.
const C1: u8 = 0xc2;
const C1_CSI: u8 = 0x9b;
const C1_ST: u8 = 0x9c;
const C1_OSC: u8 = 0x9d;

pub enum Sequence<'a> {
    /// The parameters of a colour or style sequence.
    Sgr(&'a [u8]),
    Hidden,
}

/// The sequence or unprintable character that `bytes` start with, and its length. They are UTF-8.
#[inline]
pub fn next_sequence(bytes: &[u8]) -> (Sequence<'_>, usize) {
    match bytes {
        // Nearly every sequence is one of these two.
        [ESC, b'[', b'0'..=b'9', b'm', ..] => (Sequence::Sgr(&bytes[2..3]), 4),
        [ESC, b'[', b'0'..=b'9', b'0'..=b'9', b'm', ..] => (Sequence::Sgr(&bytes[2..4]), 5),
        _ => any_sequence(bytes),
    }
}

fn any_sequence(bytes: &[u8]) -> (Sequence<'_>, usize) {
    let (sequence, length) = match bytes {
        [ESC, b'[', rest @ ..] => control_sequence(rest),
        // Alone, an 8-bit introducer is more likely a mangled character than a sequence.
        [C1, C1_CSI, rest @ ..] => match rest.get(span(rest, is_parameter)) {
            Some(b'@'..=b'~') if is_parameter(rest[0]) => control_sequence(rest),
            _ => (Sequence::Hidden, 0),
        },
        [ESC, b']', rest @ ..] | [C1, C1_OSC, rest @ ..] => {
            (Sequence::Hidden, control_string(rest, rest.first().is_some_and(u8::is_ascii_digit)))
        }
        [ESC, b'P' | b'X' | b'^' | b'_', rest @ ..] => {
            (Sequence::Hidden, control_string(rest, false))
        }
        [ESC, rest @ ..] => {
            let intermediates = span(rest, |byte| matches!(byte, b'!'..=b'/'));
            let last = matches!(rest.get(intermediates), Some(b'0'..=b'~'));
            return (Sequence::Hidden, 1 + intermediates + usize::from(last));
        }
        _ => return (Sequence::Hidden, unprintable_length(bytes).unwrap_or(1)),
    };
    (sequence, 2 + length)
}

fn is_parameter(byte: u8) -> bool {
    matches!(byte, b'0'..=b'?')
}

fn span(bytes: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    bytes.iter().position(|&byte| !belongs(byte)).unwrap_or(bytes.len())
}

/// What follows a CSI.
fn control_sequence(bytes: &[u8]) -> (Sequence<'_>, usize) {
    let parameters = span(bytes, is_parameter);
    let end = parameters + span(&bytes[parameters..], |byte| matches!(byte, b' '..=b'/'));
    match bytes.get(end) {
        Some(b'm') if end == parameters => (Sequence::Sgr(&bytes[..end]), end + 1),
        Some(b'@'..=b'~') => (Sequence::Hidden, end + 1),
        _ => (Sequence::Hidden, end),
    }
}

/// The length of a string such as an OSC's, with its terminator. Without one it
/// is ordinary text, unless it `looks_real`.
fn control_string(bytes: &[u8], looks_real: bool) -> usize {
    let end = text_length(bytes);
    match bytes[end..] {
        [BEL, ..] => end + 1,
        [ESC, b'\\', ..] | [C1, C1_ST, ..] => end + 2,
        _ if looks_real => end,
        _ => 0,
    }
}

/// How many bytes come before the first unprintable character.
#[inline]
pub fn text_length(bytes: &[u8]) -> usize {
    let mut at = 0;
    loop {
        at += plain_ascii_length(&bytes[at..]);
        if matches!(bytes.get(at), None | Some(&ESC)) || unprintable_length(&bytes[at..]).is_some()
        {
            return at;
        }
        at += 1;
    }
}

/// How many bytes in a row are from space to `~`, tested eight at a time.
#[inline]
fn plain_ascii_length(bytes: &[u8]) -> usize {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        // Carries only spoil the bytes after the first one outside the range.
        let outside =
            (word.wrapping_sub(EACH * 0x20) | word.wrapping_add(EACH) | word) & (EACH << 7);
        if outside != 0 {
            return index * 8 + outside.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + span(rest, |byte| matches!(byte, b' '..=b'~'))
}

/// The length of the unprintable character that `bytes` start with, if they do.
fn unprintable_length(bytes: &[u8]) -> Option<usize> {
    let length = match bytes.first()?.leading_ones() {
        0 => return is_unprintable(char::from(bytes[0])).then_some(1),
        1 => return None,
        length => length as usize,
    };
    let character = str::from_utf8(bytes.get(..length)?).ok()?;
    character.starts_with(is_unprintable).then_some(length)
}
