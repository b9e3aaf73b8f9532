//! Tab: the server's completions, then players, typed commands and recent words.

use std::collections::{HashSet, VecDeque};

use moomux_shared::{Completions, Error, Line, LineKind, Request, printable};

use super::{cursor_offset, insert};
use crate::attach::app::{App, Face};

const RECENT_LINES: usize = 200;
const RECENT_LINE_BYTES: usize = 2000;
const MIN_WORD_BYTES: usize = 3;
const MAX_OPTIONS: usize = 100;

/// The latest text shown, newest last.
#[derive(Default)]
pub struct Words(VecDeque<String>);

impl Words {
    pub fn note(&mut self, lines: &[Line]) {
        let latest = &lines[lines.len().saturating_sub(RECENT_LINES)..];
        for line in latest.iter().filter(|line| line.kind != LineKind::Notice) {
            self.0.push_back(line.text[..line.text.floor_char_boundary(RECENT_LINE_BYTES)].into());
        }
        self.0.drain(..self.0.len().saturating_sub(RECENT_LINES));
    }

    pub fn clear(&mut self) {
        self.0.clear();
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

impl<F: Face> App<F> {
    pub(super) fn complete(&mut self, step: isize) {
        if let Some(completion) = &mut self.composer.completion {
            let count = completion.options.len() as isize;
            completion.index = (completion.index as isize + step).rem_euclid(count) as usize;
            let input = &mut self.composer.input;
            *input = std::mem::take(input).with_value(completion.after.clone()).with_cursor(0);
            insert(input, &completion.options[completion.index]);
            let (number, of) = (completion.index + 1, completion.options.len() - 1);
            let result =
                if number > of { Completed::AsTyped } else { Completed::Choice { number, of } };
            return self.face.completed(result);
        }
        let text = self.composer.text().to_owned();
        let (before, after) = text.split_at(cursor_offset(&self.composer.input));
        let (before, after) = (before.to_owned(), after.to_owned());
        let world = self.place.as_ref().map(|place| place.world.clone());
        let Some(world) = world.filter(|_| !before.starts_with('/')) else {
            return self.begin_completion(Vec::new(), before, after, step);
        };
        let request = Request::Complete { world, before: before.clone(), after: after.clone() };
        self.attempt(request, move |app, reply: Result<Completions, Error>| {
            if app.composer.text() == text {
                let reply = reply.unwrap_or_default();
                let head = before.get(..reply.start as usize);
                let options = reply.options.iter();
                let options = options.filter_map(|it| Some(format!("{}{}", head?, printable(it))));
                app.begin_completion(options.collect(), before, after, step);
            }
        });
        self.hold();
    }

    fn begin_completion(
        &mut self,
        mut options: Vec<String>,
        before: String,
        after: String,
        step: isize,
    ) {
        if let Some(command) = before.strip_prefix('/') {
            let start = before.rfind(' ').map_or(1, |space| space + 1);
            options.extend(extend(
                &before,
                start,
                self.command_words(command).iter().map(String::as_str),
            ));
        }
        let start = before.trim_end_matches(is_in_word).len();
        if !before.starts_with('/') || before.contains(' ') {
            let users = self.world().into_iter().flat_map(|world| world.userlist.listed(true));
            options.extend(extend(&before, start, users.map(|user| user.name.as_str())));
            if start < before.len() {
                options.extend(extend(&before, start, self.composer.words.newest_first()));
            }
        }
        let mut seen = HashSet::from([before.clone()]);
        options.retain(|option| seen.insert(option.clone()));
        options.truncate(MAX_OPTIONS);
        if options.is_empty() {
            return self.face.completed(Completed::Nothing);
        }
        let index = options.len();
        options.push(before);
        self.composer.completion = Some(Completion { options, after, index });
        self.complete(step);
    }

    /// The last word of each completion on offer, and which is in the input.
    pub fn completions(&self) -> Option<(Vec<&str>, usize)> {
        let Completion { options, index, .. } = self.composer.completion.as_ref()?;
        let offered = options[..options.len() - 1].iter();
        Some((offered.filter_map(|it| it.split_whitespace().next_back()).collect(), *index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recent_words_come_newest_first_without_punctuation() {
        let mut words = Words::default();
        for text in ["A lantern, a ladder.", "Bo says, \"Lamp?\""] {
            let mut line = Line::default();
            line.text = text.into();
            words.note(&[line]);
        }
        let options = extend("get la", 4, words.newest_first());
        assert_eq!(options, ["get Lamp", "get ladder", "get lantern"]);
    }
}
