//! Taking lines out of history.

use moomux_shared::{Seq, Time};
use rusqlite::OptionalExtension;

use super::line::sql;
use super::{BLOCK, Marks, ScreenId, Store};

/// A committed line, without its styles.
pub struct StoredLine {
    pub seq: Seq,
    pub screen: ScreenId,
    pub time: Time,
    pub marks: Marks,
    pub text: String,
}

impl Store {
    pub fn line(&self, seq: Seq) -> rusqlite::Result<Option<StoredLine>> {
        self.db
            .prepare_cached("SELECT screen, time, marks, text FROM lines WHERE seq = ?")?
            .query_row([sql(seq.0)], |row| {
                let (screen, time) = (ScreenId(row.get(0)?), Time(row.get(1)?));
                Ok(StoredLine {
                    seq,
                    screen,
                    time,
                    marks: Marks::decode(row.get(2)?),
                    text: row.get(3)?,
                })
            })
            .optional()
    }

    pub fn redact(&mut self, seqs: &[Seq]) -> rusqlite::Result<()> {
        self.transaction(|store| {
            let mut delete = store.db.prepare("DELETE FROM lines WHERE seq = ?")?;
            seqs.iter().try_for_each(|seq| delete.execute([sql(seq.0)]).map(drop))
        })
    }

    /// Empties the write-ahead log, which still holds what was deleted.
    pub fn scrub(&mut self) -> rusqlite::Result<()> {
        self.commit()?;
        self.checkpoints.wait();
        self.db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")
    }

    /// Deletes a screen's lines from before `time`, and says whether there were any.
    pub fn prune(&mut self, screen: ScreenId, time: Time) -> rusqlite::Result<bool> {
        self.lines.retain(|line| line.screen.id != screen || line.time >= time);
        let last = sql(super::reader::first_at(&self.db, time, self.head)?.0 / BLOCK);
        let mut deleted = 0;
        self.transaction(|store| {
            let mut delete = store.db.prepare(
                "DELETE FROM lines WHERE seq >= ?1 * ?2 AND seq < (?1 + 1) * ?2 AND screen = ?3 AND time < ?4",
            )?;
            let mut select = store.db.prepare("SELECT block FROM blocks WHERE screen = ? AND block <= ?")?;
            for block in select.query_map((screen.0, last), |row| row.get::<_, i64>(0))? {
                deleted += delete.execute((block?, sql(BLOCK), screen.0, time.0))?;
            }
            store.db.execute("DELETE FROM blocks WHERE screen = ? AND block < ?", (screen.0, last))?;
            Ok(())
        })?;
        Ok(deleted > 0)
    }
}
