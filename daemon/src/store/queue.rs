//! Lines that wait for a commit. They share one buffer, since thousands of
//! small allocations would cost a flood more than storing it does.

use std::ops::Range;
use std::sync::Arc;

use moomux_shared::{Seq, Styled};

use super::row::{Heading, RawLine};
use super::{Label, NewLine, styles};

struct Entry {
    heading: Heading,
    /// A position in the queue's `screens`.
    screen: usize,
    text: Range<usize>,
    /// The styles follow the text.
    end: usize,
}

/// Oldest first.
#[derive(Default)]
pub struct Queue {
    entries: Vec<Entry>,
    screens: Vec<Arc<Label>>,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
pub struct Queued<'a> {
    pub screen: &'a Arc<Label>,
    pub(super) raw: RawLine<'a>,
}

impl Queued<'_> {
    pub fn decode(self) -> NewLine {
        NewLine::decode(self.raw, self.screen.clone())
    }

    /// About how much memory it takes.
    pub fn weight(self) -> usize {
        size_of::<Entry>() + self.raw.text.len() + self.raw.styles.len()
    }
}

impl Queue {
    pub(super) fn push(&mut self, screen: &Arc<Label>, heading: Heading, text: &Styled) {
        self.push_with(screen, heading, text.text.as_bytes(), |out| {
            styles::encode(&text.styles, out)
        });
    }

    pub(super) fn push_with(
        &mut self,
        screen: &Arc<Label>,
        heading: Heading,
        text: &[u8],
        write_styles: impl FnOnce(&mut Vec<u8>),
    ) {
        if !self.screens.last().is_some_and(|last| Arc::ptr_eq(last, screen)) {
            self.screens.push(screen.clone());
        }
        let start = self.bytes.len();
        self.bytes.extend_from_slice(text);
        write_styles(&mut self.bytes);
        let (screen, text) = (self.screens.len() - 1, start..start + text.len());
        self.entries.push(Entry { heading, screen, text, end: self.bytes.len() });
    }

    fn push_again(&mut self, line: Queued) {
        let RawLine { heading, text, styles } = line.raw;
        self.push_with(line.screen, heading, text, |out| out.extend_from_slice(styles));
    }

    pub fn append(&mut self, later: &Self) {
        later.iter().for_each(|line| self.push_again(line));
    }

    /// Leaves an empty queue, which a flood will fill as far again.
    pub(super) fn take(&mut self) -> Self {
        let entries = Vec::with_capacity(self.entries.len().next_power_of_two());
        let bytes = Vec::with_capacity(self.bytes.len().next_power_of_two());
        std::mem::replace(self, Self { entries, screens: Vec::new(), bytes })
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(Queued) -> bool) {
        let all = std::mem::take(self);
        all.iter().filter(|&line| keep(line)).for_each(|line| self.push_again(line));
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The sum of its lines' [weights](Queued::weight).
    pub(super) fn weight(&self) -> usize {
        self.entries.len() * size_of::<Entry>() + self.bytes.len()
    }

    pub(super) fn first_seq(&self) -> Option<Seq> {
        self.entries.first().map(|entry| entry.heading.seq)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Queued<'_>> {
        self.after(Seq(0))
    }

    pub fn after(&self, seq: Seq) -> impl Iterator<Item = Queued<'_>> {
        let first = self.entries.partition_point(|entry| entry.heading.seq <= seq);
        self.entries[first..].iter().map(|Entry { heading, screen, text, end }| {
            let (text, styles) = self.bytes[text.start..*end].split_at(text.len());
            Queued {
                screen: &self.screens[*screen],
                raw: RawLine { heading: *heading, text, styles },
            }
        })
    }
}
