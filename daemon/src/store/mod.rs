//! The database. Changes queue up in memory and go in one transaction, so
//! lines, protocol state and the keeper's offset never disagree.

pub mod aside;
mod audit;
mod bundle;
mod checkpoint;
pub mod copy;
mod damage;
mod erase;
mod leb128;
mod line;
mod listing;
mod pack;
mod queue;
mod records;
pub mod repair;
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
use std::time::Instant;

use moomux_shared::{Error, ErrorCode, Remedy, Seq, Styled, Time};
use rusqlite::Connection;
use rusqlite::config::DbConfig;

pub use audit::{Verdict, audit};
use damage::DamageFlag;
pub use damage::{is_damage, may_be_damage};
pub use erase::StoredLine;
pub use line::{Label, Marks, NewLine, ScreenId};
pub use queue::Queue;
pub use records::{Counter, Kind, WorldId};
use row::{Block, Heading, Listing, RowWriter};
pub use schema::check_layout;
pub use search::Search;

use crate::platform::FileId;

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
    file: Option<FileId>,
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
    damage: DamageFlag,
}

pub fn storage_error(cause: impl std::error::Error + 'static) -> Error {
    let cause: &dyn std::error::Error = &cause;
    let remedy = cause.downcast_ref().is_some_and(is_damage).then_some("; run `moomux repair`");
    let message = format!("the history database failed: {cause}{}", remedy.unwrap_or_default());
    Error::new(ErrorCode::Storage, message)
}

/// The databases that were set aside, and whose contents `db` has yet to take over.
fn unrecovered(db: &Connection, path: &Path) -> Vec<PathBuf> {
    let recovered = records::keys(db, Kind::Recovered).unwrap_or_default();
    aside::all(path).into_iter().filter(|file| !recovered.contains(&aside::key(file))).collect()
}

impl Store {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let has_log = aside::log_of(path).metadata().is_ok_and(|log| log.len() > 0);
        let db = schema::open(path)?;
        let reserved = schema::reserved(&db)?;
        let mut store = Self {
            db,
            path: path.into(),
            file: FileId::of(path),
            checkpoints: Default::default(),
            lines: Queue::default(),
            wipes: Vec::new(),
            records: BTreeMap::new(),
            head: reserved,
            reserved,
            may_pack: true,
            listed: None,
            damage: DamageFlag::default(),
        };
        if reserved == Seq(0) && !aside::all(path).is_empty() {
            // The old numbers are unreadable, but there were fewer than milliseconds.
            store.head = Seq(aside::next_number(path).unsigned_abs());
        }
        let newest = "SELECT ifnull(max(seq), 0) FROM lines";
        if store.db.query_row(newest, [], |row| row.get::<_, i64>(0))? > row::sql(reserved.0) {
            return Err(damage::damaged("the count of lines").into());
        }
        if store.get::<bool>(WorldId::NONE, Kind::Damage, "")?.is_some() {
            store.damage.raise();
        }
        if has_log {
            // The last daemon may have ended before it could empty the log of what it erased.
            store.checkpoints.owe_scrub();
        }
        Ok(store)
    }

    /// Moves a database that cannot be read aside, and opens a new one.
    pub fn replace(path: &Path) -> anyhow::Result<Self> {
        aside::move_to(path, &aside::next_name(path))?;
        Self::open(path)
    }

    /// [`Store::replace`], for damage that shows while in use. What is queued stays queued.
    pub fn start_afresh(&mut self) -> anyhow::Result<()> {
        self.queue_counters();
        self.checkpoints.wait();
        self.db.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        self.db = Connection::open_in_memory()?;
        self.records.remove(&(WorldId::NONE, Kind::Damage, String::new()));
        (self.reserved, self.listed, self.damage) = (Seq(0), None, DamageFlag::default());
        if self.is_deleted() && self.path.exists() {
            // The user has put another file there, and the log beside it is not that one's.
            aside::files_of(&self.path)[1..].iter().for_each(|log| _ = std::fs::remove_file(log));
        }
        if self.path.exists() {
            aside::move_to(&self.path, &aside::next_name(&self.path))?;
        }
        aside::remove(&self.path)?;
        self.reopen()
    }

    /// Tries again what [`Store::start_afresh`] could not finish, as on a full disk.
    fn reopen(&mut self) -> anyhow::Result<()> {
        if self.db.path().is_none_or(str::is_empty) {
            let opened = schema::open(&self.path);
            self.file = FileId::of(&self.path);
            self.db = opened?;
        }
        Ok(())
    }

    /// The damaged databases that wait for a repair.
    pub fn set_aside(&self) -> Vec<PathBuf> {
        unrecovered(&self.db, &self.path)
    }

    /// Whether anyone has met damage in the database that is in use.
    pub fn is_damaged(&self) -> bool {
        self.damage.is_raised()
    }

    /// Lets later daemons know of it too.
    pub fn record_damage(&mut self) {
        self.put(WorldId::NONE, Kind::Damage, "", &true);
    }

    /// Whether the file that is open has gone from its path.
    pub fn is_deleted(&self) -> bool {
        FileId::of(&self.path) != self.file
    }

    pub fn checkpoint_due(&self) -> Option<Instant> {
        self.checkpoints.due()
    }

    pub fn checkpoint_if_due(&mut self) {
        self.checkpoints.tick(&self.path);
    }

    /// The newest line, committed or not.
    pub fn head(&self) -> Seq {
        self.head
    }

    /// Queues the line, and gives it its `seq`.
    pub fn append(&mut self, screen: &Arc<Label>, time: Time, marks: Marks, text: &Styled) -> Seq {
        let heading = self.next_heading(screen, time, marks);
        self.lines.push(screen, heading, text);
        self.head
    }

    /// As [`Store::append`], for a printable line that quotes these remedies.
    pub fn append_advice(
        &mut self,
        screen: &Arc<Label>,
        time: Time,
        marks: Marks,
        text: &str,
        remedies: &[Remedy],
    ) -> Seq {
        let heading = self.next_heading(screen, time, marks);
        self.lines.push_with(screen, heading, text.as_bytes(), |out| {
            if !remedies.is_empty() {
                styles::encode_remedies(remedies, out);
            }
        });
        self.head
    }

    fn next_heading(&mut self, screen: &Label, time: Time, marks: Marks) -> Heading {
        self.head.0 += 1;
        Heading { seq: self.head, screen: screen.id, time, marks: marks.encode() }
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
        self.reopen()
            .or_else(|error| error.downcast().map_or(Ok(()), Err::<(), rusqlite::Error>))?;
        if self.head > self.reserved {
            let ahead = MIN_RESERVATION.max(COMMITS_RESERVED * self.lines.len() as u64);
            self.reserve(Seq(self.head.0 + ahead))?;
        }
        let write = |store: &Self| {
            store.transaction(|store| store.write_records().and_then(|()| store.write_lines()))
        };
        // It may be the only copy of someone's code, and they are about to hear that it is kept.
        let has_edit = self.records.keys().any(|&(_, kind, _)| kind == Kind::EditText);
        self.listed = if has_edit { self.durably(write) } else { write(self) }?;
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
        let sql = "UPDATE sequence SET reserved = ?";
        self.durably(|store| store.db.execute(sql, [row::sql(up_to.0)]))?;
        self.reserved = up_to;
        Ok(())
    }

    /// What `work` commits is on the disk when it returns, and so is all before it.
    fn durably<T>(&self, work: impl FnOnce(&Self) -> rusqlite::Result<T>) -> rusqlite::Result<T> {
        self.db.pragma_update(None, "synchronous", "FULL")?;
        let done = work(self);
        self.db.pragma_update(None, "synchronous", "NORMAL")?;
        done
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
        self.damage.watch(result)
    }

    fn write_lines(&self) -> rusqlite::Result<Option<Listing>> {
        let mut writer = RowWriter::new(&self.db);
        writer.listed = self.listed;
        self.lines.iter().try_for_each(|line| writer.push(line.raw))?;
        writer.end_row().map(|()| writer.listed)
    }
}
