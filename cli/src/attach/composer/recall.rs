//! Walking and searching through what was typed before.

use crossterm::event::KeyEvent;

use super::readline::typed_char;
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
    pub fn new(mut lines: Vec<String>) -> Self {
        lines.dedup();
        lines.push(String::new());
        Self { index: lines.len() - 1, lines, search: None }
    }

    pub fn is_searching(&self) -> bool {
        self.search.is_some()
    }

    pub fn label(&self) -> Option<String> {
        let Search { text, failed } = self.search.as_ref()?;
        Some(format!("{} `{text}`", if *failed { "never typed" } else { "typed" }))
    }

    /// Goes to an older or newer line, or begins a search. Returns what the input is to hold.
    pub fn step(&mut self, action: Action, input: &str) -> &str {
        if self.index == self.draft() {
            input.clone_into(&mut self.lines[self.index]);
        }
        match action {
            Action::Older => self.index = self.index.saturating_sub(1),
            Action::Newer => self.index = self.draft().min(self.index + 1),
            _ => self.search = Some(Search::default()),
        }
        &self.lines[self.index]
    }

    /// What the input is to hold, if a search takes the key. Any other key ends the search.
    pub fn search(&mut self, key: KeyEvent, action: Option<Action>) -> Option<&str> {
        let search = self.search.as_mut()?;
        match (action, typed_char(key)) {
            (Some(Action::FindTyped), _) => self.find(self.index),
            (Some(Action::Backspace), _) => {
                search.text.pop();
                self.find(self.draft());
            }
            (Some(Action::Cancel | Action::Detach), _) => {
                (self.search, self.index) = (None, self.draft());
            }
            (None, Some(character)) => {
                search.text.push(character);
                self.find(self.draft().min(self.index + 1));
            }
            _ => {
                self.search = None;
                return None;
            }
        }
        Some(&self.lines[self.index])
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
