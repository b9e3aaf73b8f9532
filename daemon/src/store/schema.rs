//! Opening the database, and its numbered migrations.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, anyhow};
use moomux_shared::Seq;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::damage::damaged;

pub const VERSION: u32 = MIGRATIONS.len() as u32;

/// Migration N takes the schema from version N to N + 1. Only ever append.
const MIGRATIONS: [&str; 3] = [
    "
    CREATE TABLE lines (
        seq INTEGER PRIMARY KEY,
        screen INTEGER NOT NULL,
        time INTEGER NOT NULL,
        marks INTEGER NOT NULL,
        text TEXT NOT NULL,
        styles BLOB NOT NULL
    );
    CREATE TABLE blocks (
        screen INTEGER NOT NULL,
        block INTEGER NOT NULL,
        PRIMARY KEY (screen, block)
    ) WITHOUT ROWID;
    CREATE TABLE records (
        world INTEGER NOT NULL,
        kind TEXT NOT NULL,
        key TEXT NOT NULL,
        value TEXT NOT NULL,
        UNIQUE (world, kind, key)
    );
    CREATE TABLE sequence (reserved INTEGER NOT NULL);
    INSERT INTO sequence VALUES (0);
    ",
    "
    ALTER TABLE lines ADD COLUMN rest BLOB NOT NULL DEFAULT x'';
    CREATE TABLE unpacked (block INTEGER PRIMARY KEY);
    INSERT INTO unpacked SELECT DISTINCT block FROM blocks;
    ",
    // Packing gives the old rows their checksums. The triggers keep a change that the user makes
    // with SQL from counting as damage.
    "
    ALTER TABLE lines ADD COLUMN sum INTEGER;
    ALTER TABLE records ADD COLUMN sum INTEGER;
    ALTER TABLE blocks ADD COLUMN lines INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE blocks ADD COLUMN earliest INTEGER;
    ALTER TABLE blocks ADD COLUMN latest INTEGER;
    INSERT OR IGNORE INTO unpacked SELECT DISTINCT block FROM blocks;
    CREATE TRIGGER line_changed_by_hand AFTER UPDATE OF time, marks, text, styles ON lines BEGIN
        UPDATE lines SET sum = NULL WHERE seq = new.seq;
        UPDATE blocks SET earliest = NULL, latest = NULL
            WHERE screen = new.screen AND block = new.seq / 128;
    END;
    CREATE TRIGGER record_changed_by_hand AFTER UPDATE OF value ON records
    WHEN new.sum IS old.sum AND new.value IS NOT old.value BEGIN
        UPDATE records SET sum = NULL WHERE rowid = new.rowid;
    END;
    ",
];

pub fn open(path: &Path) -> anyhow::Result<Connection> {
    let cannot = || format!("cannot open the history database {}", path.display());
    let mut db = Connection::open(path).with_context(cannot)?;
    let version = version(&db).with_context(cannot)?;
    if version > VERSION {
        return Err(too_new(path, version));
    }
    prepare(&mut db, version).with_context(cannot)?;
    Ok(db)
}

pub fn version(db: &Connection) -> rusqlite::Result<u32> {
    db.pragma_query_value(None, "user_version", |row| row.get(0))
}

/// Fails if the database is a later release's. Any other trouble is the daemon's to deal with.
pub fn check_layout(path: &Path) -> anyhow::Result<()> {
    match open_to_read(path).and_then(|db| version(&db)) {
        Ok(version) if version > VERSION => Err(too_new(path, version)),
        _ => Ok(()),
    }
}

pub fn too_new(path: &Path, version: u32) -> anyhow::Error {
    anyhow!(
        "{} was written by a newer moomux (its schema is {version}, and this one knows {VERSION}); \
         install that release again",
        path.display()
    )
}

/// Whether the tables are just what the migrations make.
pub fn has_our_tables(db: &Connection) -> rusqlite::Result<bool> {
    let described = |db: &Connection| -> rusqlite::Result<Vec<Option<String>>> {
        let sql = "SELECT sql FROM sqlite_schema WHERE tbl_name IN
                   ('lines', 'blocks', 'records', 'sequence', 'unpacked') ORDER BY name";
        db.prepare(sql)?.query_map([], |row| row.get(0))?.collect()
    };
    let ours = Connection::open_in_memory()?;
    ours.execute_batch(&MIGRATIONS.concat())?;
    Ok(described(db)? == described(&ours)?)
}

/// How far `seq`s are spent.
pub fn reserved(db: &Connection) -> rusqlite::Result<Seq> {
    let reserved = db.query_row("SELECT reserved FROM sequence", [], |row| row.get::<_, i64>(0));
    let reserved = reserved.optional()?.and_then(|reserved| reserved.try_into().ok());
    reserved.map(Seq).ok_or_else(|| damaged("the count of lines"))
}

fn prepare(db: &mut Connection, version: u32) -> rusqlite::Result<()> {
    db.busy_timeout(Duration::from_secs(2))?;
    db.set_prepared_statement_cache_capacity(32);
    // The triggers are for changes by hand, and would have each of ours copy its page first.
    db.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
    // `secure_delete` makes a redacted line leave no trace in the file. The automatic
    // checkpoint is a backstop, for a flood that never lets the background one finish.
    // Without `fullfsync`, macOS leaves what is synced in the drive's cache.
    db.execute_batch(
        "PRAGMA page_size = 8192;
         PRAGMA journal_mode = WAL;
         PRAGMA synchronous = NORMAL;
         PRAGMA fullfsync = ON;
         PRAGMA secure_delete = ON;
         PRAGMA cache_size = -512;
         PRAGMA wal_autocheckpoint = 32768;
         PRAGMA journal_size_limit = 8388608;",
    )?;
    for (next, migration) in (1_u32..).zip(MIGRATIONS).skip(version as usize) {
        let transaction = db.transaction()?;
        transaction.execute_batch(migration)?;
        transaction.pragma_update(None, "user_version", next)?;
        transaction.commit()?;
    }
    if (1..VERSION).contains(&version)
        && let Err(error) = super::records::sum_all(db)
    {
        tracing::warn!("cannot give the records their checksums: {error}");
    }
    Ok(())
}

pub fn open_to_read(path: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(path, flags)?;
    db.pragma_update(None, "cache_size", -128)?;
    Ok(db)
}
