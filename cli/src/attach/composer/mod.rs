//! The input line: its text, each screen's draft, questions that borrow it, completion and recall.
//!
//! It knows nothing of the daemon or the terminal, and decides nothing about an entered line.

mod complete;
mod readline;
mod recall;

use std::collections::HashMap;

use crossterm::event::KeyEvent;
use moomux_shared::{Line, ScreenName, printable};
use tui_input::{Input, InputRequest};
use unicode_segmentation::UnicodeSegmentation;

pub use self::complete::{Candidates, Completed};
use self::complete::{Completion, RecentText};
pub use self::readline::{cursor_offset, edit, insert, typed_char};
use self::recall::Recall;
use super::keys::Action;
use super::screens::is_at;

/// A question of ours or the server's, which borrows the input line.
struct Question {
    label: String,
    secret: bool,
    /// The draft that waits meanwhile.
    draft: Input,
}

#[derive(Default)]
pub struct Composer {
    input: Input,
    /// The server holds echo, and the input is a secret.
    masked: bool,
    drafts: HashMap<ScreenName, Input>,
    question: Option<Question>,
    recall: Option<Recall>,
    completion: Option<Completion>,
    recent: RecentText,
    unsent: Option<String>,
}

/// The input line as it may be shown.
#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub struct Shown {
    /// What the line is for, when it is not for the world.
    pub label: Option<String>,
    pub text: String,
    /// A byte offset in `text`.
    pub cursor: usize,
}

impl Composer {
    pub fn text(&self) -> &str {
        self.input.value()
    }

    /// The text on each side of the cursor.
    pub fn around_cursor(&self) -> (&str, &str) {
        self.text().split_at(cursor_offset(&self.input))
    }

    pub fn shown(&self) -> Shown {
        let (text, cursor) = (self.text(), cursor_offset(&self.input));
        let label = self.question.as_ref().map(|question| question.label.clone());
        let label = label.or_else(|| self.recall.as_ref()?.label());
        if !self.is_secret() {
            return Shown { label, text: text.into(), cursor };
        }
        let count = |text: &str| text.graphemes(true).count();
        Shown { label, text: "*".repeat(count(text)), cursor: count(&text[..cursor]) }
    }

    /// Whether the server wants a secret, whatever question has the line meanwhile.
    pub fn is_masked(&self) -> bool {
        self.masked
    }

    pub fn is_secret(&self) -> bool {
        self.question.as_ref().map_or(self.masked, |question| question.secret)
    }

    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

    /// Whether nothing is typed or asked.
    pub fn is_idle(&self) -> bool {
        self.text().is_empty() && !self.is_borrowed()
    }

    /// Whether Cancel has something to end here.
    pub fn is_borrowed(&self) -> bool {
        self.is_asking() || self.recall.as_ref().is_some_and(Recall::is_searching)
    }

    pub fn type_char(&mut self, character: char) {
        // Many layouts type these when Option or AltGr is still down, and they look like a space.
        let is_accident = matches!(character, '\u{a0}' | '\u{202f}') && !self.is_secret();
        self.input.handle(InputRequest::InsertChar(if is_accident { ' ' } else { character }));
    }

    pub fn insert(&mut self, text: &str) {
        self.end_suggestions();
        insert(&mut self.input, text);
    }

    /// Applies a readline action. Returns false for any other.
    pub fn edit(&mut self, action: Action) -> bool {
        edit(&mut self.input, action)
    }

    pub fn replace(&mut self, text: &str) {
        self.input = std::mem::take(&mut self.input).with_value(printable(text).into_owned());
    }

    /// A secret leaves nothing behind to yank.
    pub fn take(&mut self) -> String {
        self.end_suggestions();
        if self.is_secret() {
            std::mem::take(&mut self.input).into()
        } else {
            self.input.value_and_reset()
        }
    }

    /// Follows the server's echo. A secret that was not sent in time is dropped, not revealed.
    pub fn set_masked(&mut self, masked: bool) {
        if self.masked != masked {
            self.end_suggestions();
        }
        if std::mem::replace(&mut self.masked, masked) && !masked {
            *self.draft() = Input::default();
        }
    }

    pub fn begin_question(&mut self, label: &str, secret: bool) {
        self.end_question();
        self.end_suggestions();
        let draft = std::mem::take(&mut self.input);
        self.question = Some(Question { label: label.into(), secret, draft });
    }

    pub fn end_question(&mut self) {
        if let Some(question) = self.question.take() {
            self.input = question.draft;
        }
    }

    /// Puts one screen's draft away, and takes up another's.
    pub fn switch(&mut self, from: Option<&ScreenName>, to: Option<&ScreenName>) {
        self.end_suggestions();
        let masked = std::mem::take(&mut self.masked);
        let draft = self.draft();
        // What was typed before there was any world comes along.
        if from.is_none() && !draft.value().is_empty() {
            return;
        }
        let left = std::mem::take(draft);
        if let Some(from) = from.filter(|_| !masked && !left.value().is_empty()) {
            self.drafts.insert(from.clone(), left);
        }
        *self.draft() = to.and_then(|to| self.drafts.remove(to)).unwrap_or_default();
    }

    pub fn restore_draft(&mut self, place: ScreenName, text: &str) {
        self.drafts.insert(place, printable(text).into_owned().into());
    }

    /// The half-typed lines that may be stored: no secret, and no slash command but a page.
    pub fn drafts(&self, here: Option<&ScreenName>) -> HashMap<ScreenName, String> {
        let input = self.question.as_ref().map_or(&self.input, |question| &question.draft);
        let current = here.filter(|_| !self.masked).map(|here| (here, input));
        let is_kept = |text: &str| match text.strip_prefix('/') {
            Some(rest) => ["/", "page ", "reply ", "r "].iter().any(|it| rest.starts_with(it)),
            None => !text.is_empty(),
        };
        let drafts = self.drafts.iter().chain(current).filter(|(_, input)| is_kept(input.value()));
        drafts.map(|(place, input)| (place.clone(), input.value().into())).collect()
    }

    pub fn has_draft(&self, world: &str, screen: &str) -> bool {
        self.drafts.keys().any(|place| is_at(place, world, screen))
    }

    /// Several lines that did not go out, which the editor can have back.
    pub fn unsent(&self) -> Option<&str> {
        self.unsent.as_deref()
    }

    pub fn set_unsent(&mut self, lines: Option<String>) {
        self.unsent = lines;
    }

    /// Takes note of lines on show, whose words can then be completed.
    pub fn note_lines(&mut self, lines: &[Line]) {
        self.recent.note(lines);
    }

    /// Whether one of the latest `count` lines has `text` where a word may begin.
    pub fn has_lately_seen(&self, text: &str, count: usize) -> bool {
        self.recent.has_lately(text, count)
    }

    /// Drops its copies of lines, since some have been erased.
    pub fn forget_lines(&mut self) {
        self.recent = RecentText::default();
        self.end_suggestions();
    }

    pub fn begin_completion(&mut self, candidates: Candidates) {
        let (before, after) = self.around_cursor();
        self.completion = Completion::new(before, after, candidates, &self.recent);
    }

    /// Puts the completion `step` places on in the input. `None` if there are none on offer.
    pub fn step_completion(&mut self, step: isize) -> Option<Completed> {
        Some(self.completion.as_mut()?.step(step, &mut self.input))
    }

    pub fn end_completion(&mut self) {
        self.completion = None;
    }

    /// The last word of each completion on offer, and which is in the input.
    pub fn completions(&self) -> Option<(Vec<&str>, usize)> {
        self.completion.as_ref().map(Completion::words)
    }

    /// `typed` is what was typed before, oldest first.
    pub fn begin_recall(&mut self, typed: Vec<String>) {
        self.recall = Some(Recall::new(typed));
    }

    /// Walks or searches what was typed. Returns false if recall has not begun.
    pub fn recall(&mut self, action: Action) -> bool {
        let Some(recall) = &mut self.recall else { return false };
        let line = recall.step(action, self.input.value()).to_owned();
        self.replace(&line);
        true
    }

    /// Returns whether a search of typed lines took the key.
    pub fn search_typed(&mut self, key: KeyEvent, action: Option<Action>) -> bool {
        let line = self.recall.as_mut().and_then(|recall| recall.search(key, action));
        line.map(String::from).inspect(|line| self.replace(line)).is_some()
    }

    fn end_suggestions(&mut self) {
        (self.recall, self.completion) = (None, None);
    }

    fn draft(&mut self) -> &mut Input {
        self.question.as_mut().map_or(&mut self.input, |question| &mut question.draft)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attach::screens::place;

    #[test]
    fn each_screen_keeps_its_draft_through_a_question() {
        let (main, chat) = (place("moo", "main"), place("moo", "chat"));
        let mut composer = Composer::default();
        composer.insert("look");
        composer.begin_question("Sure?", false);
        composer.insert("y");
        composer.switch(Some(&main), Some(&chat));
        assert_eq!(composer.take(), "y");
        composer.end_question();
        assert_eq!(composer.text(), "");
        composer.switch(Some(&chat), Some(&main));
        assert_eq!(composer.text(), "look");
    }

    #[test]
    fn a_secret_is_never_shown_stored_or_yanked() {
        let (main, mut composer) = (place("moo", "main"), Composer::default());
        composer.set_masked(true);
        composer.insert("swordfish");
        assert_eq!(composer.shown().text, "*********");
        assert!(composer.drafts(Some(&main)).is_empty());
        composer.edit(Action::CutToStart);
        composer.set_masked(false);
        composer.edit(Action::Yank);
        assert_eq!(composer.text(), "");
    }

    #[test]
    fn recall_comes_back_to_the_line_that_was_begun() {
        let mut composer = Composer::default();
        composer.insert("say h");
        assert!(!composer.recall(Action::Older));
        composer.begin_recall(vec!["look".into(), "who".into(), "who".into()]);
        let steps = [Action::Older, Action::Older, Action::Newer, Action::Newer];
        for (action, text) in steps.into_iter().zip(["who", "look", "who", "say h"]) {
            assert!(composer.recall(action));
            assert_eq!(composer.text(), text);
        }
    }
}
