//! Everything but lines: small JSON records, by world, kind and key. A field
//! that is added to one needs a default, so that stored records still read.

use std::collections::BTreeMap;

use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Store;
use super::damage::damaged;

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
    /// What is remembered of a world between connections.
    World,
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
    /// When and whence an edit's text came, by the same key.
    EditVersion,
    Device,
    /// What was last on show.
    Seat,
    /// A half-typed line, by its screen's name in lower case.
    InputDraft,
    /// Damage has been met in this database.
    Damage,
    /// A database that was set aside and whose contents this one has, by its file's name.
    Recovered,
    Clock,
}

impl Kind {
    /// What belongs to a connection, and means nothing once that has ended.
    pub const OF_CONNECTION: [Self; 5] =
        [Self::Connection, Self::Offset, Self::Roster, Self::Member, Self::Spool];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Counter => "counter",
            Self::WorldId => "world-id",
            Self::World => "standing",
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
            Self::EditVersion => "edit-version",
            Self::Device => "device",
            Self::Seat => "seat",
            Self::InputDraft => "input-draft",
            Self::Damage => "damage",
            Self::Recovered => "recovered",
            Self::Clock => "clock",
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
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::World => "world",
            Self::Screen => "screen",
            Self::Edit => "edit",
            Self::Question => "question",
        }
    }
}

/// A row of `records`.
pub struct Record<'a> {
    pub world: WorldId,
    pub kind: &'a str,
    pub key: &'a str,
    pub value: &'a str,
}

impl<'a> Record<'a> {
    const SELECT: &'static str = "SELECT world, kind, key, value, sum FROM records";

    pub fn sum(&self) -> i64 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&self.world.0.to_le_bytes());
        for part in [self.kind, "\0", self.key, "\0", self.value] {
            hasher.update(part.as_bytes());
        }
        hasher.finalize().into()
    }

    fn read(row: &'a rusqlite::Row) -> rusqlite::Result<Self> {
        let text = |column: usize| row.get_ref(column)?.as_str().map_err(|_| damaged("a record"));
        let world = WorldId(row.get(0)?);
        let record = Self { world, kind: text(1)?, key: text(2)?, value: text(3)? };
        let is_sound = row.get::<_, Option<i64>>(4)?.is_none_or(|sum| sum == record.sum());
        is_sound.then_some(record).ok_or_else(|| damaged("a record"))
    }

    pub fn write(&self, db: &Connection) -> rusqlite::Result<()> {
        let mut upsert = db.prepare_cached(
            "INSERT INTO records VALUES (?, ?, ?, ?, ?)
             ON CONFLICT DO UPDATE SET value = excluded.value, sum = excluded.sum",
        )?;
        upsert.execute((self.world.0, self.kind, self.key, self.value, self.sum())).map(drop)
    }
}

pub fn check_all(db: &Connection) -> rusqlite::Result<()> {
    db.prepare(Record::SELECT)?.query_map([], |row| Record::read(row).map(drop))?.collect()
}

/// Gives a checksum to each record of an earlier schema.
pub fn sum_all(db: &mut Connection) -> rusqlite::Result<()> {
    let db = db.transaction()?;
    let sql = format!("{} WHERE sum IS NULL", Record::SELECT);
    db.prepare(&sql)?
        .query_map([], |row| Record::read(row)?.write(&db))?
        .collect::<Result<(), _>>()?;
    db.commit()
}

/// The keys of the records of a kind that belong to no world.
pub fn keys(db: &Connection, kind: Kind) -> rusqlite::Result<Vec<String>> {
    let mut select = db.prepare("SELECT key FROM records WHERE world = 0 AND kind = ?")?;
    select.query_map([kind.name()], |row| row.get(0))?.collect()
}

fn parse<T: DeserializeOwned>(json: &str) -> rusqlite::Result<T> {
    serde_json::from_str(json).map_err(|error| {
        rusqlite::Error::FromSqlConversionFailure(0, rusqlite::types::Type::Text, error.into())
    })
}

impl Store {
    pub fn put(&mut self, world: WorldId, kind: Kind, key: &str, value: &impl Serialize) {
        match serde_json::to_string(value) {
            Ok(json) => self.put_json(world, kind, key, json),
            Err(error) => tracing::error!("cannot save a {} record: {error}", kind.name()),
        }
    }

    pub fn put_json(&mut self, world: WorldId, kind: Kind, key: &str, json: String) {
        self.records.insert((world, kind, key.into()), Some(json));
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
            None => {
                let sql = format!("{} WHERE world = ? AND kind = ? AND key = ?", Record::SELECT);
                let value = |row: &rusqlite::Row| Ok(Record::read(row)?.value.to_owned());
                let found =
                    self.db.prepare_cached(&sql)?.query_row((world.0, kind.name(), key), value);
                self.damage.watch(found.optional())?
            }
        };
        json.as_deref().map(parse).transpose()
    }

    /// All committed records of a kind, by key. One that does not read is left out, and stays stored.
    pub fn load<T: DeserializeOwned>(
        &self,
        world: WorldId,
        kind: Kind,
    ) -> rusqlite::Result<BTreeMap<String, T>> {
        let sql = format!("{} WHERE world = ? AND kind = ?", Record::SELECT);
        let mut select = self.db.prepare_cached(&sql)?;
        let mut rows = select.query((world.0, kind.name()))?;
        let mut records = BTreeMap::new();
        while let Some(row) = rows.next()? {
            let record = self.damage.watch(Record::read(row));
            match record.and_then(|record| Ok((record.key.to_owned(), parse(record.value)?))) {
                Ok((key, value)) => _ = records.insert(key, value),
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

    /// Keeps a counter from giving a number up to `used`.
    pub fn spend(&mut self, counter: Counter, used: i64) {
        let last = self.next(counter) - 1;
        self.put(WorldId::NONE, Kind::Counter, counter.name(), &last.max(used));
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
        for (&(world, kind, ref key), value) in &self.records {
            let kind = kind.name();
            match value {
                Some(value) => Record { world, kind, key, value }.write(&self.db)?,
                None => {
                    let sql = "DELETE FROM records WHERE world = ? AND kind = ? AND key = ?";
                    self.db.prepare_cached(sql)?.execute((world.0, kind, key))?;
                }
            }
        }
        Ok(())
    }
}
