//! Notices when the config has been saved.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use moomux_shared::Paths;
use moomux_shared::text_file::{SEES_CLOSES, ends_save};
use notify::event::ModifyKind;
use notify::{Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::file;

type Slot = Mutex<Option<RecommendedWatcher>>;

/// Calls `changed`, on another thread, after each whole save, until the result is dropped.
pub fn watch<F: Fn() + Send + 'static>(
    paths: &Paths,
    changed: F,
) -> notify::Result<impl Sized + 'static + use<F>> {
    paths.create()?;
    let config = paths.config().to_owned();
    let slot = Arc::new(Slot::default());
    let handler = {
        let (slot, config) = (Arc::downgrade(&slot), config.clone());
        let mut links = file::links(&config);
        move |event: notify::Result<Event>| {
            let Ok(event) = event else { return };
            if event.need_rescan() || is_save(&event, &links) {
                let before = std::mem::replace(&mut links, file::links(&config));
                if before != links {
                    follow_later(slot.clone(), config.clone());
                }
                changed();
            }
        }
    };
    let writes = if SEES_CLOSES { EventKindMask::ACCESS_CLOSE } else { EventKindMask::MODIFY_DATA };
    let kinds =
        writes | EventKindMask::CREATE | EventKindMask::MODIFY_NAME | EventKindMask::MODIFY_META;
    let mut watcher =
        RecommendedWatcher::new(handler, notify::Config::default().with_event_kinds(kinds))?;
    follow(&mut watcher, &config)?;
    *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(watcher);
    Ok(slot)
}

/// Watches directories, since a save by rename replaces the file.
fn follow(watcher: &mut RecommendedWatcher, config: &Path) -> notify::Result<()> {
    file::links(config)
        .iter()
        .map(|link| file::directory_of(link))
        .filter(|directory| directory.exists())
        .try_for_each(|directory| watcher.watch(directory, RecursiveMode::NonRecursive))
}

/// A watcher cannot be changed from its own thread.
fn follow_later(slot: Weak<Slot>, config: PathBuf) {
    std::thread::spawn(move || {
        if let Some(slot) = slot.upgrade()
            && let Some(watcher) = &mut *slot.lock().unwrap_or_else(PoisonError::into_inner)
            && let Err(error) = follow(watcher, &config)
        {
            tracing::warn!("cannot watch where {} now leads: {error}", config.display());
        }
    });
}

fn is_save(event: &Event, links: &[PathBuf]) -> bool {
    event.paths.iter().filter(|path| links.contains(path)).any(|path| match event.kind {
        // A `chmod` that answers the warning about a readable password.
        EventKind::Modify(ModifyKind::Metadata(_)) => {
            has_text(path) && !crate::platform::is_exposed(path)
        }
        EventKind::Create(_) if path.is_symlink() => true,
        kind => ends_save(kind) && (SEES_CLOSES || has_text(path)),
    })
}

fn has_text(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.len() > 0)
}
