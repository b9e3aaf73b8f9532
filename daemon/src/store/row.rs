//! Lines as rows. This is a stored format.
//!
//! A row holds one line in its columns, and any number of later lines of the
//! same [`Block`] in `rest`. SQLite's cost is by the row, so a flood is written,
//! and history searched, several times faster than at a row a line.
//! The first line's checksum is `sum`, and the others lie in [bundles](super::bundle).

use moomux_shared::{Seq, Time};
use rusqlite::Connection;
use rusqlite::types::ValueRef;

use super::ScreenId;
use super::bundle::{self, Base, BundleWriter};
use super::damage::damaged;
use super::listing::{self, Shares};

const BLOCK_SEQS: u64 = 128;
/// A row takes no line that would bring it past this, so that reading one line stays cheap.
const MAX_ROW_BYTES: usize = 64 << 10;
/// A row that is written smaller than this is worth packing with its neighbours later.
const SMALL_ROW_BYTES: usize = 512;

/// A stretch of `seq`s. Lines are found by screen through blocks, which costs
/// far less to write than an index entry for each line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

/// Some of one block's `seq`s.
#[derive(Clone, Copy, Default)]
pub struct Seqs(u128);

impl Seqs {
    /// Whether it is new.
    pub fn add(&mut self, seq: Seq) -> bool {
        let (before, bit) = (self.0, 1 << (seq.0 % BLOCK_SEQS));
        self.0 |= bit;
        before != self.0
    }

    /// Where the longest run of absent ones starts, which is the likeliest place of a loss.
    pub fn widest_hole(self, block: Block) -> Option<Seq> {
        // No line has the number 0.
        let taken = self.0 | u128::from(block.0 == 0);
        let width = |at: u64| (taken >> at).trailing_zeros().min((BLOCK_SEQS - at) as u32);
        let at = (0..BLOCK_SEQS).rev().filter(|&at| width(at) > 0).max_by_key(|&at| width(at))?;
        Some(Seq(block.first().0 + at))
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

impl RawLine<'_> {
    /// The checksum of a row with this first line, and this much after it.
    fn sum(self, rest_bytes: usize) -> u32 {
        let Heading { seq, screen, time, marks } = self.heading;
        let lengths = [self.text.len(), rest_bytes].map(|length| length as i64);
        let numbers = [sql(seq.0), screen.0, time.0, marks.into(), lengths[0], lengths[1]];
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(numbers.map(i64::to_le_bytes).as_flattened());
        hasher.update(self.text);
        hasher.update(self.styles);
        hasher.finalize()
    }
}

pub struct Row<'a> {
    pub first: RawLine<'a>,
    pub rest: &'a [u8],
    /// `None` in a row of an earlier schema, or one that was changed by hand.
    pub sum: Option<i64>,
}

impl<'a> Row<'a> {
    /// What to select for [`Row::read`].
    pub const COLUMNS: &'static str = "seq, screen, time, marks, text, styles, rest, sum";

    pub fn read(row: &'a rusqlite::Row) -> rusqlite::Result<Self> {
        let bytes = |column: usize| row.get_ref(column)?.as_bytes().map_err(|_| damaged("a line"));
        let heading = Heading {
            seq: Seq(row.get::<_, i64>(0)?.unsigned_abs()),
            screen: ScreenId(row.get(1)?),
            time: Time(row.get(2)?),
            marks: row.get(3)?,
        };
        let first = RawLine { heading, text: bytes(4)?, styles: bytes(5)? };
        Ok(Self { first, rest: bytes(6)?, sum: row.get(7)? })
    }

    fn has_bundles(&self) -> bool {
        self.sum.is_some() || self.rest.starts_with(&[bundle::MARK])
    }

    pub fn first_is_sound(&self) -> bool {
        match self.sum {
            Some(sum) => sum == i64::from(self.first.sum(self.rest.len())),
            None => !self.first.text.ends_with(b"\0"),
        }
    }

    /// Appends its sound lines, oldest first, and says whether that is all of them.
    pub fn salvage(&self, lines: &mut Vec<RawLine<'a>>) -> bool {
        let (heading, first_is_sound) = (self.first.heading, self.first_is_sound());
        lines.reserve(if self.rest.is_empty() { 1 } else { BLOCK_SEQS as usize });
        lines.extend(first_is_sound.then_some(self.first));
        let rest_is_sound = if self.has_bundles() {
            bundle::read(self.rest, lines)
        } else {
            bundle::read_unsummed(Base(heading.seq, heading.time), self.rest, lines)
        };
        first_is_sound && rest_is_sound
    }

    /// As [`Row::salvage`] says, but quicker.
    pub fn is_whole(&self) -> bool {
        self.first_is_sound() && (!self.has_bundles() || bundle::each(self.rest, |_| ()))
    }

    /// All of them, oldest first.
    pub fn lines(&self) -> rusqlite::Result<Vec<RawLine<'a>>> {
        let (mut lines, seq) = (Vec::new(), self.first.heading.seq);
        let is_whole = self.salvage(&mut lines);
        is_whole.then_some(lines).ok_or_else(|| damaged(format_args!("the history at line {seq}")))
    }

    /// Whether nothing would be gained by writing it again with others.
    pub fn is_full(&self) -> bool {
        self.sum.is_some() && self.first.text.len() + self.rest.len() > MAX_ROW_BYTES / 2
    }
}

/// A screen and block that are in `blocks` and `unpacked` already. The next line most
/// likely has the same, and is shown sooner for not inserting them again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Listing(ScreenId, Block);

/// Inserts lines, which must come in order, in as few rows as will hold them.
pub struct RowWriter<'db> {
    db: &'db Connection,
    /// Whether the lines have yet to be counted in `blocks`.
    are_new: bool,
    pub listed: Option<Listing>,
    /// The row being filled.
    first: Option<Heading>,
    text: Vec<u8>,
    styles: Vec<u8>,
    rest: BundleWriter,
    shares: Shares,
}

impl<'db> RowWriter<'db> {
    pub fn new(db: &'db Connection) -> Self {
        let (text, styles, rest, shares) = Default::default();
        Self { db, are_new: true, listed: None, first: None, text, styles, rest, shares }
    }

    /// For lines that were stored before.
    pub fn again(db: &'db Connection) -> Self {
        Self { are_new: false, ..Self::new(db) }
    }

    #[inline]
    pub fn push(&mut self, line: RawLine) -> rusqlite::Result<()> {
        let fits = |first: Heading| {
            Block::of(first.seq) == Block::of(line.heading.seq)
                && self.bytes() + line.text.len() + line.styles.len() <= MAX_ROW_BYTES
        };
        if self.first.is_some_and(fits) {
            self.rest.push(line);
        } else {
            self.end_row()?;
            self.first = Some(line.heading);
            self.text.extend_from_slice(line.text);
            self.styles.extend_from_slice(line.styles);
        }
        self.shares.add(line.heading);
        Ok(())
    }

    /// Call it after the last line.
    pub fn end_row(&mut self) -> rusqlite::Result<()> {
        let Some(heading) = self.first.take() else { return Ok(()) };
        let Heading { seq, screen, time, marks } = heading;
        let (text, styles, rest) = (&self.text, &self.styles, self.rest.seal());
        let sum = RawLine { heading, text, styles }.sum(rest.len());
        let row = (sql(seq.0), screen.0, time.0, marks, ValueRef::Text(text), styles, rest, sum);
        self.db
            .prepare_cached("INSERT INTO lines VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
            .execute(row)?;
        let listing = Listing(screen, Block::of(seq));
        if self.are_new && (self.listed != Some(listing) || self.shares.all().len() > 1) {
            let is_filling = self.bytes() < SMALL_ROW_BYTES;
            listing::add(self.db, listing.1, &self.shares, is_filling)?;
            if is_filling {
                self.listed = Some(listing);
            }
        }
        self.text.clear();
        self.styles.clear();
        self.rest.clear();
        self.shares.clear();
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.text.len() + self.styles.len() + self.rest.len()
    }
}
