//! Tab: the server's completions, then players, typed commands and recent words.

use std::collections::{HashSet, VecDeque};

use moomux_shared::{Completions, Line, LineKind, printable};
use tui_input::Input;

use super::readline::insert;

const RECENT_LINES: usize = 200;
const RECENT_LINE_BYTES: usize = 2000;
const MIN_WORD_BYTES: usize = 3;
const MAX_OPTIONS: usize = 100;

/// The latest text shown, newest last.
#[derive(Default)]
pub struct RecentText(VecDeque<String>);

impl RecentText {
    pub fn note(&mut self, lines: &[Line]) {
        let latest = &lines[lines.len().saturating_sub(RECENT_LINES)..];
        for line in latest.iter().filter(|line| line.kind != LineKind::Notice) {
            self.0.push_back(line.text[..line.text.floor_char_boundary(RECENT_LINE_BYTES)].into());
        }
        self.0.drain(..self.0.len().saturating_sub(RECENT_LINES));
    }

    /// Whether one of the latest `count` lines has `text` where a word may begin.
    pub fn has_lately(&self, text: &str, count: usize) -> bool {
        self.0
            .iter()
            .rev()
            .take(count)
            .any(|line| line.match_indices(text).any(|(at, _)| !line[..at].ends_with(is_in_word)))
    }

    fn newest_first(&self) -> impl Iterator<Item = &str> {
        let words = self.0.iter().rev().flat_map(|line| line.rsplit(|c| !is_in_word(c)));
        words.filter(|word| word.len() >= MIN_WORD_BYTES)
    }
}

/// What Tab has put in the input.
#[derive(Clone, Copy)]
pub enum Completed {
    Nothing,
    AsTyped,
    Choice { number: usize, of: usize },
}

/// What may complete the input, besides recent words.
pub struct Candidates {
    pub server: Completions,
    /// The words that could come next in a slash command.
    pub command_words: Vec<String>,
    pub players: Vec<String>,
}

pub struct Completion {
    /// Each is the whole input before the cursor. The last is what was typed.
    options: Vec<String>,
    after: String,
    index: usize,
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || "_-@#$".contains(character)
}

/// `before` with its last word, from `start`, replaced by each candidate that it begins.
fn extend<'a>(
    before: &str,
    start: usize,
    candidates: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let (head, word) = before.split_at(start);
    let word = word.to_lowercase();
    let matching = candidates.filter(|candidate| candidate.to_lowercase().starts_with(&word));
    matching.map(|candidate| format!("{head}{}", printable(candidate))).collect()
}

impl Completion {
    /// `None` if nothing fits what is `before` the cursor.
    pub fn new(
        before: &str,
        after: &str,
        candidates: Candidates,
        recent: &RecentText,
    ) -> Option<Self> {
        let Candidates { server, command_words, players } = candidates;
        let head = before.get(..server.start as usize);
        let offered =
            server.options.iter().filter_map(|it| Some(format!("{}{}", head?, printable(it))));
        let mut options: Vec<_> = offered.collect();
        if before.starts_with('/') {
            let start = before.rfind(' ').map_or(1, |space| space + 1);
            options.extend(extend(before, start, command_words.iter().map(String::as_str)));
        }
        let start = before.trim_end_matches(is_in_word).len();
        if !before.starts_with('/') || before.contains(' ') {
            options.extend(extend(before, start, players.iter().map(String::as_str)));
            if start < before.len() {
                options.extend(extend(before, start, recent.newest_first()));
            }
        }
        let mut seen = HashSet::from([before.to_owned()]);
        options.retain(|option| seen.insert(option.clone()));
        options.truncate(MAX_OPTIONS);
        let index = Some(options.len()).filter(|&count| count > 0)?;
        options.push(before.into());
        Some(Self { options, after: after.into(), index })
    }

    /// Moves `step` options on, going round, and puts that one in the input.
    pub fn step(&mut self, step: isize, input: &mut Input) -> Completed {
        self.index = (self.index as isize + step).rem_euclid(self.options.len() as isize) as usize;
        *input = std::mem::take(input).with_value(self.after.clone()).with_cursor(0);
        insert(input, &self.options[self.index]);
        let (number, of) = (self.index + 1, self.options.len() - 1);
        if number > of { Completed::AsTyped } else { Completed::Choice { number, of } }
    }

    /// The last word of each option, and which is in the input.
    pub fn words(&self) -> (Vec<&str>, usize) {
        let offered = self.options[..self.options.len() - 1].iter();
        (offered.filter_map(|it| it.split_whitespace().next_back()).collect(), self.index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recent_words_come_newest_first_without_punctuation() {
        let mut words = RecentText::default();
        for text in ["A lantern, a ladder.", "Bo says, \"Lamp?\""] {
            let mut line = Line::default();
            line.text = text.into();
            words.note(&[line]);
        }
        let options = extend("get la", 4, words.newest_first());
        assert_eq!(options, ["get Lamp", "get ladder", "get lantern"]);
    }
}
