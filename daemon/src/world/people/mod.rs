//! Owns who is on and the player's friends and gags, and so knows whom a name or a number means.
//! It writes its own records, and leaves telling the server to the world.

mod lists;
mod menu;
#[cfg(test)]
mod tests;
mod userlist;

use moomux_shared::{Error, MenuItem, PeopleList, Person, same_name};

use lists::{LISTS, MAX_LISTED};
pub use lists::{Lists, Unshared};
pub use userlist::UserlistView;

use super::env::{ONLY, Storage};
use super::mentions::is_name_character;
use crate::advice::{self, advise};
use crate::dialect::Dialect;
use crate::refusal::{invalid, not_found};
use crate::session::{PeopleChange, Roster, RosterChanges, RosterInfo};
use crate::store::Kind;

/// A speaker's name is among a line's first words: `Bo says`, `[chat] Bo:`.
const SPEAKER_WORDS: usize = 3;

pub struct People {
    world: String,
    roster: Roster,
    lists: Lists,
    /// As the store has them.
    saved_lists: Lists,
}

pub fn is_object(who: &str) -> bool {
    who.starts_with('#')
        && who.parse::<moomux_wire::Value>().is_ok_and(|value| value.as_obj() == Some(who))
}

impl People {
    pub fn new(world: &str, roster: Roster, lists: Lists) -> Self {
        Self { world: world.into(), roster, saved_lists: lists.clone(), lists }
    }

    pub fn roster(&self) -> &Roster {
        &self.roster
    }

    /// The session keeps the roster up to date, and may look names up in the lists.
    pub fn lend(&mut self) -> (&mut Roster, &Lists) {
        (&mut self.roster, &self.lists)
    }

    /// The player's own name, if the userlist shows it.
    pub fn own_name(&self) -> Option<&str> {
        Some(&self.roster.get(self.roster.info().you.as_ref()?)?.name)
    }

    /// Whom the player means by a name or an id.
    pub fn resolve(&self, who: &str) -> Result<Person, Error> {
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

    /// [`People::resolve`], for sending. What was learnt from text does not choose whom a number
    /// stands for.
    pub fn addressee(&self, who: &str) -> Result<Person, Error> {
        let mut person = self.resolve(who)?;
        person.name.take_if(|_| is_object(who.trim()) && !self.roster.info().available);
        Ok(person)
    }

    /// Fills in what the userlist, or else the stored lists, know of someone.
    pub fn identify(&self, person: &Person) -> Person {
        let online = match person {
            Person { id: Some(id), .. } => self.roster.get(id).map(|member| member.person(id)),
            Person { name, .. } => name
                .as_ref()
                .and_then(|name| self.roster.find(name))
                .map(|(id, member)| member.person(id)),
        };
        online.unwrap_or_else(|| {
            let known = self.lists.find(person).unwrap_or(person).clone();
            Person { id: known.id.or(person.id.clone()), name: known.name.or(person.name.clone()) }
        })
    }

    /// Someone's name if it is known, and otherwise their id.
    pub fn name_of(&self, person: &Person) -> Option<String> {
        let Person { id, name } = self.identify(person);
        name.or(id)
    }

    pub fn is_gagged(&self, person: &Person) -> bool {
        self.lists.has(PeopleList::Gagged, &self.identify(person))
    }

    /// Ordinary text does not say who wrote it, so this goes by how the line starts.
    pub fn seems_from_gagged(&self, text: &str) -> bool {
        let mut words = text
            .split_whitespace()
            .take(SPEAKER_WORDS)
            .map(|word| word.trim_matches(|c| !is_name_character(c)));
        words.any(|word| {
            let mut names = self.lists.people(PeopleList::Gagged).flat_map(|person| &person.name);
            names.any(|name| same_name(name, word))
        })
    }

    pub fn listed(&self, list: PeopleList) -> Vec<Person> {
        self.lists.people(list).cloned().collect()
    }

    /// Returns the list as it now is.
    pub fn add(&mut self, list: PeopleList, who: &str) -> Result<Vec<Person>, Error> {
        let mut person = self.resolve(who)?;
        if self.roster.info().ids_are_temporary && person.name.is_some() {
            person.id = None;
        }
        self.lists.add(list, person);
        Ok(self.listed(list))
    }

    /// Returns the list as it now is.
    pub fn remove(&mut self, list: PeopleList, who: &str) -> Result<Vec<Person>, Error> {
        let person = self.resolve(who)?;
        if !self.lists.has(list, &person) {
            let list = if list == PeopleList::Friends { "friends" } else { "gag" };
            return Err(not_found(format!("{who} is not on the {list} list of {}", self.world)));
        }
        self.lists.remove(list, &person);
        Ok(self.listed(list))
    }

    pub fn take_from_server(&mut self, list: PeopleList, change: PeopleChange) {
        let PeopleChange { all, added, removed } = change;
        let ids = all.iter().flatten().chain(&added).take(MAX_LISTED);
        let listed = ids.map(|id| self.identify(&Person { id: Some(id.clone()), name: None }));
        let listed = listed.collect();
        self.lists.take_from_server(list, listed, all.is_some(), &removed);
    }

    /// Learns ids and names from the userlist's changes, and returns what the server lacks.
    pub fn reconcile(&mut self) -> Vec<Unshared> {
        let info = self.roster.info();
        // What was learnt from text is not sure enough to rewrite a list by.
        let is_unsure = info.ids_are_temporary || info.learnt.is_some();
        if is_unsure || !(self.roster.has_changes() || self.saved_lists != self.lists) {
            return Vec::new();
        }
        self.roster.changed().for_each(|(id, member)| self.lists.learn(&member.person(id)));
        LISTS.into_iter().filter_map(|list| self.lists.unshared(list)).collect()
    }

    pub fn mark_shared(&mut self, list: PeopleList) {
        self.lists.mark_shared(list);
    }

    /// `None` if there is no userlist to have a menu.
    pub fn menu(&self, who: &str, dialect: &Dialect) -> Option<Result<Vec<MenuItem>, Error>> {
        let (world, info) = (&self.world, self.roster.info());
        (info.available || info.learnt.is_some()).then(|| {
            let member = self.roster.find(who).ok_or_else(|| {
                not_found(advise!(
                    "{who} is not in the userlist of {world}; {} shows who is",
                    advice::who(Some(world))
                ))
            })?;
            menu::items(member, &self.roster, dialect)
        })
    }

    pub fn disconnected(&mut self) {
        self.roster.clear();
        *self.roster.info_mut() = RosterInfo::default();
    }

    /// The userlist's menu and its command come from the dialect.
    pub fn dialect_changed(&mut self) {
        self.roster.touch_info();
    }

    /// Has the next [`People::save`] write everything.
    pub fn mark_unsaved(&mut self) {
        self.saved_lists = Lists::default();
        self.roster.touch_info();
        self.roster.touch_all();
    }

    /// Writes what has changed, and returns that for the front ends.
    pub fn save(&mut self, storage: &mut dyn Storage) -> Option<RosterChanges> {
        if self.saved_lists != self.lists {
            let before = std::mem::replace(&mut self.saved_lists, self.lists.clone());
            storage.put(Kind::People, ONLY, &self.lists);
            self.roster.touch_info();
            let has_moved = |person| {
                LISTS.iter().any(|&list| before.has(list, &person) != self.lists.has(list, &person))
            };
            let moved = self.roster.iter().filter(|(id, member)| has_moved(member.person(id)));
            for id in moved.map(|(id, _)| id.clone()).collect::<Vec<_>>() {
                self.roster.touch(&id);
            }
        }
        let changes = self.roster.take_changes()?;
        if changes.info {
            storage.put(Kind::Roster, ONLY, self.roster.info());
        }
        if changes.reset {
            storage.delete_all(Kind::Member);
        }
        for id in &changes.ids {
            match self.roster.get(id) {
                Some(member) => storage.put(Kind::Member, id, member),
                None => storage.delete(Kind::Member, id),
            }
        }
        Some(changes)
    }
}
