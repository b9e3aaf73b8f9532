//! The input line: its drafts, and what becomes of it.

mod complete;
mod dispatch;
mod paste;
mod readline;
mod recall;
mod talk;

use std::collections::HashMap;

use moomux_shared::{ErrorCode, MAIN, Request, Response, ScreenName, printable};
use tui_input::Input;
use unicode_segmentation::UnicodeSegmentation;

pub use self::complete::Completed;
use self::complete::{Completion, Words};
pub use self::readline::{cursor_offset, edit, insert, typed_char};
use self::recall::Recall;
use super::app::{App, Face, Task};
use super::keys::Action;
use super::state::{is_at, place};
use crate::prompt::is_yes;

pub const NO_WORLD: &str = "There is no world yet: /connect HOST:PORT, or try /demo.";

/// A question of ours or the server's, which borrows the input line.
struct Ask<F> {
    label: String,
    secret: bool,
    /// Gets `None` if the player cancels.
    then: Task<F, Option<String>>,
    /// The draft that waits meanwhile.
    draft: Input,
}

pub struct Composer<F> {
    input: Input,
    /// The server holds echo, and the input is a secret.
    masked: bool,
    drafts: HashMap<ScreenName, Input>,
    ask: Option<Ask<F>>,
    recall: Option<Recall>,
    completion: Option<Completion>,
    pub words: Words,
    /// Several lines that did not go out, which the editor can have back.
    pub unsent: Option<String>,
}

impl<F> Default for Composer<F> {
    fn default() -> Self {
        Self {
            input: Input::default(),
            masked: false,
            drafts: HashMap::new(),
            ask: None,
            recall: None,
            completion: None,
            words: Words::default(),
            unsent: None,
        }
    }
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

impl<F> Composer<F> {
    pub fn text(&self) -> &str {
        self.input.value()
    }

    pub fn replace(&mut self, text: &str) {
        self.input = std::mem::take(&mut self.input).with_value(printable(text).into_owned());
    }

    pub fn restore_draft(&mut self, place: ScreenName, text: &str) {
        self.drafts.insert(place, printable(text).into_owned().into());
    }

    /// The half-typed lines that may be stored: no secret, and no slash command but a page.
    pub fn drafts(&self, here: Option<&ScreenName>) -> HashMap<ScreenName, String> {
        let input = self.ask.as_ref().map_or(&self.input, |ask| &ask.draft);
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

    pub fn is_secret(&self) -> bool {
        self.ask.as_ref().map_or(self.masked, |ask| ask.secret)
    }

    pub fn is_asking(&self) -> bool {
        self.ask.is_some()
    }

    /// Whether nothing is typed or asked.
    pub fn is_idle(&self) -> bool {
        self.text().is_empty() && !self.is_borrowed()
    }

    /// Whether Cancel has something to end here.
    pub fn is_borrowed(&self) -> bool {
        self.is_asking() || self.recall.as_ref().is_some_and(Recall::is_searching)
    }

    pub fn shown(&self) -> Shown {
        let (text, cursor) = (self.text(), cursor_offset(&self.input));
        let label = self.ask.as_ref().map(|ask| ask.label.clone());
        let label = label.or_else(|| self.recall.as_ref()?.label());
        if !self.is_secret() {
            return Shown { label, text: text.into(), cursor };
        }
        let count = |text: &str| text.graphemes(true).count();
        Shown { label, text: "*".repeat(count(text)), cursor: count(&text[..cursor]) }
    }

    pub fn switch(&mut self, from: Option<&ScreenName>, to: Option<&ScreenName>) {
        if from == to {
            return;
        }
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

    fn end_suggestions(&mut self) {
        (self.recall, self.completion) = (None, None);
    }

    /// Drops its copies of lines, since some have been erased.
    pub fn forget_lines(&mut self) {
        self.words.clear();
        self.end_suggestions();
    }

    fn draft(&mut self) -> &mut Input {
        self.ask.as_mut().map_or(&mut self.input, |ask| &mut ask.draft)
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
}

impl<F: Face> App<F> {
    /// Follows the server's echo. A secret that was not sent in time is dropped, not revealed.
    pub fn guard_secret(&mut self) {
        let masked = self.world().is_some_and(|world| world.info.masked);
        let composer = &mut self.composer;
        if composer.masked != masked {
            composer.end_suggestions();
        }
        if std::mem::replace(&mut composer.masked, masked) && !masked {
            *composer.draft() = Input::default();
        }
    }

    /// Takes the next line as the answer.
    pub fn ask(
        &mut self,
        label: &str,
        secret: bool,
        then: impl FnOnce(&mut Self, Option<String>) + 'static,
    ) {
        self.finish_asking(None);
        self.composer.end_suggestions();
        let draft = std::mem::take(&mut self.composer.input);
        self.composer.ask = Some(Ask { label: label.into(), secret, then: Box::new(then), draft });
    }

    /// Only a whole line says yes, so that no stray key or pasted text can.
    pub fn confirm(&mut self, question: &str, then: impl FnOnce(&mut Self) + 'static) {
        self.ask(&format!("{question} (y/n)"), false, |app, answer| match answer {
            Some(answer) if is_yes(&answer) => then(app),
            _ => app.info("Cancelled."),
        });
    }

    fn finish_asking(&mut self, answer: Option<String>) {
        if let Some(Ask { then, draft, .. }) = self.composer.ask.take() {
            self.composer.input = draft;
            then(self, answer);
        }
    }

    pub fn submit(&mut self) {
        let line = self.composer.take();
        self.enter_line(line);
    }

    pub fn enter_line(&mut self, line: String) {
        if self.composer.is_asking() {
            return self.finish_asking(Some(line));
        }
        if let Some((kept, place)) = self.kept.as_mut().zip(self.place.as_ref()) {
            kept.note_entered(place);
        }
        match line.strip_prefix('/').filter(|_| !self.composer.masked) {
            Some(rest) if rest.starts_with('/') => self.type_line(rest.into(), line.clone()),
            Some(command) => {
                if let Err(error) = self.command(command) {
                    self.error(error);
                    self.give_back(&line);
                }
            }
            None => self.type_line(line.clone(), line),
        }
    }

    fn type_line(&mut self, text: String, typed: String) {
        let Some(place) = self.place.clone() else { return self.error(NO_WORLD) };
        F::sent(self, &text);
        self.review.release_line();
        if !self.composer.masked && talk::is_talk(self, &place) {
            return talk::send(self, place, text, typed);
        }
        let ScreenName { world, screen } = place;
        self.deliver(Request::Type { world, screen, text }, typed, |_, _: Response| {});
    }

    /// [`App::call`] for the player's own words. If they are refused, what was `typed` comes
    /// back, unless it is a secret or would now go somewhere else.
    pub fn deliver<T: TryFrom<Response>>(
        &mut self,
        request: Request,
        typed: String,
        then: impl FnOnce(&mut Self, T) + 'static,
    ) {
        let (place, is_secret) = (self.place.clone(), self.composer.masked);
        if let Some(cause) = self.upload.as_ref().and_then(|upload| upload.obstacle_to(&request)) {
            if !is_secret {
                self.give_back(&typed);
            }
            return self.error(cause);
        }
        self.attempt(request, move |app, reply| match reply {
            Ok(reply) => then(app, reply),
            Err(error) => {
                app.error(error.message);
                if !is_secret && app.place == place {
                    app.give_back(&typed);
                }
            }
        });
    }

    /// [`App::deliver`], where a refusal with one of `codes` leads to `instead`.
    pub fn deliver_or<T: TryFrom<Response>>(
        &mut self,
        request: Request,
        typed: String,
        codes: &'static [ErrorCode],
        then: impl FnOnce(&mut Self, T) + 'static,
        instead: impl FnOnce(&mut Self, ErrorCode) + 'static,
    ) {
        let Some(place) = self.place.clone() else { return self.error(NO_WORLD) };
        if let Some(cause) = self.upload.as_ref().and_then(|upload| upload.obstacle_to(&request)) {
            return self.take_back(&place, &typed, &cause);
        }
        self.attempt(request, move |app, reply| match reply {
            Ok(reply) => then(app, reply),
            Err(error) if codes.contains(&error.code) => instead(app, error.code),
            Err(error) => app.take_back(&place, &typed, &error.message),
        });
        // The next line must not overtake what is sent instead.
        self.hold();
    }

    /// Says why what was `typed` at `place` did not go out, and gives it back there.
    pub fn take_back(&mut self, place: &ScreenName, typed: &str, cause: &str) {
        self.error(cause);
        if self.place.as_ref() == Some(place) {
            self.give_back(typed);
        }
    }

    /// Puts a line that failed back in the input. Plain mode still has it on show, and its
    /// player would type the next line onto the end of it.
    fn give_back(&mut self, line: &str) {
        let is_free = self.composer.text().is_empty() && !self.composer.is_asking();
        if is_free && self.face.modes().full_screen {
            self.composer.replace(line);
        }
    }

    /// Puts the start of a command for the world in the input, for the player to finish. On
    /// another screen it would be taken for talk, so it goes in main's.
    pub fn begin_command(&mut self, start: &str) {
        if let Some(here) = self.place.as_ref().filter(|here| here.screen != MAIN) {
            self.go(Some(place(&here.world, MAIN)));
        }
        // The draft can be yanked back, and a server's slash is not one of our commands.
        edit(&mut self.composer.input, Action::End);
        edit(&mut self.composer.input, Action::CutToStart);
        self.composer.replace(&format!("{}{start}", if start.starts_with('/') { "/" } else { "" }));
    }
}
