//! A line on its way into or out of the store. The bits of its marks are a stored format.

use std::sync::Arc;

use moomux_shared::{Line, LineKind, Remedy, Seq, Span, Styled, Time};
use serde::{Deserialize, Serialize};

use super::row::{Heading, RawLine};
use super::styles;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ScreenId(pub i64);

/// A screen's number and names, shared by its lines.
#[derive(Debug, PartialEq, Eq)]
pub struct Label {
    pub id: ScreenId,
    pub world: String,
    pub screen: String,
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

pub fn to_bits<const N: usize>(flags: [bool; N]) -> u8 {
    flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u8::from(flag))
}

pub fn from_bits<const N: usize>(bits: u8) -> [bool; N] {
    std::array::from_fn(|bit| bits >> bit & 1 == 1)
}

impl Marks {
    pub fn of(kind: LineKind) -> Self {
        Self { kind, ..Self::default() }
    }

    pub(super) fn encode(self) -> u8 {
        let kind = KINDS.iter().position(|&kind| kind == self.kind).unwrap_or(0) as u8;
        kind << 4 | to_bits([self.counted, self.alert, self.copy, self.hidden])
    }

    pub(super) fn decode(bits: u8) -> Self {
        let [counted, alert, copy, hidden] = from_bits(bits);
        let kind = KINDS.get(usize::from(bits >> 4)).copied().unwrap_or_default();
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
    pub remedies: Vec<Remedy>,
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
        (line.text, line.styles, line.remedies) = (self.text.text, self.text.styles, self.remedies);
        let Marks { kind, alert, copy, hidden, .. } = self.marks;
        (line.kind, line.alert, line.copy, line.hidden) = (kind, alert, copy, hidden);
        line
    }

    pub(super) fn decode(line: RawLine, screen: Arc<Label>) -> Self {
        let Heading { seq, time, marks, .. } = line.heading;
        let text = String::from_utf8_lossy(line.text).into_owned();
        let text = Styled { text, styles: styles::decode(line.styles) };
        let remedies = styles::decode_remedies(line.styles);
        Self { seq, screen, time, marks: Marks::decode(marks), text, remedies }
    }
}
