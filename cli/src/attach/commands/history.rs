//! Searching, and repeating lines.

use moomux_shared::{Line, LineKind, Lines, Pattern, Query, Request, Styled, Time};

use super::{Outcome, Refusal};
use crate::attach::app::{App, Choice, Face};
use crate::attach::review;

const MAX_MATCHES: u32 = 200;
/// What a screen reader can get through.
const MAX_PLAIN_MATCHES: u32 = 20;
const DEFAULT_LINES: u32 = 10;

pub(super) fn newest(mut query: Query, count: u32) -> Request {
    (query.newest, query.limit) = (true, Some(count));
    Request::Read(query)
}

fn count(text: &str) -> Result<Option<u32>, Refusal> {
    match text.trim() {
        "" => Ok(None),
        text => text.parse().ok().filter(|&count| count > 0).map(Some).ok_or(Refusal::Usage),
    }
}

/// A line out of its place. A page gets its sender's name, unless it has that already.
fn repeated(line: Line) -> Styled {
    match line.screen.strip_prefix('@') {
        Some(who) if line.kind == LineKind::Page && !line.text.starts_with(who) => {
            Styled::plain(&format!("{who}: {}", line.text))
        }
        _ => Styled { text: line.text, styles: line.styles },
    }
}

/// The world and time come last, so that a listener gets the words first.
fn with_origin(line: Line) -> Styled {
    let time = line.time.local();
    let form = if time.date() == Time::now().local().date() { "%H:%M" } else { "%b %-d %H:%M" };
    let origin = format!(" ({}, {})", line.world, time.strftime(form));
    let mut page = repeated(line);
    page.text += &origin;
    page
}

pub fn search<F: Face>(app: &mut App<F>, text: &str) -> Outcome {
    let mut query = Query::default();
    query.skip_copies = true;
    query.pattern = Some(match text.strip_prefix("--regex ") {
        _ if text.trim().is_empty() => return Err(Refusal::Usage),
        Some(regex) => Pattern::Regex(regex.into()),
        None => Pattern::Text(text.into()),
    });
    let limit = if app.face.modes().full_screen { MAX_MATCHES } else { MAX_PLAIN_MATCHES };
    app.call(newest(query, limit), |app, found: Lines| {
        let title = match (found.lines.len(), found.more) {
            (0, _) => return app.info("No line matches."),
            (count, true) => format!("The latest {count} matches; `moomux search` finds all"),
            (_, false) => "Matches, newest first".into(),
        };
        let choices = found.lines.into_iter().rev().map(|line| {
            let day = line.time.local().strftime("%b %d %H:%M").to_string();
            let label = format!("{day} {}/{}: {}", line.world, line.screen, line.text);
            Choice::new(label, move |app: &mut App<F>| F::reveal(app, &line))
        });
        F::offer(app, &title, choices.collect());
    });
    Ok(())
}

pub fn read<F: Face>(app: &mut App<F>, number: &str) -> Outcome {
    let here = app.here()?;
    let count = count(number)?.unwrap_or(DEFAULT_LINES);
    repeat_last(app, Query::screen(&here.world, &here.screen), count, "Latest lines", repeated);
    Ok(())
}

/// Counts as plain mode writes: through every screen, less what the player typed.
pub fn line<F: Face>(app: &mut App<F>, number: &str) -> Outcome {
    let mut query = Query::default();
    query.skip_copies = true;
    repeat_nth(app, query, count(number)?.unwrap_or(1), repeated);
    Ok(())
}

pub fn review<F: Face>(app: &mut App<F>, number: &str) -> Outcome {
    review::nth_latest(app, count(number)?.unwrap_or(1));
    Ok(())
}

pub fn pages<F: Face>(app: &mut App<F>, number: &str) -> Outcome {
    let mut query = Query::default();
    // Copies count: where pages come as ordinary text, only the conversation's copy is a page.
    query.kind = Some(LineKind::Page);
    match count(number)? {
        Some(nth) => repeat_nth(app, query, nth, with_origin),
        None => repeat_last(app, query, DEFAULT_LINES, "Latest pages", with_origin),
    }
    Ok(())
}

fn repeat_last<F: Face>(
    app: &mut App<F>,
    query: Query,
    count: u32,
    title: &'static str,
    show: fn(Line) -> Styled,
) {
    app.call(newest(query, count), move |app, page: Lines| match page.lines.is_empty() {
        true => app.info("There are none."),
        false => app.face.report(title, page.lines.into_iter().map(show).collect()),
    });
}

fn repeat_nth<F: Face>(app: &mut App<F>, mut query: Query, nth: u32, show: fn(Line) -> Styled) {
    query.newest = true;
    review::seek(app, query, nth, move |app, line| {
        app.info(line.map_or("There are not that many.".into(), |line| show(line).text));
    });
}
