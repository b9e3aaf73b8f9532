//! A line as a row. The meanings of the bits and bytes here are a stored format.

use std::sync::Arc;

use moomux_shared::{Color, Line, LineKind, Seq, Span, Style, Styled, Time};
use rusqlite::Statement;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ScreenId(pub i64);

/// A screen's number and names, shared by its lines.
#[derive(Debug, PartialEq, Eq)]
pub struct Label {
    pub id: ScreenId,
    pub world: String,
    pub screen: String,
}

/// SQLite's integers are signed.
pub fn sql(number: u64) -> i64 {
    i64::try_from(number).unwrap_or(i64::MAX)
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Marks {
    pub kind: LineKind,
    /// It counts as unread until the read marker passes it.
    pub counted: bool,
    pub alert: bool,
    pub copy: bool,
    pub hidden: bool,
}

const KINDS: [LineKind; 4] = [LineKind::Output, LineKind::Input, LineKind::Page, LineKind::Notice];

fn to_bits<const N: usize>(flags: [bool; N]) -> u8 {
    flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u8::from(flag))
}

fn from_bits<const N: usize>(bits: u8) -> [bool; N] {
    std::array::from_fn(|bit| bits >> bit & 1 == 1)
}

impl Marks {
    pub fn of(kind: LineKind) -> Self {
        Self { kind, ..Self::default() }
    }

    fn encode(self) -> u8 {
        let kind = KINDS.iter().position(|&kind| kind == self.kind).unwrap_or(0) as u8;
        kind << 4 | to_bits([self.counted, self.alert, self.copy, self.hidden])
    }

    pub fn decode(bits: i64) -> Self {
        let [counted, alert, copy, hidden] = from_bits(bits as u8);
        let kind = KINDS.get(bits as usize >> 4).copied().unwrap_or_default();
        Self { kind, counted, alert, copy, hidden }
    }
}

#[derive(Debug, Clone)]
pub struct NewLine {
    pub seq: Seq,
    pub screen: Arc<Label>,
    pub time: Time,
    pub marks: Marks,
    pub text: Styled,
}

impl NewLine {
    /// About how much memory it takes.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + self.text.text.len() + self.text.styles.len() * size_of::<Span>()
    }

    /// The line as it would be on another screen of its world.
    pub fn moved_to(self, screen: String) -> Self {
        let label = Label { id: self.screen.id, world: self.screen.world.clone(), screen };
        Self { screen: Arc::new(label), ..self }
    }

    pub fn into_line(self, unsaved: bool) -> Line {
        let mut line = Line::default();
        (line.seq, line.time, line.unsaved) = (self.seq, self.time, unsaved);
        (line.world, line.screen) = (self.screen.world.clone(), self.screen.screen.clone());
        (line.text, line.styles) = (self.text.text, self.text.styles);
        let Marks { kind, alert, copy, hidden, .. } = self.marks;
        (line.kind, line.alert, line.copy, line.hidden) = (kind, alert, copy, hidden);
        line
    }

    /// Binds all of this line but its `seq` as the `row`th of an insert.
    pub(super) fn bind(
        &self,
        insert: &mut Statement,
        row: usize,
        scratch: &mut Vec<u8>,
    ) -> rusqlite::Result<()> {
        let at = row * 5;
        scratch.clear();
        encode_styles(&self.text.styles, scratch);

        insert.raw_bind_parameter(at + 1, self.screen.id.0)?;
        insert.raw_bind_parameter(at + 2, self.time.0)?;
        insert.raw_bind_parameter(at + 3, self.marks.encode())?;
        insert.raw_bind_parameter(at + 4, self.text.text.as_str())?;
        insert.raw_bind_parameter(at + 5, scratch.as_slice())
    }
}

/// Each span is its start and end as LEB128, a byte of flags, and two colours:
/// `0`, `1 index` or `2 r g b`.
pub fn encode_styles(spans: &[Span], out: &mut Vec<u8>) {
    for Span { start, end, style: s } in spans {
        for mut number in [*start, *end] {
            while number > 0x7f {
                out.push(number as u8 | 0x80);
                number >>= 7;
            }
            out.push(number as u8);
        }
        out.push(to_bits([s.bold, s.dim, s.italic, s.underline, s.blink, s.reverse, s.strike]));
        for color in [s.fg, s.bg] {
            match color {
                None => out.push(0),
                Some(Color::Index(index)) => out.extend([1, index]),
                Some(Color::Rgb(r, g, b)) => out.extend([2, r, g, b]),
            }
        }
    }
}

pub fn decode_styles(bytes: &[u8]) -> Vec<Span> {
    let mut bytes = bytes.iter().copied();
    std::iter::from_fn(|| decode_span(&mut bytes)).collect()
}

fn decode_span(bytes: &mut impl Iterator<Item = u8>) -> Option<Span> {
    let mut number = || {
        let mut number = 0;
        for shift in (0..32).step_by(7) {
            let byte = bytes.next()?;
            number |= u32::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                break;
            }
        }
        Some(number)
    };
    let (start, end) = (number()?, number()?);
    let mut s = Style::default();
    [s.bold, s.dim, s.italic, s.underline, s.blink, s.reverse, s.strike] = from_bits(bytes.next()?);
    for color in [&mut s.fg, &mut s.bg] {
        *color = match bytes.next()? {
            1 => Some(Color::Index(bytes.next()?)),
            2 => Some(Color::Rgb(bytes.next()?, bytes.next()?, bytes.next()?)),
            _ => None,
        };
    }
    Some(Span { start, end, style: s })
}
