//! Lines as rows. This is a stored format.
//!
//! A row holds one line in its columns, and any number of later lines of the
//! same [`Block`] in `rest`. SQLite's cost is by the row, so a flood is written,
//! and history searched, several times faster than at a row a line.

use moomux_shared::{Seq, Time};
use rusqlite::types::{Type, ValueRef};
use rusqlite::{Connection, ToSql};

use super::{ScreenId, leb128};

const BLOCK_SEQS: u64 = 128;
/// A row takes no line that would bring it past this, so that reading one line stays cheap.
const MAX_ROW_BYTES: usize = 64 << 10;
/// A row that is written smaller than this is worth packing with its neighbours later.
const SMALL_ROW_BYTES: usize = 512;

/// A stretch of `seq`s. Lines are found by screen through blocks, which costs
/// far less to write than an index entry for each line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Block(pub i64);

impl Block {
    pub fn of(seq: Seq) -> Self {
        Self(sql(seq.0) / sql(BLOCK_SEQS))
    }

    pub fn first(self) -> Seq {
        Seq(self.0.unsigned_abs().saturating_mul(BLOCK_SEQS))
    }

    pub fn last(self) -> Seq {
        Seq(self.first().0.saturating_add(BLOCK_SEQS - 1))
    }
}

/// SQLite's integers are signed.
pub fn sql(number: u64) -> i64 {
    i64::try_from(number).unwrap_or(i64::MAX)
}

/// All of a stored line but its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Heading {
    pub seq: Seq,
    pub screen: ScreenId,
    pub time: Time,
    /// Encoded [`Marks`](super::Marks).
    pub marks: u8,
}

/// A line whose text and styles are still as stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RawLine<'a> {
    pub heading: Heading,
    pub text: &'a [u8],
    pub styles: &'a [u8],
}

impl<'a> RawLine<'a> {
    /// As LEB128: its `seq` and time less those of the row's first line, its screen, its
    /// marks, and the lengths of its text and styles. Then those two.
    fn encode(self, first: Heading, rest: &mut Vec<u8>) {
        let Self { heading, text, styles } = self;
        for number in [
            heading.seq.0 - first.seq.0,
            heading.time.0.wrapping_sub(first.time.0).cast_unsigned(),
            heading.screen.0.cast_unsigned(),
            heading.marks.into(),
            text.len() as u64,
            styles.len() as u64,
        ] {
            leb128::write(number, rest);
        }
        rest.extend_from_slice(text);
        rest.extend_from_slice(styles);
    }

    fn decode(first: Heading, rest: &mut &'a [u8]) -> Option<Self> {
        let heading = Heading {
            seq: Seq(first.seq.0.checked_add(leb128::read(rest)?)?),
            time: Time(first.time.0.wrapping_add(leb128::read::<u64>(rest)?.cast_signed())),
            screen: ScreenId(leb128::read::<u64>(rest)?.cast_signed()),
            marks: leb128::read(rest)?,
        };
        let (text, styles) = (leb128::read(rest)?, leb128::read(rest)?);
        Some(Self { heading, text: rest.split_off(..text)?, styles: rest.split_off(..styles)? })
    }
}

pub struct Row<'a> {
    pub first: RawLine<'a>,
    pub rest: &'a [u8],
}

impl<'a> Row<'a> {
    /// What to select for [`Row::read`].
    pub const COLUMNS: &'static str = "seq, screen, time, marks, text, styles, rest";

    pub fn read(row: &'a rusqlite::Row) -> rusqlite::Result<Self> {
        let bytes = |column: usize| Ok::<_, rusqlite::Error>(row.get_ref(column)?.as_bytes()?);
        let heading = Heading {
            seq: Seq(row.get::<_, i64>(0)?.unsigned_abs()),
            screen: ScreenId(row.get(1)?),
            time: Time(row.get(2)?),
            marks: row.get(3)?,
        };
        Ok(Self { first: RawLine { heading, text: bytes(4)?, styles: bytes(5)? }, rest: bytes(6)? })
    }

    /// Oldest first.
    pub fn lines(&self) -> rusqlite::Result<Vec<RawLine<'a>>> {
        let (first, mut rest) = (self.first.heading, self.rest);
        let mut lines = Vec::with_capacity(if rest.is_empty() { 1 } else { BLOCK_SEQS as usize });
        lines.push(self.first);
        while !rest.is_empty() {
            lines.push(RawLine::decode(first, &mut rest).ok_or_else(|| {
                let cause = format!("the lines stored with line {} are damaged", first.seq);
                rusqlite::Error::FromSqlConversionFailure(6, Type::Blob, cause.into())
            })?);
        }
        Ok(lines)
    }

    /// Whether nothing would be gained by packing it with others.
    pub fn is_full(&self) -> bool {
        self.first.text.len() + self.rest.len() > MAX_ROW_BYTES / 2
    }
}

/// A screen and block that are in `blocks` and `unpacked` already. The next line most
/// likely has the same, and is shown sooner for not inserting them again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Listing(ScreenId, Block);

/// Inserts lines, which must come in order, in as few rows as will hold them.
pub struct RowWriter<'db> {
    db: &'db Connection,
    pub listed: Option<Listing>,
    /// The row being filled.
    first: Option<Heading>,
    text: Vec<u8>,
    styles: Vec<u8>,
    rest: Vec<u8>,
    screens: Vec<ScreenId>,
}

impl<'db> RowWriter<'db> {
    pub fn new(db: &'db Connection) -> Self {
        let [text, styles, rest] = Default::default();
        Self { db, listed: None, first: None, text, styles, rest, screens: Vec::new() }
    }

    pub fn push(&mut self, line: RawLine) -> rusqlite::Result<()> {
        let fits = |first: &Heading| {
            Block::of(first.seq) == Block::of(line.heading.seq)
                && self.bytes() + line.text.len() + line.styles.len() <= MAX_ROW_BYTES
        };
        if let Some(first) = self.first.filter(fits) {
            line.encode(first, &mut self.rest);
        } else {
            self.end_row()?;
            self.first = Some(line.heading);
            self.text.extend_from_slice(line.text);
            self.styles.extend_from_slice(line.styles);
        }
        if !self.screens.contains(&line.heading.screen) {
            self.screens.push(line.heading.screen);
        }
        Ok(())
    }

    /// Call it after the last line.
    pub fn end_row(&mut self) -> rusqlite::Result<()> {
        let Some(Heading { seq, screen, time, marks }) = self.first.take() else { return Ok(()) };
        let run = |sql, values: &[&dyn ToSql]| self.db.prepare_cached(sql)?.execute(values);
        let (block, text) = (Block::of(seq).0, ValueRef::Text(&self.text));
        run(
            "INSERT INTO lines VALUES (?, ?, ?, ?, ?, ?, ?)",
            &[&sql(seq.0), &screen.0, &time.0, &marks, &text, &self.styles, &self.rest],
        )?;
        let listing = Listing(screen, Block(block));
        if self.listed != Some(listing) || self.screens.len() > 1 {
            for screen in &self.screens {
                run("INSERT OR IGNORE INTO blocks VALUES (?, ?)", &[&screen.0, &block])?;
            }
            if self.bytes() < SMALL_ROW_BYTES {
                run("INSERT OR IGNORE INTO unpacked VALUES (?)", &[&block])?;
                self.listed = Some(listing);
            }
        }
        [&mut self.text, &mut self.styles, &mut self.rest].into_iter().for_each(Vec::clear);
        self.screens.clear();
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.text.len() + self.styles.len() + self.rest.len()
    }
}
