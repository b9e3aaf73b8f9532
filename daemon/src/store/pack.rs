//! Lines that came one at a time have a row each. This packs them, a few blocks
//! at a time so that no incoming line waits long.

use std::ops::ControlFlow;

use super::Store;
use super::damage::is_damage;
use super::listing::{self, Shares};
use super::row::{Block, Heading, RowWriter, sql};
use super::scan::{Order, each_row};

const BLOCKS_PER_STEP: usize = 2;

impl Store {
    pub fn has_packing_to_do(&self) -> bool {
        self.may_pack && self.lines.is_empty()
    }

    pub fn pack_some(&mut self) {
        let packed = self.damage.watch(self.pack_newest());
        // After a failure the next full block brings another try. Unpacked lines read as well.
        self.may_pack = packed.as_ref().is_ok_and(|&blocks| blocks == BLOCKS_PER_STEP);
        match packed {
            Ok(0) => {}
            Ok(_) => self.checkpoints.committed(0, &self.path),
            Err(error) => tracing::warn!("cannot pack history: {error}"),
        }
    }

    fn pack_newest(&self) -> rusqlite::Result<usize> {
        let mut select = self.db.prepare_cached(
            "SELECT block FROM unpacked WHERE block < ? ORDER BY block DESC LIMIT ?",
        )?;
        let bounds = (Block::of(self.head).0, BLOCKS_PER_STEP as i64);
        let blocks = select.query_map(bounds, |row| row.get(0).map(Block))?;
        let blocks: Vec<_> = blocks.collect::<Result<_, _>>()?;
        let sound = self.sound_among(&blocks)?;
        self.transaction(|store| {
            let mut delete = store.db.prepare_cached("DELETE FROM unpacked WHERE block = ?")?;
            blocks.iter().try_for_each(|block| delete.execute([block.0]).map(drop))?;
            sound.into_iter().try_for_each(|block| store.repack(block, |_| true).map(drop))
        })?;
        Ok(blocks.len())
    }

    /// A damaged block is left as it is, for a repair to make the most of.
    pub(super) fn sound_among(&self, blocks: &[Block]) -> rusqlite::Result<Vec<Block>> {
        let mut sound = Vec::new();
        for &block in blocks {
            let check = |row: super::row::Row| row.lines().map(|_| ControlFlow::Continue(()));
            match self.damage.watch(each_row(&self.db, block, Order::OldestFirst, check)) {
                Ok(_) => sound.push(block),
                Err(error) if is_damage(&error) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(sound)
    }

    /// Writes a block afresh with the lines to `keep`, and says whether any went.
    pub(super) fn repack(
        &self,
        block: Block,
        mut keep: impl FnMut(Heading) -> bool,
    ) -> rusqlite::Result<bool> {
        let mut delete = self.db.prepare_cached("DELETE FROM lines WHERE seq = ?")?;
        let mut writer = RowWriter::again(&self.db);
        let (mut kept, mut gone) = (Shares::default(), Shares::default());
        // SQLite lets a query's present and earlier rows change under it.
        let _ = each_row(&self.db, block, Order::OldestFirst, |row| {
            let mut lines = row.lines()?;
            let before = lines.len();
            lines.retain(|line| {
                let stays = keep(line.heading);
                if stays { &mut kept } else { &mut gone }.add(line.heading);
                stays
            });
            if row.is_full() && lines.len() == before {
                writer.end_row()?;
            } else {
                delete.execute([sql(row.first.heading.seq.0)])?;
                lines.into_iter().try_for_each(|line| writer.push(line))?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        writer.end_row()?;
        listing::revise(&self.db, block, &kept, &gone)?;
        Ok(!gone.all().is_empty())
    }
}
