//! Writes the lines that are found, each once, and marks where others are missing.

use std::collections::{BTreeMap, HashMap};

use moomux_shared::{LineKind, Seq, Time};
use rusqlite::Connection;

use crate::store::row::{Block, Heading, RawLine, RowWriter, Seqs};
use crate::store::{Marks, ScreenId};

/// What a screen has got back.
#[derive(Default, Clone, Copy)]
pub struct Tally {
    /// Lines after this one count as unread.
    pub read: Seq,
    pub last: Seq,
    pub unread: u64,
    pub alerts: u64,
}

pub struct Lines<'db> {
    writer: RowWriter<'db>,
    previous: Seq,
    /// What each block has, and a time of one of those lines.
    blocks: BTreeMap<Block, (Seqs, Time)>,
    found: HashMap<(ScreenId, Block), u32>,
    listed: BTreeMap<(ScreenId, Block), u32>,
    tallies: HashMap<ScreenId, Tally>,
}

impl<'db> Lines<'db> {
    /// `read` has the screens' read markers. Any other screen counts as read.
    pub fn new(db: &'db Connection, read: impl Iterator<Item = (ScreenId, Seq)>) -> Self {
        let tallies = read.map(|(id, read)| (id, Tally { read, ..Tally::default() })).collect();
        let (previous, blocks, found, listed) = Default::default();
        Self { writer: RowWriter::new(db), previous, blocks, found, listed, tallies }
    }

    pub fn add(&mut self, line: RawLine) -> rusqlite::Result<()> {
        let Heading { seq, screen, time, marks } = line.heading;
        let block = Block::of(seq);
        if !self.blocks.entry(block).or_insert((Seqs::default(), time)).0.add(seq) {
            return Ok(());
        }
        // The lines in between may yet be found, and rows must not interleave.
        if std::mem::replace(&mut self.previous, seq).0 + 1 != seq.0 {
            self.writer.end_row()?;
        }
        *self.found.entry((screen, block)).or_default() += 1;
        let (marks, all_read) =
            (Marks::decode(marks), Tally { read: Seq(u64::MAX), ..Tally::default() });
        let tally = self.tallies.entry(screen).or_insert(all_read);
        if !marks.hidden {
            tally.last = tally.last.max(seq);
            tally.unread += u64::from(marks.counted && seq > tally.read);
            tally.alerts += u64::from(marks.counted && seq > tally.read && marks.alert);
        }
        self.writer.push(line)
    }

    pub fn expect(&mut self, screen: ScreenId, block: Block, lines: u32) {
        let listed = self.listed.entry((screen, block)).or_default();
        *listed = lines.max(*listed);
    }

    /// For a screen whose newest lines may be lost along with the list of them.
    pub fn expect_up_to(&mut self, screen: ScreenId, last: Seq) {
        // A screen with no lines at all may simply have been pruned.
        if self.tally(screen).last > Seq(0)
            && !self.blocks.contains_key(&Block::of(last))
            && self.tally(screen).last < last
        {
            self.expect(screen, Block::of(last), 1);
        }
    }

    pub fn count(&self) -> u64 {
        self.found.values().copied().map(u64::from).sum()
    }

    pub fn tally(&self, screen: ScreenId) -> Tally {
        self.tallies.get(&screen).copied().unwrap_or_default()
    }

    /// No line has a later `seq`.
    pub fn end(&self) -> Seq {
        self.blocks.last_key_value().map_or(Seq(0), |(block, _)| block.last())
    }

    /// Puts a notice in each gap, ends the last row, and says how many lines are missing.
    pub fn mark_gaps(&mut self) -> rusqlite::Result<u64> {
        let mut gaps: Vec<(ScreenId, Block, Block, u64)> = Vec::new();
        for (&(screen, block), listed) in &self.listed {
            let found = self.found.get(&(screen, block)).copied().unwrap_or(0);
            let missing = u64::from(listed.saturating_sub(found));
            match gaps.last_mut() {
                _ if missing == 0 => {}
                Some((its, _, last, count))
                    if *its == screen && last.0 + 1 == block.0 && found == 0 =>
                {
                    (*last, *count) = (block, *count + missing);
                }
                _ => gaps.push((screen, block, block, missing)),
            }
        }
        for &(screen, block, _, missing) in &gaps {
            let taken = self.blocks.get(&block).map(|&(seqs, _)| seqs).unwrap_or_default();
            let Some(seq) = taken.widest_hole(block) else { continue };
            let near = self.blocks.range(..=block).next_back().or(self.blocks.first_key_value());
            let time = near.map_or_else(Time::now, |(_, &(_, time))| time);
            let heading =
                Heading { seq, screen, time, marks: Marks::of(LineKind::Notice).encode() };
            let text = format!(
                "There is a gap here: damage to the history cost at least {missing} of its lines."
            );
            self.add(RawLine { heading, text: text.as_bytes(), styles: &[] })?;
        }
        self.writer.end_row()?;
        Ok(gaps.iter().map(|&(.., missing)| missing).sum())
    }
}
