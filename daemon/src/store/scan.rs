//! Finding stored lines by screen, `seq` and time, and going on past damage.

use std::ops::{ControlFlow, Range, RangeInclusive};

use moomux_shared::{Seq, Time};
use rusqlite::{Connection, OptionalExtension};

use super::ScreenId;
use super::damage::{DamageFlag, is_damage};
use super::row::{Block, RawLine, Row, Seqs, sql};

pub const ALL_TIME: Range<Time> = Time(i64::MIN)..Time(i64::MAX);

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

/// Where to look.
pub struct Scan<'a> {
    pub db: &'a Connection,
    /// In order.
    pub screens: &'a [ScreenId],
    pub blocks: RangeInclusive<Block>,
    pub times: Range<Time>,
    pub order: Order,
    pub damage: &'a DamageFlag,
}

/// What the list of blocks says that the screens have in one.
#[derive(Clone, Copy, Default)]
pub struct Listed {
    /// A least number.
    lines: u32,
    earliest: Option<Time>,
}

/// Where in a block lines are missing.
pub struct Gap {
    pub seq: Seq,
    pub time: Option<Time>,
}

impl Scan<'_> {
    /// Visits the blocks where one of the screens may have a line of those times.
    pub fn listed_blocks(&self, mut visit: impl FnMut(Block, Listed) -> Visited) -> Visited {
        let screens: Vec<_> = self.screens.iter().map(|screen| screen.0.to_string()).collect();
        let mut select = self.db.prepare(&format!(
            "SELECT block, total(lines), min(earliest) FROM blocks
             WHERE screen IN ({}) AND block BETWEEN ? AND ?
             AND (latest IS NULL OR latest >= ?) AND (earliest IS NULL OR earliest < ?)
             GROUP BY block ORDER BY block {}",
            screens.join(","),
            self.order.keyword()
        ))?;
        let (blocks, times) = (&self.blocks, &self.times);
        let mut rows =
            select.query((blocks.start().0, blocks.end().0, times.start.0, times.end.0))?;
        while let Some(row) = rows.next()? {
            let (lines, earliest) = (row.get::<_, f64>(1)? as u32, row.get::<_, Option<_>>(2)?);
            if visit(Block(row.get(0)?), Listed { lines, earliest: earliest.map(Time) })?.is_break()
            {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// [`Scan::listed_blocks`], and where the list is damaged, every block that has a line.
    pub fn each_block(&self, mut visit: impl FnMut(Block, Listed) -> Visited) -> Visited {
        let mut left = self.blocks.clone();
        let pass = |left: &RangeInclusive<Block>, block: Block| match self.order {
            Order::OldestFirst => Block(block.0.saturating_add(1))..=*left.end(),
            Order::NewestFirst => *left.start()..=Block(block.0 - 1),
        };
        let listed = self.listed_blocks(|block, listed| {
            if !left.contains(&block) {
                return Err(super::damage::damaged("the list of blocks"));
            }
            left = pass(&left, block);
            visit(block, listed)
        });
        match self.damage.watch(listed) {
            Err(error) if is_damage(&error) => {}
            listed => return listed,
        }
        while !left.is_empty() {
            let near = if self.order == Order::OldestFirst { *left.start() } else { *left.end() };
            let block = match self.first_block_in(&left) {
                Ok(None) => break,
                Ok(Some(block)) if left.contains(&block) => block,
                Err(error) if !is_damage(&error) => return Err(error),
                _ => near,
            };
            left = pass(&left, block);
            if visit(block, Listed::default())?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            // Nothing says how far the damage goes, and the numbers may jump by billions.
            if self.first_block_in(&left).is_err() && self.reaches_nothing(&left) {
                break;
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn first_block_in(&self, blocks: &RangeInclusive<Block>) -> rusqlite::Result<Option<Block>> {
        let order = self.order.keyword();
        let select =
            format!("SELECT seq FROM lines WHERE seq BETWEEN ? AND ? ORDER BY seq {order}");
        let bounds = (sql(blocks.start().first().0), sql(blocks.end().last().0));
        let seq = self.db.prepare_cached(&select)?.query_row(bounds, |row| row.get::<_, i64>(0));
        Ok(seq.optional()?.map(|seq| Block::of(Seq(seq.unsigned_abs()))))
    }

    /// Whether the lines are still unreachable a long way into these blocks.
    fn reaches_nothing(&self, blocks: &RangeInclusive<Block>) -> bool {
        const FAR: i64 = 1000;
        let further = match self.order {
            Order::OldestFirst => Block(blocks.start().0.saturating_add(FAR))..=*blocks.end(),
            Order::NewestFirst => *blocks.start()..=Block((blocks.end().0 - FAR).max(0)),
        };
        self.first_block_in(&further).is_err()
    }

    /// Visits a block's sound lines in the rows that are `promising`, and says where any are missing.
    pub fn read_block(
        &self,
        block: Block,
        listed: Listed,
        promising: impl Fn(&Row) -> bool,
        mut visit: impl FnMut(RawLine) -> ControlFlow<()>,
    ) -> rusqlite::Result<ControlFlow<(), Option<Gap>>> {
        let (mut is_whole, mut is_counted) = (true, true);
        let (mut seen, mut found, mut times) = (Seqs::default(), 0, Vec::new());
        let read = each_row(self.db, block, self.order, |row| {
            if !promising(&row) {
                (is_whole, is_counted) = (is_whole && row.is_whole(), false);
                return Ok(ControlFlow::Continue(()));
            }
            let mut lines = Vec::new();
            is_whole &= row.salvage(&mut lines);
            if self.order == Order::NewestFirst {
                lines.reverse();
            }
            lines.retain(|line| Block::of(line.heading.seq) == block && seen.add(line.heading.seq));
            Ok(lines.into_iter().try_for_each(|line| {
                found += u32::from(self.screens.binary_search(&line.heading.screen).is_ok());
                times.push((line.heading.seq, line.heading.time));
                visit(line)
            }))
        });
        match read {
            Err(error) if is_damage(&error) => is_whole = false,
            Err(error) => return Err(error),
            Ok(ControlFlow::Break(())) => return Ok(ControlFlow::Break(())),
            Ok(ControlFlow::Continue(())) => is_whole &= !is_counted || found >= listed.lines,
        }
        if is_whole {
            return Ok(ControlFlow::Continue(None));
        }
        self.damage.raise();
        Ok(ControlFlow::Continue(seen.widest_hole(block).map(|seq| {
            let nearest = times.iter().min_by_key(|(its, _)| its.0.abs_diff(seq.0));
            Gap { seq, time: nearest.map(|&(_, time)| time).or(listed.earliest) }
        })))
    }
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
