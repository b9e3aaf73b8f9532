//! The userlist as front ends see it. Nothing here changes any state.

use moomux_shared::{PeopleList, User, Userlist, UserlistChange, UserlistInfo};

use super::{People, menu};
use crate::clock::Clock;
use crate::dialect::{Dialect, Entry};
use crate::session::{Member, RosterChanges};

pub struct UserlistView<'a> {
    pub people: &'a People,
    pub dialect: &'a Dialect,
    /// Whether the server takes the dialect's commands.
    pub is_moo: bool,
    pub clock: &'a Clock,
}

impl UserlistView<'_> {
    pub fn whole(&self) -> Userlist {
        let mut userlist = Userlist::default();
        userlist.info = self.info();
        userlist.users =
            self.people.roster.iter().map(|(id, member)| self.user(id, member)).collect();
        userlist.users.sort_by_cached_key(|user| user.name.to_lowercase());
        userlist
    }

    pub fn change(&self, changes: &RosterChanges) -> UserlistChange {
        let mut change = UserlistChange::default();
        (change.world, change.reset) = (self.people.world.clone(), changes.reset);
        change.info = changes.info.then(|| self.info());
        for id in &changes.ids {
            match self.people.roster.get(id) {
                Some(member) => change.users.push(self.user(id, member)),
                None => change.removed.push(id.clone()),
            }
        }
        change
    }

    /// The names of the friends who have just logged on, and deserve an alert.
    pub fn arrived_friends(&self, changes: &RosterChanges) -> Vec<String> {
        let user = |id: &String| Some(self.user(id, self.people.roster.get(id)?));
        let arrived = changes.arrived.iter().filter_map(user);
        let friends = arrived.filter(|it| it.friend && !(it.gagged || it.cloaked || it.you));
        friends.map(|user| user.name).collect()
    }

    fn info(&self) -> UserlistInfo {
        let roster = self.people.roster.info().clone();
        let mut info = UserlistInfo::default();
        info.fields = Member::COLUMNS.map(String::from).into_iter().chain(roster.fields).collect();
        (info.available, info.icons, info.icon_url) =
            (roster.available, roster.icons, roster.icon_url);
        info.menu = menu::templates(&self.people.roster, self.dialect);
        (info.you, info.learnt) = (roster.you, roster.learnt);
        if let Some(learnt) = &mut info.learnt {
            learnt.listed = learnt.listed.map(|time| self.clock.on_wall(time));
        }
        info.who_command =
            self.dialect.line(Entry::WhoCommand).filter(|_| self.is_moo).map(String::from);
        (info.friends, info.gagged) =
            (self.people.listed(PeopleList::Friends), self.people.listed(PeopleList::Gagged));
        info
    }

    fn user(&self, id: &str, member: &Member) -> User {
        let (info, person) = (self.people.roster.info(), member.person(id));
        let mut user = User::default();
        (user.id, user.name) = (id.into(), member.name.clone());
        let position = usize::try_from(member.icon).ok().and_then(|icon| icon.checked_sub(1));
        user.icon = position.and_then(|at| info.icons.get(at)).cloned();
        user.bad_icon = user.icon.is_none() && member.icon != 0;
        (user.idle, user.away, user.cloaked) = (member.idle, member.away, member.cloaked);
        user.friend = self.people.lists.has(PeopleList::Friends, &person);
        user.gagged = self.people.lists.has(PeopleList::Gagged, &person);
        user.you = info.you.as_deref() == Some(id);
        user.fields = info.fields.iter().cloned().zip(member.fields.iter().cloned()).collect();
        user
    }
}
