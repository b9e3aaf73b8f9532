//! The local socket: accepting front ends, and making it again if it vanishes.

mod connection;

use std::os::unix::fs::MetadataExt;
use std::time::Duration;
use std::{fs, io};

use anyhow::Context;
use moomux_shared::Paths;
use notify::{EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};
use tokio::net::{UnixListener, UnixStream};
use tokio::sync::mpsc;

use crate::hub::HubHandle;

/// Accepting fails when the process is out of descriptors, and would at once fail again.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

pub struct Socket {
    paths: Paths,
    listener: UnixListener,
    inode: u64,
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
            let listener = paths.bind_socket()?;
            Ok(Self { paths: paths.clone(), listener, inode: fs::metadata(&path)?.ino() })
        };
        bind().with_context(|| format!("cannot listen on {}", path.display()))
    }

    pub async fn serve(mut self, hub: HubHandle) {
        let (removed, mut removals) = mpsc::channel(1);
        let watcher = self.watch(removed);
        if let Err(error) = &watcher {
            tracing::warn!("cannot watch the socket: {error}");
        }
        loop {
            tokio::select! {
                accepted = self.listener.accept() => match accepted {
                    Ok((stream, _)) if is_ours(&stream) => {
                        tokio::task::spawn_local(connection::serve(stream, hub.front_end()));
                    }
                    Ok(_) => tracing::warn!("refused a connection from another user"),
                    Err(error) => {
                        tracing::warn!("cannot accept a front end: {error}");
                        tokio::time::sleep(ACCEPT_PAUSE).await;
                    }
                },
                Some(()) = removals.recv() => self.restore(),
            }
        }
    }

    /// Only removals and renames, or every write to the database would wake the watcher.
    fn watch(&self, removed: mpsc::Sender<()>) -> notify::Result<RecommendedWatcher> {
        let kinds = notify::Config::default()
            .with_event_kinds(EventKindMask::REMOVE | EventKindMask::MODIFY_NAME);
        let mut watcher = RecommendedWatcher::new(move |_| _ = removed.try_send(()), kinds)?;
        watcher.watch(self.paths.state(), RecursiveMode::NonRecursive)?;
        Ok(watcher)
    }

    fn restore(&mut self) {
        if !fs::metadata(self.paths.socket()).is_ok_and(|socket| socket.ino() == self.inode) {
            match Self::bind(&self.paths) {
                Ok(socket) => *self = socket,
                Err(error) => tracing::error!("{error:#}"),
            }
        }
    }
}

fn is_ours(stream: &UnixStream) -> bool {
    stream.peer_cred().is_ok_and(|peer| peer.uid() == rustix::process::geteuid().as_raw())
}
