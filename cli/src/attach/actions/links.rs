//! Choosing a link, and opening it.

use std::collections::HashSet;

use moomux_shared::{Lines, Pattern, Query, Request};

use crate::attach::app::{App, Choice};
use crate::attach::links::find;
use crate::local::desktop;

/// How many of a screen's lines with a link are looked through.
const MAX_LINES: u32 = 30;

pub fn open(app: &mut App, url: &str) {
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
    query.pattern = Some(Pattern::Text("://".into()));
    (query.newest, query.limit) = (true, Some(MAX_LINES));
    app.call(Request::Read(query), |app, page: Lines| {
        let lines = page.lines.iter().rev();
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
