//! Moves the write-ahead log into the database on another thread, because that
//! waits for the disk and no incoming line should.

use std::path::Path;
use std::thread::{self, JoinHandle};

use rusqlite::Connection;

const AFTER_BYTES: usize = 4 << 20;
/// About what a commit adds to the log, however little it holds.
const COMMIT_BYTES: usize = 24 << 10;

#[derive(Default)]
pub struct Checkpoints {
    logged: usize,
    running: Option<JoinHandle<()>>,
}

impl Checkpoints {
    pub fn committed(&mut self, bytes: usize, database: &Path) {
        self.logged += bytes + COMMIT_BYTES;
        if self.logged < AFTER_BYTES || self.running.as_ref().is_some_and(|run| !run.is_finished())
        {
            return;
        }
        self.logged = 0;
        let database = database.to_owned();
        let checkpoint = move || {
            let sql = "PRAGMA synchronous = NORMAL; PRAGMA wal_checkpoint(PASSIVE)";
            if let Err(error) = Connection::open(database).and_then(|db| db.execute_batch(sql)) {
                tracing::warn!("cannot checkpoint the database: {error}");
            }
        };
        self.running = thread::Builder::new().spawn(checkpoint).ok();
    }

    pub fn wait(&mut self) {
        let _ = self.running.take().map(JoinHandle::join);
    }
}
