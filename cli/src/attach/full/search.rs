//! The text that a screen's whole history is searched for as the player types, and how that went.

use moomux_shared::{Pattern, Query, ScreenName, Seq, printable};
use regex::{Regex, RegexBuilder};
use tui_input::Input;

use super::scroll::{Side, beyond};
use crate::attach::composer::{Shown, cursor_offset, edit, insert};
use crate::attach::keys::Action;

#[derive(Default)]
pub struct Search {
    input: Input,
    regex: Option<Regex>,
    found: Option<Seq>,
    /// The last look found nothing.
    missed: bool,
}

impl Search {
    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// What to highlight. `None` while the text is empty.
    pub fn regex(&self) -> Option<&Regex> {
        self.regex.as_ref()
    }

    pub fn found(&self) -> Option<Seq> {
        self.found
    }

    pub fn shown(&self) -> Shown {
        let label = match (self.missed, self.found) {
            (false, _) => "search",
            (true, None) => "no match",
            (true, Some(_)) => "no more matches",
        };
        Shown {
            label: Some(label.into()),
            text: self.text().into(),
            cursor: cursor_offset(&self.input),
        }
    }

    /// Returns whether it is worth looking afresh.
    pub fn insert(&mut self, more: &str) -> bool {
        self.change(|input| insert(input, &printable(more)))
    }

    /// Returns whether it is worth looking afresh.
    pub fn edit(&mut self, action: Action) -> bool {
        self.change(|input| _ = edit(input, action))
    }

    /// For the next match on that side of the last one found, or else for the newest.
    pub fn query(&self, place: &ScreenName, side: Side) -> Query {
        let mut query = beyond(place, side, self.found, 1);
        query.pattern = Some(Pattern::Text(self.text().into()));
        query
    }

    pub fn note_result(&mut self, found: Option<Seq>) {
        (self.found, self.missed) = (found.or(self.found), found.is_none());
    }

    fn change(&mut self, change: impl FnOnce(&mut Input)) -> bool {
        let before = self.text().to_owned();
        change(&mut self.input);
        let text = self.input.value();
        if text == before {
            return false;
        }
        // No line has the longer text if none has its beginning, and looking takes longest then.
        let is_hopeless = self.missed && self.found.is_none() && text.starts_with(&before);
        let regex = RegexBuilder::new(&regex::escape(text)).case_insensitive(true).build();
        self.regex = regex.ok().filter(|_| !text.is_empty());
        (self.found, self.missed) = (None, is_hopeless);
        !is_hopeless
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_that_is_nowhere_is_not_looked_for_again_until_it_is_shorter() {
        let mut search = Search::default();
        assert!(search.insert("zq"));
        search.note_result(None);
        assert!(!search.insert("x"));
        assert_eq!(search.shown().label.as_deref(), Some("no match"));
        assert!(search.edit(Action::Backspace));
    }
}
