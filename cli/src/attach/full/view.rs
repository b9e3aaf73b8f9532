//! What is held of one screen that has been shown: its live end, and where it is scrolled to.
//!
//! It does no I/O. It queues the requests that it needs, and is given their replies.

use std::collections::VecDeque;

use moomux_shared::{Error, Line, Lines, Request, ScreenInfo, ScreenName, Seq};

use super::pager::Pager;
use super::scroll::{PAGE_LINES, Scroll, Side, beyond};
use super::window::{Shape, Spot, Window};
use super::wrap::Wrap;
use crate::attach::face::{Reply, payload};
use crate::attach::screens::is_at;

/// More than any terminal has rows.
const TAIL_LINES: usize = 300;
const TAIL_BYTES: usize = 4 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Load {
    Wanted,
    Asked,
    Done,
}

/// Why a view made a request.
pub enum Purpose {
    Tail,
    ReadMarker,
    /// More lines on one side of those scrolled to, after this many jumps.
    Page(Side, u64),
    BeforeJump(Jump),
    /// It has the lines from before.
    AfterJump(Jump, Lines),
}

#[derive(Clone, Copy)]
pub struct Jump {
    number: u64,
    seq: Seq,
    /// With this, that row of the line is to be the top one.
    top_row: Option<usize>,
}

pub struct View {
    place: ScreenName,
    tail: Window,
    load: Load,
    scroll: Option<Scroll>,
    pager: Pager,
    /// Grows whenever the view jumps, so that a page for its old place is dropped.
    jumps: u64,
    /// The unread rule goes after this line.
    rule: Option<Seq>,
    /// The rule has been on show, or the player has moved on, so nothing need point to it.
    is_caught_up: bool,
    /// How it was last drawn.
    wrap: Wrap,
    height: usize,
    marked: Seq,
    is_marking: bool,
    requests: VecDeque<(Request, Purpose)>,
}

impl View {
    pub fn new(place: ScreenName) -> Self {
        Self {
            place,
            tail: Window::default(),
            load: Load::Wanted,
            scroll: None,
            pager: Pager::default(),
            jumps: 0,
            rule: None,
            is_caught_up: false,
            wrap: Wrap::default(),
            height: 0,
            marked: Seq::default(),
            is_marking: false,
            requests: VecDeque::new(),
        }
    }

    pub fn tail(&self) -> &Window {
        &self.tail
    }

    /// `None` while it is at the live end.
    pub fn scroll(&self) -> Option<&Scroll> {
        self.scroll.as_ref()
    }

    pub fn shape(&self) -> Shape {
        Shape { wrap: self.wrap, read: self.rule }
    }

    /// How many lines the pager holds back, if it does.
    pub fn waiting(&self) -> Option<usize> {
        self.pager.waiting()
    }

    /// The rows for history while scrolled. The rest are the live end's, and its rule's.
    pub fn history_height(&self) -> usize {
        let live = if self.waiting().is_some() { 0 } else { self.height / 4 };
        self.height.saturating_sub(live + 1).max(1)
    }

    /// Whether there are unread lines whose beginning the player has not been shown.
    pub fn has_unseen_rule(&self) -> bool {
        let has_rule = self.rule.is_some_and(|read| self.tail.last() > Some(read));
        has_rule && !self.is_caught_up && self.scroll.is_none()
    }

    /// It is being drawn in this many rows.
    pub fn lay_out(&mut self, wrap: Wrap, height: usize) {
        (self.wrap, self.height) = (wrap, height);
        self.count_shown();
    }

    pub fn note_rule_shown(&mut self) {
        self.is_caught_up = true;
    }

    /// The player is there, so a full window of new lines may come.
    pub fn attend(&mut self) {
        self.pager.attend();
    }

    /// Puts the rule where the screen's unread lines begin.
    pub fn place_rule(&mut self, screen: Option<&ScreenInfo>) {
        let unread = screen.filter(|it| it.unread > 0 && it.last > self.marked);
        self.rule = unread.map(|screen| screen.read.max(self.marked));
        self.is_caught_up = false;
    }

    /// Fetches the latest lines, unless it has them.
    pub fn load(&mut self) {
        if self.load == Load::Wanted {
            self.load = Load::Asked;
            self.read(Side::Older, None, TAIL_LINES, Purpose::Tail);
        }
    }

    /// Drops every line held, since one may have been erased while events were missed.
    pub fn reload(&mut self, is_on_show: bool) {
        (self.tail, self.load) = (Window::default(), Load::Wanted);
        self.jumps += 1;
        // It stays on show until it is replaced, so that nothing moves.
        self.scroll.take_if(|_| !is_on_show && self.pager.waiting().is_none());
        if let Some((seq, row)) = self.scroll.as_ref().map(Scroll::top) {
            self.load_around(seq, Some(row));
        }
    }

    /// Takes those of the new lines that are its screen's.
    pub fn append(&mut self, lines: &[Line], may_pause: bool) {
        let ours: Vec<_> =
            lines.iter().filter(|it| is_at(&self.place, &it.world, &it.screen)).collect();
        if may_pause && self.scroll.is_some() {
            self.pager.add_waiting(ours.len());
        } else if may_pause && self.load == Load::Done && self.height > 1 {
            self.scroll = self.pager.hold(&self.tail, &ours, self.height, self.shape());
        }
        if !ours.is_empty() {
            // One too many, so that trimming notes that there is more.
            let latest = &ours[ours.len().saturating_sub(TAIL_LINES + 1)..];
            self.tail.append(latest.iter().copied().cloned());
            self.tail.keep_latest(TAIL_LINES, TAIL_BYTES);
        }
    }

    pub fn erase(&mut self, seqs: &[Seq]) {
        self.tail.erase(seqs);
        self.scroll.iter_mut().for_each(|scroll| scroll.erase(seqs));
    }

    /// Has the lines on show marked as read: one request at a time, however fast they come.
    pub fn mark_read(&mut self, read: Seq) {
        let seq = self.tail.last().unwrap_or_default();
        let is_seen = self.load == Load::Done && self.scroll.is_none();
        if is_seen && !self.is_marking && seq > self.marked.max(read) {
            (self.marked, self.is_marking) = (seq, true);
            let ScreenName { world, screen } = self.place.clone();
            self.requests
                .push_back((Request::MarkRead { world, screen, seq }, Purpose::ReadMarker));
        }
    }

    pub fn go_live(&mut self) {
        (self.scroll, self.is_caught_up) = (None, true);
        self.pager = Pager::default();
        self.jumps += 1;
    }

    /// Scrolls by `rows`. The server has cleared the screen up to the line `cleared`.
    pub fn scroll_by(&mut self, side: Side, rows: usize, cleared: Seq) {
        let (height, shape) = (self.height, self.shape());
        if let Some(scroll) = self.scroll.as_mut().filter(|_| side == Side::Newer) {
            scroll.take_from(&self.tail);
        }
        self.count_shown();
        if self.scroll.is_none() && side == Side::Older {
            self.scroll = Scroll::from_live_end(&self.tail, height, shape, cleared);
        }
        let Some(scroll) = &mut self.scroll else { return };
        let has_newer = scroll.is_behind(&self.tail);
        if scroll.shift(side, rows, height, shape) && !has_newer {
            return self.go_live();
        }
        if let Some(edge) = scroll.begin_loading(side, height, has_newer) {
            self.read(side, Some(edge), PAGE_LINES, Purpose::Page(side, self.jumps));
        }
    }

    /// Scrolls so that the first line from `seq` on is a little below the top.
    pub fn jump(&mut self, seq: Seq) {
        self.pager = Pager::default();
        self.load_around(seq, None);
    }

    pub fn poll_request(&mut self) -> Option<(Request, Purpose)> {
        self.requests.pop_front()
    }

    /// Returns the lines that it has loaded for its live end, if any.
    pub fn handle_reply(
        &mut self,
        purpose: Purpose,
        reply: Reply,
        is_online: bool,
    ) -> Result<Vec<Line>, Error> {
        match purpose {
            Purpose::Tail => {
                self.load = Load::Wanted;
                let page: Lines = payload(reply)?;
                self.load = Load::Done;
                // Live lines may have overtaken the page by more than the tail keeps.
                if !self.tail.has_more_before() {
                    self.tail.prepend(page.lines.clone(), page.more);
                }
                return Ok(page.lines);
            }
            Purpose::ReadMarker => {
                self.is_marking = false;
                if !is_online {
                    self.marked = Seq::default();
                }
            }
            Purpose::Page(side, jumps) => {
                if let Some(scroll) = self.scroll.as_mut().filter(|_| jumps == self.jumps) {
                    scroll.end_loading(side, payload(reply))?;
                }
            }
            Purpose::BeforeJump(jump) => {
                let (from, older) = (jump.seq.0.checked_sub(1).map(Seq), payload(reply)?);
                self.read(Side::Newer, from, PAGE_LINES, Purpose::AfterJump(jump, older));
            }
            Purpose::AfterJump(jump, older) => self.land(jump, older, payload(reply)?),
        }
        Ok(Vec::new())
    }

    fn load_around(&mut self, seq: Seq, top_row: Option<usize>) {
        self.jumps += 1;
        let jump = Jump { number: self.jumps, seq, top_row };
        self.read(Side::Older, Some(seq), PAGE_LINES, Purpose::BeforeJump(jump));
    }

    fn land(&mut self, Jump { number, seq, top_row }: Jump, older: Lines, newer: Lines) {
        if number != self.jumps {
            return;
        }
        let (shape, height) = (self.shape(), self.history_height());
        self.scroll = Scroll::between(older, newer, |window| match top_row {
            Some(row) => Spot { row, ..window.spot(seq) },
            None => {
                let lowest = window.up(window.end(), height, shape);
                window.up(window.spot(seq), height / 3, shape).min(lowest)
            }
        });
    }

    fn read(&mut self, side: Side, from: Option<Seq>, limit: usize, purpose: Purpose) {
        self.requests.push_back((Request::Read(beyond(&self.place, side, from, limit)), purpose));
    }

    /// Tells the pager what is on show.
    fn count_shown(&mut self) {
        if let Some(scroll) = &self.scroll {
            self.pager.show(scroll, self.history_height(), self.shape());
        }
    }
}

#[cfg(test)]
mod tests {
    use moomux_shared::Response;

    use super::*;
    use crate::attach::screens::place;

    const HEIGHT: usize = 20;

    fn line(seq: u64) -> Line {
        let mut line = Line::default();
        (line.seq, line.world, line.screen) = (Seq(seq), "moo".into(), "main".into());
        line
    }

    /// Answers its requests from a history of lines 1 to `count`.
    fn serve(view: &mut View, count: u64) {
        while let Some((request, purpose)) = view.poll_request() {
            let Request::Read(query) = request else { panic!("{request:?}") };
            let (after, before) =
                (query.after.unwrap_or(Seq(0)), query.before.unwrap_or(Seq(count + 1)));
            let found = Vec::from_iter((after.0 + 1..before.0).map(line));
            let taken = found.len().min(query.limit.unwrap() as usize);
            let mut page = Lines::default();
            page.lines =
                found[if query.newest { found.len() - taken } else { 0 }..][..taken].into();
            (page.more, page.head) = (taken < found.len(), Seq(count));
            view.handle_reply(purpose, Ok(Response::Lines(page)), true).unwrap();
        }
    }

    fn loaded(count: u64) -> View {
        let mut view = View::new(place("moo", "main"));
        view.lay_out(Wrap::new(80, 0), HEIGHT);
        view.load();
        serve(&mut view, count);
        view
    }

    #[test]
    fn scrolling_passes_every_line_to_the_first_and_back_to_the_live_end() {
        let mut view = loaded(2500);
        let tops = Vec::from_iter((1..=2471).step_by(10));
        let older = tops.iter().rev().map(|top| (Side::Older, top));
        for (side, top) in older.chain(tops[1..].iter().map(|top| (Side::Newer, top))) {
            view.scroll_by(side, 10, Seq(0));
            serve(&mut view, 2500);
            assert_eq!(view.scroll().map(Scroll::top), Some((Seq(*top), 0)));
        }
        view.scroll_by(Side::Newer, 10, Seq(0));
        assert!(view.scroll().is_none());
    }

    #[test]
    fn a_jump_that_the_player_has_left_does_not_land() {
        let mut view = loaded(1000);
        view.jump(Seq(50));
        view.go_live();
        serve(&mut view, 1000);
        assert!(view.scroll().is_none());
    }

    #[test]
    fn one_read_marker_is_on_its_way_at_a_time() {
        let mut view = loaded(3);
        view.mark_read(Seq(0));
        let (_, purpose) = view.poll_request().unwrap();
        view.append(&[line(4)], false);
        view.mark_read(Seq(0));
        assert!(view.poll_request().is_none());
        view.handle_reply(purpose, Ok(Response::Done), true).unwrap();
        view.mark_read(Seq(3));
        assert!(matches!(view.poll_request(), Some((Request::MarkRead { seq: Seq(4), .. }, _))));
    }
}
