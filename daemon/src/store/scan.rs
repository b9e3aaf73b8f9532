//! Finding stored lines by screen, `seq` and time.

use std::ops::{ControlFlow, RangeInclusive};

use moomux_shared::{Seq, Time};
use rusqlite::{Connection, OptionalExtension};

use super::ScreenId;
use super::row::{Block, Row, sql};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    OldestFirst,
    NewestFirst,
}

impl Order {
    fn keyword(self) -> &'static str {
        match self {
            Self::OldestFirst => "ASC",
            Self::NewestFirst => "DESC",
        }
    }
}

pub type Visited = rusqlite::Result<ControlFlow<()>>;

/// Visits the blocks in this range where one of `screens` has a line.
pub fn each_block(
    db: &Connection,
    screens: &[ScreenId],
    blocks: RangeInclusive<Block>,
    order: Order,
    mut visit: impl FnMut(Block) -> Visited,
) -> Visited {
    let screens: Vec<_> = screens.iter().map(|screen| screen.0.to_string()).collect();
    let mut select = db.prepare(&format!(
        "SELECT DISTINCT block FROM blocks WHERE screen IN ({}) AND block BETWEEN ? AND ? ORDER BY block {}",
        screens.join(","),
        order.keyword()
    ))?;
    for block in select.query_map((blocks.start().0, blocks.end().0), |row| row.get(0))? {
        if visit(Block(block?))?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

pub fn each_row(
    db: &Connection,
    block: Block,
    order: Order,
    mut visit: impl FnMut(Row) -> Visited,
) -> Visited {
    let mut select = db.prepare_cached(&format!(
        "SELECT {} FROM lines WHERE seq BETWEEN ? AND ? ORDER BY seq {}",
        Row::COLUMNS,
        order.keyword()
    ))?;
    let mut rows = select.query((sql(block.first().0), sql(block.last().0)))?;
    while let Some(row) = rows.next()? {
        if visit(Row::read(row)?)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}

/// The block before which every line is older than `time`, and after which none is.
/// It is found by halving, as times grow with `seq`.
pub fn block_at(db: &Connection, time: Time, head: Seq) -> rusqlite::Result<Block> {
    let mut next = db.prepare("SELECT time FROM lines WHERE seq >= ? ORDER BY seq LIMIT 1")?;
    let (mut low, mut high) = (0, head.0 + 1);
    while low < high {
        let middle = low + (high - low) / 2;
        match next.query_row([sql(middle)], |row| row.get::<_, i64>(0)).optional()? {
            Some(found) if found < time.0 => low = middle + 1,
            _ => high = middle,
        }
    }
    // The last row that starts too early may go on past `time`.
    Ok(Block::of(Seq(low.saturating_sub(1))))
}
