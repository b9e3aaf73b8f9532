//! Where keys and clicks go, and the actions that are about the display.

use crossterm::event::KeyCode;
use moomux_shared::{EditId, ScreenName, Seq};
use ratatui::layout::{Direction, Position};

use super::panel::Panel;
use super::scroll::Side;
use super::search::Search;
use super::{Full, Split};
use crate::attach::app::App;
use crate::attach::keys::Action;
use crate::attach::state::place_of;
use crate::attach::terminal::{Input, Mouse};
use crate::backdrop::Backdrop;

const WHEEL_ROWS: usize = 3;

/// What is under the pointer.
#[derive(Clone)]
pub enum Target {
    Screen(ScreenName),
    Pane(ScreenName),
    Link(String),
    User(String),
    Userlist,
    Edit(EditId),
    Panel,
    Choice(usize),
    Action(Action),
}

impl App<Full> {
    pub(super) fn take_input(&mut self, input: Input) {
        if !matches!(
            input,
            Input::Focus(false)
                | Input::Background(_)
                | Input::Mouse(Mouse::WheelUp | Mouse::WheelDown, _)
        ) {
            self.regain_focus();
            for place in self.panes() {
                self.face.views.entry(place).or_default().pager.attend();
            }
        }
        let face = &mut self.face;
        match input {
            Input::Focus(focused) => face.is_focused = focused,
            Input::Background(color) => face.backdrop = Backdrop::of(color),
            Input::Mouse(Mouse::Click, at) => self.click(at),
            Input::Mouse(Mouse::WheelUp, at) => self.wheel(at, Side::Older),
            Input::Mouse(Mouse::WheelDown, at) => self.wheel(at, Side::Newer),
            Input::Paste(text) if face.search.is_some() => self.search_for(&text),
            Input::Paste(text) | Input::Line(text) => {
                face.user = None;
                face.panel.take_if(|panel| panel.is_menu());
                self.paste(&text);
            }
            Input::Key(key) if face.panel.as_ref().is_some_and(Panel::is_menu) => {
                self.menu_key(key)
            }
            Input::Key(key) if face.search.is_some() => self.search_key(key),
            Input::Key(key) if face.user.is_some() => self.users_key(key),
            Input::Key(key) => {
                let is_leaving =
                    matches!(self.settings.keys.action(key), Some(Action::Cancel | Action::Detach));
                if key.code == KeyCode::Enter || (is_leaving && self.composer.is_asking()) {
                    (face.note, face.panel) = (None, None);
                }
                if key.code == KeyCode::Enter && self.is_paging() {
                    return self.act(Action::PageDown);
                }
                self.key(key);
            }
        }
    }

    /// Whether output waits, and Enter has no line to send.
    fn is_paging(&self) -> bool {
        let view = self.place.as_ref().and_then(|place| self.face.views.get(place));
        view.is_some_and(|view| view.pager.waiting().is_some()) && self.composer.is_idle()
    }

    /// What came while the player was elsewhere gets a rule, as on attaching.
    fn regain_focus(&mut self) {
        if !std::mem::replace(&mut self.face.is_focused, true) {
            for place in self.panes() {
                if self.state.screen(&place).is_some_and(|screen| screen.unread > 0) {
                    self.open_view(&place);
                }
            }
        }
    }

    fn targets_at(&self, at: Position) -> impl Iterator<Item = Target> {
        let hits = self.face.targets.iter().rev().filter(move |(area, _)| area.contains(at));
        hits.map(|(_, target)| target.clone())
    }

    fn click(&mut self, at: Position) {
        let target = self.targets_at(at).next();
        if !matches!(target, Some(Target::Choice(_) | Target::Panel)) {
            self.face.panel.take_if(|panel| panel.is_menu());
            (self.face.user, self.face.search) = (None, None);
        }
        match target {
            Some(Target::Screen(place) | Target::Pane(place)) => self.go(Some(place)),
            Some(Target::Link(url)) => self.open_link(&url),
            Some(Target::User(id)) => {
                self.face.user = Some(id);
                self.open_user_menu();
            }
            Some(Target::Edit(id)) => {
                if let Some(edit) = self.state.edit(id).cloned() {
                    self.open_edit(edit);
                }
            }
            Some(Target::Choice(index)) => self.choose(index),
            Some(Target::Action(action)) => self.act(action),
            _ => {}
        }
    }

    fn wheel(&mut self, at: Position, side: Side) {
        let scrolls =
            |it: &Target| matches!(it, Target::Pane(_) | Target::Panel | Target::Userlist);
        let target = self.targets_at(at).find(scrolls);
        match (target, &mut self.face.panel) {
            (Some(Target::Pane(place)), _) => self.scroll(&place, side, WHEEL_ROWS),
            (Some(Target::Panel), Some(panel)) => panel.scroll(side, 1),
            (Some(Target::Userlist), _) => {
                let step = if side == Side::Older { -1 } else { 1 } * WHEEL_ROWS as isize;
                self.face.users_offset = self.face.users_offset.saturating_add_signed(step);
            }
            _ => {}
        }
    }

    pub(super) fn change_display(&mut self, action: Action) {
        let has_userlist = self.has_userlist();
        let face = &mut self.face;
        let side = if action == Action::PageUp { Side::Older } else { Side::Newer };
        match (action, &mut face.panel) {
            (Action::PageUp | Action::PageDown, Some(panel)) => panel.scroll(side, panel.height),
            (Action::Cancel, Some(_)) => face.panel = None,
            (Action::Redraw, _) => face.display.forget(),
            (Action::ToggleTimestamps, _) => self.settings.timestamps ^= true,
            (Action::ToggleScreenList, _) => {
                face.screen_list = Some(face.areas.screen_list.is_empty())
            }
            (Action::ToggleUserlist, _) if has_userlist => {
                face.userlist = Some(face.areas.userlist.is_empty())
            }
            (Action::Users | Action::ToggleUserlist, _) => self.focus_users(),
            (Action::ToggleMouse, _) => {
                face.mouse ^= true;
                self.info(match self.face.mouse {
                    true => "The mouse scrolls and clicks again.",
                    false => "The terminal has the mouse: select and copy as usual.",
                });
            }
            (Action::Split, _) => self.cycle_split(),
            (Action::OtherPane, _) => {
                if let Some(other) = face.split.as_ref().map(|split| split.other.clone()) {
                    self.go(Some(other));
                }
            }
            _ => self.move_view(action, side),
        }
    }

    fn move_view(&mut self, action: Action, side: Side) {
        if action == Action::Cancel {
            self.face.note = None;
        }
        let Some(place) = self.place.clone() else { return };
        let view = self.face.views.entry(place.clone()).or_default();
        match (action, view.rule) {
            (Action::PageUp | Action::PageDown, _) => {
                let rows = view.history_height().saturating_sub(1).max(1);
                self.scroll(&place, side, rows);
            }
            (Action::Bottom | Action::Cancel, _) => view.go_live(),
            (Action::Top, _) => self.jump(&place, Seq::default()),
            (Action::FirstUnread, Some(read)) => self.jump(&place, Seq(read.0 + 1)),
            (Action::FirstUnread, None) => self.info("Nothing here was unread."),
            (Action::Search, _) => {
                (self.face.search, self.face.panel) = (Some(Search::default()), None)
            }
            _ => {}
        }
    }

    fn cycle_split(&mut self) {
        match &mut self.face.split {
            Some(split) if split.direction == Direction::Horizontal => {
                split.direction = Direction::Vertical
            }
            Some(_) => self.face.split = None,
            None => {
                let here = self.place.as_ref();
                let listed: Vec<_> = self.listing().iter().map(|it| place_of(it.screen)).collect();
                let previous = self.previous.clone().filter(|it| self.state.screen(it).is_some());
                let mut others =
                    previous.into_iter().chain(self.state.next_unread(here)).chain(listed);
                let Some(other) = others.find(|other| Some(other) != here) else {
                    return self.info("There is no other screen to show beside this one.");
                };
                self.open_view(&other);
                self.face.split =
                    Some(Split { direction: Direction::Horizontal, other, is_other_first: false });
            }
        }
    }
}
