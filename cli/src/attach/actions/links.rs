//! Choosing a link, and opening it.

use std::collections::HashSet;

use moomux_shared::{Lines, Pattern, Query, Request};

use super::edits;
use crate::attach::app::{App, Choice};
use crate::attach::links::find;
use crate::attach::traceback::Frame;
use crate::local::desktop;

/// How many of a screen's lines with a link are looked through.
const MAX_LINES: u32 = 30;

pub fn open(app: &mut App, url: &str) {
    if let Some(frame) = Frame::parse(url) {
        return edits::open_frame(app, frame);
    }
    match desktop::open_url(url) {
        Ok(()) => app.info(format!("Opened {url}")),
        Err(error) => app.error(format!("{error:#}")),
    }
}

/// Offers what servers have offered, then this screen's links, newest first.
pub fn choose(app: &mut App) {
    let mut query = match app.state.here() {
        Ok(here) => Query::screen(&here.world, &here.screen),
        Err(cause) => return app.error(cause),
    };
    query.pattern = Some(Pattern::Regex("://|, line [0-9]".into()));
    (query.newest, query.limit) = (true, Some(MAX_LINES));
    app.call(Request::Read(query), |app, page: Lines| {
        // A traceback stays in its own order, which has the failed verb first.
        let groups = page.lines.chunk_by(|_, next| next.text.starts_with("... called from "));
        let lines = groups.rev().flatten();
        let shown = lines.flat_map(|line| find(&line.text).map(|at| &line.text[at]));
        let home =
            app.state.world().into_iter().flat_map(|it| [&it.info.home_url, &it.info.help_url]);
        let urls = app.links.newest_first().chain(shown).chain(home.flatten().map(String::as_str));
        let mut seen = HashSet::new();
        let choices: Vec<_> = urls.filter(|url| seen.insert(*url)).map(choice).collect();
        match choices.is_empty() {
            true => app.info("There is no link on this screen."),
            false => app.offer("Open a link", choices),
        }
    });
    app.hold();
}

fn choice(url: &str) -> Choice {
    let url = url.to_owned();
    Choice::new(url.clone(), move |app| open(app, &url))
}
