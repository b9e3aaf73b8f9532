//! Reading history. A [`Search`] holds all that it needs, so that a long scan
//! runs on another thread and delays no incoming line.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use moomux_shared::{Error, ErrorCode, LineKind, Lines, Pattern, Query, Seq, Styled, Time};
use regex::bytes::{Regex, RegexBuilder};

use super::damage::DamageFlag;
use super::row::{Block, Heading, RawLine, Row};
use super::scan::{ALL_TIME, Gap, Order, Scan, Visited};
use super::{Label, Marks, NewLine, ScreenId, Store, schema, storage_error};

const GAP: &str = "There is a gap here, where the history is damaged. `moomux repair` brings back \
                   what can be read.";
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
    /// This search's own, and the store's.
    met_damage: DamageFlag,
    damage: DamageFlag,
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
            met_damage: DamageFlag::default(),
            damage: self.damage.clone(),
        };
        search.unsaved = self.lines.iter().filter_map(|line| search.matching(line.raw)).collect();
        Ok(search)
    }

    /// How many lines after `after`, up to and with `last`, count as unread, and how many of those are alerts.
    pub fn tally(&self, screen: ScreenId, after: Seq, last: Seq) -> rusqlite::Result<(u64, u64)> {
        let mut tally = (0, 0);
        let mut add = |Heading { seq, screen: its, marks, .. }| {
            let marks = Marks::decode(marks);
            if marks.counted && its == screen && after < seq && seq <= last {
                tally.0 += 1;
                tally.1 += u64::from(marks.alert);
            }
        };
        let scan = Scan {
            db: &self.db,
            screens: &[screen],
            blocks: Block::of(Seq(after.0 + 1))..=Block::of(last),
            times: ALL_TIME,
            order: Order::OldestFirst,
            damage: &self.damage,
        };
        let _ = scan.each_block(|block, listed| {
            let count = |line: RawLine| {
                add(line.heading);
                ControlFlow::Continue(())
            };
            Ok(scan.read_block(block, listed, |_| true, count)?.map_continue(drop))
        })?;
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
        (page.head, page.damaged) = (self.head, self.met_damage.is_raised());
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
        let stored = self.met_damage.watch(self.each_stored(&mut visit));
        if self.met_damage.is_raised() {
            self.damage.raise();
        }
        if stored.map_err(storage_error)?.is_continue() {
            let _ = unsaved.try_for_each(visit);
        }
        Ok(())
    }

    fn each_stored(&self, visit: &mut impl FnMut(NewLine) -> ControlFlow<()>) -> Visited {
        let db = schema::open_to_read(&self.path)?;
        let Query { after, before, since, until, unread, newest, .. } = self.query;
        let markers = self.screens.values().map(|&(_, read)| read);
        let after = after.max(markers.min().filter(|_| unread)).unwrap_or_default();
        let first = Seq(after.0.saturating_add(1));
        let last = before.map_or(self.stored, |before| self.stored.min(before));
        let mut screens: Vec<_> = self.screens.keys().copied().collect();
        screens.sort();
        let scan = Scan {
            db: &db,
            screens: &screens,
            blocks: Block::of(first)..=Block::of(last),
            times: since.unwrap_or(ALL_TIME.start)..until.unwrap_or(ALL_TIME.end),
            order: if newest { Order::NewestFirst } else { Order::OldestFirst },
            damage: &self.met_damage,
        };
        // A block's matches wait until its end, so that the mark of a gap can take its place among them.
        let mut matches = Vec::new();
        let (mut latest, mut is_in_gap) = (Time::default(), false);
        scan.each_block(|block, listed| {
            let (mut weight, mut is_begun) = (0, false);
            let take = |line: RawLine| {
                latest = line.heading.time;
                if let Some(line) = self.matching(line).filter(|line| line.seq <= last) {
                    weight += line.weight();
                    matches.push(line);
                }
                is_begun |= weight > MAX_PAGE_BYTES;
                if is_begun {
                    matches.drain(..).try_for_each(&mut *visit)
                } else {
                    ControlFlow::Continue(())
                }
            };
            let read = scan.read_block(block, listed, |row| self.may_match(row), take)?;
            let ControlFlow::Continue(gap) = read else { return Ok(ControlFlow::Break(())) };
            // Blocks in a row that are lost whole make one gap.
            let is_same_gap =
                std::mem::replace(&mut is_in_gap, gap.is_some()) && matches.is_empty();
            let gap =
                gap.filter(|gap| !is_same_gap && !is_begun && (first..=last).contains(&gap.seq));
            if let Some(mark) = gap.and_then(|gap| self.mark(gap, screens.first()?, latest)) {
                matches
                    .insert(matches.partition_point(|line| (line.seq < mark.seq) != newest), mark);
            }
            Ok(matches.drain(..).try_for_each(&mut *visit))
        })
    }

    /// A notice in the place of lost lines. It matches no pattern.
    fn mark(&self, Gap { seq, time }: Gap, screen: &ScreenId, latest: Time) -> Option<NewLine> {
        let screen = self.screen_if_wanted(seq, *screen)?.clone();
        let (time, marks) = (time.unwrap_or(latest), Marks::of(LineKind::Notice));
        let is_wanted = self.pattern.is_none() && self.query.kind.is_none_or(|it| it == marks.kind);
        is_wanted.then(|| NewLine {
            seq,
            screen,
            time,
            marks,
            text: Styled::plain(GAP),
            remedies: Vec::new(),
        })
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
