//! A place in a screen's history, and the lines held around it. They are fetched a page at a time.

use moomux_shared::{Error, Lines, Query, ScreenName, Seq};

use super::window::{Shape, Spot, Window};

pub const PAGE_LINES: usize = 300;
/// Fetch when the view is this close to an edge of what is held.
const MARGIN: usize = 150;
/// Drop what is further than this from the view.
const REACH: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Older,
    Newer,
}

/// The lines next to `seq` on one side, without it.
pub fn beyond(place: &ScreenName, side: Side, seq: Option<Seq>, limit: usize) -> Query {
    let mut query = Query::screen(&place.world, &place.screen);
    query.limit = Some(limit as u32);
    match side {
        Side::Older => (query.before, query.newest) = (seq, true),
        Side::Newer => query.after = seq,
    }
    query
}

pub struct Scroll {
    window: Window,
    /// The top row, by its line, so that it holds still whatever is loaded or dropped.
    top: (Seq, usize),
    /// The window lacks no line between its first and this.
    complete_to: Seq,
    is_loading: bool,
}

impl Scroll {
    pub fn new(window: Window, top: Spot, complete_to: Seq) -> Self {
        let mut scroll = Self { window, top: (complete_to, 0), complete_to, is_loading: false };
        scroll.move_to(top);
        scroll
    }

    /// `None` if all the history is on show already.
    pub fn from_live_end(tail: &Window, height: usize, shape: Shape, cleared: Seq) -> Option<Self> {
        let top = tail.up(tail.end(), height, shape);
        let is_any_hidden =
            top != Spot::default() || tail.has_more_before() || tail.first()? <= cleared;
        Some(Self::new(tail.clone(), top, tail.last()?)).filter(|_| is_any_hidden)
    }

    /// Joins two pages that meet. `None` if they are empty.
    pub fn between(older: Lines, newer: Lines, top: impl FnOnce(&Window) -> Spot) -> Option<Self> {
        let (mut window, complete_to) = (Window::default(), complete_to(&newer));
        window.append(newer.lines);
        window.prepend(older.lines, older.more);
        let top = window.first().map(|_| top(&window))?;
        Some(Self::new(window, top, complete_to))
    }

    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The top row's line, and which of that line's rows it is.
    pub fn top(&self) -> (Seq, usize) {
        self.top
    }

    pub fn spot(&self, shape: Shape) -> Spot {
        self.window.clamp(Spot { row: self.top.1, ..self.window.spot(self.top.0) }, shape)
    }

    /// Whether the live end has lines that are newer than all of these.
    pub fn is_behind(&self, tail: &Window) -> bool {
        tail.last().is_some_and(|last| last > self.complete_to)
    }

    /// What came since scrolling began is usually still in the tail, and need not be fetched.
    pub fn take_from(&mut self, tail: &Window) {
        if tail.first().is_some_and(|first| first <= self.complete_to) {
            self.window.append(tail.lines().cloned());
            self.complete_to = self.complete_to.max(tail.last().unwrap_or_default());
        }
    }

    pub fn erase(&mut self, seqs: &[Seq]) {
        self.window.erase(seqs);
    }

    /// Moves by `rows`. Returns whether that went down to the last of the lines held.
    pub fn shift(&mut self, side: Side, rows: usize, height: usize, shape: Shape) -> bool {
        let (window, top) = (&self.window, self.spot(shape));
        let lowest = window.up(window.end(), height, shape);
        let top = match side {
            Side::Older => window.up(top, rows, shape),
            Side::Newer => window.down(top, rows, shape).min(lowest.max(top)),
        };
        self.move_to(top);
        side == Side::Newer && top >= lowest
    }

    /// The line to fetch a page beyond, if the view is near that edge and none is on its way.
    pub fn begin_loading(&mut self, side: Side, height: usize, has_newer: bool) -> Option<Seq> {
        let index = self.window.spot(self.top.0).index;
        let is_near_end = index + height + MARGIN > self.window.end().index;
        let edge = match side {
            _ if self.is_loading => return None,
            Side::Older if index < MARGIN && self.window.has_more_before() => {
                self.window.first()?
            }
            Side::Newer if is_near_end && has_newer => self.complete_to,
            _ => return None,
        };
        self.is_loading = true;
        Some(edge)
    }

    pub fn end_loading(&mut self, side: Side, page: Result<Lines, Error>) -> Result<(), Error> {
        self.is_loading = false;
        let (window, page) = (&mut self.window, page?);
        match side {
            Side::Older => {
                window.prepend(page.lines, page.more);
                let kept = window.spot(self.top.0).index + REACH;
                if window.end().index > kept {
                    window.truncate(kept);
                    self.complete_to = window.last().unwrap_or_default();
                }
            }
            Side::Newer => {
                self.complete_to = complete_to(&page);
                window.append(page.lines);
                window.drop_oldest(window.spot(self.top.0).index.saturating_sub(REACH));
            }
        }
        Ok(())
    }

    fn move_to(&mut self, spot: Spot) {
        if let Some(seq) = self.window.seq_at(spot.index) {
            self.top = (seq, spot.row);
        }
    }
}

fn complete_to(page: &Lines) -> Seq {
    page.lines.last().filter(|_| page.more).map_or(page.head, |line| line.seq)
}
