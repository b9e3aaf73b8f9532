//! The wiring to the store: building a world from its records, and having each owner write and
//! announce what has changed.

use std::collections::BTreeMap;
use std::rc::Rc;

use moomux_shared::{AlertKind, EditVersion, Error, Event, LineKind, Seq, WorldInfo};
use serde::{Deserialize, Serialize};

use super::automation::Automation;
use super::connection::Connection;
use super::conversations::{Conversations, Correspondent};
use super::dialer::{Dialer, SavedDialer};
use super::edits::{Edit, Edits};
use super::people::{Lists, People, Unshared};
use super::profile::Profile;
use super::screens::{MAIN, SavedScreen, Screens};
use super::typing::TypedLines;
use super::{Env, ONLY, World, retention};
use crate::config::{Address, WorldSettings};
use crate::keeper::protocol::ToKeeper;
use crate::routing::GroupsOff;
use crate::session::{Command, Roster, Spool};
use crate::store::{Kind, WorldId};

/// The record of what is remembered of a world between connections.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WorldRecord {
    name: String,
    #[serde(flatten)]
    profile: Profile,
    #[serde(flatten)]
    dialer: SavedDialer,
    correspondent: Option<Correspondent>,
    #[serde(skip_serializing_if = "GroupsOff::is_empty")]
    groups_off: GroupsOff,
}

impl WorldRecord {
    /// The world's name and address, if it was in use when the last daemon ended.
    pub fn in_use(self) -> Option<(String, Address)> {
        let address = self.profile.address().parse().ok().filter(|_| self.dialer.is_wanted())?;
        Some((self.name, address))
    }
}

/// All of a world's records, as the hub has read them.
pub struct SavedWorld {
    pub id: WorldId,
    pub record: WorldRecord,
    pub connection: SavedConnection,
    pub spool: Spool,
    pub screens: Vec<SavedScreen>,
    pub roster: Roster,
    pub lists: Lists,
    pub edits: Vec<Edit>,
    pub edit_versions: BTreeMap<String, EditVersion>,
    pub typed: BTreeMap<String, String>,
}

pub enum SavedConnection {
    None,
    /// With how many of its bytes had been taken in.
    Found(Box<Connection>, u64),
    Unreadable,
}

/// What the store and the front ends last got, so that only changes are sent.
#[derive(Default)]
pub struct Published {
    record: WorldRecord,
    info: Option<WorldInfo>,
}

impl World {
    pub fn load(name: &str, saved: SavedWorld, settings: Rc<WorldSettings>, env: &mut Env) -> Self {
        let WorldRecord { mut profile, dialer, correspondent, groups_off, .. } = saved.record;
        profile.set_address(settings.address.to_string(), true);
        let had_connection = !matches!(saved.connection, SavedConnection::None);
        let connection = match saved.connection {
            SavedConnection::Found(connection, offset) => connection.resumed_at(offset),
            _ => None,
        };
        let has_loops = had_connection && settings.routes.looping().next().is_some();
        let mut world = Self {
            id: saved.id,
            name: name.into(),
            profile,
            dialer: Dialer::new(dialer),
            connection: connection.map(Box::new),
            spool: saved.spool,
            tickets: Default::default(),
            screens: Screens::load(name, saved.screens, env),
            conversations: Conversations::new(settings.conversations, correspondent),
            people: People::new(name, saved.roster, saved.lists),
            edits: Edits::new(name),
            secrets: Default::default(),
            alerts: Default::default(),
            automation: Automation::new(groups_off, has_loops),
            typed: TypedLines::load(saved.typed),
            window: Default::default(),
            playing: Default::default(),
            pruning: Default::default(),
            published: Published::default(),
            settings: settings.clone(),
        };
        let dialect = world.dialect().clone();
        world.with_edits(env, |edits, cx| {
            edits.load(saved.edits, saved.edit_versions, &dialect, cx)
        });
        world.set_settings(settings, env);
        if had_connection && world.connection.is_none() {
            world.abandon_unreadable_connection(env);
        }
        world
    }

    /// Queues every change for the store, the keeper and the front ends.
    pub fn flush(&mut self, env: &mut Env) {
        if self.published.record.profile.dialect() != self.profile.dialect() {
            self.people.dialect_changed();
        }
        self.flush_people(env);
        self.act(env);
        self.spool.save(|key, line| match line {
            Some(line) => env.storage.put(Kind::Spool, &key, line),
            None => env.storage.delete(Kind::Spool, &key),
        });
        if let Some(connection) = &mut self.connection {
            connection.save(env.storage);
            let (link, memo) = (connection.stream.link(), self.secrets.take_memo());
            env.outbox.keeper.extend(memo.map(|memo| ToKeeper::Remember { link, memo }));
        }
        self.save_record(env);
        self.announce_info(env);
        self.screens.save(env);
    }

    fn save_record(&mut self, env: &mut Env) {
        let WorldRecord { name, profile, dialer, correspondent, groups_off } =
            &self.published.record;
        let is_saved = *name == self.name
            && *profile == self.profile
            && dialer == self.dialer.saved()
            && correspondent.as_ref() == self.conversations.correspondent()
            && groups_off == self.automation.groups_off();
        if !is_saved {
            self.published.record = WorldRecord {
                name: self.name.clone(),
                profile: self.profile.clone(),
                dialer: self.dialer.saved().clone(),
                correspondent: self.conversations.correspondent().cloned(),
                groups_off: self.automation.groups_off().clone(),
            };
            env.storage.register(&self.name);
            env.storage.put(Kind::World, ONLY, &self.published.record);
        }
    }

    fn announce_info(&mut self, env: &mut Env) {
        let info = self.info(env.clock);
        let is_new = self.published.info.is_none();
        if let Some(published) = &mut self.published.info {
            // A change of the counts alone is no news, as front ends take them from the screens.
            (published.unread, published.alerts) = (info.unread, info.alerts);
            if *published == info {
                return;
            }
        }
        self.published.info = Some(info.clone());
        // A world comes before its screens, but a prompt after the lines that led to it.
        if is_new {
            env.outbox.changes.insert(0, Event::World(info));
        } else {
            env.announce(Event::World(info));
        }
    }

    fn flush_people(&mut self, env: &mut Env) {
        for Unshared { list, ids, added, removed } in &self.people.reconcile() {
            if self.command(Command::People { list: *list, ids, added, removed }, env).is_ok() {
                self.people.mark_shared(*list);
            }
        }
        let Some(changes) = self.people.save(env.storage) else { return };
        if changes.overflowed {
            let text = "The userlist is over 100,000 long or over 32 MiB; the rest is left out.";
            self.notice_once(text, env);
        }
        let view = self.userlist_view(env.clock);
        env.outbox.changes.push(Event::Userlist(view.change(&changes)));
        for friend in view.arrived_friends(&changes) {
            let text = format!("{friend} has arrived.");
            self.notice(&text, env);
            self.alerts.raise(AlertKind::Friend, self.screens.info(MAIN), Some(friend), &text, env);
        }
        if self.people.roster().count() > 0 {
            self.with_conversations(env, |conversations, cx| conversations.userlist_changed(cx));
        }
    }

    /// Lets the keeper drop the bytes taken in, if there are at least `at_least` of them.
    pub fn confirmation(&mut self, at_least: u64) -> Option<ToKeeper> {
        self.connection.as_mut()?.stream.confirm(at_least)
    }

    /// Queues the whole world again, for a new database.
    pub fn save_everything(&mut self, env: &mut Env) {
        self.published = Published::default();
        self.connection.iter_mut().for_each(|connection| connection.mark_unsaved());
        self.screens.mark_unsaved();
        self.people.mark_unsaved();
        self.spool.mark_unsaved();
        self.typed.save_everything(env.storage);
        self.with_edits(env, Edits::save_everything);
    }

    /// Erases lines with their copies, and any of them from what can be recalled.
    pub fn redact(&mut self, seqs: &[Seq], env: &mut Env) -> Result<(), Error> {
        let mut lines = Vec::new();
        for &seq in seqs {
            lines.extend(retention::with_copies(seq, &self.screens, env.storage)?);
        }
        let seqs: Vec<_> = lines.iter().map(|line| line.seq).collect();
        env.storage.redact(&seqs)?;
        for line in lines.iter().filter(|line| line.marks.kind == LineKind::Input) {
            self.typed.forget(&line.text, env.storage);
        }
        env.announce(Event::Redacted { world: self.name.clone(), seqs });
        self.screens.recount(env.storage).and(env.storage.scrub())
    }
}
