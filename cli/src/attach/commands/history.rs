//! Searching, repeating lines, and links.

use std::collections::HashSet;

use moomux_shared::{Line, LineKind, Lines, Pattern, Query, Request, Styled};

use super::{Outcome, Refusal};
use crate::attach::app::{App, Choice, Face};
use crate::attach::links;
use crate::local::desktop;

const MAX_MATCHES: u32 = 200;
/// What a screen reader can get through.
const MAX_PLAIN_MATCHES: u32 = 20;
const DEFAULT_LINES: u32 = 10;
const MAX_LINKS: usize = 30;

fn newest(mut query: Query, count: u32) -> Request {
    (query.newest, query.limit) = (true, Some(count));
    Request::Read(query)
}

fn count(text: &str) -> Result<Option<u32>, Refusal> {
    match text.trim() {
        "" => Ok(None),
        text => text.parse().ok().filter(|&count| count > 0).map(Some).ok_or(Refusal::Usage),
    }
}

fn styled(line: Line) -> Styled {
    Styled { text: line.text, styles: line.styles }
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
    repeat_last(app, Query::screen(&here.world, &here.screen), count, "Latest lines");
    Ok(())
}

/// Counts as plain mode writes: through every screen, less what the player typed.
pub fn line<F: Face>(app: &mut App<F>, number: &str) -> Outcome {
    let mut query = Query::default();
    query.skip_copies = true;
    repeat_nth(app, query, count(number)?.unwrap_or(1));
    Ok(())
}

pub fn pages<F: Face>(app: &mut App<F>, number: &str) -> Outcome {
    let mut query = Query::default();
    // Copies count: where pages come as ordinary text, only the conversation's copy is a page.
    query.kind = Some(LineKind::Page);
    match count(number)? {
        Some(nth) => repeat_nth(app, query, nth),
        None => repeat_last(app, query, DEFAULT_LINES, "Latest pages"),
    }
    Ok(())
}

fn repeat_last<F: Face>(app: &mut App<F>, query: Query, count: u32, title: &'static str) {
    app.call(newest(query, count), |app, page: Lines| match page.lines.is_empty() {
        true => app.info("There are none."),
        false => app.face.report(title, page.lines.into_iter().map(styled).collect()),
    });
}

fn repeat_nth<F: Face>(app: &mut App<F>, mut query: Query, nth: u32) {
    app.call(newest(query.clone(), nth), move |app, page: Lines| {
        query.before = page.lines.first().map(|line| line.seq);
        let heard: Vec<_> =
            page.lines.into_iter().filter(|it| it.kind != LineKind::Input).collect();
        match nth.saturating_sub(heard.len() as u32) {
            0 => app.info(&heard[0].text),
            _ if !page.more || query.before.is_none() => app.info("There are not that many."),
            left => repeat_nth(app, query, left),
        }
    });
}

pub fn open<F: Face>(app: &mut App<F>, address: &str) -> Outcome {
    let address = match address.trim() {
        "" => app.offered_links.back().cloned(),
        address => Some(address.into()),
    };
    app.open_link(&address.ok_or("No link has been offered; /links lists others.".to_owned())?);
    Ok(())
}

impl<F: Face> App<F> {
    pub fn open_link(&mut self, url: &str) {
        match desktop::open_url(url) {
            Ok(()) => self.info(format!("Opened {url}")),
            Err(error) => self.error(format!("{error:#}")),
        }
    }

    /// Offers what servers have offered, then this screen's links, newest first.
    pub fn choose_link(&mut self) {
        let mut query = match self.here() {
            Ok(here) => Query::screen(&here.world, &here.screen),
            Err(cause) => return self.error(cause),
        };
        query.pattern = Some(Pattern::Text("://".into()));
        self.call(newest(query, MAX_LINKS as u32), |app, page: Lines| {
            let shown = page
                .lines
                .iter()
                .rev()
                .flat_map(|line| links::find(&line.text).map(|at| &line.text[at]));
            let home =
                app.world().into_iter().flat_map(|it| [&it.info.home_url, &it.info.help_url]);
            let offered = app.offered_links.iter().rev().map(String::as_str);
            let mut seen = HashSet::new();
            let urls = offered.chain(shown).chain(home.flatten().map(String::as_str));
            let choices: Vec<_> = urls.filter(|url| seen.insert(*url)).map(link_choice).collect();
            match choices.is_empty() {
                true => app.info("There is no link on this screen."),
                false => F::offer(app, "Open a link", choices),
            }
        });
        self.hold();
    }
}

fn link_choice<F: Face>(url: &str) -> Choice<F> {
    let url = url.to_owned();
    Choice::new(url.clone(), move |app: &mut App<F>| app.open_link(&url))
}
