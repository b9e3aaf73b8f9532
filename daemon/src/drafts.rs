//! Watches the drafts, and reports each save once it is whole.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use moomux_shared::text_file::{SEES_CLOSES, ends_save, is_being_written};
use notify::event::ModifyKind;
use notify::{Event, EventKind, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use tokio::sync::mpsc;
use tokio::time::Instant;

use crate::draft_files;
use crate::hub::HubHandle;
use crate::world::Draft;

/// The file is read before its events are, so it may have been caught in the next
/// write. That write's event then comes within this time, and cancels the save.
const SETTLE: Duration = Duration::from_millis(if SEES_CLOSES { 30 } else { 500 });
/// Some editors create or empty the file, close it, and only then write.
const SETTLE_EMPTY: Duration = Duration::from_secs(1);

pub struct Drafts {
    directory: PathBuf,
    watcher: RecommendedWatcher,
    events: mpsc::UnboundedReceiver<notify::Result<Event>>,
    settling: HashMap<PathBuf, (Instant, io::Result<Draft>)>,
}

impl Drafts {
    pub fn watch(directory: PathBuf) -> notify::Result<Self> {
        let (sender, events) = mpsc::unbounded_channel();
        let kinds = EventKindMask::ACCESS_CLOSE
            | EventKindMask::MODIFY_DATA
            | EventKindMask::MODIFY_NAME
            | EventKindMask::REMOVE;
        let config = notify::Config::default().with_event_kinds(kinds);
        let watcher = RecommendedWatcher::new(move |event| _ = sender.send(event), config)?;
        let mut drafts = Self { directory, watcher, events, settling: HashMap::new() };
        drafts.watch_directory()?;
        Ok(drafts)
    }

    fn watch_directory(&mut self) -> notify::Result<()> {
        match fs::create_dir(&self.directory) {
            Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(error.into()),
            _ => self.watcher.watch(&self.directory, RecursiveMode::NonRecursive),
        }
    }

    pub async fn run(mut self, hub: HubHandle) {
        // For saves that were made while no daemon ran.
        self.read_all(&hub);
        loop {
            let due = self.settling.values().map(|&(due, _)| due).min();
            tokio::select! {
                biased;
                Some(event) = self.events.recv() => match event {
                    Ok(event) => self.notice(&event, &hub).await,
                    Err(error) => tracing::warn!("watching the drafts: {error}"),
                },
                () = crate::timer::sleep_until(due) => {
                    let now = Instant::now();
                    let settled: Vec<_> = self.settling.extract_if(|_, (due, _)| *due <= now).collect();
                    for (path, (_, draft)) in settled {
                        if SEES_CLOSES || is_whole(&path, &draft) {
                            hub.with(|hub| hub.draft_saved(&path, draft));
                        } else {
                            self.read(&path, &hub);
                        }
                    }
                }
            }
        }
    }

    async fn notice(&mut self, event: &Event, hub: &HubHandle) {
        if event.need_rescan() {
            return self.read_all(hub);
        }
        for path in &event.paths {
            match event.kind {
                _ if *path == self.directory => {
                    tokio::time::sleep(crate::socket::REMOVAL_PAUSE).await;
                    if let Err(error) = self.watch_directory() {
                        tracing::warn!("cannot watch the drafts: {error}");
                    }
                }
                kind if ends_save(kind) => self.read(path, hub),
                EventKind::Modify(ModifyKind::Data(_)) => _ = self.settling.remove(path),
                _ => {}
            }
        }
    }

    fn read(&mut self, path: &Path, hub: &HubHandle) {
        if hub.look(|hub| hub.is_draft(path)) {
            let draft = draft_files::read(path);
            let settle = if draft.as_ref().is_ok_and(|draft| draft.text.is_empty()) {
                SETTLE_EMPTY
            } else {
                SETTLE
            };
            self.settling.insert(path.into(), (Instant::now() + settle, draft));
        }
    }

    fn read_all(&mut self, hub: &HubHandle) {
        for entry in fs::read_dir(&self.directory).into_iter().flatten().flatten() {
            self.read(&entry.path(), hub);
        }
    }
}

/// Where closing is not reported, nor is every write at once, so a pause proves little.
fn is_whole(path: &Path, draft: &io::Result<Draft>) -> bool {
    !is_being_written(path) && draft_files::read(path).as_ref().ok() == draft.as_ref().ok()
}
