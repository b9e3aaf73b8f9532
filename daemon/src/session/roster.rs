//! Who is on, with a record of what changed since it was last saved.

use std::collections::{BTreeMap, BTreeSet};

use moomux_shared::{Field, Learnt, MenuTemplate, Person, same_name};
use serde::{Deserialize, Serialize};

const MAX_USERS: usize = 100_000;
const MAX_BYTES: usize = 32 << 20;
/// Charged for each user and each field, which front ends get with their icon's or column's name.
const OVERHEAD: usize = 80;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RosterInfo {
    /// The server has sent a list.
    pub available: bool,
    /// An id lasts for one stay, so friends and gags are kept by name.
    pub ids_are_temporary: bool,
    /// The names of [`Member::fields`].
    pub fields: Vec<String>,
    pub icons: Vec<String>,
    pub icon_url: Option<String>,
    pub menu: Vec<Option<MenuTemplate>>,
    /// The player's own id.
    pub you: Option<String>,
    /// The members were learnt from ordinary text. One with no known id goes by name.
    pub learnt: Option<Learnt>,
}

/// Every string in it is already printable.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Member {
    pub name: String,
    /// A position in [`RosterInfo::icons`], from 1; 0 for none.
    pub icon: i64,
    /// The columns after id, name and icon.
    pub fields: Vec<Field>,
    pub idle: bool,
    pub away: bool,
    pub cloaked: bool,
}

impl Member {
    /// The columns that come before [`Member::fields`].
    pub const COLUMNS: [&str; 3] = ["Object", "Name", "Icon"];

    fn weight(&self, id: &str) -> usize {
        let text = |field: &Field| if let Field::Text(text) = field { text.len() } else { 0 };
        let fields: usize = self.fields.iter().map(|field| OVERHEAD + text(field)).sum();
        OVERHEAD + id.len() + self.name.len() + fields
    }

    pub fn person(&self, id: &str) -> Person {
        Person { id: (id != self.name).then(|| id.into()), name: Some(self.name.clone()) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    Idle,
    Away,
    Cloaked,
}

#[derive(Debug, Default)]
pub struct RosterChanges {
    pub info: bool,
    /// Everyone was removed, before the changes in `ids`.
    pub reset: bool,
    pub ids: BTreeSet<String>,
    /// Those who have just logged on.
    pub arrived: Vec<String>,
    /// Someone was left out, as the list is at its limit.
    pub overflowed: bool,
}

#[derive(Debug, Default)]
pub struct Roster {
    info: RosterInfo,
    members: BTreeMap<String, Member>,
    weight: usize,
    changes: RosterChanges,
}

impl Roster {
    pub fn restore(info: RosterInfo, members: BTreeMap<String, Member>) -> Self {
        let weight = members.iter().map(|(id, member)| member.weight(id)).sum();
        Self { info, members, weight, changes: RosterChanges::default() }
    }

    pub fn info(&self) -> &RosterInfo {
        &self.info
    }

    pub fn info_mut(&mut self) -> &mut RosterInfo {
        self.changes.info = true;
        &mut self.info
    }

    pub fn get(&self, id: &str) -> Option<&Member> {
        self.members.get(id)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&String, &Member)> {
        self.members.iter()
    }

    /// Those who are on and have changed since the last [`Roster::take_changes`].
    pub fn changed(&self) -> impl Iterator<Item = (&String, &Member)> {
        self.changes.ids.iter().filter_map(|id| self.members.get_key_value(id))
    }

    /// Looks `who` up as an id, then as a name.
    pub fn find(&self, who: &str) -> Option<(&String, &Member)> {
        self.members.get_key_value(who).or_else(|| self.named(who))
    }

    pub fn named(&self, name: &str) -> Option<(&String, &Member)> {
        self.iter().find(|(_, member)| same_name(&member.name, name))
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    /// Whether the server has listed everyone who is on.
    pub fn is_whole(&self) -> bool {
        self.info.available || self.info.learnt.is_some_and(|learnt| learnt.listed.is_some())
    }

    /// The only one who is on whose name starts this way, if that can be told.
    pub fn abbreviated(&self, start: &str) -> Option<&Member> {
        let starts = |member: &&Member| {
            member.name.get(..start.len()).is_some_and(|part| same_name(part, start))
        };
        let mut fitting = self.members.values().filter(starts);
        fitting.next().filter(|_| self.is_whole() && fitting.next().is_none())
    }

    /// Adds or replaces someone, as part of a listing.
    pub fn put(&mut self, id: String, member: Member) {
        let before = self.members.get(&id).map(|known| known.weight(&id));
        let weight = self.weight - before.unwrap_or(0) + member.weight(&id);
        let is_too_many = self.members.len() >= MAX_USERS && before.is_none();
        if is_too_many || weight > MAX_BYTES.max(self.weight) {
            self.changes.overflowed = true;
            return;
        }
        self.weight = weight;
        self.changes.ids.insert(id.clone());
        self.members.insert(id, member);
    }

    /// [`Roster::put`], for someone who has just logged on.
    pub fn arrive(&mut self, id: String, member: Member) {
        if !self.members.contains_key(&id) {
            self.changes.arrived.push(id.clone());
        }
        self.put(id, member);
    }

    pub fn set_flag(&mut self, id: &str, flag: Flag, on: bool) {
        let Some(member) = self.members.get_mut(id) else { return };
        match flag {
            Flag::Idle => member.idle = on,
            Flag::Away => member.away = on,
            Flag::Cloaked => member.cloaked = on,
        }
        self.touch(id);
    }

    pub fn remove(&mut self, id: &str) {
        if let Some(member) = self.members.remove(id) {
            self.weight -= member.weight(id);
            self.touch(id);
        }
    }

    /// Removes everyone and keeps the info.
    pub fn clear(&mut self) {
        self.members.clear();
        self.weight = 0;
        self.changes.reset = true;
        self.changes.ids.clear();
    }

    pub fn touch_info(&mut self) {
        self.changes.info = true;
    }

    /// Marks someone as changed.
    pub fn touch(&mut self, id: &str) {
        self.changes.ids.insert(id.into());
    }

    /// Marks everyone as changed, for when the columns or icons have.
    pub fn touch_all(&mut self) {
        self.changes.ids.extend(self.members.keys().cloned());
    }

    pub fn has_changes(&self) -> bool {
        let RosterChanges { info, reset, ids, overflowed, .. } = &self.changes;
        *info || *reset || *overflowed || !ids.is_empty()
    }

    pub fn take_changes(&mut self) -> Option<RosterChanges> {
        self.has_changes().then(|| std::mem::take(&mut self.changes))
    }
}
