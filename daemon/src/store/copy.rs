//! A database's way into a backup, and back out.

use std::path::Path;

use anyhow::ensure;
use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};
use serde_json::Value;

use super::{Kind, Store, WorldId, schema};

const PAGES_PER_STEP: i32 = 512;

/// Copies the database as it is at one instant, however much a daemon writes meanwhile.
/// `progress` is told how much is done, from 0 to 1.
pub fn copy(database: &Path, to: &Path, progress: &mut dyn FnMut(f64)) -> anyhow::Result<()> {
    let (source, mut copy) = (schema::open_to_read(database)?, Connection::open(to)?);
    // A read that stays open holds that instant. Without one, each commit would restart the copy.
    source.execute_batch("BEGIN")?;
    schema::version(&source)?;
    copy.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
    let backup = Backup::new(&source, &mut copy)?;
    loop {
        let step = backup.step(PAGES_PER_STEP)?;
        if step == StepResult::Done {
            break;
        }
        ensure!(step == StepResult::More, "another program has locked the history");
        let pages = backup.progress();
        progress(1.0 - f64::from(pages.remaining) / f64::from(pages.pagecount));
    }
    drop(backup);
    // Whoever opens the copy then leaves no log beside it.
    copy.execute_batch("PRAGMA journal_mode = DELETE")?;
    Ok(copy.close().map_err(|(_, error)| error)?)
}

/// Makes a copy fit to take the place of `database`. Its connections have ended, and it
/// gives out no `seq` that `database` has.
pub fn adopt(copy: &Path, database: &Path) -> anyhow::Result<()> {
    let mut store = Store::open(copy)?;
    for id in store.load(WorldId::NONE, Kind::WorldId)?.into_values().map(WorldId) {
        Kind::OF_CONNECTION.into_iter().for_each(|kind| store.wipe(id, Some(kind)));
        // To connect unasked would throw the player off the machine that the backup came from.
        if let Some(Value::Object(mut record)) = store.load(id, Kind::World)?.remove("") {
            record.retain(|field, _| !["wanted", "retry_at"].contains(&&**field));
            store.put(id, Kind::World, "", &record);
        }
    }
    store.wipe(WorldId::NONE, Some(Kind::Clock));
    let spent = schema::open_to_read(database).and_then(|db| schema::reserved(&db));
    store.head = store.head.max(spent.unwrap_or_default());
    store.close()?;
    store.checkpoints.wait();
    ensure!(super::checkpoint::run(&store.db, "TRUNCATE")?, "another program has the copy open");
    Ok(())
}
