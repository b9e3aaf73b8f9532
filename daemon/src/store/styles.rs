//! A line's styles as bytes. This is a stored format.
//!
//! Each span is its start and end as LEB128, a byte of flags, and two colours:
//! `0`, `1 index` or `2 r g b`. A notice with remedies has no spans, but [`REMEDIES`] and their JSON.

use moomux_shared::{Color, Remedy, Span, Style};

use super::leb128;
use super::line::{from_bits, to_bits};

/// No offset is this large, so a release that knows only spans finds none.
const REMEDIES: &[u8] = b"\xff\xff\xff\xff\x7f";

pub fn encode_remedies(remedies: &[Remedy], out: &mut Vec<u8>) {
    if let Ok(json) = serde_json::to_vec(remedies) {
        out.extend_from_slice(REMEDIES);
        out.extend(json);
    }
}

pub fn decode_remedies(bytes: &[u8]) -> Vec<Remedy> {
    let json = bytes.strip_prefix(REMEDIES);
    json.and_then(|json| serde_json::from_slice(json).ok()).unwrap_or_default()
}

pub fn encode(spans: &[Span], out: &mut Vec<u8>) {
    for Span { start, end, style: s } in spans {
        leb128::write((*start).into(), out);
        leb128::write((*end).into(), out);
        let flags = to_bits([s.bold, s.dim, s.italic, s.underline, s.blink, s.reverse, s.strike]);
        out.push(flags);
        encode_color(s.fg, out);
        encode_color(s.bg, out);
    }
}

#[inline]
fn encode_color(color: Option<Color>, out: &mut Vec<u8>) {
    match color {
        None => out.push(0),
        Some(Color::Index(index)) => out.extend_from_slice(&[1, index]),
        Some(Color::Rgb(r, g, b)) => out.extend_from_slice(&[2, r, g, b]),
    }
}

pub fn decode(mut bytes: &[u8]) -> Vec<Span> {
    std::iter::from_fn(|| decode_span(&mut bytes)).collect()
}

fn decode_span(bytes: &mut &[u8]) -> Option<Span> {
    let (start, end) = (leb128::read(bytes)?, leb128::read(bytes)?);
    let mut next = || bytes.split_off_first().copied();
    let mut s = Style::default();
    [s.bold, s.dim, s.italic, s.underline, s.blink, s.reverse, s.strike] = from_bits(next()?);
    for color in [&mut s.fg, &mut s.bg] {
        *color = match next()? {
            1 => Some(Color::Index(next()?)),
            2 => Some(Color::Rgb(next()?, next()?, next()?)),
            _ => None,
        };
    }
    Some(Span { start, end, style: s })
}
