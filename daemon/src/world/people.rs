//! The friends and gag lists. They are kept here, and shared with a server that has them too.

use moomux_shared::{Error, PeopleList, Person, same_name};
use serde::{Deserialize, Serialize};

use super::{Env, World};
use crate::refusal::{invalid, not_found};
use crate::session::{Command, PeopleChange};

const MAX_LISTED: usize = 2000;
pub const LISTS: [PeopleList; 2] = [PeopleList::Friends, PeopleList::Gagged];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Entry {
    person: Person,
    /// The server has this entry, so its word on the list decides.
    shared: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct List {
    entries: Vec<Entry>,
    /// Ids that were removed here, and that the server has not heard about.
    unshared_removals: Vec<String>,
}

impl List {
    fn ids(&self, wanted: impl Fn(&Entry) -> bool) -> Vec<String> {
        let entries = self.entries.iter().filter(|entry| wanted(entry));
        entries.filter_map(|entry| entry.person.id.clone()).collect()
    }

    /// Brings the entry of someone who is on up to date. A name and an id may turn out to be one.
    fn learn(&mut self, online: &Person) {
        let is_theirs = |entry: &Entry| is_same(&entry.person, online);
        let Some(first) = self.entries.iter().position(is_theirs) else { return };
        let theirs = self.entries.extract_if(first.., |entry| is_theirs(entry));
        let shared = theirs.filter(|entry| entry.shared).count() > 0;
        self.entries.insert(first, Entry { person: online.clone(), shared });
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct People {
    friends: List,
    gagged: List,
}

impl People {
    fn list(&self, list: PeopleList) -> &List {
        if list == PeopleList::Friends { &self.friends } else { &self.gagged }
    }

    fn list_mut(&mut self, list: PeopleList) -> &mut List {
        if list == PeopleList::Friends { &mut self.friends } else { &mut self.gagged }
    }

    /// The proper spelling of `name`, if it is on a list.
    pub fn name(&self, name: &str) -> Option<&str> {
        let entries = self.friends.entries.iter().chain(&self.gagged.entries);
        entries
            .filter_map(|entry| entry.person.name.as_deref())
            .find(|known| same_name(known, name))
    }

    pub fn has(&self, list: PeopleList, person: &Person) -> bool {
        self.list(list).entries.iter().any(|entry| is_same(&entry.person, person))
    }
}

fn is_same(a: &Person, b: &Person) -> bool {
    match (&a.id, &b.id, &a.name, &b.name) {
        (Some(a), Some(b), ..) => a == b,
        (.., Some(a), Some(b)) => same_name(a, b),
        _ => false,
    }
}

pub fn is_object(who: &str) -> bool {
    who.starts_with('#')
        && who.parse::<moomux_wire::Value>().is_ok_and(|value| value.as_obj() == Some(who))
}

impl World {
    /// Whom the player means by a name or an id.
    pub(super) fn person(&self, who: &str) -> Result<Person, Error> {
        let who = who.trim();
        if who.is_empty() || who.contains(char::is_control) {
            return Err(invalid(
                "a player's name cannot be empty, or hold a line break or other control character",
            ));
        }
        Ok(if is_object(who) || self.roster.get(who).is_some_and(|member| member.name != who) {
            self.identify(&Person { id: Some(who.into()), name: None })
        } else {
            self.identify(&Person { id: None, name: Some(who.into()) })
        })
    }

    /// Fills in what the userlist, or else the stored lists, know of someone.
    pub(super) fn identify(&self, person: &Person) -> Person {
        let online = match person {
            Person { id: Some(id), .. } => self.roster.get(id).map(|member| member.person(id)),
            Person { name, .. } => name
                .as_ref()
                .and_then(|name| self.roster.find(name))
                .map(|(id, member)| member.person(id)),
        };
        online.unwrap_or_else(|| {
            let mut listed = LISTS
                .iter()
                .flat_map(|&list| &self.people.list(list).entries)
                .map(|entry| &entry.person);
            let known = listed.find(|known| is_same(known, person)).unwrap_or(person).clone();
            Person { id: known.id.or(person.id.clone()), name: known.name.or(person.name.clone()) }
        })
    }

    pub(super) fn is_gagged(&self, person: &Person) -> bool {
        self.people.has(PeopleList::Gagged, &self.identify(person))
    }

    pub fn listed(&self, list: PeopleList) -> Vec<Person> {
        self.people.list(list).entries.iter().map(|entry| entry.person.clone()).collect()
    }

    pub fn add_person(&mut self, list: PeopleList, who: &str) -> Result<(), Error> {
        let mut person = self.person(who)?;
        if self.roster.info().ids_are_temporary && person.name.is_some() {
            person.id = None;
        }
        if !self.people.has(list, &person) {
            let list = self.people.list_mut(list);
            list.unshared_removals.retain(|id| Some(id) != person.id.as_ref());
            list.entries.push(Entry { person, shared: false });
        }
        Ok(())
    }

    pub fn remove_person(&mut self, list: PeopleList, who: &str) -> Result<(), Error> {
        let person = self.person(who)?;
        if !self.people.has(list, &person) {
            let list = if list == PeopleList::Friends { "friends" } else { "gag" };
            return Err(not_found(format!("{who} is not on the {list} list of {}", self.name())));
        }
        let List { entries, unshared_removals } = self.people.list_mut(list);
        let removed = entries.extract_if(.., |entry| is_same(&entry.person, &person));
        unshared_removals
            .extend(removed.filter(|entry| entry.shared).filter_map(|entry| entry.person.id));
        Ok(())
    }

    pub(super) fn server_changed_list(&mut self, list: PeopleList, change: PeopleChange) {
        let PeopleChange { all, added, removed } = change;
        let ids = all.iter().flatten().chain(&added).take(MAX_LISTED);
        let listed: Vec<_> =
            ids.map(|id| self.identify(&Person { id: Some(id.clone()), name: None })).collect();
        let List { entries, unshared_removals } = self.people.list_mut(list);
        if all.is_some() {
            entries.retain(|entry| !entry.shared);
        }
        for person in listed {
            if entries.len() < MAX_LISTED
                && !person.id.as_ref().is_some_and(|id| unshared_removals.contains(id))
            {
                entries.retain(|entry| !is_same(&entry.person, &person));
                entries.push(Entry { person, shared: true });
            }
        }
        entries.retain(|entry| !entry.person.id.as_ref().is_some_and(|id| removed.contains(id)));
    }

    /// Learns ids and names from the userlist's changes, and tells the server what it lacks.
    pub(super) fn share_lists(&mut self, env: &mut Env) {
        // What was learnt from text is not sure enough to rewrite a list by.
        if self.roster.info().ids_are_temporary || self.roster.info().learnt.is_some() {
            return;
        }
        for which in LISTS {
            let list = self.people.list_mut(which);
            self.roster.changed().for_each(|(id, member)| list.learn(&member.person(id)));
            let (added, removed) =
                (list.ids(|entry| !entry.shared), list.unshared_removals.clone());
            if added.is_empty() && removed.is_empty() {
                continue;
            }
            let ids = list.ids(|_| true);
            let change =
                Command::People { list: which, ids: &ids, added: &added, removed: &removed };
            if self.command(change, env).is_ok() {
                let list = self.people.list_mut(which);
                list.unshared_removals.clear();
                list.entries.iter_mut().for_each(|entry| entry.shared = entry.person.id.is_some());
            }
        }
    }
}
