//! What a key or an action does in both modes. The rest goes to the [`Face`].

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use moomux_shared::ScreenName;
use tui_input::InputRequest;

use super::{edit, typed_char};
use crate::attach::app::{App, Errand, Face};
use crate::attach::keys::Action;
use crate::attach::listing::Listing;
use crate::attach::review;
use crate::attach::upload;

impl<F: Face> App<F> {
    pub fn key(&mut self, key: KeyEvent) {
        let action = self.settings.keys.action(key);
        if let Some(nth) = self.review.take_digit(key) {
            return review::nth_latest(self, nth);
        }
        if self.search_typed(key, action) {
            return;
        }
        if !matches!(action, Some(Action::Complete | Action::CompleteBack)) {
            self.composer.completion = None;
        }
        if let Some(line) = self.settings.macros.line(key).map(String::from) {
            if !self.composer.is_asking() {
                self.enter_line(line);
            }
        } else if let Some(action) = action {
            self.act(action);
        } else if let Some(character) = typed_char(key) {
            // Many layouts type these when Option or AltGr is still down, and they look like a space.
            let is_slip = matches!(character, '\u{a0}' | '\u{202f}') && !self.composer.is_secret();
            self.composer.input.handle(InputRequest::InsertChar(if is_slip {
                ' '
            } else {
                character
            }));
        } else if key.code == KeyCode::Enter {
            self.submit();
        } else if (key.code, key.modifiers) == (KeyCode::Char('c'), KeyModifiers::CONTROL) {
            let way_out = self.settings.keys.name(Action::Detach);
            self.info(format!("{} detaches.", way_out.as_deref().unwrap_or("/detach")));
        } else if let (KeyCode::Char(digit @ '1'..='9'), KeyModifiers::ALT) =
            (key.code, key.modifiers)
            && let Some(place) = self.listing().numbered(digit as usize - '0' as usize)
        {
            self.go(Some(place));
        }
    }

    pub fn act(&mut self, action: Action) {
        let is_private = self.composer.is_secret() || self.composer.is_asking();
        match action {
            Action::Cancel | Action::Detach if self.composer.is_asking() => {
                self.finish_asking(None)
            }
            // Leaving would cut it short unseen.
            Action::Detach if self.upload.as_ref().is_some_and(|it| !it.is_stopped()) => {
                upload::stop(self)
            }
            Action::Detach => self.errands.push_back(Errand::Detach),
            Action::DeleteOrDetach if self.composer.text().is_empty() => self.act(Action::Detach),
            Action::Suspend => self.errands.push_back(Errand::Suspend),
            Action::Help => self.help(),
            Action::Links => self.choose_link(),
            Action::Answer => self.answer_next(),
            Action::NextScreen => self.go_by(|listing, here| listing.screen_beside(here, 1)),
            Action::PreviousScreen => self.go_by(|listing, here| listing.screen_beside(here, -1)),
            Action::NextWorld => self.go_by(|listing, here| listing.world_beside(here, 1)),
            Action::PreviousWorld => self.go_by(|listing, here| listing.world_beside(here, -1)),
            Action::LastScreen => {
                match self.previous.clone().filter(|it| self.state.screen(it).is_some()) {
                    Some(place) => self.go(Some(place)),
                    None => self.info("You have been on no other screen."),
                }
            }
            Action::ReviewLine => self.review.await_digit(),
            Action::ReviewBack => review::back(self),
            Action::ReviewForward => review::forward(self),
            Action::ReviewPreviousScreen => review::step_screen(self, -1),
            Action::ReviewNextScreen => review::step_screen(self, 1),
            Action::NextUnread => match self.state.next_unread(self.place.as_ref()) {
                Some(place) => self.go(Some(place)),
                None => self.info("Nothing is unread on another screen."),
            },
            Action::EditInput
            | Action::Complete
            | Action::CompleteBack
            | Action::Older
            | Action::Newer
            | Action::FindTyped
                if is_private => {}
            Action::EditInput => self.errands.push_back(Errand::EditInput),
            Action::Complete => self.complete(1),
            Action::CompleteBack => self.complete(-1),
            Action::Older | Action::Newer | Action::FindTyped => self.recall(action),
            _ if edit(&mut self.composer.input, action) => {}
            _ => F::act(self, action),
        }
    }

    fn go_by(&mut self, find: impl FnOnce(&Listing, &ScreenName) -> Option<ScreenName>) {
        if let Some(place) = self.place.as_ref().and_then(|here| find(&self.listing(), here)) {
            self.go(Some(place));
        }
    }
}
