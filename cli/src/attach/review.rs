//! Hearing lines again. The screen under review need not be the one that typing goes to.

use crossterm::event::KeyEvent;
use moomux_shared::{Line, LineKind, Lines, Query, Request, ScreenName, Seq};

use super::app::{App, Face};
use super::compose::{NO_WORLD, typed_char};

#[derive(Default)]
pub struct Review {
    /// `None` is the screen that typing goes to.
    screen: Option<ScreenName>,
    /// The line that was last repeated. `None` is beyond the latest.
    line: Option<Seq>,
    awaits_digit: bool,
}

impl Review {
    pub fn await_digit(&mut self) {
        self.awaits_digit = true;
    }

    /// The number that an awaited key stands for. 0 is ten, as it follows 9 on the keyboard.
    pub fn take_digit(&mut self, key: KeyEvent) -> Option<u32> {
        let is_awaited = std::mem::take(&mut self.awaits_digit);
        let digit = typed_char(key).filter(|_| is_awaited)?.to_digit(10)?;
        Some(if digit == 0 { 10 } else { digit })
    }

    /// The next step back starts from the latest line again.
    pub fn release_line(&mut self) {
        self.line = None;
    }
}

/// Hands over the `nth` line that the query finds, in its direction, less what the player typed.
pub fn seek<F: Face>(
    app: &mut App<F>,
    mut query: Query,
    nth: u32,
    then: impl FnOnce(&mut App<F>, Option<Line>) + 'static,
) {
    query.limit = Some(nth);
    app.call(Request::Read(query.clone()), move |app, page: Lines| {
        let mut lines = page.lines;
        if query.newest {
            lines.reverse();
        }
        let edge = lines.last().map(|line| line.seq);
        *(if query.newest { &mut query.before } else { &mut query.after }) = edge;
        lines.retain(|line| line.kind != LineKind::Input);
        match nth.saturating_sub(lines.len() as u32) {
            0 => then(app, lines.pop()),
            _ if !page.more || edge.is_none() => then(app, None),
            left => seek(app, query, left, then),
        }
    });
    app.hold();
}

pub fn nth_latest<F: Face>(app: &mut App<F>, nth: u32) {
    repeat(app, nth, "", "There are not that many.", |query| query.newest = true);
}

pub fn back<F: Face>(app: &mut App<F>) {
    let from = app.review.line;
    repeat(app, 1, "", "There is no earlier line.", |query| {
        (query.newest, query.before) = (true, from)
    });
}

pub fn forward<F: Face>(app: &mut App<F>) {
    const NONE: &str = "There is no later line.";
    match app.review.line {
        Some(from) => repeat(app, 1, "", NONE, |query| query.after = Some(from)),
        None => app.info(NONE),
    }
}

/// Names the next screen, and repeats its latest line.
pub fn step_screen<F: Face>(app: &mut App<F>, step: isize) {
    let Some(here) = app.place.as_ref() else { return app.error(NO_WORLD) };
    let (listing, from) = (app.listing(), app.review.screen.as_ref().unwrap_or(here));
    let screen = listing.screen_beside(from, step).unwrap_or_else(|| here.clone());
    let heading = format!("{screen}: ");
    app.review = Review { screen: Some(screen), ..Review::default() };
    repeat(app, 1, &heading, "No lines.", |query| query.newest = true);
}

fn repeat<F: Face>(
    app: &mut App<F>,
    nth: u32,
    heading: &str,
    if_none: &'static str,
    aim: impl FnOnce(&mut Query),
) {
    let Some(screen) = app.review.screen.as_ref().or(app.place.as_ref()) else {
        return app.error(NO_WORLD);
    };
    let (mut query, heading) = (Query::screen(&screen.world, &screen.screen), heading.to_owned());
    aim(&mut query);
    seek(app, query, nth, move |app, line| {
        app.review.line = line.as_ref().map(|line| line.seq).or(app.review.line);
        let text = line.as_ref().map_or(if_none, |line| &line.text);
        app.info(heading + if text.trim().is_empty() { "Blank." } else { text });
    });
}
