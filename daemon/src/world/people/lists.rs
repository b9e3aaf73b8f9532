//! Owns the friends and gag lists. They are kept here, and shared with a server that has them too.

use moomux_shared::{PeopleList, Person, same_name};
use serde::{Deserialize, Serialize};

pub const MAX_LISTED: usize = 2000;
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
pub struct Lists {
    friends: List,
    gagged: List,
}

/// What the server has yet to hear of a list.
#[derive(Debug, PartialEq, Eq)]
pub struct Unshared {
    pub list: PeopleList,
    /// All that is on the list now.
    pub ids: Vec<String>,
    pub added: Vec<String>,
    pub removed: Vec<String>,
}

impl Lists {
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

    pub fn people(&self, list: PeopleList) -> impl Iterator<Item = &Person> {
        self.list(list).entries.iter().map(|entry| &entry.person)
    }

    /// The entry for someone, on either list.
    pub fn find(&self, person: &Person) -> Option<&Person> {
        LISTS.into_iter().flat_map(|list| self.people(list)).find(|known| is_same(known, person))
    }

    pub fn add(&mut self, list: PeopleList, person: Person) {
        if !self.has(list, &person) {
            let list = self.list_mut(list);
            list.unshared_removals.retain(|id| Some(id) != person.id.as_ref());
            list.entries.push(Entry { person, shared: false });
        }
    }

    pub fn remove(&mut self, list: PeopleList, person: &Person) {
        let List { entries, unshared_removals } = self.list_mut(list);
        let removed = entries.extract_if(.., |entry| is_same(&entry.person, person));
        unshared_removals
            .extend(removed.filter(|entry| entry.shared).filter_map(|entry| entry.person.id));
    }

    /// Takes the server's word on a list. If `is_whole`, `listed` is all that the server has.
    pub fn take_from_server(
        &mut self,
        list: PeopleList,
        listed: Vec<Person>,
        is_whole: bool,
        removed: &[String],
    ) {
        let List { entries, unshared_removals } = self.list_mut(list);
        if is_whole {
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

    pub fn learn(&mut self, online: &Person) {
        self.friends.learn(online);
        self.gagged.learn(online);
    }

    pub fn unshared(&self, which: PeopleList) -> Option<Unshared> {
        let list = self.list(which);
        let (added, removed) = (list.ids(|entry| !entry.shared), list.unshared_removals.clone());
        (!added.is_empty() || !removed.is_empty()).then(|| Unshared {
            list: which,
            ids: list.ids(|_| true),
            added,
            removed,
        })
    }

    pub fn mark_shared(&mut self, list: PeopleList) {
        let list = self.list_mut(list);
        list.unshared_removals.clear();
        list.entries.iter_mut().for_each(|entry| entry.shared = entry.person.id.is_some());
    }
}

fn is_same(a: &Person, b: &Person) -> bool {
    match (&a.id, &b.id, &a.name, &b.name) {
        (Some(a), Some(b), ..) => a == b,
        (.., Some(a), Some(b)) => same_name(a, b),
        _ => false,
    }
}
