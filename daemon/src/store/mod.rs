//! The database. Changes queue up in memory and go in one transaction, so
//! lines, protocol state and the keeper's offset never disagree.

mod checkpoint;
mod erase;
mod leb128;
mod line;
mod pack;
mod queue;
mod records;
mod row;
mod scan;
mod schema;
mod search;
mod styles;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use moomux_shared::{Error, ErrorCode, Seq, Styled, Time};
use rusqlite::Connection;

pub use erase::StoredLine;
pub use line::{Label, Marks, NewLine, ScreenId};
pub use queue::Queue;
pub use records::{Counter, Kind, WorldId};
use row::{Block, Heading, Listing, RowWriter};
pub use search::Search;

const MIN_RESERVATION: u64 = 10_000;
/// Reserving waits for the disk, so a flood reserves for this many commits like its latest.
const COMMITS_RESERVED: u64 = 1000;
/// What may wait for a failing disk before the oldest lines are dropped.
const MAX_WAITING_BYTES: usize = 16 << 20;
/// Dropping copies the rest, so this much more than the excess goes at once.
const SHED_BYTES: usize = 1 << 20;

pub struct Store {
    db: Connection,
    path: PathBuf,
    checkpoints: checkpoint::Checkpoints,
    /// Not committed yet.
    lines: Queue,
    /// Deletions of whole groups of records, which go before `records`.
    wipes: Vec<(WorldId, Option<Kind>)>,
    /// `None` deletes.
    records: BTreeMap<(WorldId, Kind, String), Option<String>>,
    head: Seq,

    /// A power cut can take the last commits, so numbers up to here are durably spent.
    reserved: Seq,
    /// A block may have filled since packing last caught up.
    may_pack: bool,
    listed: Option<Listing>,
}

pub fn storage_error(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorCode::Storage, format!("the history database failed: {cause}"))
}

pub fn is_damage(error: &rusqlite::Error) -> bool {
    use rusqlite::ErrorCode::{DatabaseCorrupt, NotADatabase};
    matches!(error.sqlite_error_code(), Some(DatabaseCorrupt | NotADatabase))
}

impl Store {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let db = schema::open(path)?;
        let reserved: i64 = db.query_row("SELECT reserved FROM sequence", [], |row| row.get(0))?;
        let reserved = Seq(reserved.unsigned_abs());
        Ok(Self {
            db,
            path: path.into(),
            checkpoints: Default::default(),
            lines: Queue::default(),
            wipes: Vec::new(),
            records: BTreeMap::new(),
            head: reserved,

            reserved,
            may_pack: true,
            listed: None,
        })
    }

    /// Moves a database that cannot be read aside, says where to, and opens a new one.
    pub fn replace(path: &Path) -> anyhow::Result<(Self, PathBuf)> {
        let aside = schema::set_aside(path)?;
        let mut store = Self::open(path)?;
        // The old numbers are unreadable, but there were fewer than milliseconds.
        store.head = Seq(Time::now().0.unsigned_abs());

        Ok((store, aside))
    }

    /// [`Store::replace`], for damage that shows while in use. What is queued stays queued.
    pub fn start_afresh(&mut self) -> anyhow::Result<PathBuf> {
        self.queue_counters();
        self.checkpoints.wait();
        self.db = Connection::open_in_memory()?;
        let aside = schema::set_aside(&self.path)?;
        self.db = schema::open(&self.path)?;
        (self.reserved, self.listed) = (Seq(0), None);
        Ok(aside)
    }

    /// The newest line, committed or not.
    pub fn head(&self) -> Seq {
        self.head
    }

    /// Queues the line, and gives it its `seq`.
    pub fn append(&mut self, screen: &Arc<Label>, time: Time, marks: Marks, text: &Styled) -> Seq {
        self.head.0 += 1;
        let heading = Heading { seq: self.head, screen: screen.id, time, marks: marks.encode() };
        self.lines.push(screen, heading, text);
        self.head
    }

    pub fn waiting(&self) -> &Queue {
        &self.lines
    }

    /// Keeps what waits within its bound, and returns the screens of the lines that had to go.
    pub fn shed(&mut self) -> Vec<Arc<Label>> {
        let (mut weight, mut screens) = (self.lines.weight(), Vec::new());
        if weight > MAX_WAITING_BYTES {
            self.lines.retain(|line| {
                let goes = weight > MAX_WAITING_BYTES - SHED_BYTES;
                if goes {
                    weight -= line.weight();
                    screens.push(line.screen.clone());
                }
                !goes
            });
        }
        screens
    }

    /// Writes all that has queued up, and hands the lines back. After a failure it is all still queued.
    pub fn commit(&mut self) -> rusqlite::Result<Queue> {
        if self.lines.is_empty() && self.records.is_empty() && self.wipes.is_empty() {
            return Ok(Queue::default());
        }
        if self.head > self.reserved {
            let ahead = MIN_RESERVATION.max(COMMITS_RESERVED * self.lines.len() as u64);
            self.reserve(Seq(self.head.0 + ahead))?;
        }
        self.listed =
            self.transaction(|store| store.write_records().and_then(|()| store.write_lines()))?;
        let records: usize = self.records.values().flatten().map(String::len).sum();
        self.checkpoints.committed(self.lines.weight() + records, &self.path);
        let starts_block = |first: Seq| Block::of(Seq(first.0 - 1)) < Block::of(self.head);
        self.may_pack |= self.lines.first_seq().is_some_and(starts_block);
        self.wipes.clear();
        self.records.clear();
        Ok(self.lines.take())
    }

    /// Hands back the unused numbers, so that the next daemon goes on without a jump.
    pub fn close(&mut self) -> rusqlite::Result<()> {
        self.commit()?;
        self.reserve(self.head)
    }

    fn reserve(&mut self, up_to: Seq) -> rusqlite::Result<()> {
        self.db.pragma_update(None, "synchronous", "FULL")?;
        let written = self.db.execute("UPDATE sequence SET reserved = ?", [row::sql(up_to.0)]);
        self.db.pragma_update(None, "synchronous", "NORMAL")?;
        written?;
        self.reserved = up_to;
        Ok(())
    }

    fn transaction<T>(
        &self,
        work: impl FnOnce(&Self) -> rusqlite::Result<T>,
    ) -> rusqlite::Result<T> {
        let run = |sql| self.db.prepare_cached(sql)?.execute([]).map(drop);
        let result = run("BEGIN IMMEDIATE")
            .and_then(|()| work(self))
            .and_then(|done| run("COMMIT").map(|()| done));
        if result.is_err() && !self.db.is_autocommit() {
            let _ = run("ROLLBACK");
        }
        result
    }

    fn write_lines(&self) -> rusqlite::Result<Option<Listing>> {
        let mut writer = RowWriter::new(&self.db);
        writer.listed = self.listed;
        self.lines.iter().try_for_each(|line| writer.push(line.raw))?;
        writer.end_row().map(|()| writer.listed)
    }
}
