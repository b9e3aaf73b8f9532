//! SQLite's cells and records, read without trusting a byte of them.

use std::ops::Range;

use super::pages::{Pages, be32};

const INDEX_INTERIOR: u8 = 2;
const INDEX_LEAF: u8 = 10;
const TABLE_LEAF: u8 = 13;
/// None of our tables has more.
const MAX_COLUMNS: usize = 8;
/// Beyond the largest edit, however it is escaped.
const MAX_PAYLOAD_BYTES: usize = 128 << 20;

#[derive(Debug, Clone, Copy)]
pub enum Column<'a> {
    Null,
    Integer(i64),
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

/// A row of a table, as far as it lies in its own page.
pub struct Cell<'a> {
    pub rowid: i64,
    local: &'a [u8],
    payload_bytes: usize,
    overflow: Option<u32>,
    /// How much of the page it takes.
    pub bytes: usize,
}

fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        number = number << 7 | u64::from(byte & 0x7f);
        if byte < 0x80 {
            return Some(number);
        }
    }
    Some(number << 8 | u64::from(*bytes.split_off_first()?))
}

fn be16(page: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_be_bytes(*page.get(at..)?.first_chunk()?).into())
}

impl<'a> Cell<'a> {
    pub fn at(page: &'a [u8], at: usize) -> Option<Self> {
        let mut bytes = page.get(at..)?;
        let payload_bytes =
            varint(&mut bytes)?.try_into().ok().filter(|&n| n <= MAX_PAYLOAD_BYTES)?;
        let rowid = varint(&mut bytes)?.cast_signed();
        let (most, least) = (page.len() - 35, (page.len() - 12) * 32 / 255 - 23);
        let local_bytes = match payload_bytes {
            all if all <= most => all,
            all => Some(least + (all - least) % (page.len() - 4))
                .filter(|&n| n <= most)
                .unwrap_or(least),
        };
        let local = bytes.split_off(..local_bytes)?;
        let overflow =
            if local_bytes < payload_bytes { be32(bytes.split_off(..4)?, 0) } else { None };
        let bytes = (page.len() - at - bytes.len()).max(4);
        Some(Self { rowid, local, payload_bytes, overflow, bytes })
    }

    /// Whether its record's header agrees with its length, which noise almost never does.
    pub fn is_plausible(&self) -> bool {
        layout(self.local, self.payload_bytes).is_some()
    }

    /// All of its record, with zeros for what is unreachable, and the other pages that hold it.
    pub fn payload(&self, pages: &Pages) -> (Vec<u8>, Vec<u32>) {
        let (mut payload, mut visited, mut next) = (self.local.to_vec(), Vec::new(), self.overflow);
        while payload.len() < self.payload_bytes
            && let Some((number, page)) = next.and_then(|number| Some((number, pages.get(number)?)))
        {
            payload.extend_from_slice(&page[4..]);
            visited.push(number);
            next = be32(&page, 0);
        }
        payload.resize(self.payload_bytes, 0);
        (payload, visited)
    }
}

/// Each column's type and place, if together they fill the record exactly.
fn layout(start: &[u8], payload_bytes: usize) -> Option<Vec<(u64, Range<usize>)>> {
    let (&header_bytes, types) = start.split_first().filter(|(length, _)| **length < 40)?;
    let mut types = types.get(..usize::from(header_bytes).checked_sub(1)?)?;
    let (mut columns, mut at) = (Vec::new(), usize::from(header_bytes));
    while !types.is_empty() && columns.len() < MAX_COLUMNS && at <= payload_bytes {
        let kind = varint(&mut types)?;
        let length = match kind {
            0..=4 => kind,
            5 => 6,
            6 => 8,
            8 | 9 => 0,
            12.. => (kind - 12) / 2,
            _ => return None,
        };
        let end = at.checked_add(length.try_into().ok()?)?;
        columns.push((kind, at..end));
        at = end;
    }
    (types.is_empty() && at == payload_bytes).then_some(columns)
}

pub fn columns(payload: &[u8]) -> Option<Vec<Column<'_>>> {
    let column = |(kind, place): (u64, Range<usize>)| {
        let bytes = &payload[place];
        match kind {
            0 => Column::Null,
            1..=6 => {
                let sign = -i64::from(bytes[0] >> 7);
                Column::Integer(bytes.iter().fold(sign, |sum, &byte| sum << 8 | i64::from(byte)))
            }
            8 | 9 => Column::Integer((kind == 9).into()),
            _ if kind % 2 == 1 => Column::Text(bytes),
            _ => Column::Blob(bytes),
        }
    };
    Some(layout(payload, payload.len())?.into_iter().map(column).collect())
}

fn offsets(page: &[u8], header_bytes: usize) -> impl Iterator<Item = usize> {
    (0..be16(page, 3).unwrap_or(0)).map_while(move |index| be16(page, header_bytes + 2 * index))
}

/// The cells that a table's leaf page points to, and whether they account for all of it.
pub fn table_leaf(page: &[u8]) -> Option<(Vec<Cell<'_>>, bool)> {
    if page[0] != TABLE_LEAF {
        return None;
    }
    let mut offsets: Vec<_> = offsets(page, 8).collect();
    offsets.sort_unstable();
    offsets.dedup();
    let cells: Vec<_> = offsets
        .into_iter()
        .filter_map(|at| Cell::at(page, at).filter(Cell::is_plausible))
        .collect();
    let next_free = |&at: &usize| be16(page, at).filter(|&next| next > at);
    let free = std::iter::successors(be16(page, 1).filter(|&at| at > 0), next_free);
    let free: usize = free.filter_map(|at| be16(page, at + 2)).sum();
    let used: usize = cells.iter().map(|cell| cell.bytes).sum();
    let is_whole = be16(page, 5)? + used + free + usize::from(page[7]) == page.len();
    Some((cells, is_whole))
}

/// The records of an index page, or of a table without rowids.
pub fn index_records(page: &[u8]) -> impl Iterator<Item = &[u8]> {
    let child_bytes = match page[0] {
        INDEX_LEAF => Some(0),
        INDEX_INTERIOR => Some(4),
        _ => None,
    };
    child_bytes.into_iter().flat_map(move |child_bytes| {
        offsets(page, 8 + child_bytes).filter_map(move |at| {
            let mut bytes = page.get(at + child_bytes..)?;
            let length = varint(&mut bytes)?.try_into().ok()?;
            bytes.get(..length)
        })
    })
}
