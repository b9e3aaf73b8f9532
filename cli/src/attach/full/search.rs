//! Searching the current screen's whole history, as the player types.

use crossterm::event::{KeyCode, KeyEvent};
use moomux_shared::{Lines, Pattern, Request, Seq, printable};
use regex::{Regex, RegexBuilder};
use tui_input::Input;

use super::Full;
use super::scroll::{Side, beyond};
use crate::attach::app::App;
use crate::attach::compose::{Shown, cursor_offset, edit, insert, typed_char};
use crate::attach::keys::Action;

#[derive(Default)]
pub struct Search {
    input: Input,
    /// What to highlight.
    pub regex: Option<Regex>,
    pub found: Option<Seq>,
    /// The last look found nothing.
    missed: bool,
}

impl Search {
    pub fn shown(&self) -> Shown {
        let label = match (self.missed, self.found) {
            (false, _) => "search",
            (true, None) => "no match",
            (true, Some(_)) => "no more matches",
        };
        let (text, cursor) = (self.input.value().into(), cursor_offset(&self.input));
        Shown { label: Some(label.into()), text, cursor }
    }
}

impl App<Full> {
    pub(super) fn search_key(&mut self, key: KeyEvent) {
        match self.settings.keys.action(key) {
            Some(Action::Search | Action::FindTyped | Action::Older) => self.find_next(Side::Older),
            Some(Action::Newer) => self.find_next(Side::Newer),
            Some(Action::Cancel | Action::Detach) => {
                self.face.search = None;
                self.act(Action::Bottom);
            }
            Some(action @ (Action::PageUp | Action::PageDown | Action::Redraw)) => self.act(action),
            Some(action) => self.change_search(|input| _ = edit(input, action)),
            None if key.code == KeyCode::Enter => self.face.search = None,
            None => self.search_for(&typed_char(key).map(String::from).unwrap_or_default()),
        }
    }

    pub(super) fn search_for(&mut self, more: &str) {
        self.change_search(|input| insert(input, &printable(more)));
    }

    fn change_search(&mut self, change: impl FnOnce(&mut Input)) {
        let Some(search) = &mut self.face.search else { return };
        let before = search.input.value().to_owned();
        change(&mut search.input);
        let text = search.input.value();
        if text != before {
            // No line has the longer text if none has its beginning, and looking takes longest then.
            let is_hopeless = search.missed && search.found.is_none() && text.starts_with(&before);
            let regex = RegexBuilder::new(&regex::escape(text)).case_insensitive(true).build();
            search.regex = regex.ok().filter(|_| !text.is_empty());
            (search.found, search.missed) = (None, is_hopeless);
            if !is_hopeless {
                self.find(Side::Older, None);
            }
        }
    }

    fn find_next(&mut self, side: Side) {
        if let Some(found) = self.face.search.as_ref().and_then(|search| search.found) {
            self.find(side, Some(found));
        }
    }

    fn find(&mut self, side: Side, from: Option<Seq>) {
        let (Some(search), Some(place)) = (&self.face.search, self.place.clone()) else { return };
        if search.regex.is_none() {
            return self.act(Action::Bottom);
        }
        let mut query = beyond(&place, side, from, 1);
        let text = search.input.value().to_owned();
        query.pattern = Some(Pattern::Text(text.clone()));
        self.call(Request::Read(query), move |app, page: Lines| {
            let search = app.face.search.as_mut().filter(|search| search.input.value() == text);
            let Some(search) = search else { return };
            search.missed = page.lines.is_empty();
            if let Some(line) = page.lines.first() {
                search.found = Some(line.seq);
                app.jump(&place, line.seq);
            }
        });
        self.hold();
    }
}
