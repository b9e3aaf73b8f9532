//! Everything but lines: small JSON records, by world, kind and key. A field
//! that is added to one needs a default, so that stored records still read.

use std::collections::BTreeMap;

use rusqlite::OptionalExtension;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Store;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorldId(pub i64);

impl WorldId {
    /// Owns the records that belong to no world.
    pub const NONE: Self = Self(0);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Counter,
    /// A world's number, by its lower-case name.
    WorldId,
    Standing,
    Connection,
    /// How far the connection's bytes have been taken in.
    Offset,
    Screen,
    Roster,
    Member,
    Spool,
    People,
    Typed,
    Edit,
    EditText,
    Device,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Counter => "counter",
            Self::WorldId => "world-id",
            Self::Standing => "standing",
            Self::Connection => "connection",
            Self::Offset => "offset",
            Self::Screen => "screen",
            Self::Roster => "roster",
            Self::Member => "member",
            Self::Spool => "spool",
            Self::People => "people",
            Self::Typed => "typed",
            Self::Edit => "edit",
            Self::EditText => "edit-text",
            Self::Device => "device",
        }
    }
}

/// Sources of numbers that are never used twice.
#[derive(Debug, Clone, Copy)]
pub enum Counter {
    World,
    Screen,
    Edit,
    Question,
}

impl Counter {
    fn name(self) -> &'static str {
        match self {
            Self::World => "world",
            Self::Screen => "screen",
            Self::Edit => "edit",
            Self::Question => "question",
        }
    }
}

fn parse<T: DeserializeOwned>(json: &str) -> rusqlite::Result<T> {
    serde_json::from_str(json).map_err(|error| {
        rusqlite::Error::FromSqlConversionFailure(0, rusqlite::types::Type::Text, error.into())
    })
}

impl Store {
    pub fn put(&mut self, world: WorldId, kind: Kind, key: &str, value: &impl Serialize) {
        match serde_json::to_string(value) {
            Ok(json) => _ = self.records.insert((world, kind, key.into()), Some(json)),
            Err(error) => tracing::error!("cannot save a {} record: {error}", kind.name()),
        }
    }

    pub fn delete(&mut self, world: WorldId, kind: Kind, key: &str) {
        self.records.insert((world, kind, key.into()), None);
    }

    /// Deletes a world's records of one kind, or of all.
    pub fn wipe(&mut self, world: WorldId, kind: Option<Kind>) {
        self.records.retain(|&(w, k, _), _| w != world || kind.is_some_and(|kind| kind != k));
        if !self.wipes.contains(&(world, kind)) {
            self.wipes.push((world, kind));
        }
    }

    pub fn get<T: DeserializeOwned>(
        &self,
        world: WorldId,
        kind: Kind,
        key: &str,
    ) -> rusqlite::Result<Option<T>> {
        let json = match self.records.get(&(world, kind, key.into())) {
            Some(queued) => queued.clone(),
            None => self
                .db
                .prepare_cached(
                    "SELECT value FROM records WHERE world = ? AND kind = ? AND key = ?",
                )?
                .query_row((world.0, kind.name(), key), |row| row.get(0))
                .optional()?,
        };
        json.as_deref().map(parse).transpose()
    }

    /// All committed records of a kind, by key. One that does not read is left out, and stays stored.
    pub fn load<T: DeserializeOwned>(
        &self,
        world: WorldId,
        kind: Kind,
    ) -> rusqlite::Result<BTreeMap<String, T>> {
        let mut select = self
            .db
            .prepare_cached("SELECT key, value FROM records WHERE world = ? AND kind = ?")?;
        let mut rows = select.query((world.0, kind.name()))?;
        let mut records = BTreeMap::new();
        while let Some(row) = rows.next()? {
            match parse(&row.get::<_, String>(1)?) {
                Ok(value) => _ = records.insert(row.get(0)?, value),
                Err(error) => tracing::warn!("cannot read a {} record: {error}", kind.name()),
            }
        }
        Ok(records)
    }

    pub fn next(&mut self, counter: Counter) -> i64 {
        let next = match self.get::<i64>(WorldId::NONE, Kind::Counter, counter.name()) {
            Ok(last) => last.unwrap_or(0) + 1,
            // The clock is beyond anything that the counter reached.
            Err(_) => moomux_shared::Time::now().0,
        };
        self.put(WorldId::NONE, Kind::Counter, counter.name(), &next);
        next
    }

    /// Queues every counter again, for a new database.
    pub(super) fn queue_counters(&mut self) {
        for counter in [Counter::World, Counter::Screen, Counter::Edit, Counter::Question] {
            self.next(counter);
        }
    }

    pub(super) fn write_records(&self) -> rusqlite::Result<()> {
        for (world, kind) in &self.wipes {
            let sql = "DELETE FROM records WHERE world = ?1 AND (?2 IS NULL OR kind = ?2)";
            self.db.prepare_cached(sql)?.execute((world.0, kind.map(Kind::name)))?;
        }
        let mut put = self.db.prepare_cached(
            "INSERT INTO records VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value",
        )?;
        for ((world, kind, key), value) in &self.records {
            match value {
                Some(value) => put.execute((world.0, kind.name(), key, value))?,
                None => self
                    .db
                    .prepare_cached("DELETE FROM records WHERE world = ? AND kind = ? AND key = ?")?
                    .execute((world.0, kind.name(), key))?,
            };
        }
        Ok(())
    }
}
