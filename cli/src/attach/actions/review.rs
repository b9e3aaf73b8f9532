//! Repeating stored lines, one at a time.

use moomux_shared::{Line, LineKind, Lines, Query, Request};

use crate::attach::app::App;
use crate::attach::review::Review;
use crate::attach::state::NO_WORLD;

/// Hands over the `nth` line that the query finds, in its direction, less what the player typed.
fn seek(
    app: &mut App,
    mut query: Query,
    nth: u32,
    then: impl FnOnce(&mut App, Option<Line>) + 'static,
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

pub fn nth_latest(app: &mut App, nth: u32) {
    repeat(app, nth, "", "There are not that many.", |query| query.newest = true);
}

pub fn back(app: &mut App) {
    let from = app.review.line();
    repeat(app, 1, "", "There is no earlier line.", |query| {
        (query.newest, query.before) = (true, from)
    });
}

pub fn forward(app: &mut App) {
    const NONE: &str = "There is no later line.";
    match app.review.line() {
        Some(from) => repeat(app, 1, "", NONE, |query| query.after = Some(from)),
        None => app.info(NONE),
    }
}

/// Names the next screen, and repeats its latest line.
pub fn step_screen(app: &mut App, step: isize) {
    let Some(here) = app.state.place() else { return app.error(NO_WORLD) };
    let (listing, from) = (app.state.listing(), app.review.screen().unwrap_or(here));
    let screen = listing.screen_beside(from, step).unwrap_or_else(|| here.clone());
    let heading = format!("{screen}: ");
    app.review = Review::of(screen);
    repeat(app, 1, &heading, "No lines.", |query| query.newest = true);
}

fn repeat(
    app: &mut App,
    nth: u32,
    heading: &str,
    if_none: &'static str,
    aim: impl FnOnce(&mut Query),
) {
    let Some(screen) = app.review.screen().or(app.state.place()) else {
        return app.error(NO_WORLD);
    };
    let (mut query, heading) = (Query::screen(&screen.world, &screen.screen), heading.to_owned());
    aim(&mut query);
    seek(app, query, nth, move |app, line| {
        app.review.set_line(line.as_ref().map(|line| line.seq).or(app.review.line()));
        let text = line.as_ref().map_or(if_none, |line| &line.text);
        app.info(heading + if text.trim().is_empty() { "Blank." } else { text });
    });
}
