//! The store as one world sees it. All of a world's reading and writing of the database is here.

use std::sync::Arc;

use moomux_shared::{Error, Remedy, Seq, Styled, Time};

use crate::config::Address;
use crate::session::{Roster, Spool};
use crate::store::{
    Counter, Kind, Label, Marks, ScreenId, Store, StoredLine, WorldId, storage_error,
};
use crate::world::{ONLY, SavedConnection, SavedWorld, Storage, WorldRecord};

pub struct WorldStorage<'a> {
    pub store: &'a mut Store,
    pub world: WorldId,
}

/// The names and addresses of the worlds that were in use when the last daemon ended.
pub fn worlds_in_use(store: &Store) -> rusqlite::Result<Vec<(String, Address)>> {
    let mut worlds = Vec::new();
    for id in store.load::<i64>(WorldId::NONE, Kind::WorldId)?.into_values() {
        let record: Option<WorldRecord> = store.load(WorldId(id), Kind::World)?.remove(ONLY);
        worlds.extend(record.and_then(WorldRecord::in_use));
    }
    Ok(worlds)
}

/// The world of this name as it was left, or a new one.
pub fn read_world(name: &str, store: &mut Store) -> rusqlite::Result<SavedWorld> {
    let id = store.get(WorldId::NONE, Kind::WorldId, &name.to_lowercase())?;
    let id = WorldId(id.unwrap_or_else(|| store.next(Counter::World)));
    Ok(SavedWorld {
        id,
        record: store.load(id, Kind::World)?.remove(ONLY).unwrap_or_default(),
        connection: match store.get(id, Kind::Connection, ONLY) {
            Ok(None) => SavedConnection::None,
            Ok(Some(connection)) => {
                SavedConnection::Found(connection, store.get(id, Kind::Offset, ONLY)?.unwrap_or(0))
            }
            Err(_) => SavedConnection::Unreadable,
        },
        spool: Spool::restore(store.load(id, Kind::Spool)?),
        screens: store.load(id, Kind::Screen)?.into_values().collect(),
        roster: Roster::restore(
            store.load(id, Kind::Roster)?.remove(ONLY).unwrap_or_default(),
            store.load(id, Kind::Member)?,
        ),
        lists: store.load(id, Kind::People)?.remove(ONLY).unwrap_or_default(),
        edits: store.load(id, Kind::Edit)?.into_values().collect(),
        edit_versions: store.load(id, Kind::EditVersion)?,
        typed: store.load(id, Kind::Typed)?,
    })
}

/// Deletes a world's records, and what the database keeps of all that was erased.
pub fn erase_records(name: &str, world: WorldId, store: &mut Store) -> Result<(), Error> {
    store.wipe(world, None);
    store.delete(WorldId::NONE, Kind::WorldId, &name.to_lowercase());
    store.scrub()
}

impl Storage for WorldStorage<'_> {
    fn register(&mut self, name: &str) {
        self.store.put(WorldId::NONE, Kind::WorldId, &name.to_lowercase(), &self.world.0);
    }

    fn put_json(&mut self, kind: Kind, key: &str, json: String) {
        self.store.put_json(self.world, kind, key, json);
    }

    fn text(&self, kind: Kind, key: &str) -> Result<Option<String>, Error> {
        self.store.get(self.world, kind, key).map_err(storage_error)
    }

    fn delete(&mut self, kind: Kind, key: &str) {
        self.store.delete(self.world, kind, key);
    }

    fn delete_all(&mut self, kind: Kind) {
        self.store.wipe(self.world, Some(kind));
    }

    fn next_number(&mut self, counter: Counter) -> i64 {
        self.store.next(counter)
    }

    fn head(&self) -> Seq {
        self.store.head()
    }

    fn append(&mut self, screen: &Arc<Label>, time: Time, marks: Marks, text: &Styled) -> Seq {
        self.store.append(screen, time, marks, text)
    }

    fn append_advice(
        &mut self,
        screen: &Arc<Label>,
        time: Time,
        marks: Marks,
        text: &str,
        remedies: &[Remedy],
    ) -> Seq {
        self.store.append_advice(screen, time, marks, text, remedies)
    }

    fn line(&self, seq: Seq) -> Result<Option<StoredLine>, Error> {
        self.store.line(seq).map_err(storage_error)
    }

    fn tally(&self, screen: ScreenId, after: Seq, last: Seq) -> Result<(u64, u64), Error> {
        self.store.tally(screen, after, last).map_err(storage_error)
    }

    fn redact(&mut self, seqs: &[Seq]) -> Result<(), Error> {
        self.store.redact(seqs).map_err(storage_error)
    }

    fn prune(&mut self, screens: &[ScreenId], time: Time, last: Seq) -> Result<bool, Error> {
        self.store.prune(screens, time, last).map_err(storage_error)
    }

    fn scrub(&mut self) -> Result<(), Error> {
        self.store.scrub()
    }
}
