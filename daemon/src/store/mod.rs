//! The database. Changes queue up in memory and go in one transaction, so
//! lines, protocol state and the keeper's offset never disagree.

mod checkpoint;
mod erase;
mod line;
mod reader;
mod records;
mod schema;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use moomux_shared::{Error, ErrorCode, Seq, Time};
use rusqlite::Connection;

pub use erase::StoredLine;
pub use line::{Label, Marks, NewLine, ScreenId};
pub use reader::Search;
pub use records::{Counter, Kind, WorldId};

/// Lines are found by screen through blocks of this many `seq`s, which costs
/// far less to write than an index entry for each line.
const BLOCK: u64 = 128;
const ROWS_PER_INSERT: usize = 64;
const MIN_RESERVATION: u64 = 10_000;
/// What may wait for a failing disk before the oldest lines are dropped.
const MAX_WAITING_BYTES: usize = 16 << 20;

pub struct Store {
    db: Connection,
    path: PathBuf,
    checkpoints: checkpoint::Checkpoints,
    /// Not committed yet, oldest first.
    lines: Vec<NewLine>,
    /// Deletions of whole groups of records, which go before `records`.
    wipes: Vec<(WorldId, Option<Kind>)>,
    /// `None` deletes.
    records: BTreeMap<(WorldId, Kind, String), Option<String>>,
    head: Seq,
    /// The head when this daemon started.
    first: Seq,
    /// A power cut can take the last commits, so numbers up to here are durably spent.
    reserved: Seq,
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
            lines: Vec::new(),
            wipes: Vec::new(),
            records: BTreeMap::new(),
            head: reserved,
            first: reserved,
            reserved,
        })
    }

    /// Moves a database that cannot be read aside, says where to, and opens a new one.
    pub fn replace(path: &Path) -> anyhow::Result<(Self, PathBuf)> {
        let aside = schema::set_aside(path)?;
        let mut store = Self::open(path)?;
        // The old numbers are unreadable, but there were fewer than milliseconds.
        store.head = Seq(Time::now().0.unsigned_abs());
        store.first = store.head;
        Ok((store, aside))
    }

    /// [`Store::replace`], for damage that shows while in use. What is queued stays queued.
    pub fn start_afresh(&mut self) -> anyhow::Result<PathBuf> {
        self.queue_counters();
        self.checkpoints.wait();
        self.db = Connection::open_in_memory()?;
        let aside = schema::set_aside(&self.path)?;
        self.db = schema::open(&self.path)?;
        self.reserved = Seq(0);
        Ok(aside)
    }

    /// The newest line, committed or not.
    pub fn head(&self) -> Seq {
        self.head
    }

    /// Queues the line, and gives it its `seq`.
    pub fn append(&mut self, mut line: NewLine) -> Seq {
        self.head.0 += 1;
        line.seq = self.head;
        self.lines.push(line);
        self.head
    }

    pub fn waiting(&self) -> &[NewLine] {
        &self.lines
    }

    /// Keeps what waits within its bound, and returns the lines that had to go.
    pub fn shed(&mut self) -> Vec<NewLine> {
        let mut total = 0;
        let too_much = self.lines.iter().rposition(|line| {
            total += line.weight();
            total > MAX_WAITING_BYTES
        });
        too_much.map_or_else(Vec::new, |last| self.lines.drain(..=last).collect())
    }

    /// Writes all that has queued up, and hands the lines back. After a failure it is all still queued.
    pub fn commit(&mut self) -> rusqlite::Result<Vec<NewLine>> {
        if self.lines.is_empty() && self.records.is_empty() && self.wipes.is_empty() {
            return Ok(Vec::new());
        }
        if self.head > self.reserved {
            // Growing with use keeps a flood from waiting for the disk again and again.
            self.reserve(Seq(self.head.0 + MIN_RESERVATION.max(4 * (self.head.0 - self.first.0))))?;
        }
        self.transaction(|store| store.write_lines().and_then(|()| store.write_records()))?;
        let records = self.records.values().flatten().map(String::len);
        let bytes = self.lines.iter().map(|line| line.text.text.len()).chain(records).sum();
        self.checkpoints.committed(bytes, &self.path);
        self.wipes.clear();
        self.records.clear();
        Ok(std::mem::take(&mut self.lines))
    }

    /// Hands back the unused numbers, so that the next daemon goes on without a jump.
    pub fn close(&mut self) -> rusqlite::Result<()> {
        self.commit()?;
        self.reserve(self.head)
    }

    fn reserve(&mut self, up_to: Seq) -> rusqlite::Result<()> {
        self.db.pragma_update(None, "synchronous", "FULL")?;
        let written = self.db.execute("UPDATE sequence SET reserved = ?", [line::sql(up_to.0)]);
        self.db.pragma_update(None, "synchronous", "NORMAL")?;
        written?;
        self.reserved = up_to;
        Ok(())
    }

    fn transaction(
        &self,
        work: impl FnOnce(&Self) -> rusqlite::Result<()>,
    ) -> rusqlite::Result<()> {
        let run = |sql| self.db.prepare_cached(sql)?.execute([]).map(drop);
        let result = run("BEGIN IMMEDIATE").and_then(|()| work(self)).and_then(|()| run("COMMIT"));
        if result.is_err() && !self.db.is_autocommit() {
            let _ = run("ROLLBACK");
        }
        result
    }

    fn write_lines(&self) -> rusqlite::Result<()> {
        // A row without a `seq` gets the next one, and spares SQLite a search for it.
        // `OR FAIL` spares it a journal for each statement; the transaction is rolled back anyway.
        const NUMBERED: &str = "INSERT OR FAIL INTO lines (screen, time, marks, text, styles, seq) VALUES (?,?,?,?,?,?)";
        static FOLLOWING: LazyLock<String> = LazyLock::new(|| {
            let rows = ["(?,?,?,?,?)"; ROWS_PER_INSERT].join(",");
            format!("INSERT OR FAIL INTO lines (screen, time, marks, text, styles) VALUES {rows}")
        });

        let mut scratch = Vec::new();
        for run in self.lines.chunk_by(|line, next| line.seq.0 + 1 == next.seq.0) {
            let (numbered, following) = run.split_at((run.len() - 1) % ROWS_PER_INSERT + 1);
            let mut insert = self.db.prepare_cached(NUMBERED)?;
            for line in numbered {
                line.bind(&mut insert, 0, &mut scratch)?;
                insert.raw_bind_parameter(6, line::sql(line.seq.0))?;
                insert.raw_execute()?;
            }
            for chunk in following.chunks(ROWS_PER_INSERT) {
                let mut insert = self.db.prepare_cached(&FOLLOWING)?;
                for (row, line) in chunk.iter().enumerate() {
                    line.bind(&mut insert, row, &mut scratch)?;
                }
                insert.raw_execute()?;
            }
        }
        let mut statement = self.db.prepare_cached("INSERT OR IGNORE INTO blocks VALUES (?, ?)")?;
        let mut last = None;
        for block in self.lines.iter().map(|line| (line.screen.id.0, line::sql(line.seq.0 / BLOCK)))
        {
            if last.replace(block) != Some(block) {
                statement.execute(block)?;
            }
        }
        Ok(())
    }
}
