//! Which part of the UI a key or a click is for, and the actions that are about the display.
//!
//! What no part wants is passed on as an [`Intent`].

use crossterm::event::{KeyCode, KeyEvent};
use moomux_shared::{Request, ScreenName, Seq};

use super::draw::Target;
use super::scroll::Side;
use super::search::Search;
use super::users::{self, has_userlist};
use super::{Full, Purpose};
use crate::attach::composer::typed_char;
use crate::attach::face::{Intent, Tone, UserAction};
use crate::attach::keys::Action;
use crate::attach::state::State;
use crate::attach::terminal::{Input, Mouse, Position};
use crate::backdrop::Backdrop;

const WHEEL_ROWS: usize = 3;
const USERS_A_PAGE: isize = 10;

impl Full {
    pub(super) fn route_input(&mut self, state: &State, input: Input) {
        let is_passive = matches!(
            input,
            Input::Focus(false)
                | Input::Background(_)
                | Input::Mouse(Mouse::WheelUp | Mouse::WheelDown, _)
        );
        if !is_passive {
            self.attend(state);
        }
        let parts = &mut self.parts;
        match input {
            Input::Focus(focused) => parts.is_focused = focused,
            Input::Background(color) => parts.backdrop = Backdrop::of(color),
            Input::Mouse(Mouse::Click, at) => self.click(state, at),
            Input::Mouse(Mouse::WheelUp, at) => self.wheel(state, at, Side::Older),
            Input::Mouse(Mouse::WheelDown, at) => self.wheel(state, at, Side::Newer),
            Input::Paste(text) if parts.search.is_some() => {
                self.change_search(state, |it| it.insert(&text))
            }
            Input::Paste(text) | Input::Line(text) => {
                parts.leave_lists();
                self.outbox.push(Intent::Paste(text));
            }
            Input::Key(key) if parts.has_menu() => self.menu_key(state, key),
            Input::Key(key) if parts.search.is_some() => self.search_key(state, key),
            Input::Key(key) if parts.users.has_keyboard() => self.users_key(state, key),
            Input::Key(key) => self.input_key(state, key),
        }
    }

    /// The player is there. What came while they were elsewhere gets a rule, as on attaching.
    fn attend(&mut self, state: &State) {
        let was_away = !std::mem::replace(&mut self.parts.is_focused, true);
        let panes = &mut self.parts.panes;
        for place in panes.shown() {
            if was_away && state.mirror.screen(&place).is_some_and(|screen| screen.unread > 0) {
                panes.open(state, &place);
            }
            panes.view_mut(&place).attend();
        }
    }

    fn input_key(&mut self, state: &State, key: KeyEvent) {
        let (parts, is_enter) = (&mut self.parts, key.code == KeyCode::Enter);
        let is_leaving =
            matches!(state.settings.keys.action(key), Some(Action::Cancel | Action::Detach));
        if is_enter || (is_leaving && state.composer.is_asking()) {
            (parts.note, parts.panel) = (None, None);
        }
        let is_paging = parts.panes.current_mut().is_some_and(|view| view.waiting().is_some());
        if is_enter && is_paging && state.composer.is_idle() {
            self.change_display(state, Action::PageDown);
        } else {
            self.outbox.push(Intent::Key(key));
        }
    }

    fn menu_key(&mut self, state: &State, key: KeyEvent) {
        let Some(panel) = &mut self.parts.panel else { return };
        match state.settings.keys.action(key) {
            Some(Action::Older | Action::CompleteBack) => panel.scroll(Side::Older, 1),
            Some(Action::Newer | Action::Complete) => panel.scroll(Side::Newer, 1),
            Some(Action::Start) => panel.scroll(Side::Older, usize::MAX),
            Some(Action::End) => panel.scroll(Side::Newer, usize::MAX),
            Some(Action::Cancel | Action::Detach) => self.parts.panel = None,
            Some(action @ (Action::PageUp | Action::PageDown | Action::Redraw)) => {
                self.change_display(state, action)
            }
            _ => {
                let picked = match key.code {
                    KeyCode::Enter => panel.selected(),
                    _ => typed_char(key).and_then(|letter| panel.entry_for(letter)),
                };
                // Otherwise the player has moved on, and the Enter to come is not meant for the menu.
                self.outbox.push(picked.map_or(Intent::Key(key), Intent::Choose));
                self.parts.leave_lists();
            }
        }
    }

    fn search_key(&mut self, state: &State, key: KeyEvent) {
        let has_found = self.parts.search.as_ref().is_some_and(|search| search.found().is_some());
        match state.settings.keys.action(key) {
            Some(Action::Search | Action::FindTyped | Action::Older) if has_found => {
                self.find(state, Side::Older)
            }
            Some(Action::Newer) if has_found => self.find(state, Side::Newer),
            Some(Action::Cancel | Action::Detach) => {
                self.parts.search = None;
                self.change_display(state, Action::Bottom);
            }
            Some(action @ (Action::PageUp | Action::PageDown | Action::Redraw)) => {
                self.change_display(state, action)
            }
            Some(action) => self.change_search(state, |search| search.edit(action)),
            None if key.code == KeyCode::Enter => self.parts.search = None,
            None => self
                .change_search(state, |search| search.insert(&String::from_iter(typed_char(key)))),
        }
    }

    fn change_search(&mut self, state: &State, change: impl FnOnce(&mut Search) -> bool) {
        if self.parts.search.as_mut().is_some_and(change) {
            self.find(state, Side::Older);
        }
    }

    fn find(&mut self, state: &State, side: Side) {
        let (Some(search), Some(place)) = (&self.parts.search, state.place()) else { return };
        if search.regex().is_none() {
            return self.change_display(state, Action::Bottom);
        }
        let purpose = Purpose::Search(place.clone(), search.text().into());
        self.outbox.fetch(Request::Read(search.query(place, side)), purpose);
    }

    fn users_key(&mut self, state: &State, key: KeyEvent) {
        let users = &mut self.parts.users;
        match (state.settings.keys.action(key), typed_char(key)) {
            (Some(Action::Older), _) => users.step(state, -1),
            (Some(Action::Newer), _) => users.step(state, 1),
            (Some(Action::PageUp), _) => users.step(state, -USERS_A_PAGE),
            (Some(Action::PageDown), _) => users.step(state, USERS_A_PAGE),
            (Some(Action::Start), _) => users.step(state, isize::MIN),
            (Some(Action::End), _) => users.step(state, isize::MAX),
            (Some(Action::Cancel | Action::Detach | Action::Users), _) => users.select(None),
            (Some(Action::Redraw), _) => self.display.forget(),
            (_, Some('c')) => self.outbox.push(Intent::ToggleCloaked),
            (_, Some('p')) => self.act_on_user(state, UserAction::Page),
            (_, Some('f')) => self.act_on_user(state, UserAction::ToggleFriend),
            (_, Some('g')) => self.act_on_user(state, UserAction::ToggleGag),
            _ if key.code == KeyCode::Enter => self.act_on_user(state, UserAction::Menu),
            _ => {
                users.select(None);
                self.outbox.push(Intent::Key(key));
            }
        }
    }

    fn act_on_user(&mut self, state: &State, action: UserAction) {
        let Some(user) = self.parts.users.selected_user(state) else { return };
        self.outbox.push(Intent::User(Box::new(user.clone()), action));
        // Paging goes on in the input. Any other letter may be followed by the next.
        if action == UserAction::Page {
            self.parts.users.select(None);
        }
    }

    fn click(&mut self, state: &State, at: Position) {
        let target = self.layout.targets_at(at).next().cloned();
        if !matches!(target, Some(Target::Panel)) {
            self.parts.leave_lists();
            self.parts.search = None;
        }
        match target {
            Some(Target::Screen(place) | Target::Pane(place)) => {
                self.outbox.push(Intent::Go(place))
            }
            Some(Target::Link(url)) => self.outbox.push(Intent::OpenLink(url)),
            Some(Target::User(id)) => {
                self.parts.users.select(Some(id));
                self.act_on_user(state, UserAction::Menu);
            }
            Some(Target::Edit(id)) => self.outbox.push(Intent::OpenEdit(id)),
            Some(Target::Choice(index)) => self.outbox.push(Intent::Choose(index)),
            Some(Target::Action(action)) => self.outbox.push(Intent::Action(action)),
            _ => {}
        }
    }

    fn wheel(&mut self, state: &State, at: Position, side: Side) {
        let scrolls =
            |it: &&Target| matches!(it, Target::Pane(_) | Target::Panel | Target::Userlist);
        let target = self.layout.targets_at(at).find(scrolls).cloned();
        match (target, &mut self.parts.panel) {
            (Some(Target::Pane(place)), _) => self.scroll(state, &place, side, WHEEL_ROWS),
            (Some(Target::Panel), Some(panel)) => panel.scroll(side, 1),
            (Some(Target::Userlist), _) => self
                .parts
                .users
                .scroll(if side == Side::Older { -1 } else { 1 } * WHEEL_ROWS as isize),
            _ => {}
        }
    }

    fn scroll(&mut self, state: &State, place: &ScreenName, side: Side, rows: usize) {
        let cleared = state.mirror.screen(place).map(|screen| screen.cleared).unwrap_or_default();
        self.parts.panes.view_mut(place).scroll_by(side, rows, cleared);
    }

    pub(super) fn change_display(&mut self, state: &State, action: Action) {
        let parts = &mut self.parts;
        let side = if action == Action::PageUp { Side::Older } else { Side::Newer };
        match (action, &mut parts.panel) {
            (Action::PageUp | Action::PageDown, Some(panel)) => panel.turn_page(side),
            (Action::Cancel, Some(_)) => parts.panel = None,
            (Action::Redraw, _) => self.display.forget(),
            (Action::ToggleScreenList, _) => {
                parts.screen_list = Some(self.layout.screen_list.is_empty())
            }
            (Action::ToggleUserlist, _) if has_userlist(state) => {
                parts.userlist = Some(self.layout.userlist.is_empty())
            }
            (Action::Users | Action::ToggleUserlist, _) => {
                parts.users.select(users::listed(state, 0).next().map(|user| user.id.clone()));
                if !parts.users.has_keyboard() {
                    parts.tell(
                        Tone::Info,
                        "There is no userlist here; /who asks the server who is on.",
                    );
                }
            }
            (Action::ToggleMouse, _) => {
                parts.mouse ^= true;
                let words = match parts.mouse {
                    true => "The mouse scrolls and clicks again.",
                    false => "The terminal has the mouse: select and copy as usual.",
                };
                parts.tell(Tone::Info, words);
            }
            (Action::Split, _) => {
                if !parts.panes.cycle_split(state) {
                    parts.tell(Tone::Info, "There is no other screen to show beside this one.");
                }
            }
            (Action::OtherPane, _) => {
                if let Some(split) = parts.panes.split() {
                    self.outbox.push(Intent::Go(split.other.clone()));
                }
            }
            _ => self.move_view(state, action, side),
        }
    }

    fn move_view(&mut self, state: &State, action: Action, side: Side) {
        let parts = &mut self.parts;
        if action == Action::Cancel {
            parts.note = None;
        }
        let Some(place) = state.place() else { return };
        let view = parts.panes.view_mut(place);
        match (action, view.shape().read) {
            (Action::PageUp | Action::PageDown, _) => {
                let rows = view.history_height().saturating_sub(1).max(1);
                self.scroll(state, place, side, rows);
            }
            (Action::Bottom | Action::Cancel, _) => view.go_live(),
            (Action::Top, _) => view.jump(Seq::default()),
            (Action::FirstUnread, Some(read)) => view.jump(Seq(read.0 + 1)),
            (Action::FirstUnread, None) => parts.tell(Tone::Info, "Nothing here was unread."),
            (Action::Search, _) => (parts.search, parts.panel) = (Some(Search::default()), None),
            _ => {}
        }
    }
}
