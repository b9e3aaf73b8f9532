//! Opening the database, and its numbered migrations.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use anyhow::{Context, bail};
use moomux_shared::Time;
use rusqlite::{Connection, OpenFlags};

/// Migration N takes the schema from version N to N + 1. Only ever append.
const MIGRATIONS: [&str; 2] = [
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
];

pub fn open(path: &Path) -> anyhow::Result<Connection> {
    let cannot = || format!("cannot open the history database {}", path.display());
    let mut db = Connection::open(path).with_context(cannot)?;
    let version: u32 =
        db.pragma_query_value(None, "user_version", |row| row.get(0)).with_context(cannot)?;
    if version as usize > MIGRATIONS.len() {
        bail!(
            "{} was written by a newer moomux (its schema is {version}, and this one knows {}); \
             install that release again",
            path.display(),
            MIGRATIONS.len()
        );
    }
    prepare(&mut db, version).with_context(cannot)?;
    Ok(db)
}

fn prepare(db: &mut Connection, version: u32) -> rusqlite::Result<()> {
    db.busy_timeout(Duration::from_secs(2))?;
    db.set_prepared_statement_cache_capacity(32);
    // `secure_delete` makes a redacted line leave no trace in the file. The automatic
    // checkpoint is a backstop, for a flood that never lets the background one finish.
    db.execute_batch(
        "PRAGMA page_size = 8192;
         PRAGMA journal_mode = WAL;
         PRAGMA synchronous = NORMAL;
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
    Ok(())
}

pub fn open_to_read(path: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let db = Connection::open_with_flags(path, flags)?;
    db.pragma_update(None, "cache_size", -128)?;
    Ok(db)
}

/// Renames the database and its companions to a name that is not taken.
pub fn set_aside(path: &Path) -> io::Result<PathBuf> {
    let aside = path.with_extension(format!("damaged-{}.db", Time::now().0));
    for suffix in ["-wal", "-shm", ""] {
        let with_suffix = |path: &Path| {
            let mut name = path.as_os_str().to_owned();
            name.push(suffix);
            name
        };
        match fs::rename(with_suffix(path), with_suffix(&aside)) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
    Ok(aside)
}
