//! The `blocks` table: what each screen has in each block.
//!
//! Its count is a least number, so a reader that finds fewer lines knows of a gap. Its times
//! bound the lines' own, whichever way the clock went; a block that is still filling has none.

use moomux_shared::Time;
use rusqlite::Connection;

use super::ScreenId;
use super::row::{Block, Heading};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Share {
    pub screen: ScreenId,
    pub lines: u32,
    pub earliest: Time,
    pub latest: Time,
}

/// Each screen's part of some lines of one block.
#[derive(Default)]
pub struct Shares(Vec<Share>);

impl Shares {
    #[inline]
    pub fn add(&mut self, Heading { screen, time, .. }: Heading) {
        match self.0.iter_mut().find(|share| share.screen == screen) {
            Some(share) => {
                share.lines += 1;
                (share.earliest, share.latest) = (share.earliest.min(time), share.latest.max(time));
            }
            None => self.0.push(Share { screen, lines: 1, earliest: time, latest: time }),
        }
    }

    pub fn all(&self) -> &[Share] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// Lists new lines. While `is_filling`, more may join them without being listed.
pub fn add(db: &Connection, block: Block, new: &Shares, is_filling: bool) -> rusqlite::Result<()> {
    let mut upsert = db.prepare_cached(
        "INSERT INTO blocks VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
         lines = lines + excluded.lines,
         earliest = min(earliest, excluded.earliest), latest = max(latest, excluded.latest)",
    )?;
    for share in new.all() {
        let [earliest, latest] =
            [share.earliest, share.latest].map(|time| (!is_filling).then_some(time.0));
        upsert.execute((share.screen.0, block.0, share.lines, earliest, latest))?;
    }
    if is_filling {
        db.prepare_cached("INSERT OR IGNORE INTO unpacked VALUES (?)")?.execute([block.0])?;
    }
    Ok(())
}

/// Lists a block that was written afresh. Lines that were missing before still are.
pub fn revise(db: &Connection, block: Block, kept: &Shares, gone: &Shares) -> rusqlite::Result<()> {
    for share in gone.all() {
        let sql = "UPDATE blocks SET lines = lines - ? WHERE screen = ? AND block = ?";
        db.prepare_cached(sql)?.execute((share.lines, share.screen.0, block.0))?;
        let sql = "DELETE FROM blocks WHERE screen = ? AND block = ? AND lines <= 0";
        db.prepare_cached(sql)?.execute((share.screen.0, block.0))?;
    }
    let mut upsert = db.prepare_cached(
        "INSERT INTO blocks VALUES (?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
         lines = max(lines, excluded.lines), earliest = excluded.earliest, latest = excluded.latest",
    )?;
    for Share { screen, lines, earliest, latest } in kept.all() {
        upsert.execute((screen.0, block.0, lines, earliest.0, latest.0))?;
    }
    Ok(())
}
