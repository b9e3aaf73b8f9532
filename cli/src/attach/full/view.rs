//! What is held of a screen that has been shown: its live end, and where it is scrolled to.

use moomux_shared::{Line, Lines, Query, Request, Response, ScreenName, Seq};

use super::Full;
use super::pager::Pager;
use super::window::{Shape, Spot, Window};
use super::wrap::Wrap;
use crate::attach::app::App;
use crate::attach::state::is_at;

/// More than any terminal has rows.
const TAIL_LINES: usize = 300;
const TAIL_BYTES: usize = 4 << 20;

#[derive(Default, PartialEq, Eq)]
enum Load {
    #[default]
    Wanted,
    Asked,
    Done,
}

#[derive(Default)]
pub struct View {
    pub tail: Window,
    load: Load,
    pub scroll: Option<Scroll>,
    pub pager: Pager,
    /// Grows whenever the view jumps, so that a page for its old place is dropped.
    pub jumps: u64,
    /// The unread rule goes after this line.
    pub rule: Option<Seq>,
    /// The rule has been on show, or the player has moved on, so nothing need point to it.
    pub is_caught_up: bool,
    /// How it was last drawn.
    pub wrap: Wrap,
    pub height: usize,
    marked: Seq,
    is_marking: bool,
}

pub struct Scroll {
    pub window: Window,
    /// The top row, by its line, so that it holds still whatever is loaded or dropped.
    pub top: (Seq, usize),
    /// The window lacks no line between its first and this.
    pub complete_to: Seq,
    pub is_loading: bool,
}

impl Scroll {
    pub fn new(window: Window, top: Spot, complete_to: Seq) -> Self {
        let mut scroll = Self { window, top: (complete_to, 0), complete_to, is_loading: false };
        scroll.move_to(top);
        scroll
    }

    pub fn spot(&self, shape: Shape) -> Spot {
        self.window.clamp(Spot { row: self.top.1, ..self.window.spot(self.top.0) }, shape)
    }

    pub fn move_to(&mut self, spot: Spot) {
        if let Some(entry) = self.window.entries.get(spot.index) {
            self.top = (entry.line.seq, spot.row);
        }
    }
}

impl View {
    pub fn shape(&self) -> Shape {
        Shape { wrap: self.wrap, read: self.rule }
    }

    /// The rows for history while scrolled. The rest are the live end's, and its rule's.
    pub fn history_height(&self) -> usize {
        let live = if self.pager.waiting().is_some() { 0 } else { self.height / 4 };
        self.height.saturating_sub(live + 1).max(1)
    }

    /// Tells the pager what is on show.
    pub fn count_shown(&mut self) {
        if let Some(scroll) = &self.scroll {
            self.pager.show(scroll, self.history_height(), self.shape());
        }
    }

    fn page(&mut self, lines: &[&Line]) {
        if self.scroll.is_some() {
            self.pager.add_waiting(lines.len());
        } else if self.load == Load::Done && self.height > 1 {
            self.scroll = self.pager.hold(&self.tail, lines, self.height, self.shape());
        }
    }

    pub fn go_live(&mut self) {
        (self.scroll, self.is_caught_up) = (None, true);
        self.pager = Pager::default();
        self.jumps += 1;
    }

    fn trim(&mut self) {
        let mut bytes = 0;
        let fitting = self.tail.entries.iter().rev().take(TAIL_LINES).take_while(|entry| {
            bytes += entry.line.text.len();
            bytes <= TAIL_BYTES
        });
        let kept = fitting.count();
        self.tail.drop_oldest(self.tail.entries.len() - kept);
    }
}

impl App<Full> {
    pub(super) fn take_lines(&mut self, lines: &[Line]) {
        for (place, view) in &mut self.face.views {
            let ours = lines.iter().rev().filter(|it| is_at(place, &it.world, &it.screen));
            if self.settings.more {
                view.page(&ours.clone().rev().collect::<Vec<_>>());
            }
            // One too many, so that trimming notes that there is more.
            let latest: Vec<_> = ours.take(TAIL_LINES + 1).collect();
            if !latest.is_empty() {
                view.tail.append(latest.into_iter().rev().cloned());
                view.trim();
            }
        }
        self.composer.words.note(lines);
    }

    pub(super) fn erase_lines(&mut self, seqs: &[Seq]) {
        for view in self.face.views.values_mut() {
            for window in view.scroll.iter_mut().map(|it| &mut it.window).chain([&mut view.tail]) {
                window.entries.retain(|entry| !seqs.contains(&entry.line.seq));
            }
        }
        (self.face.panel, self.face.note) = (None, None);
    }

    /// Drops every line held, since one may have been erased while events were missed.
    pub(super) fn reload_views(&mut self) {
        let (panes, mut scrolled) = (self.panes(), Vec::new());
        for (place, view) in &mut self.face.views {
            (view.tail, view.load) = (Window::default(), Load::Wanted);
            view.jumps += 1;
            // It stays on show until it is replaced, so that nothing moves.
            view.scroll.take_if(|_| !panes.contains(place) && view.pager.waiting().is_none());
            scrolled.extend(view.scroll.as_ref().map(|scroll| (place.clone(), scroll.top)));
        }
        for (place, (seq, row)) in scrolled {
            self.load_around(&place, seq, Some(row));
        }
    }

    /// Puts the rule where the screen's unread lines begin, and fetches its latest lines if need be.
    pub(super) fn open_view(&mut self, place: &ScreenName) {
        let view = self.face.views.entry(place.clone()).or_default();
        let unread = self.state.screen(place).filter(|it| it.unread > 0 && it.last > view.marked);
        view.rule = unread.map(|screen| screen.read.max(view.marked));
        view.is_caught_up = false;
        self.load_view(place);
    }

    pub(super) fn load_view(&mut self, place: &ScreenName) {
        let view = self.face.views.entry(place.clone()).or_default();
        if view.load != Load::Wanted || !self.link.is_up() {
            return;
        }
        view.load = Load::Asked;
        let mut query = Query::screen(&place.world, &place.screen);
        (query.newest, query.limit) = (true, Some(TAIL_LINES as u32));
        let place = place.clone();
        self.attempt(Request::Read(query), move |app, page: Result<Lines, _>| {
            let Some(view) = app.face.views.get_mut(&place) else { return };
            view.load = if page.is_ok() { Load::Done } else { Load::Wanted };
            match page {
                Ok(page) => {
                    app.composer.words.note(&page.lines);
                    // Live lines may have overtaken the page by more than the tail keeps.
                    if !view.tail.more_before {
                        view.tail.prepend(page.lines, page.more);
                    }
                }
                Err(error) => app.error(error.message),
            }
        });
        self.hold();
    }

    /// One request at a time, however fast the lines come.
    pub(super) fn mark_read(&mut self, place: &ScreenName) {
        let read = self.state.screen(place).map(|screen| screen.read).unwrap_or_default();
        let Some(view) = self.face.views.get_mut(place) else { return };
        let seq = view.tail.last().unwrap_or_default();
        let is_seen = view.load == Load::Done && view.scroll.is_none();
        if !is_seen || view.is_marking || seq <= view.marked.max(read) || !self.link.is_up() {
            return;
        }
        (view.marked, view.is_marking) = (seq, true);
        let place = place.clone();
        let ScreenName { world, screen } = place.clone();
        self.attempt(
            Request::MarkRead { world, screen, seq },
            move |app, _: Result<Response, _>| {
                if let Some(view) = app.face.views.get_mut(&place) {
                    view.is_marking = false;
                    if !app.link.is_up() {
                        view.marked = Seq::default();
                    }
                }
            },
        );
    }
}
