//! The local socket: accepting front ends, and noticing when it or the whole home vanishes.

mod connection;

use std::time::Duration;
use std::{fs, io};

use anyhow::Context;
use moomux_shared::Paths;
use notify::{EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use tokio::sync::mpsc;
use tokio::time::Instant;

use crate::hub::HubHandle;
use crate::platform::{self, FileId, LocalListener};
use crate::timer::sleep_until;

/// Accepting fails when the process is out of descriptors, and would at once fail again.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);
/// What is removed is made again only after this long, or `rm -r` could never empty the home.
pub const REMOVAL_PAUSE: Duration = Duration::from_millis(200);

pub struct Socket {
    paths: Paths,
    listener: LocalListener,
    file: FileId,
}

impl Socket {
    /// Our keeper holds the lock, so any socket that is there is stale.
    pub fn bind(paths: &Paths) -> anyhow::Result<Self> {
        let path = paths.socket();
        let bind = || {
            match fs::remove_file(&path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
                _ => {}
            }
            let listener = platform::listen(paths)?;
            Ok(Self {
                paths: paths.clone(),
                listener,
                file: FileId::of(&path).ok_or(io::ErrorKind::NotFound)?,
            })
        };
        bind().with_context(|| format!("cannot listen on {}", path.display()))
    }

    pub async fn serve(mut self, hub: HubHandle) {
        let (removed, mut removals) = mpsc::channel(1);
        let watcher = self.watch(removed);
        if let Err(error) = &watcher {
            tracing::warn!("cannot watch the socket: {error}");
        }
        let mut check_at = None;
        loop {
            tokio::select! {
                accepted = platform::accept_own_user(&mut self.listener) => match accepted {
                    Ok(Some(stream)) => {
                        tokio::task::spawn_local(connection::serve(stream, hub.front_end()));
                    }
                    Ok(None) => tracing::warn!("refused a connection from another user"),
                    Err(error) => {
                        tracing::warn!("cannot accept a front end: {error}");
                        tokio::time::sleep(ACCEPT_PAUSE).await;
                    }
                },
                Some(()) = removals.recv() => check_at = Some(Instant::now() + REMOVAL_PAUSE),
                () = sleep_until(check_at) => {
                    check_at = None;
                    if hub.with(|hub| { hub.check_home(); hub.exit() }).is_none() {
                        self.restore();
                    }
                }
            }
        }
    }

    /// Only removals and renames, or every write to the database would wake the watcher.
    fn watch(&self, removed: mpsc::Sender<()>) -> notify::Result<RecommendedWatcher> {
        let kinds = notify::Config::default()
            .with_event_kinds(EventKindMask::REMOVE | EventKindMask::MODIFY_NAME);
        let mut watcher = RecommendedWatcher::new(move |_| _ = removed.try_send(()), kinds)?;
        watcher.watch(self.paths.state(), RecursiveMode::NonRecursive)?;
        if let Some((_, home)) = self.paths.home_variable() {
            // Only the home itself hears of being moved.
            watcher.watch(home, RecursiveMode::NonRecursive)?;
        }
        Ok(watcher)
    }

    fn restore(&mut self) {
        if FileId::of(&self.paths.socket()) != Some(self.file) {
            match Self::bind(&self.paths) {
                Ok(socket) => *self = socket,
                Err(error) => tracing::error!("{error:#}"),
            }
        }
    }
}
