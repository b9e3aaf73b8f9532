//! The plain-text logs. Each is a follower of its world, so a slow disk delays no one else.

mod writer;

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use moomux_shared::{Event, Follow, Line, Paths};
use tokio::sync::watch;
use tokio::task::{spawn_blocking, spawn_local};

use self::writer::Writer;
use crate::config::{Config, LogName};
use crate::hub::HubHandle;

const RETRY: Duration = Duration::from_secs(10);

pub struct Transcripts {
    hub: HubHandle,
    bookmarks: PathBuf,
    /// By world, in lower case. A log ends when its sender is dropped.
    running: HashMap<String, watch::Sender<LogName>>,
}

impl Transcripts {
    pub fn new(hub: HubHandle, paths: &Paths) -> Self {
        Self { hub, bookmarks: paths.state().join("log-bookmarks"), running: HashMap::new() }
    }

    pub fn apply(&mut self, config: &Config) {
        let mut earlier = std::mem::take(&mut self.running);
        for (world, settings) in &config.worlds {
            let key = world.to_lowercase();
            let bookmark = self.bookmarks.join(format!("{key}.json"));
            let Some(name) = settings.log.clone() else {
                // Otherwise a log that is turned on again would get all that came between.
                let _ = fs::remove_file(bookmark);
                continue;
            };
            let sender = earlier.remove(&key).filter(|it| !it.is_closed());
            let sender = sender.unwrap_or_else(|| {
                let (sender, names) = watch::channel(name.clone());
                let writer = Writer::open(bookmark, self.hub.head());
                spawn_local(run(self.hub.clone(), world.clone(), writer, names));
                sender
            });
            sender.send_replace(name);
            self.running.insert(key, sender);
        }
    }
}

async fn run(
    hub: HubHandle,
    world: String,
    mut writer: Writer,
    mut names: watch::Receiver<LogName>,
) -> Option<()> {
    let mut follow = Follow::default();
    (follow.world, follow.lines, follow.after) = (Some(world.clone()), true, Some(writer.after()));
    let front_end = hub.front_end();
    let (_, mut events) = front_end.follow(follow).ok()?;
    loop {
        tokio::select! {
            biased;
            changed = names.changed() => changed.ok()?,
            event = events.recv() => if let Event::Lines(lines) = event? {
                writer = write_patiently(&hub, &world, writer, lines, &mut names).await?;
            },
        }
    }
}

/// Later lines wait in the history meanwhile. `None` if the log is turned off first.
async fn write_patiently(
    hub: &HubHandle,
    world: &str,
    mut writer: Writer,
    mut lines: Vec<Line>,
    names: &mut watch::Receiver<LogName>,
) -> Option<Writer> {
    let mut is_told = false;
    loop {
        let name = names.borrow_and_update().clone();
        let write = move || (writer.write(&name, &lines), writer, lines);
        let result;
        (result, writer, lines) = spawn_blocking(write).await.ok()?;
        let Err(error) = result else { return Some(writer) };
        if !std::mem::replace(&mut is_told, true) {
            hub.notice(
                world,
                format!("The log cannot be written ({error}). It catches up when it can."),
            );
        }
        if let Ok(changed) = tokio::time::timeout(RETRY, names.changed()).await {
            changed.ok()?;
        }
    }
}
