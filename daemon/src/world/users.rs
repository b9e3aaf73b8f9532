//! The userlist as front ends see it.

use std::time::Duration;

use moomux_shared::{AlertKind, PeopleList, Time, User, Userlist, UserlistChange, UserlistInfo};

use super::screens::MAIN;
use super::{Env, World};
use crate::clock;
use crate::dialect::Entry;
use crate::session::{Command, Member, RosterChanges};

/// A server that has a userlist has begun to send it by then.
const FIRST_REFRESH: Duration = Duration::from_secs(5);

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
        (info.menu, info.you, info.learnt) = (self.menu_templates(), roster.you, roster.learnt);
        info.learnt.iter_mut().for_each(|it| it.listed = it.listed.map(clock::on_wall));
        info.who_command = self.who_command().map(String::from);
        (info.friends, info.gagged) =
            (self.listed(PeopleList::Friends), self.listed(PeopleList::Gagged));
        info
    }

    fn who_command(&self) -> Option<&str> {
        let is_moo = self.connection().is_some_and(|connection| connection.protocol.is_moo());
        is_moo.then(|| self.dialect().line(Entry::WhoCommand)).flatten()
    }

    /// When to ask who is on. There is no such time while the server may take it for an answer.
    pub(super) fn refresh_due(&self) -> Option<Time> {
        let (every, connection) = (self.settings.refresh_who?, self.connection()?);
        let is_free = connection.protocol.get().is_between_commands()
            && !(connection.masked || self.roster.info().available)
            && connection.questions.is_empty();
        let first = connection.opened? + FIRST_REFRESH.min(every);
        is_free.then(|| connection.who_refreshed.map_or(first, |last| last + every))
    }

    pub(super) fn refresh_who(&mut self, env: &mut Env) {
        self.connection_mut().into_iter().for_each(|it| it.who_refreshed = Some(env.now));
        let text = match self.command(Command::RefreshWho, env) {
            Ok(()) => "`refresh_who` is on: asking who is on resets your idle time.".into(),
            Err(error) => format!("`refresh_who` has no effect: {}.", error.message),
        };
        self.notice_once(text, env);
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
