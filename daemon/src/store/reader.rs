//! Reading history. A [`Search`] holds all that it needs, so that a long scan
//! runs on another thread and delays no incoming line.

use std::collections::HashMap;
use std::ops::ControlFlow;

use std::path::PathBuf;
use std::sync::Arc;

use moomux_shared::{Error, ErrorCode, Lines, Pattern, Query, Seq, Styled, Time};
use regex::bytes::{Regex, RegexBuilder};
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::{Connection, OptionalExtension, Row};

use super::line::{decode_styles, sql};
use super::{BLOCK, Label, Marks, NewLine, ScreenId, Store, schema, storage_error};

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
            stored: self.lines.first().map_or(self.head, |line| Seq(line.seq.0 - 1)),
            unsaved: Vec::new(),
            head: self.head,
        };
        let matches = |line: &&NewLine| {
            search.screen_if_wanted(line.seq, line.screen.id).is_some()
                && search.wants(line.time, line.marks)
                && search.wants_text(line.text.text.as_bytes())
        };
        search.unsaved = self.lines.iter().filter(matches).cloned().collect();
        Ok(search)
    }

    /// How many lines after `after`, up to and with `last`, count as unread, and how many of those are alerts.
    pub fn tally(&self, screen: ScreenId, after: Seq, last: Seq) -> rusqlite::Result<(u64, u64)> {
        let mut tally = (0, 0);
        let mut add = |marks: Marks| {
            tally.0 += u64::from(marks.counted);
            tally.1 += u64::from(marks.counted && marks.alert);
        };
        scan(&self.db, &[screen], after.0 + 1, last.0, false, "TRUE", |row| {
            if row.get::<_, i64>(1)? == screen.0 {
                add(Marks::decode(row.get(3)?));
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let waiting = self.lines.iter().filter(|line| line.screen.id == screen);
        waiting
            .filter(|line| after < line.seq && line.seq <= last)
            .for_each(|line| add(line.marks));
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

    fn each_stored(
        &self,
        visit: &mut impl FnMut(NewLine) -> ControlFlow<()>,
    ) -> rusqlite::Result<ControlFlow<()>> {
        let db = schema::open_to_read(&self.path)?;
        let Query { after, before, since, until, unread, newest, .. } = self.query;
        let markers = self.screens.values().map(|&(_, read)| read);
        let after = after.max(markers.min().filter(|_| unread)).unwrap_or_default();
        let mut first = after.0.saturating_add(1);
        let mut last =
            before.map_or(u64::MAX, |before| before.0.saturating_sub(1)).min(self.stored.0);
        if let Some(since) = since {
            first = first.max(first_at(&db, since, self.stored)?.0);
        }
        if let Some(until) = until {
            last = last.min(first_at(&db, until, self.stored)?.0);
        }
        let screens: Vec<_> = self.screens.keys().copied().collect();
        let mut flow = ControlFlow::Continue(());
        // Inside the query, a line that does not match costs only the reading of its text.
        let condition = self.pattern.clone().map_or(Ok("TRUE"), |pattern| {
            let is_match = move |call: &mut Context| {
                Ok(call.get_raw(0).as_bytes().is_ok_and(|text| pattern.is_match(text)))
            };
            db.create_scalar_function("wanted", 1, FunctionFlags::SQLITE_UTF8, is_match)
                .map(|()| "wanted(text)")
        })?;
        scan(&db, &screens, first, last, newest, condition, |row| {
            flow = self.matching(row)?.map_or(ControlFlow::Continue(()), &mut *visit);
            Ok(flow)
        })?;
        Ok(flow)
    }

    fn matching(&self, row: &Row) -> rusqlite::Result<Option<NewLine>> {
        let seq = Seq(row.get::<_, i64>(0)?.unsigned_abs());
        let Some(screen) = self.screen_if_wanted(seq, ScreenId(row.get(1)?)) else {
            return Ok(None);
        };
        let (time, marks) = (Time(row.get(2)?), Marks::decode(row.get(3)?));
        if !self.wants(time, marks) {
            return Ok(None);
        }
        let text = Styled {
            text: String::from_utf8_lossy(row.get_ref(4)?.as_bytes()?).into_owned(),
            styles: decode_styles(row.get_ref(5)?.as_bytes()?),
        };
        Ok(Some(NewLine { seq, screen: screen.clone(), time, marks, text }))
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

/// Visits the rows from `first` to `last` that meet `condition`, in every block where one of `screens` has a line.
fn scan(
    db: &Connection,
    screens: &[ScreenId],
    first: u64,
    last: u64,
    backwards: bool,
    condition: &str,
    mut visit: impl FnMut(&Row) -> rusqlite::Result<ControlFlow<()>>,
) -> rusqlite::Result<()> {
    let order = if backwards { "DESC" } else { "ASC" };
    let screens: Vec<_> = screens.iter().map(|screen| screen.0.to_string()).collect();
    let mut blocks = db.prepare(&format!(
        "SELECT DISTINCT block FROM blocks WHERE screen IN ({}) AND block BETWEEN ? AND ? ORDER BY block {order}",
        screens.join(",")
    ))?;
    let mut lines = db.prepare(&format!(
        "SELECT seq, screen, time, marks, text, styles FROM lines \
         WHERE seq BETWEEN ? AND ? AND {condition} ORDER BY seq {order}"
    ))?;
    for block in
        blocks.query_map((sql(first / BLOCK), sql(last / BLOCK)), |row| row.get::<_, i64>(0))?
    {
        let start = block?.unsigned_abs() * BLOCK;
        let mut rows = lines.query((sql(first.max(start)), sql(last.min(start + BLOCK - 1))))?;
        while let Some(row) = rows.next()? {
            if visit(row)?.is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// A `seq` before which every line is older than `time`, found by halving, as times grow with `seq`.
pub(super) fn first_at(db: &Connection, time: Time, head: Seq) -> rusqlite::Result<Seq> {
    let mut next = db.prepare("SELECT time FROM lines WHERE seq >= ? ORDER BY seq LIMIT 1")?;
    let (mut low, mut high) = (0, head.0 + 1);
    while low < high {
        let middle = low + (high - low) / 2;
        match next.query_row([sql(middle)], |row| row.get::<_, i64>(0)).optional()? {
            Some(found) if found < time.0 => low = middle + 1,
            _ => high = middle,
        }
    }
    Ok(Seq(low))
}
