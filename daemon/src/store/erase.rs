//! Taking lines out of history.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use moomux_shared::{Seq, Time};

use super::row::{Block, Heading};
use super::scan::{Order, block_at, each_block, each_row};
use super::{Marks, ScreenId, Store};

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
        let _ = each_row(&self.db, Block::of(seq), Order::OldestFirst, |row| {
            let Some(line) = row.lines()?.into_iter().find(|line| line.heading.seq == seq) else {
                return Ok(ControlFlow::Continue(()));
            };
            let Heading { screen, time, marks, .. } = line.heading;
            let text = String::from_utf8_lossy(line.text).into_owned();
            found = Some(StoredLine { seq, screen, time, marks: Marks::decode(marks), text });
            Ok(ControlFlow::Break(()))
        })?;
        Ok(found)
    }

    pub fn redact(&mut self, seqs: &[Seq]) -> rusqlite::Result<()> {
        let seqs = BTreeSet::from_iter(seqs.iter().copied());
        let blocks = BTreeSet::from_iter(seqs.iter().copied().map(Block::of));
        self.transaction(|store| {
            let erase = |block| store.repack(block, |line| !seqs.contains(&line.seq)).map(drop);
            blocks.into_iter().try_for_each(erase)
        })
    }

    /// Empties the write-ahead log, which still holds what was deleted.
    pub fn scrub(&mut self) -> rusqlite::Result<()> {
        self.commit()?;
        self.checkpoints.wait();
        self.db.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")
    }

    /// Deletes these screens' lines from before `time`, and says whether there were any.
    pub fn prune(&mut self, screens: &[ScreenId], time: Time) -> rusqlite::Result<bool> {
        let stays = |line: Heading| line.time >= time || !screens.contains(&line.screen);
        self.lines.retain(|line| stays(line.raw.heading));
        self.listed = None;
        let mut blocks = Vec::new();
        let old = Block(0)..=block_at(&self.db, time, self.head)?;
        let _ = each_block(&self.db, screens, old, Order::OldestFirst, |block| {
            blocks.push(block);
            Ok(ControlFlow::Continue(()))
        })?;
        self.transaction(|store| {
            let mut unlist =
                store.db.prepare("DELETE FROM blocks WHERE screen = ? AND block = ?")?;
            let mut any_went = false;
            for block in blocks {
                let (mut pruned, mut left) = (BTreeSet::new(), BTreeSet::new());
                any_went |= store.repack(block, |line| {
                    let screens = if stays(line) { &mut left } else { &mut pruned };
                    screens.insert(line.screen.0);
                    stays(line)
                })?;
                for &screen in pruned.difference(&left) {
                    unlist.execute((screen, block.0))?;
                }
            }
            Ok(any_went)
        })
    }
}
