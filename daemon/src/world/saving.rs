//! Loading a world from the store, and writing back and announcing what has changed.

use std::collections::HashMap;
use std::rc::Rc;

use moomux_shared::frame::Encoding;
use moomux_shared::{Event, MAIN, WorldInfo};

use super::connection::{self, Connection};
use super::edits::Edits;
use super::people::{LISTS, People};
use super::screens::{Origin, SavedScreen, Screens};
use super::{Env, Link, Standing, World};
use crate::config::{Address, WorldSettings};
use crate::keeper::protocol::{LinkId, ToKeeper};
use crate::session::{Roster, Spool};
use crate::store::{Counter, Kind, Store, WorldId};

/// The key of a record that a world has one of.
const ONLY: &str = "";

/// What the store and the front ends last got, so that only changes are sent.
#[derive(Default)]
pub struct Written {
    standing: Standing,
    people: People,
    /// In the encoding that is quickest to make and compare.
    connection: Option<Vec<u8>>,
    offset: Option<(LinkId, u64)>,
    confirmed: Option<(LinkId, u64)>,
    info: WorldInfo,
    unreadable: bool,
}

impl Written {
    /// Whether there was a saved connection that this release cannot read.
    pub fn take_unreadable(&mut self) -> bool {
        std::mem::take(&mut self.unreadable)
    }
}

/// The names and addresses of the worlds that were in use when the last daemon ended.
pub fn stored_worlds(store: &Store) -> rusqlite::Result<Vec<(String, Address)>> {
    let mut worlds = Vec::new();
    for id in store.load::<i64>(WorldId::NONE, Kind::WorldId)?.into_values() {
        let standing: Option<Standing> = store.load(WorldId(id), Kind::Standing)?.remove(ONLY);
        if let Some(Standing { name, address, wanted: true, .. }) = standing {
            worlds.extend(address.parse().ok().map(|address| (name, address)));
        }
    }
    Ok(worlds)
}

impl World {
    /// The world of this name as it was left, or a new one.
    pub fn load(name: &str, settings: Rc<WorldSettings>, env: &mut Env) -> rusqlite::Result<Self> {
        let store = &mut *env.store;
        let id = store.get(WorldId::NONE, Kind::WorldId, &name.to_lowercase())?;
        let id = WorldId(id.unwrap_or_else(|| store.next(Counter::World)));
        let standing: Standing = store.load(id, Kind::Standing)?.remove(ONLY).unwrap_or_default();
        let mut world = Self {
            id,
            standing: Standing {
                name: name.into(),
                address: settings.address.to_string(),
                ..standing
            },
            settings,
            link: Link::Down,
            screens: Screens::default(),
            roster: Roster::restore(
                store.load(id, Kind::Roster)?.remove(ONLY).unwrap_or_default(),
                store.load(id, Kind::Member)?,
            ),
            spool: Spool::restore(store.load(id, Kind::Spool)?),
            people: store.load(id, Kind::People)?.remove(ONLY).unwrap_or_default(),
            edits: Edits::load(name, id, store, env.paths)?,
            secrets: Default::default(),
            alerts: Default::default(),
            sent_pages: Default::default(),
            typed: store.load(id, Kind::Typed)?.into_iter().collect(),
            size: Default::default(),
            playing: Default::default(),
            connect_waiters: Vec::new(),
            tickets: HashMap::new(),
            next_pruning: None,
            written: Written::default(),
        };
        world.written.people = world.people.clone();
        world.load_connection(store)?;
        let mut screens: Vec<SavedScreen> = store.load(id, Kind::Screen)?.into_values().collect();
        screens.sort_by_key(|screen| (screen.origin != Origin::Main, screen.id.0));
        if screens.first().is_none_or(|first| first.origin != Origin::Main) {
            world.open_screen(None, MAIN, Origin::Main, env);
        }
        screens.into_iter().for_each(|screen| _ = world.screens.push(name, screen));
        world.mark_letters();
        world.restore_drafts(env);
        Ok(world)
    }

    fn load_connection(&mut self, store: &Store) -> rusqlite::Result<()> {
        match store.get::<Connection>(self.id, Kind::Connection, ONLY) {
            Ok(None) => return Ok(()),
            Ok(Some(mut connection)) if connection.version == connection::VERSION => {
                connection.offset = store.get(self.id, Kind::Offset, ONLY)?.unwrap_or(0);
                self.link = Link::Up(Box::new(connection));
            }
            _ => self.written.unreadable = true,
        }
        self.written.connection = Some(Vec::new());
        Ok(())
    }

    /// Queues every change for the store, and for the front ends.
    pub fn flush(&mut self, env: &mut Env) {
        if self.written.standing.dialect != self.standing.dialect {
            self.roster.touch_info();
        }
        self.flush_people(env);
        self.flush_connection(env.store);
        if self.written.standing != self.standing {
            self.written.standing = self.standing.clone();
            env.store.put(WorldId::NONE, Kind::WorldId, &self.name().to_lowercase(), &self.id.0);
            env.store.put(self.id, Kind::Standing, ONLY, &self.standing);
        }
        let info = self.info_without_counts();
        if self.written.info != info {
            let is_new = std::mem::replace(&mut self.written.info, info).world.is_empty();
            // A world comes before its screens, but a prompt after the lines that led to it.
            if is_new {
                env.outbox.changes.insert(0, Event::World(self.info()));
            } else {
                self.announce(Event::World(self.info()), env);
            }
        }
        for screen in self.screens.0.iter_mut().filter(|screen| screen.changed) {
            screen.changed = false;
            env.store.put(self.id, Kind::Screen, &screen.saved.id.0.to_string(), &screen.saved);
            if screen.saved.is_listed() {
                env.outbox.changes.push(Event::Screen(screen.saved.info.clone()));
            }
        }
    }

    fn flush_people(&mut self, env: &mut Env) {
        if self.roster.has_changes() || self.written.people != self.people {
            self.share_lists(env);
        }
        if self.written.people != self.people {
            let before = std::mem::replace(&mut self.written.people, self.people.clone());
            env.store.put(self.id, Kind::People, ONLY, &self.people);
            self.roster.touch_info();
            let has_moved = |person| {
                LISTS
                    .iter()
                    .any(|&list| before.has(list, &person) != self.people.has(list, &person))
            };
            let moved = self.roster.iter().filter(|(id, member)| has_moved(member.person(id)));
            for id in moved.map(|(id, _)| id.clone()).collect::<Vec<_>>() {
                self.roster.touch(&id);
            }
        }
        let Some(changes) = self.roster.take_changes() else { return };
        if changes.overflowed {
            self.notice_once(
                "The userlist is over 100,000 long or over 32 MiB; the rest is left out.".into(),
                env,
            );
        }
        if changes.info {
            env.store.put(self.id, Kind::Roster, ONLY, self.roster.info());
        }
        if changes.reset {
            env.store.wipe(self.id, Some(Kind::Member));
        }
        for id in &changes.ids {
            match self.roster.get(id) {
                Some(member) => env.store.put(self.id, Kind::Member, id, member),
                None => env.store.delete(self.id, Kind::Member, id),
            }
        }
        env.outbox.changes.push(Event::Userlist(self.userlist_change(&changes)));
        self.greet_friends(&changes.arrived, env);
        if self.roster.count() > 0 {
            self.identify_conversations(env);
        }
    }

    fn flush_connection(&mut self, store: &mut Store) {
        let id = self.id;
        self.spool.save(|key, line| match line {
            Some(line) => store.put(id, Kind::Spool, &key, line),
            None => store.delete(id, Kind::Spool, &key),
        });
        let encoded = self.connection().map(|connection| {
            let mut bytes =
                Vec::with_capacity(self.written.connection.as_ref().map_or(0, Vec::len));
            // What is too large to encode is left empty, and counts as changed.
            let _ = Encoding::Binary.encode(connection, &mut bytes);
            bytes
        });
        if self.written.connection != encoded || encoded.as_ref().is_some_and(Vec::is_empty) {
            match self.connection() {
                Some(connection) => store.put(id, Kind::Connection, ONLY, connection),
                None => store.delete(id, Kind::Connection, ONLY),
            }
            self.written.connection = encoded;
        }
        let offset = self.link().zip(self.offset());
        if std::mem::replace(&mut self.written.offset, offset) != offset {
            store.put(id, Kind::Offset, ONLY, &self.offset().unwrap_or(0));
        }
    }

    /// Lets the keeper drop the bytes taken in, if there are at least `at_least` of them.
    pub fn confirmation(&mut self, at_least: u64) -> Option<ToKeeper> {
        let (link, offset) = self.link().zip(self.offset())?;
        let before = self
            .written
            .confirmed
            .filter(|&(confirmed, _)| confirmed == link)
            .map_or(0, |(_, offset)| offset);
        (offset.saturating_sub(before) >= at_least).then(|| {
            self.written.confirmed = Some((link, offset));
            ToKeeper::Confirm { link, offset }
        })
    }

    /// Queues the whole world again, for a new database.
    pub fn save_everything(&mut self, store: &mut Store) {
        self.written = Written::default();
        self.screens.0.iter_mut().for_each(|screen| screen.changed = true);
        self.roster.touch_info();
        self.roster.touch_all();
        self.spool.mark_unsaved();
        self.typed.iter().for_each(|(key, text)| store.put(self.id, Kind::Typed, key, text));
        self.edits.save_all(self.id, store);
    }

    pub(super) fn unsave(&self, store: &mut Store) {
        store.wipe(self.id, None);
        store.delete(WorldId::NONE, Kind::WorldId, &self.name().to_lowercase());
    }
}
