//! Where the userlist is scrolled to, and who is selected while the keyboard is in it.

use moomux_shared::User;

use crate::attach::state::State;

#[derive(Default)]
pub struct UserPane {
    /// An id.
    selected: Option<String>,
    offset: usize,
}

pub fn has_userlist(state: &State) -> bool {
    state.world().is_some_and(|world| world.userlist.has_users())
}

/// How many users are listed.
pub fn count(state: &State) -> usize {
    state.world().map_or(0, |world| world.userlist.listed(state.settings.show_cloaked).len())
}

/// The users as they are listed, from the one at `first` on.
pub fn listed(state: &State, first: usize) -> impl Iterator<Item = &User> {
    let users = state.world().map(|world| world.userlist.listed(state.settings.show_cloaked));
    users.into_iter().flat_map(move |users| users.skip(first))
}

impl UserPane {
    pub fn has_keyboard(&self) -> bool {
        self.selected.is_some()
    }

    /// Where the selected user is listed, unless they have left.
    pub fn position(&self, state: &State) -> Option<usize> {
        state.world()?.userlist.position(self.selected.as_ref()?, state.settings.show_cloaked)
    }

    pub fn selected_user<'a>(&self, state: &'a State) -> Option<&'a User> {
        listed(state, self.position(state)?).next()
    }

    /// `None` gives the keyboard back to the input.
    pub fn select(&mut self, id: Option<String>) {
        self.selected = id;
    }

    pub fn step(&mut self, state: &State, step: isize) {
        let next = self.position(state).map_or(self.offset, |at| at.saturating_add_signed(step));
        let next = next.min(count(state).saturating_sub(1));
        self.selected = listed(state, next).next().map(|user| user.id.clone());
    }

    pub fn scroll(&mut self, rows: isize) {
        self.offset = self.offset.saturating_add_signed(rows);
    }

    /// Scrolls so that `height` rows are filled and show the selection. Returns the first.
    pub fn fit(&mut self, state: &State, height: usize) -> usize {
        self.offset = self.offset.min(count(state).saturating_sub(height));
        if let Some(at) = self.position(state) {
            self.offset = self.offset.clamp((at + 1).saturating_sub(height), at);
        }
        self.offset
    }
}
