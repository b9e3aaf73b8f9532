//! A client's copy of its world's state.

use std::collections::BTreeMap;

use moomux_shared::{
    EditId, EditInfo, EditState, ScreenInfo, User, UserlistChange, UserlistInfo, WorldInfo,
    WorldSnapshot, same_name,
};

#[derive(Default)]
pub struct View {
    pub info: WorldInfo,
    pub screens: BTreeMap<String, ScreenInfo>,
    pub userlist: UserlistInfo,
    /// By id.
    pub users: BTreeMap<String, User>,
    /// The references of the open edits.
    edits: BTreeMap<EditId, String>,
}

impl From<WorldSnapshot> for View {
    fn from(world: WorldSnapshot) -> Self {
        Self {
            info: world.info,
            screens: world.screens.into_iter().map(|info| (info.screen.clone(), info)).collect(),
            userlist: world.userlist.info,
            users: world.userlist.users.into_iter().map(|user| (user.id.clone(), user)).collect(),
            edits: world.edits.into_iter().map(|edit| (edit.id, edit.reference)).collect(),
        }
    }
}

impl View {
    pub fn change_users(&mut self, change: UserlistChange) {
        if let Some(info) = change.info {
            self.userlist = info;
        }
        if change.reset {
            self.users.clear();
        }
        change.removed.iter().for_each(|id| _ = self.users.remove(id));
        self.users.extend(change.users.into_iter().map(|user| (user.id.clone(), user)));
    }

    pub fn user_named(&self, name: &str) -> Option<&User> {
        self.users.values().find(|user| same_name(&user.name, name))
    }

    pub fn change_edit(&mut self, edit: &EditInfo) {
        match edit.state {
            EditState::Closed => self.edits.remove(&edit.id),
            _ => self.edits.insert(edit.id, edit.reference.clone()),
        };
    }

    pub fn has_edit(&self, id: EditId) -> bool {
        self.edits.contains_key(&id)
    }

    pub fn edit_of(&self, reference: &str) -> Option<EditId> {
        self.edits.iter().rev().find(|(_, known)| *known == reference).map(|(id, _)| *id)
    }
}
