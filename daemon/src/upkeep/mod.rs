//! Work on a home's files that a command does by itself, since no daemon may be able to start.

mod archive;
mod backup;
mod pause;
mod restore;

use std::path::PathBuf;

use moomux_shared::Paths;

pub use self::backup::{BackedUp, backup};
pub use self::pause::{Pause, lock_for_daemon};
pub use self::restore::Restore;
pub use crate::store::repair::{Diagnosis, Repaired};
use crate::{config, store};

/// Is told how much of a long job is done, from 0 to 1.
pub type Progress<'a> = &'a mut dyn FnMut(f64);

/// Reads all of the history. It writes nothing, and may run beside a daemon.
pub fn diagnose(paths: &Paths) -> anyhow::Result<Diagnosis> {
    Diagnosis::of(&paths.database())
}

/// The databases that damage or a restore has put aside in the home. Nothing is erased from them.
pub fn old_copies(paths: &Paths) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(paths.state()).into_iter().flatten().flatten();
    let kept =
        entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(restore::KEPT));
    kept.map(|entry| entry.path()).chain(store::aside::all(&paths.database())).collect()
}

pub fn repair(pause: &Pause, progress: Progress) -> anyhow::Result<Repaired> {
    let paths = pause.idle_home()?;
    let config = config::load(paths).config.unwrap_or_default();
    let usual_world = config.worlds.into_iter().next().map_or("recovered".into(), |(name, _)| name);
    store::repair::repair(&paths.database(), diagnose(paths)?, &usual_world, progress)
}
