//! Choosing a link, and opening it.

use std::collections::HashSet;

use moomux_shared::{Lines, Pattern, Query};

use super::Outcome;
use super::history::newest;
use crate::attach::app::{App, Choice, Face};
use crate::attach::urls;
use crate::local::desktop;

/// How many of a screen's lines with a link are looked through.
const MAX_LINES: u32 = 30;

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
        self.call(newest(query, MAX_LINES), |app, page: Lines| {
            let shown = page
                .lines
                .iter()
                .rev()
                .flat_map(|line| urls::find(&line.text).map(|at| &line.text[at]));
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
