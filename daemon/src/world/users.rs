//! The userlist as front ends see it.

use moomux_shared::{AlertKind, PeopleList, User, Userlist, UserlistChange, UserlistInfo};

use super::screens::MAIN;
use super::{Env, World};
use crate::session::{Member, RosterChanges};

impl World {
    pub fn userlist(&self) -> Userlist {
        let mut userlist = Userlist::default();
        userlist.info = self.userlist_info();
        userlist.users = self.roster.iter().map(|(id, member)| self.user(id, member)).collect();
        userlist.users.sort_by_cached_key(|user| user.name.to_lowercase());
        userlist
    }

    fn userlist_info(&self) -> UserlistInfo {
        let roster = self.roster.info().clone();
        let mut info = UserlistInfo::default();
        info.fields = Member::COLUMNS.map(String::from).into_iter().chain(roster.fields).collect();
        (info.available, info.icons, info.icon_url) =
            (roster.available, roster.icons, roster.icon_url);
        (info.menu, info.you) = (roster.menu, roster.you);
        (info.friends, info.gagged) =
            (self.listed(PeopleList::Friends), self.listed(PeopleList::Gagged));
        info
    }

    fn user(&self, id: &str, member: &Member) -> User {
        let (info, person) = (self.roster.info(), member.person(id));
        let mut user = User::default();
        (user.id, user.name) = (id.into(), member.name.clone());
        let position = usize::try_from(member.icon).ok().and_then(|icon| icon.checked_sub(1));
        user.icon = position.and_then(|at| info.icons.get(at)).cloned();
        user.bad_icon = user.icon.is_none() && member.icon != 0;
        (user.idle, user.away, user.cloaked) = (member.idle, member.away, member.cloaked);
        user.friend = self.people.has(PeopleList::Friends, &person);
        user.gagged = self.people.has(PeopleList::Gagged, &person);
        user.you = info.you.as_deref() == Some(id);
        user.fields = info.fields.iter().cloned().zip(member.fields.iter().cloned()).collect();
        user
    }

    pub(super) fn userlist_change(&self, changes: &RosterChanges) -> UserlistChange {
        let mut change = UserlistChange::default();
        (change.world, change.reset) = (self.name().into(), changes.reset);
        change.info = changes.info.then(|| self.userlist_info());
        for id in &changes.ids {
            match self.roster.get(id) {
                Some(member) => change.users.push(self.user(id, member)),
                None => change.removed.push(id.clone()),
            }
        }
        change
    }

    pub(super) fn greet_friends(&mut self, arrived: &[String], env: &mut Env) {
        for id in arrived {
            let Some(user) = self.roster.get(id).map(|member| self.user(id, member)) else {
                continue;
            };
            if user.friend && !(user.gagged || user.cloaked || user.you) {
                let text = format!("{} has arrived.", user.name);
                self.notice(&text, env);
                self.alert(AlertKind::Friend, MAIN, Some(user.name), &text, env);
            }
        }
    }
}
