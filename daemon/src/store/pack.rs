//! Lines that came one at a time have a row each. This packs them, a few blocks
//! at a time so that no incoming line waits long.

use std::ops::ControlFlow;

use super::Store;
use super::row::{Block, Heading, RowWriter, sql};
use super::scan::{Order, each_row};

const BLOCKS_PER_STEP: u32 = 2;

impl Store {
    pub fn has_packing_to_do(&self) -> bool {
        self.may_pack && self.lines.is_empty()
    }

    pub fn pack_some(&mut self) {
        let packed = self.transaction(Self::pack_newest);
        // After a failure the next full block brings another try. Unpacked lines read as well.
        self.may_pack = packed.as_ref().is_ok_and(|&blocks| blocks == BLOCKS_PER_STEP);
        match packed {
            Ok(0) => {}
            Ok(_) => self.checkpoints.committed(0, &self.path),
            Err(error) => tracing::warn!("cannot pack history: {error}"),
        }
    }

    fn pack_newest(&self) -> rusqlite::Result<u32> {
        let mut select = self.db.prepare_cached(
            "SELECT block FROM unpacked WHERE block < ? ORDER BY block DESC LIMIT ?",
        )?;
        let blocks =
            select.query_map((Block::of(self.head).0, BLOCKS_PER_STEP), |row| row.get(0))?;
        let mut packed = 0;
        for block in blocks.collect::<rusqlite::Result<Vec<i64>>>()? {
            self.repack(Block(block), |_| true)?;
            self.db.prepare_cached("DELETE FROM unpacked WHERE block = ?")?.execute([block])?;
            packed += 1;
        }
        Ok(packed)
    }

    /// Writes a block afresh with the lines to `keep`, and says whether any went.
    pub(super) fn repack(
        &self,
        block: Block,
        mut keep: impl FnMut(Heading) -> bool,
    ) -> rusqlite::Result<bool> {
        let mut delete = self.db.prepare_cached("DELETE FROM lines WHERE seq = ?")?;
        let mut writer = RowWriter::new(&self.db);
        let mut any_went = false;
        // SQLite lets a query's present and earlier rows change under it.
        let _ = each_row(&self.db, block, Order::OldestFirst, |row| {
            let mut lines = row.lines()?;
            let before = lines.len();
            lines.retain(|line| keep(line.heading));
            any_went |= lines.len() < before;
            if row.is_full() && lines.len() == before {
                writer.end_row()?;
            } else {
                delete.execute([sql(row.first.heading.seq.0)])?;
                lines.into_iter().try_for_each(|line| writer.push(line))?;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        writer.end_row()?;
        Ok(any_went)
    }
}
