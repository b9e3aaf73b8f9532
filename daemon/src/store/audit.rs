//! Reading a whole database to see whether it is sound.

use std::collections::HashMap;
use std::path::Path;

use moomux_shared::Seq;
use rusqlite::Connection;

use super::damage::{damaged, may_be_damage};
use super::listing::Shares;
use super::row::{Block, Row};
use super::{ScreenId, records, schema};

#[derive(Debug, PartialEq, Eq)]
pub enum Verdict {
    /// With its number of lines, unless it has yet to be converted from an earlier layout.
    Sound(Option<u64>),
    /// With the first thing that was found wrong.
    Damaged(String),
}

/// It writes nothing, and may run beside a daemon.
pub fn audit(path: &Path) -> anyhow::Result<Verdict> {
    let checked = schema::open_to_read(path).and_then(|db| {
        db.execute_batch("BEGIN")?;
        let version = schema::version(&db)?;
        if version > schema::VERSION && !schema::has_our_tables(&db)? {
            return Ok(Err(schema::too_new(path, version)));
        }
        check(&db, version).map(Ok)
    });
    match checked {
        Ok(lines) => lines.map(Verdict::Sound),
        Err(error) if may_be_damage(&error) => Ok(Verdict::Damaged(error.to_string())),
        Err(error) => anyhow::bail!("cannot read {}: {error}", path.display()),
    }
}

fn check(db: &Connection, version: u32) -> rusqlite::Result<Option<u64>> {
    let finding: String = db.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    if finding != "ok" {
        return Err(damaged("the file's structure"));
    }
    if (version >= schema::VERSION) != schema::has_our_tables(db)? || version > schema::VERSION {
        return Err(damaged("the description of its tables"));
    }
    if version < schema::VERSION {
        return Ok(None);
    }
    records::check_all(db)?;
    check_lines(db).map(Some)
}

/// A row of `blocks`, without its key.
type Listed = (u32, Option<i64>, Option<i64>);

fn check_lines(db: &Connection) -> rusqlite::Result<u64> {
    let mut select = db.prepare("SELECT screen, block, lines, earliest, latest FROM blocks")?;
    let listings = select.query_map([], |row| {
        Ok(((ScreenId(row.get(0)?), row.get(1)?), (row.get(2)?, row.get(3)?, row.get(4)?)))
    })?;
    let mut listings: HashMap<(ScreenId, i64), Listed> = listings.collect::<Result<_, _>>()?;
    let mut end_block = |block: Block, shares: &mut Shares| {
        for share in shares.all() {
            let is_listed = listings.remove(&(share.screen, block.0)).is_some_and(|listed| {
                let (lines, earliest, latest) = listed;
                lines <= share.lines
                    && earliest.is_none_or(|earliest| earliest <= share.earliest.0)
                    && latest.is_none_or(|latest| latest >= share.latest.0)
            });
            if !is_listed {
                return Err(damaged(format_args!("the history after line {}", block.first())));
            }
        }
        shares.clear();
        Ok(())
    };

    let mut select = db.prepare(&format!("SELECT {} FROM lines ORDER BY seq", Row::COLUMNS))?;
    let mut rows = select.query([])?;
    let (mut last, mut shares, mut count) = (Seq(0), Shares::default(), 0);
    while let Some(row) = rows.next()? {
        for line in Row::read(row)?.lines()? {
            if Block::of(line.heading.seq) != Block::of(last) {
                end_block(Block::of(last), &mut shares)?;
            }
            shares.add(line.heading);
            (last, count) = (line.heading.seq, count + 1);
        }
    }
    end_block(Block::of(last), &mut shares)?;
    if listings.values().any(|&(lines, ..)| lines > 0) {
        return Err(damaged("the list of lines"));
    }
    if schema::reserved(db)? < last {
        return Err(damaged("the count of lines"));
    }
    Ok(count)
}
