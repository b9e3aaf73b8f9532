//! The keyboard in the userlist.

use crossterm::event::{KeyCode, KeyEvent};
use moomux_shared::User;

use super::Full;
use crate::attach::app::App;
use crate::attach::compose::typed_char;
use crate::attach::keys::Action;

const PAGE: isize = 10;

impl App<Full> {
    pub(super) fn has_userlist(&self) -> bool {
        self.world().is_some_and(|world| world.userlist.has_users())
    }

    pub(super) fn users(&self) -> Vec<&User> {
        self.world()
            .into_iter()
            .flat_map(|world| world.userlist.listed(self.settings.show_cloaked))
            .collect()
    }

    /// Where the selected user is among [`App::users`], unless they have left.
    pub(super) fn selection(&self) -> Option<usize> {
        self.world()?.userlist.position(self.face.user.as_ref()?, self.settings.show_cloaked)
    }

    pub(super) fn focus_users(&mut self) {
        self.face.user = self.users().first().map(|user| user.id.clone());
        if self.face.user.is_none() {
            self.info("There is no userlist here; /who asks the server who is on.");
        }
    }

    pub(super) fn users_key(&mut self, key: KeyEvent) {
        match (self.settings.keys.action(key), typed_char(key)) {
            (Some(Action::Older), _) => self.step_user(-1),
            (Some(Action::Newer), _) => self.step_user(1),
            (Some(Action::PageUp), _) => self.step_user(-PAGE),
            (Some(Action::PageDown), _) => self.step_user(PAGE),
            (Some(Action::Start), _) => self.step_user(isize::MIN),
            (Some(Action::End), _) => self.step_user(isize::MAX),
            (Some(Action::Cancel | Action::Detach | Action::Users), _) => self.face.user = None,
            (Some(Action::Redraw), _) => self.act(Action::Redraw),
            (_, Some('c')) => self.settings.show_cloaked ^= true,
            (_, Some(letter @ ('p' | 'f' | 'g'))) => self.run_own_choice(letter),
            _ if key.code == KeyCode::Enter => self.open_user_menu(),
            _ => {
                self.face.user = None;
                self.key(key);
            }
        }
    }

    fn step_user(&mut self, step: isize) {
        let users = self.users();
        let next =
            self.selection().map_or(self.face.users_offset, |at| at.saturating_add_signed(step));
        self.face.user = users.get(next).or(users.last()).map(|user| user.id.clone());
    }

    fn selected_user(&self) -> Option<(String, User)> {
        let user = self.users()[self.selection()?];
        Some((self.place.as_ref()?.world.clone(), User::clone(user)))
    }

    pub(super) fn open_user_menu(&mut self) {
        if let Some((world, user)) = self.selected_user() {
            self.user_menu(world, user);
        }
    }

    fn run_own_choice(&mut self, letter: char) {
        let Some((world, user)) = self.selected_user() else { return };
        let choice =
            Self::user_choices(&world, &user).into_iter().find(|it| it.letter() == Some(letter));
        if let Some(run) = choice.and_then(|choice| choice.run) {
            // Paging goes on in the input. Any other letter may be followed by the next.
            self.face.user.take_if(|_| letter == 'p');
            run(self, ());
        }
    }
}
