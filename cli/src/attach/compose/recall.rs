//! What was typed before. It is fetched afresh each time, since only the
//! daemon knows which lines were secrets.

use crossterm::event::KeyEvent;
use moomux_shared::Request;

use super::typed_char;
use crate::attach::app::{App, Face};
use crate::attach::keys::Action;

pub struct Recall {
    /// Oldest first. The last is the draft that the player had begun.
    lines: Vec<String>,
    index: usize,
    search: Option<Search>,
}

#[derive(Default)]
struct Search {
    text: String,
    failed: bool,
}

impl Recall {
    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    pub fn label(&self) -> Option<String> {
        let Search { text, failed } = self.search.as_ref()?;
        Some(format!("{} `{text}`", if *failed { "never typed" } else { "typed" }))
    }

    fn draft(&self) -> usize {
        self.lines.len() - 1
    }

    /// Moves to the newest match before `end`.
    fn find(&mut self, end: usize) {
        let Some(search) = &mut self.search else { return };
        let wanted = search.text.to_lowercase();
        let found =
            self.lines[..end].iter().rposition(|line| line.to_lowercase().contains(&wanted));
        search.failed = found.is_none();
        self.index = found.unwrap_or(self.index);
    }
}

impl<F: Face> App<F> {
    pub(super) fn recall(&mut self, action: Action) {
        let draft = self.composer.text().to_owned();
        let Some(recall) = &mut self.composer.recall else {
            let Some(place) = self.place.clone().filter(|_| action != Action::Newer) else {
                return;
            };
            self.call(
                Request::Typed { world: place.world.clone() },
                move |app, mut lines: Vec<String>| {
                    if app.place == Some(place)
                        && app.composer.text() == draft
                        && !app.composer.is_secret()
                    {
                        lines.dedup();
                        lines.push(draft);
                        app.composer.recall =
                            Some(Recall { index: lines.len() - 1, lines, search: None });
                        app.recall(action);
                    }
                },
            );
            return self.hold();
        };
        if recall.index == recall.draft() {
            recall.lines[recall.index] = draft;
        }
        match action {
            Action::Older => recall.index = recall.index.saturating_sub(1),
            Action::Newer => recall.index = recall.draft().min(recall.index + 1),
            _ => recall.search = Some(Search::default()),
        }
        self.show_recalled();
    }

    /// Returns whether a search of typed lines took the key.
    pub(super) fn search_typed(&mut self, key: KeyEvent, action: Option<Action>) -> bool {
        let Some(recall) = &mut self.composer.recall else { return false };
        let Some(search) = &mut recall.search else { return false };
        match (action, typed_char(key)) {
            (Some(Action::FindTyped), _) => recall.find(recall.index),
            (Some(Action::Backspace), _) => {
                search.text.pop();
                recall.find(recall.draft());
            }
            (Some(Action::Cancel | Action::Detach), _) => {
                (recall.search, recall.index) = (None, recall.draft());
            }
            (None, Some(character)) => {
                search.text.push(character);
                recall.find(recall.draft().min(recall.index + 1));
            }
            _ => {
                recall.search = None;
                return false;
            }
        }
        self.show_recalled();
        true
    }

    fn show_recalled(&mut self) {
        if let Some(line) = self.composer.recall.as_ref().map(|it| it.lines[it.index].clone()) {
            self.composer.replace(&line);
        }
    }
}
