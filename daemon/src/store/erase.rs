//! Taking lines out of history.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, Range};

use moomux_shared::{Error, ErrorCode, Seq, Time};

use super::row::{Block, Heading};
use super::scan::{ALL_TIME, Order, Scan, each_row};
use super::{Marks, ScreenId, Store, checkpoint, storage_error};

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
        let mut found = None;
        let read = each_row(&self.db, Block::of(seq), Order::OldestFirst, |row| {
            let Some(line) = row.lines()?.into_iter().find(|line| line.heading.seq == seq) else {
                return Ok(ControlFlow::Continue(()));
            };
            let Heading { screen, time, marks, .. } = line.heading;
            let text = String::from_utf8_lossy(line.text).into_owned();
            found = Some(StoredLine { seq, screen, time, marks: Marks::decode(marks), text });
            Ok(ControlFlow::Break(()))
        });
        self.damage.watch(read).map(|_| found)
    }

    pub fn redact(&mut self, seqs: &[Seq]) -> rusqlite::Result<()> {
        let seqs = BTreeSet::from_iter(seqs.iter().copied());
        let blocks = BTreeSet::from_iter(seqs.iter().copied().map(Block::of));
        self.listed = None;
        self.transaction(|store| {
            let erase = |block| store.repack(block, |line| !seqs.contains(&line.seq)).map(drop);
            blocks.into_iter().try_for_each(erase)
        })
    }

    /// Empties the write-ahead log, which still holds what was deleted.
    pub fn scrub(&mut self) -> Result<(), Error> {
        self.checkpoints.wait();
        let emptied = self.commit().and_then(|_| checkpoint::run(&self.db, "TRUNCATE"));
        let cause = match emptied {
            Ok(true) => return Ok(()),
            Ok(false) => "a backup, a search or another program is reading the history".into(),
            Err(error) => error.to_string(),
        };
        self.checkpoints.owe_scrub();
        let message = format!(
            "it is out of the history, but a copy is still in the database's log ({cause}); \
             moomux overwrites that as soon as it can"
        );
        Err(Error::new(ErrorCode::Storage, message))
    }

    fn blocks_of(&self, screens: &[ScreenId], times: Range<Time>) -> rusqlite::Result<Vec<Block>> {
        let (db, damage, blocks) = (&self.db, &self.damage, Block(0)..=Block::of(self.head));
        let scan = Scan { db, screens, blocks, times, order: Order::OldestFirst, damage };
        let mut blocks = Vec::new();
        let listed = scan.listed_blocks(|block, _| {
            blocks.push(block);
            Ok(ControlFlow::Continue(()))
        });
        damage.watch(listed).map(|_| blocks)
    }

    /// Deletes these screens' lines from before `time`, up to and with `last`, and says
    /// whether there were any.
    pub fn prune(&mut self, screens: &[ScreenId], time: Time, last: Seq) -> rusqlite::Result<bool> {
        let stays =
            |line: Heading| line.time >= time || line.seq > last || !screens.contains(&line.screen);
        self.lines.retain(|line| stays(line.raw.heading));
        self.listed = None;
        let blocks = self.sound_among(&self.blocks_of(screens, ALL_TIME.start..time)?)?;
        let any_went = self.transaction(|store| {
            blocks.into_iter().try_fold(false, |any, block| Ok(store.repack(block, stays)? || any))
        })?;
        if any_went {
            self.checkpoints.owe_scrub();
        }
        Ok(any_went)
    }

    /// Deletes every line of these screens, or none if that cannot be done or `proceed` fails.
    pub fn erase_screens(
        &mut self,
        screens: &[ScreenId],
        proceed: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        let stays = |line: Heading| !screens.contains(&line.screen);
        self.listed = None;
        let mut refusal = Ok(());
        let erased = self.transaction(|store| {
            for block in store.blocks_of(screens, ALL_TIME)? {
                store.repack(block, stays)?;
            }
            let mut unlist = store.db.prepare("DELETE FROM blocks WHERE screen = ?")?;
            screens.iter().try_for_each(|screen| unlist.execute([screen.0]).map(drop))?;
            // A disk that is full shows here, while all can still be undone.
            store.db.cache_flush()?;
            refusal = proceed();
            refusal.as_ref().map(drop).map_err(|_| rusqlite::Error::InvalidQuery)
        });
        refusal.and(erased.map_err(storage_error))?;
        self.lines.retain(|line| stays(line.raw.heading));
        Ok(())
    }
}
