//! Builds a new database from all that can be read in the one in use and those set aside.
//!
//! The old files are only read, and the new one takes their place at the very end. So a repair
//! that is interrupted has changed nothing, or at worst has left one more database set aside.

mod cell;
mod edits;
mod lines;
mod merge;
mod pages;
mod salvage;
#[cfg(test)]
mod tests;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use moomux_shared::{Seq, private_file};
use serde::Serialize;

use self::lines::Lines;
use self::merge::{Merged, Records, Renumbering};
use self::pages::Pages;
use self::salvage::{Find, salvage};
use super::row::sql;
use super::{Kind, Verdict, aside, audit, records, schema, unrecovered};

/// What is wrong with a history.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The first thing that was found wrong with the database in use.
    pub damage: Option<String>,
    /// The databases that were set aside and have yet to be recovered, the newest first.
    pub set_aside: Vec<PathBuf>,
    /// How many lines a sound database has, where that is known.
    pub lines: Option<u64>,
}

impl Diagnosis {
    /// Reads all of the database. It writes nothing, and may run beside a daemon.
    pub(crate) fn of(database: &Path) -> anyhow::Result<Self> {
        if !database.exists() {
            return Ok(Self { set_aside: aside::all(database), ..Self::default() });
        }
        let (mut damage, lines) = match audit(database)? {
            Verdict::Sound(lines) => (None, lines),
            Verdict::Damaged(cause) => (Some(cause), None),
        };
        let Ok(db) = schema::open_to_read(database) else {
            return Ok(Self { damage, set_aside: aside::all(database), lines });
        };
        if records::keys(&db, Kind::Damage).is_ok_and(|keys| !keys.is_empty()) {
            damage.get_or_insert_with(|| "the daemon has met damage in it".into());
        }
        Ok(Self { damage, set_aside: unrecovered(&db, database), lines })
    }

    pub fn needs_repair(&self) -> bool {
        self.damage.is_some() || !self.set_aside.is_empty()
    }
}

/// What a repair came to.
#[derive(Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Repaired {
    pub lines: u64,
    /// A least number, since the record of what there was may be lost too.
    pub lines_missing: u64,
    /// Of edits.
    pub versions: u64,
    pub versions_missing: u64,
    /// Each `WORLD/SCREEN` that holds lines whose own screen is lost.
    pub new_screens: Vec<String>,
    /// The damaged databases, which stay as they were.
    pub originals: Vec<PathBuf>,
}

/// No daemon may run meanwhile. `usual_world` gets what has lost its world and every other.
/// `progress` is told how much is done, from 0 to 1.
pub fn repair(
    database: &Path,
    diagnosis: Diagnosis,
    usual_world: &str,
    progress: &mut dyn FnMut(f64),
) -> anyhow::Result<Repaired> {
    let (new, old) = (database.with_extension("repairing"), aside::next_name(database));
    let rebuilt = rebuild(database, &diagnosis, [&new, &old], usual_world, progress);
    let mut repaired =
        rebuilt.inspect_err(|_| _ = aside::remove(&new)).context("nothing was changed")?;
    repaired.originals = diagnosis.set_aside;

    aside::move_to(database, &old)?;
    fs::rename(&new, database)?;
    crate::platform::sync_folder(database.parent().unwrap_or(Path::new(".")))?;
    if diagnosis.damage.is_some() {
        repaired.originals.insert(0, old);
    } else {
        aside::remove(&old)?;
    }
    Ok(repaired)
}

struct Source {
    pages: Pages,
    renumbering: Renumbering,
}

fn rebuild(
    database: &Path,
    diagnosis: &Diagnosis,
    [new, old]: [&Path; 2],
    usual_world: &str,
    progress: &mut dyn FnMut(f64),
) -> anyhow::Result<Repaired> {
    let current = database.exists().then_some(database);
    let paths: Vec<_> =
        current.into_iter().chain(diagnosis.set_aside.iter().map(|it| &**it)).collect();
    let open =
        |path: &&Path| Pages::open(path).with_context(|| format!("cannot read {}", path.display()));
    let files: Vec<_> = paths.iter().map(open).collect::<Result<_, _>>()?;
    let steps: f64 = files.iter().map(|pages| 4.0 * f64::from(pages.count())).sum();
    let mut done = 0.0;
    let mut advance = || {
        done += 1.0;
        progress(done / steps);
    };

    // The records come first, as they say whose each line is.
    let (mut merged, mut sources, mut reserved) = (Merged::default(), Vec::new(), None);
    for (pages, &path) in files.into_iter().zip(&paths) {
        let mut records = Records::default();
        salvage(&pages, &mut advance, |find| {
            match find {
                Find::Record(record) => records.add(record),
                Find::Reserved(seq) if Some(path) == current => reserved = reserved.max(Some(seq)),
                _ => {}
            }
            Ok(())
        })?;
        let renumbering = merged.add(&records, Some(path) == current, usual_world);
        merged.mark_recovered(&aside::key(if Some(path) == current { old } else { path }));
        sources.push(Source { pages, renumbering });
    }

    aside::remove(new)?;
    let file = private_file().write(true).open(new)?;
    let db = schema::open(new)?;
    db.execute_batch("PRAGMA journal_mode = OFF; PRAGMA cache_size = -8192; BEGIN")?;
    let mut lines = Lines::new(&db, merged.screens().map(|(id, _, info)| (id, info.read)));
    for (Source { pages, mut renumbering }, &path) in sources.into_iter().zip(&paths) {
        copy_lines(&pages, &mut advance, &mut merged, &mut renumbering, &mut lines)
            .with_context(|| format!("cannot write {}", new.display()))?;
        if let Some(sound) = diagnosis.lines.filter(|_| Some(path) == current) {
            ensure!(lines.count() >= sound, "not every line of {} could be copied", path.display());
        }
    }
    let repaired = finish(&mut merged, &mut lines)?;

    // Without the count, the clock is beyond every number that was given out.
    let by_clock = || Seq(aside::next_number(database).unsigned_abs());
    let reserved = reserved.filter(|&seq| seq > Seq(0)).unwrap_or_else(by_clock).max(lines.end());
    db.execute("UPDATE sequence SET reserved = ?", [sql(reserved.0)])?;
    merged.write(&db)?;
    db.execute_batch("COMMIT; PRAGMA journal_mode = WAL")?;
    drop(lines);
    db.close().map_err(|(_, error)| error)?;
    file.sync_all()?;
    Ok(repaired)
}

fn copy_lines(
    pages: &Pages,
    advance: impl FnMut(),
    merged: &mut Merged,
    renumbering: &mut Renumbering,
    lines: &mut Lines,
) -> anyhow::Result<()> {
    let mut listings = Vec::new();
    salvage(pages, advance, |find| {
        match find {
            Find::Lines(found) => {
                for mut line in found.iter().copied() {
                    line.heading.screen = merged.screen_for(line.heading.screen, renumbering);
                    lines.add(line)?;
                }
            }
            Find::Listing(screen, block, count) => listings.push((screen, block, count)),
            _ => {}
        }
        Ok(())
    })?;
    for (screen, block, count) in listings {
        renumbering
            .screen(screen)
            .into_iter()
            .for_each(|screen| lines.expect(screen, block, count));
    }
    Ok(())
}

/// Marks the gaps, and brings each screen's counts in line with what it now has.
fn finish(merged: &mut Merged, lines: &mut Lines) -> rusqlite::Result<Repaired> {
    let mut repaired = Repaired { lines: lines.count(), ..Repaired::default() };
    (repaired.versions, repaired.versions_missing) = merged.edits().versions();
    merged.screens().for_each(|(id, _, info)| lines.expect_up_to(id, info.last));
    repaired.lines_missing = lines.mark_gaps()?;
    for (id, world, info) in merged.screens() {
        let tally = lines.tally(id);
        if info.world.is_empty() {
            repaired.new_screens.push(format!("{world}/{}", info.screen));
            info.world = world.into();
        }
        (info.last, info.read) = (tally.last, info.read.min(tally.last));
        (info.unread, info.alerts) = (tally.unread, tally.alerts);
    }
    Ok(repaired)
}
