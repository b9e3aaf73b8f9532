//! What a key or an action does in both modes. The rest goes to the [`Face`].

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_input::InputRequest;

use super::{edit, typed_char};
use crate::attach::app::{App, Errand, Face};
use crate::attach::keys::Action;
use crate::attach::state::place_of;

impl<F: Face> App<F> {
    pub fn key(&mut self, key: KeyEvent) {
        let action = self.settings.keys.action(key);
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
        {
            let listed = self.state.listed(self.place.as_ref());
            if let Some(screen) = listed.get(digit as usize - '1' as usize) {
                self.go(Some(place_of(screen)));
            }
        }
    }

    pub fn act(&mut self, action: Action) {
        let is_private = self.composer.is_secret() || self.composer.is_asking();
        match action {
            Action::Cancel | Action::Detach if self.composer.is_asking() => {
                self.finish_asking(None)
            }
            Action::Detach => self.errands.push_back(Errand::Detach),
            Action::DeleteOrDetach if self.composer.text().is_empty() => self.act(Action::Detach),
            Action::Suspend => self.errands.push_back(Errand::Suspend),
            Action::Help => self.help(),
            Action::Links => self.choose_link(),
            Action::Answer => self.answer_next(),
            Action::NextScreen => self.step_screen(1),
            Action::PreviousScreen => self.step_screen(-1),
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

    fn step_screen(&mut self, step: isize) {
        let listed = self.state.listed(self.place.as_ref());
        if let Some(index) = listed.iter().position(|it| self.is_at(&it.world, &it.screen)) {
            let next = (index as isize + step).rem_euclid(listed.len() as isize);
            self.go(Some(place_of(listed[next as usize])));
        }
    }
}
