//! Finds all that is ours in a file's pages, whatever became of the trees that joined them.
//!
//! SQLite zeroes what we delete, so nothing found here was erased. A sound page may keep stale
//! copies in its unused part, so only a damaged one is searched byte by byte.

use std::collections::HashSet;

use moomux_shared::{Seq, Time};

use super::cell::{self, Cell, Column};
use super::pages::{Pages, be32};
use crate::store::records::Record;
use crate::store::row::{Block, Heading, RawLine, Row};
use crate::store::{ScreenId, WorldId, bundle};

/// A number beyond this is noise: the clock in milliseconds will not reach it.
const MAX_SEQ: i64 = 1 << 48;

pub enum Find<'a> {
    /// Oldest first. They may have been found before.
    Lines(&'a [RawLine<'a>]),
    Record(Record<'a>),
    /// The screen had at least this many lines in the block.
    Listing(ScreenId, Block, u32),
    Reserved(Seq),
}

#[derive(Clone, Copy, PartialEq)]
enum Trust {
    /// A page points to the cell.
    Pointed,
    /// It only looks like a cell, so nothing counts without its checksum.
    Guessed,
}

struct Salvage<'a, F> {
    pages: &'a Pages,
    visit: F,
    /// The pages that hold nothing more to find.
    explained: HashSet<u32>,
}

/// `advance` is called for each page, twice over.
pub fn salvage(
    pages: &Pages,
    mut advance: impl FnMut(),
    visit: impl FnMut(Find) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut salvage = Salvage { pages, visit, explained: HashSet::new() };
    for number in 1..=pages.count() {
        salvage.read_page(number)?;
        advance();
    }
    for number in 1..=pages.count() {
        if !salvage.explained.contains(&number) {
            salvage.search_page(number)?;
        }
        advance();
    }
    Ok(())
}

impl<F: FnMut(Find) -> anyhow::Result<()>> Salvage<'_, F> {
    fn read_page(&mut self, number: u32) -> anyhow::Result<()> {
        let Some(page) = self.pages.get(number) else { return Ok(()) };
        for columns in cell::index_records(&page).filter_map(cell::columns) {
            use Column::Integer;
            if let [Integer(screen), Integer(block @ 0..MAX_SEQ), Integer(lines @ 1..=128), _, _] =
                columns[..]
            {
                (self.visit)(Find::Listing(ScreenId(screen), Block(block), lines as u32))?;
            }
        }
        let Some((cells, mut is_whole)) = cell::table_leaf(&page) else { return Ok(()) };
        for cell in cells {
            is_whole &= self.take(&cell, Trust::Pointed)?;
        }
        self.explained.extend(is_whole.then_some(number));
        Ok(())
    }

    fn search_page(&mut self, number: u32) -> anyhow::Result<()> {
        let Some(mut page) = self.pages.get(number) else { return Ok(()) };
        if page.iter().all(|&byte| byte == 0) {
            return Ok(());
        }
        for at in 0..page.len() {
            if let Some(cell) = Cell::at(&page, at).filter(Cell::is_plausible) {
                self.take(&cell, Trust::Guessed)?;
            }
        }
        // If this is the overflow of a lost row, its last bundle goes on in the next page.
        if let Some(next) = be32(&page, 0).and_then(|next| self.pages.get(next)) {
            page.extend_from_slice(&next[4..]);
        }
        let mut lines = Vec::new();
        bundle::read(&page, &mut lines);
        (self.visit)(Find::Lines(&lines))
    }

    /// Says whether the cell is whole.
    fn take(&mut self, cell: &Cell, trust: Trust) -> anyhow::Result<bool> {
        let (payload, overflow) = cell.payload(self.pages);
        let columns = cell::columns(&payload).unwrap_or_default();
        let is_vouched = |sum: Option<i64>| sum.is_some() || trust == Trust::Pointed;
        let mut lines = Vec::new();
        let is_whole = if let Some(row) =
            row(cell.rowid, &columns).filter(|row| is_vouched(row.sum))
        {
            row.salvage(&mut lines)
        } else if let Some((record, _)) = record(&columns).filter(|(_, sum)| is_vouched(*sum)) {
            (self.visit)(Find::Record(record))?;
            true
        } else if let ([Column::Integer(seq @ 0..MAX_SEQ)], Trust::Pointed) = (&columns[..], trust)
        {
            (self.visit)(Find::Reserved(Seq(seq.unsigned_abs())))?;
            true
        } else {
            bundle::read(&payload, &mut lines);
            // A row of `unpacked` holds nothing but its key.
            matches!(columns[..], [Column::Null])
        };
        (self.visit)(Find::Lines(&lines))?;
        if is_whole {
            self.explained.extend(overflow);
        }
        Ok(is_whole)
    }
}

/// The last column of a row, which those of an earlier schema lack.
fn sum(last: &[Column]) -> Option<Option<i64>> {
    match last {
        [] | [Column::Null] => Some(None),
        [Column::Integer(sum)] => Some(Some(*sum)),
        _ => None,
    }
}

fn row<'a>(seq: i64, columns: &[Column<'a>]) -> Option<Row<'a>> {
    use Column::{Blob, Integer, Null, Text};
    let [
        Null,
        Integer(screen),
        Integer(time),
        Integer(marks),
        Text(text),
        Blob(styles),
        ref later @ ..,
    ] = *columns
    else {
        return None;
    };
    let (rest, sum) = match later {
        [] => (&[][..], None),
        [Blob(rest), last @ ..] => (*rest, sum(last)?),
        _ => return None,
    };
    let seq = Seq((1..MAX_SEQ).contains(&seq).then_some(seq)?.unsigned_abs());
    let (screen, time, marks) = (ScreenId(screen), Time(time), marks.try_into().ok()?);
    Some(Row {
        first: RawLine { heading: Heading { seq, screen, time, marks }, text, styles },
        rest,
        sum,
    })
}

fn record<'a>(columns: &[Column<'a>]) -> Option<(Record<'a>, Option<i64>)> {
    use Column::{Integer, Text};
    let [Integer(world), Text(kind), Text(key), Text(value), ref last @ ..] = *columns else {
        return None;
    };
    let [kind, key, value] = [kind, key, value].map(|bytes| str::from_utf8(bytes).ok());
    let (record, sum) =
        (Record { world: WorldId(world), kind: kind?, key: key?, value: value? }, sum(last)?);
    let is_sound = match sum {
        Some(sum) => sum == record.sum(),
        None => serde_json::from_str::<serde::de::IgnoredAny>(record.value).is_ok(),
    };
    is_sound.then_some((record, sum))
}
