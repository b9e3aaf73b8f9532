//! Moves the write-ahead log into the database on another thread, because that
//! waits for the disk and no incoming line should.
//!
//! Only a checkpoint makes ordinary commits safe from a power cut, so one follows each of them soon.

use std::path::Path;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rusqlite::Connection;

const AFTER_BYTES: usize = 4 << 20;
/// About what a commit adds to the log, however little it holds.
const COMMIT_BYTES: usize = 24 << 10;
const QUIET: Duration = Duration::from_secs(2);
/// How long a commit waits for a quiet that does not come.
const LATEST: Duration = Duration::from_secs(30);

/// Commits that no checkpoint has taken yet.
struct Waiting {
    first: Instant,
    last: Instant,
}

#[derive(Default)]
pub struct Checkpoints {
    logged: usize,
    waiting: Option<Waiting>,
    /// The log may hold what was erased, so it is to be emptied as well.
    owes_scrub: bool,
    /// With when it began. It tells whether it did all that it was to.
    running: Option<(JoinHandle<bool>, Instant)>,
}

impl Checkpoints {
    pub fn committed(&mut self, bytes: usize, database: &Path) {
        self.logged += bytes + COMMIT_BYTES;
        self.want();
        let is_busy = self.running.as_ref().is_some_and(|(run, _)| !run.is_finished());
        if self.logged >= AFTER_BYTES && !is_busy {
            self.start(database, false);
        }
    }

    /// Has the log emptied as soon as no reader holds it.
    pub fn owe_scrub(&mut self) {
        self.owes_scrub = true;
        self.want();
    }

    fn want(&mut self) {
        let now = Instant::now();
        self.waiting.get_or_insert(Waiting { first: now, last: now }).last = now;
    }

    /// When to [`tick`](Self::tick).
    pub fn due(&self) -> Option<Instant> {
        match (&self.running, &self.waiting) {
            (Some((_, began)), _) => Some(*began + QUIET / 4),
            (None, Some(Waiting { first, last })) => Some((*last + QUIET).min(*first + LATEST)),
            (None, None) => None,
        }
    }

    pub fn tick(&mut self, database: &Path) {
        let now = Instant::now();
        if self.due().is_none_or(|due| due > now) {
            return;
        }
        match &mut self.running {
            Some((run, began)) if !run.is_finished() => *began = now,
            Some(_) => self.wait(),
            None => self.start(database, self.owes_scrub),
        }
    }

    fn start(&mut self, database: &Path, scrubs: bool) {
        self.wait();
        self.logged = 0;
        if scrubs || !self.owes_scrub {
            self.waiting = None;
        }
        let database = database.to_owned();
        let run = move || {
            let done = checkpoint(&database, scrubs);
            done.inspect_err(|error| tracing::warn!("cannot checkpoint the database: {error}"))
                .unwrap_or(false)
        };
        self.running = thread::Builder::new().spawn(run).ok().map(|run| (run, Instant::now()));
    }

    /// Waits for the one that is under way.
    pub fn wait(&mut self) {
        match self.running.take().map(|(run, _)| run.join()) {
            Some(Ok(true)) => self.owes_scrub &= self.waiting.is_some(),
            Some(_) => self.want(),
            None => {}
        }
    }
}

fn checkpoint(database: &Path, scrubs: bool) -> rusqlite::Result<bool> {
    // A database that was deleted is not to be made again here.
    let db = Connection::open_with_flags(database, rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // Emptying the log shuts out the writer, so it must not wait for a reader.
    db.busy_timeout(Duration::ZERO)?;
    db.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA fullfsync = ON")?;
    Ok(run(&db, "PASSIVE")? && (!scrubs || run(&db, "TRUNCATE")?))
}

/// Whether the checkpoint was whole. SQLite tells of a reader in the way by a row, not an error.
pub fn run(db: &Connection, mode: &str) -> rusqlite::Result<bool> {
    db.query_row(&format!("PRAGMA wal_checkpoint({mode})"), [], |row| {
        Ok(!row.get::<_, bool>(0)? && row.get::<_, i64>(1)? == row.get::<_, i64>(2)?)
    })
}
