//! Reading history. A [`Search`] holds all that it needs, so that a long scan
//! runs on another thread and delays no incoming line.

use std::collections::HashMap;
use std::ops::{ControlFlow, RangeInclusive};
use std::path::PathBuf;
use std::sync::Arc;

use moomux_shared::{Error, ErrorCode, Lines, Pattern, Query, Seq, Time};
use regex::bytes::{Regex, RegexBuilder};
use rusqlite::Connection;

use super::row::{Block, Heading, RawLine, Row};
use super::scan::{Order, Visited, block_at, each_block, each_row};
use super::{Label, Marks, NewLine, ScreenId, Store, schema, storage_error};

const MAX_PAGE_LINES: usize = 2000;
const MAX_PAGE_BYTES: usize = 1 << 20;

pub struct Search {
    path: PathBuf,
    query: Query,
    pattern: Option<Regex>,
    /// The screens to look in, each with its read marker.
    screens: HashMap<ScreenId, (Arc<Label>, Seq)>,
    /// The newest line that counts as committed.
    stored: Seq,
    unsaved: Vec<NewLine>,
    head: Seq,
}

impl Store {
    pub fn search(&self, query: Query, screens: Vec<(Arc<Label>, Seq)>) -> Result<Search, Error> {
        let pattern = query.pattern.as_ref().map(compile).transpose()?;
        let mut search = Search {
            path: self.path.clone(),
            query,
            pattern,
            screens: screens.into_iter().map(|screen| (screen.0.id, screen)).collect(),
            stored: self.lines.first_seq().map_or(self.head, |first| Seq(first.0 - 1)),
            unsaved: Vec::new(),
            head: self.head,
        };
        search.unsaved = self.lines.iter().filter_map(|line| search.matching(line.raw)).collect();
        Ok(search)
    }

    /// How many lines after `after`, up to and with `last`, count as unread, and how many of those are alerts.
    pub fn tally(&self, screen: ScreenId, after: Seq, last: Seq) -> rusqlite::Result<(u64, u64)> {
        let mut tally = (0, 0);
        let mut add = |Heading { seq, screen: its, marks, .. }| {
            let marks = Marks::decode(marks);
            if marks.counted && its == screen && seq <= last {
                tally.0 += 1;
                tally.1 += u64::from(marks.alert);
            }
        };
        let seqs = Seq(after.0 + 1)..=last;
        let count = |line: RawLine| {
            add(line.heading);
            ControlFlow::Continue(())
        };
        let _ = each_line(&self.db, &[screen], seqs, Order::OldestFirst, |_| true, count)?;
        self.lines.after(after).for_each(|line| add(line.raw.heading));
        Ok(tally)
    }
}

fn compile(pattern: &Pattern) -> Result<Regex, Error> {
    let source = match pattern {
        Pattern::Regex(source) => source.clone(),
        Pattern::Text(text) => regex::escape(text),
        _ => return Err(Error::new(ErrorCode::BadRequest, "unknown kind of pattern")),
    };
    RegexBuilder::new(&source)
        .case_insensitive(true)
        // ASCII text matches faster without the other letters that fold to it.
        .unicode(!matches!(pattern, Pattern::Text(text) if text.is_ascii()))
        .build()
        .map_err(|error| Error::new(ErrorCode::Invalid, error.to_string()))
}

impl Search {
    /// One page of what `keep` makes of the matches.
    pub fn page(self, mut keep: impl FnMut(NewLine) -> Option<NewLine>) -> Result<Lines, Error> {
        let limit =
            self.query.limit.map_or(MAX_PAGE_LINES, |limit| MAX_PAGE_LINES.min(limit as usize));
        let mut page = Lines::default();
        let mut bytes = 0;
        self.each(|line| {
            let Some(line) = keep(line) else { return ControlFlow::Continue(()) };
            page.more = page.lines.len() >= limit || bytes >= MAX_PAGE_BYTES;
            if page.more {
                return ControlFlow::Break(());
            }
            bytes += line.weight();
            let unsaved = line.seq > self.stored;
            page.lines.push(line.into_line(unsaved));
            ControlFlow::Continue(())
        })?;
        if self.query.newest {
            page.lines.reverse();
        }
        page.head = self.head;
        Ok(page)
    }

    pub fn count(self) -> Result<u64, Error> {
        let mut count = 0;
        self.each(|_| {
            count += 1;
            ControlFlow::Continue(())
        })?;
        Ok(count)
    }

    fn each(&self, mut visit: impl FnMut(NewLine) -> ControlFlow<()>) -> Result<(), Error> {
        let mut unsaved = self.unsaved.iter().cloned();
        if self.query.newest && unsaved.by_ref().rev().try_for_each(&mut visit).is_break() {
            return Ok(());
        }
        if self.each_stored(&mut visit).map_err(storage_error)?.is_continue() {
            let _ = unsaved.try_for_each(visit);
        }
        Ok(())
    }

    fn each_stored(&self, visit: &mut impl FnMut(NewLine) -> ControlFlow<()>) -> Visited {
        let db = schema::open_to_read(&self.path)?;
        let Query { after, before, since, until, unread, newest, .. } = self.query;
        let markers = self.screens.values().map(|&(_, read)| read);
        let after = after.max(markers.min().filter(|_| unread)).unwrap_or_default();
        let mut first = Seq(after.0.saturating_add(1));
        let mut last = before.map_or(self.stored, |before| self.stored.min(before));
        if let Some(since) = since {
            first = first.max(block_at(&db, since, self.stored)?.first());
        }
        if let Some(until) = until {
            last = last.min(block_at(&db, until, self.stored)?.last());
        }
        let screens: Vec<_> = self.screens.keys().copied().collect();
        let order = if newest { Order::NewestFirst } else { Order::OldestFirst };
        each_line(
            &db,
            &screens,
            first..=last,
            order,
            |row| self.may_match(row),
            |line| self.matching(line).map_or(ControlFlow::Continue(()), &mut *visit),
        )
    }

    /// Plain text that is nowhere in a row is in none of its lines. A regex may have anchors.
    fn may_match(&self, row: &Row) -> bool {
        !matches!(self.query.pattern, Some(Pattern::Text(_)))
            || self.wants_text(row.first.text)
            || self.wants_text(row.rest)
    }

    fn matching(&self, line: RawLine) -> Option<NewLine> {
        if !self.wants_text(line.text) {
            return None;
        }
        let Heading { seq, screen, time, marks } = line.heading;
        let screen = self.screen_if_wanted(seq, screen)?;
        self.wants(time, Marks::decode(marks)).then(|| NewLine::decode(line, screen.clone()))
    }

    fn screen_if_wanted(&self, seq: Seq, screen: ScreenId) -> Option<&Arc<Label>> {
        let (label, read) = self.screens.get(&screen)?;
        let query = &self.query;
        let wanted = query.after.is_none_or(|after| seq > after)
            && query.before.is_none_or(|before| seq < before)
            && (!query.unread || seq > *read);
        wanted.then_some(label)
    }

    fn wants(&self, time: Time, marks: Marks) -> bool {
        let query = &self.query;
        query.since.is_none_or(|since| time >= since)
            && query.until.is_none_or(|until| time < until)
            && query.kind.is_none_or(|kind| kind == marks.kind)
            && (query.hidden || !marks.hidden)
            && !(query.skip_copies && marks.copy)
    }

    fn wants_text(&self, text: &[u8]) -> bool {
        self.pattern.as_ref().is_none_or(|pattern| pattern.is_match(text))
    }
}

/// Visits the lines with these `seq`s in the rows that are `promising`, in every block where one
/// of `screens` has a line.
fn each_line(
    db: &Connection,
    screens: &[ScreenId],
    seqs: RangeInclusive<Seq>,
    order: Order,
    promising: impl Fn(&Row) -> bool,
    mut visit: impl FnMut(RawLine) -> ControlFlow<()>,
) -> Visited {
    each_block(db, screens, Block::of(*seqs.start())..=Block::of(*seqs.end()), order, |block| {
        each_row(db, block, order, |row| {
            let lines = if promising(&row) { row.lines()? } else { Vec::new() };
            let mut lines = lines.into_iter().filter(|line| seqs.contains(&line.heading.seq));
            Ok(match order {
                Order::OldestFirst => lines.try_for_each(&mut visit),
                Order::NewestFirst => lines.rev().try_for_each(&mut visit),
            })
        })
    })
}
