//! A stretch of one screen's history, and the rows that it wraps to.

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use jiff::civil::DateTime;
use moomux_shared::{Line, LineKind, Seq};

use super::wrap::Wrap;
use crate::attach::links;

/// How far into a line links and matches are looked for.
const MAX_SCANNED_BYTES: usize = 16 << 10;

pub struct Entry {
    pub line: Line,
    local_time: OnceCell<DateTime>,
    links: OnceCell<Vec<Range<usize>>>,
    wrapped: RefCell<(Wrap, Vec<Range<usize>>)>,
}

impl Entry {
    fn new(line: Line) -> Rc<Self> {
        Rc::new(Self {
            line,
            local_time: OnceCell::new(),
            links: OnceCell::new(),
            wrapped: RefCell::default(),
        })
    }

    pub fn local_time(&self) -> DateTime {
        *self.local_time.get_or_init(|| self.line.time.local().datetime())
    }

    /// As much of the text as is looked through for links and matches.
    pub fn scanned(&self) -> &str {
        &self.line.text[..self.line.text.floor_char_boundary(MAX_SCANNED_BYTES)]
    }

    pub fn links(&self) -> &[Range<usize>] {
        self.links.get_or_init(|| links::find(self.scanned()).collect())
    }

    /// What the player sent stands a column clear of its mark in the margin.
    pub fn inset(&self) -> u16 {
        (self.line.kind == LineKind::Input).into()
    }

    fn with_rows<T>(&self, wrap: Wrap, read: impl FnOnce(&[Range<usize>]) -> T) -> T {
        let mut wrapped = self.wrapped.borrow_mut();
        if wrapped.0 != wrap || wrapped.1.is_empty() {
            *wrapped = (wrap, wrap.narrowed(self.inset()).words(&self.line.text));
        }
        read(&wrapped.1)
    }
}

pub enum Row {
    /// A rule above the first line of a day.
    Day(DateTime),
    /// The rule above the first unread line.
    Unread,
    Text(Rc<Entry>, Range<usize>),
}

impl Row {
    /// Its line, and the byte of it that it starts at.
    pub fn start(&self) -> Option<(Seq, usize)> {
        let Self::Text(entry, range) = self else { return None };
        Some((entry.line.seq, range.start))
    }
}

/// What decides the rows, besides the lines.
#[derive(Clone, Copy)]
pub struct Shape {
    pub wrap: Wrap,
    /// The rule goes after this line.
    pub read: Option<Seq>,
}

/// A row of a window: the index of its line, and which of that line's rows it is.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub index: usize,
    pub row: usize,
}

#[derive(Clone, Default)]
pub struct Window {
    entries: VecDeque<Rc<Entry>>,
    more_before: bool,
}

impl Window {
    pub fn first(&self) -> Option<Seq> {
        self.entries.front().map(|entry| entry.line.seq)
    }

    pub fn last(&self) -> Option<Seq> {
        self.entries.back().map(|entry| entry.line.seq)
    }

    pub fn seq_at(&self, index: usize) -> Option<Seq> {
        self.entries.get(index).map(|entry| entry.line.seq)
    }

    pub fn lines(&self) -> impl Iterator<Item = &Line> {
        self.entries.iter().map(|entry| &entry.line)
    }

    /// Whether the history has older lines than these.
    pub fn has_more_before(&self) -> bool {
        self.more_before
    }

    /// Adds those that are newer than all it has.
    pub fn append(&mut self, lines: impl IntoIterator<Item = Line>) {
        let last = self.last();
        self.entries.extend(lines.into_iter().filter(|it| Some(it.seq) > last).map(Entry::new));
    }

    /// Adds those that are older than all it has.
    pub fn prepend(&mut self, lines: Vec<Line>, more_before: bool) {
        let first = self.first();
        for line in lines.into_iter().rev().filter(|it| first.is_none_or(|first| it.seq < first)) {
            self.entries.push_front(Entry::new(line));
        }
        self.more_before = more_before;
    }

    pub fn drop_oldest(&mut self, count: usize) {
        self.entries.drain(..count);
        self.more_before |= count > 0;
    }

    /// Drops the oldest, until there are at most so many lines and bytes of text.
    pub fn keep_latest(&mut self, lines: usize, max_bytes: usize) {
        let mut bytes = 0;
        let fitting = self.entries.iter().rev().take(lines).take_while(|entry| {
            bytes += entry.line.text.len();
            bytes <= max_bytes
        });
        let kept = fitting.count();
        self.drop_oldest(self.entries.len() - kept);
    }

    pub fn truncate(&mut self, count: usize) {
        self.entries.truncate(count);
    }

    pub fn erase(&mut self, seqs: &[Seq]) {
        self.entries.retain(|entry| !seqs.contains(&entry.line.seq));
    }

    /// The first row of the first line from `seq` on.
    pub fn spot(&self, seq: Seq) -> Spot {
        Spot { index: self.entries.partition_point(|entry| entry.line.seq < seq), row: 0 }
    }

    pub fn end(&self) -> Spot {
        Spot { index: self.entries.len(), row: 0 }
    }

    fn rules(&self, index: usize, shape: Shape) -> impl Iterator<Item = Row> {
        let entry = &self.entries[index];
        let previous = index.checked_sub(1).map(|index| &self.entries[index]);
        let time = entry.local_time();
        let is_new_day = previous.is_some_and(|it| it.local_time().date() != time.date());
        let is_first_unread = shape.read.is_some_and(|read| {
            entry.line.seq > read && previous.map_or(!self.more_before, |it| it.line.seq <= read)
        });
        is_first_unread
            .then_some(Row::Unread)
            .into_iter()
            .chain(is_new_day.then_some(Row::Day(time)))
    }

    fn height(&self, index: usize, shape: Shape) -> usize {
        self.rules(index, shape).count() + self.entries[index].with_rows(shape.wrap, <[_]>::len)
    }

    /// `count` rows above `spot`, or the first row.
    pub fn up(&self, mut spot: Spot, mut count: usize, shape: Shape) -> Spot {
        while count > spot.row && spot.index > 0 {
            count -= spot.row;
            spot.index -= 1;
            spot.row = self.height(spot.index, shape);
        }
        Spot { row: spot.row.saturating_sub(count), ..spot }
    }

    /// `count` rows below `spot`, or the end.
    pub fn down(&self, mut spot: Spot, count: usize, shape: Shape) -> Spot {
        spot.row += count;
        while spot.index < self.entries.len() {
            let Some(beyond) = spot.row.checked_sub(self.height(spot.index, shape)) else {
                return spot;
            };
            spot = Spot { index: spot.index + 1, row: beyond };
        }
        self.end()
    }

    /// After a reflow a line may have fewer rows than `spot` counts on.
    pub fn clamp(&self, spot: Spot, shape: Shape) -> Spot {
        match spot.index < self.entries.len() {
            true => Spot { row: spot.row.min(self.height(spot.index, shape) - 1), ..spot },
            false => self.end(),
        }
    }

    pub fn rows(&self, from: Spot, count: usize, shape: Shape) -> Vec<Row> {
        let mut rows = Vec::with_capacity(count);
        let mut skip = from.row;
        for (index, entry) in self.entries.iter().enumerate().skip(from.index) {
            entry.with_rows(shape.wrap, |ranges| {
                let text = ranges.iter().map(|range| Row::Text(entry.clone(), range.clone()));
                let all = self.rules(index, shape).chain(text);
                rows.extend(all.skip(std::mem::take(&mut skip)).take(count - rows.len()));
            });
            if rows.len() == count {
                break;
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use moomux_shared::Time;

    use super::*;

    const DAY_MS: i64 = 86_400_000;

    fn line(seq: u64, day: i64, text: &str) -> Line {
        let mut line = Line::default();
        (line.seq, line.time, line.text) = (Seq(seq), Time(day * DAY_MS), text.into());
        line
    }

    fn texts(rows: Vec<Row>) -> Vec<String> {
        let text = |row| match row {
            Row::Day(_) => "day".into(),
            Row::Unread => "unread".into(),
            Row::Text(entry, range) => entry.line.text[range].to_owned(),
        };
        rows.into_iter().map(text).collect()
    }

    #[test]
    fn moving_counts_wrapped_rows_and_rules() {
        let mut window = Window::default();
        window.append([line(1, 0, "a b"), line(4, 0, "c"), line(5, 1, "d e")]);
        let shape = Shape { wrap: Wrap::new(1, 0), read: Some(Seq(2)) };
        let all = ["a", "b", "unread", "c", "day", "d", "e"];
        for count in 0..=all.len() {
            let spot = window.up(window.end(), count, shape);
            assert_eq!(texts(window.rows(spot, 9, shape)), all[all.len() - count..]);
            assert_eq!(window.down(Spot::default(), all.len() - count, shape), spot);
        }
    }

    #[test]
    fn a_page_that_overlaps_live_lines_doubles_none() {
        let mut window = Window::default();
        window.append([line(3, 0, "c")]);
        window.prepend(vec![line(2, 0, "b"), line(3, 0, "c")], false);
        window.append([line(3, 0, "c"), line(4, 0, "d")]);
        let shape = Shape { wrap: Wrap::new(9, 0), read: None };
        assert_eq!(texts(window.rows(Spot::default(), 9, shape)), ["b", "c", "d"]);
    }
}
