//! Moving through history, which is fetched a page at a time.

use moomux_shared::{Lines, Query, Request, ScreenName, Seq};

use super::Full;
use super::pager::Pager;
use super::view::{Scroll, View};
use super::window::{Spot, Window};
use crate::attach::app::App;

const PAGE_LINES: usize = 300;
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

fn complete_to(page: &Lines) -> Seq {
    page.lines.last().filter(|_| page.more).map_or(page.head, |line| line.seq)
}

impl View {
    fn has_newer(&self, scroll: &Scroll) -> bool {
        self.tail.last().is_some_and(|last| last > scroll.complete_to)
    }

    /// `None` if all the history is on show already.
    fn begin_scroll(&self, cleared: Seq) -> Option<Scroll> {
        let tail = &self.tail;
        let top = tail.up(tail.end(), self.height, self.shape());
        let is_any_hidden = top != Spot::default() || tail.more_before || tail.first()? <= cleared;
        Some(Scroll::new(tail.clone(), top, tail.last()?)).filter(|_| is_any_hidden)
    }

    fn shift(&mut self, side: Side, rows: usize, cleared: Seq) {
        let shape = self.shape();
        let scroll = self.scroll.take();
        let scroll =
            scroll.or_else(|| (side == Side::Older).then(|| self.begin_scroll(cleared))?);
        let Some(mut scroll) = scroll else { return };
        let (window, top) = (&scroll.window, scroll.spot(shape));
        let lowest = window.up(window.end(), self.height, shape);
        let top = match side {
            Side::Older => window.up(top, rows, shape),
            Side::Newer => window.down(top, rows, shape).min(lowest.max(top)),
        };
        if side == Side::Newer && top >= lowest && !self.has_newer(&scroll) {
            return self.go_live();
        }
        scroll.move_to(top);
        self.scroll = Some(scroll);
    }
}

impl App<Full> {
    pub(super) fn scroll(&mut self, place: &ScreenName, side: Side, rows: usize) {
        let cleared = self.state.screen(place).map(|screen| screen.cleared).unwrap_or_default();
        if let Some(view) = self.face.views.get_mut(place) {
            // What came since scrolling began is usually still in the tail.
            if let Some(scroll) = &mut view.scroll
                && side == Side::Newer
                && view.tail.first().is_some_and(|first| first <= scroll.complete_to)
            {
                scroll.window.append(view.tail.entries.iter().map(|entry| entry.line.clone()));
                scroll.complete_to = scroll.complete_to.max(view.tail.last().unwrap_or_default());
            }
            view.count_shown();
            view.shift(side, rows, cleared);
            self.fetch_ahead(place, side);
        }
    }

    fn fetch_ahead(&mut self, place: &ScreenName, side: Side) {
        let Some(view) = self.face.views.get_mut(place) else { return };
        let has_newer = view.scroll.as_ref().is_some_and(|scroll| view.has_newer(scroll));
        let Some(scroll) = view.scroll.as_mut().filter(|scroll| !scroll.is_loading) else { return };
        let index = scroll.window.spot(scroll.top.0).index;
        let is_near_end = index + view.height + MARGIN > scroll.window.entries.len();
        let edge = match side {
            Side::Older if index < MARGIN && scroll.window.more_before => scroll.window.first(),
            Side::Newer if is_near_end && has_newer => Some(scroll.complete_to),
            _ => return,
        };
        scroll.is_loading = true;
        let (place, jumps) = (place.clone(), view.jumps);
        let request = Request::Read(beyond(&place, side, edge, PAGE_LINES));
        self.attempt(request, move |app, page: Result<Lines, _>| {
            let view = app.face.views.get_mut(&place).filter(|view| view.jumps == jumps);
            let Some(scroll) = view.and_then(|view| view.scroll.as_mut()) else { return };
            scroll.is_loading = false;
            match page {
                Ok(page) => extend(scroll, side, page),
                Err(error) => app.error(error.message),
            }
        });
        self.hold();
    }

    /// Scrolls so that the first line from `seq` on is a little below the top.
    pub(super) fn jump(&mut self, place: &ScreenName, seq: Seq) {
        self.load_around(place, seq, None);
    }

    /// With `top_row`, that row of the line is the top one.
    pub(super) fn load_around(&mut self, place: &ScreenName, seq: Seq, top_row: Option<usize>) {
        let view = self.face.views.entry(place.clone()).or_default();
        view.jumps += 1;
        if top_row.is_none() {
            view.pager = Pager::default();
        }
        let (place, jumps) = (place.clone(), view.jumps);
        let newer = beyond(&place, Side::Newer, seq.0.checked_sub(1).map(Seq), PAGE_LINES);
        let older = beyond(&place, Side::Older, Some(seq), PAGE_LINES);
        self.call(Request::Read(older), move |app, older: Lines| {
            app.call(Request::Read(newer), move |app, newer: Lines| {
                let view = app.face.views.get_mut(&place).filter(|view| view.jumps == jumps);
                let Some(view) = view else { return };
                let (shape, height) = (view.shape(), view.history_height());
                let complete_to = complete_to(&newer);
                let mut window = Window::default();
                window.append(newer.lines);
                window.prepend(older.lines, older.more);
                let lowest = window.up(window.end(), height, shape);
                let top = match top_row {
                    Some(row) => Spot { row, ..window.spot(seq) },
                    None => window.up(window.spot(seq), height / 3, shape).min(lowest),
                };
                view.scroll = window.first().map(|_| Scroll::new(window, top, complete_to));
            });
            app.hold();
        });
        self.hold();
    }
}

fn extend(scroll: &mut Scroll, side: Side, page: Lines) {
    let window = &mut scroll.window;
    match side {
        Side::Older => {
            window.prepend(page.lines, page.more);
            let kept = window.spot(scroll.top.0).index + REACH;
            if window.entries.len() > kept {
                window.entries.truncate(kept);
                scroll.complete_to = window.last().unwrap_or_default();
            }
        }
        Side::Newer => {
            scroll.complete_to = complete_to(&page);
            window.append(page.lines);
            window.drop_oldest(window.spot(scroll.top.0).index.saturating_sub(REACH));
        }
    }
}
