//! Keeps every daemon away from a home for a while. The keeper and its connections stay.

use std::fs::{File, TryLockError};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use moomux_shared::{Paths, private_file};

/// A daemon holds this for as long as it lives.
const DAEMON_LOCK: &str = "daemon.lock";
/// A daemon has to pass this on its way to that, so whoever holds it is next in line.
const TURNSTILE: &str = "upkeep.lock";
const PATIENCE: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(5);

fn open(paths: &Paths, name: &str) -> anyhow::Result<File> {
    let path = paths.state().join(name);
    private_file()
        .write(true)
        .open(&path)
        .with_context(|| format!("cannot open {}", path.display()))
}

fn lock_within(file: &File, patience: Duration) -> io::Result<bool> {
    let deadline = Instant::now() + patience;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(true),
            Err(TryLockError::WouldBlock) if Instant::now() >= deadline => return Ok(false),
            Err(TryLockError::WouldBlock) => std::thread::sleep(POLL),
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
}

/// Waits out any pause, and any daemon whose keeper was killed and that has yet to notice.
pub fn lock_for_daemon(paths: &Paths) -> anyhow::Result<File> {
    // A disk that takes no new file has no pause either.
    let turnstile = open(paths, TURNSTILE).ok();
    turnstile.iter().try_for_each(File::lock_shared)?;
    let lock = open(paths, DAEMON_LOCK)?;
    lock.lock()?;
    Ok(lock)
}

/// No new daemon starts until it is dropped.
pub struct Pause {
    paths: Paths,
    daemon: File,
    /// Windows refuses a lock even to its holder.
    holds_daemon_lock: AtomicBool,
    _turnstile: File,
}

impl Pause {
    pub fn begin(paths: &Paths) -> anyhow::Result<Self> {
        paths.create()?;
        let turnstile = open(paths, TURNSTILE)?;
        ensure!(lock_within(&turnstile, PATIENCE)?, "another repair or restore is under way");
        Ok(Self {
            paths: paths.clone(),
            daemon: open(paths, DAEMON_LOCK)?,
            holds_daemon_lock: false.into(),
            _turnstile: turnstile,
        })
    }

    /// Whether one still runs, and has to be asked to restart.
    pub fn has_daemon(&self) -> io::Result<bool> {
        Ok(!self.lock_out_daemon(Duration::ZERO)?)
    }

    fn lock_out_daemon(&self, patience: Duration) -> io::Result<bool> {
        let is_held =
            self.holds_daemon_lock.load(Ordering::Relaxed) || lock_within(&self.daemon, patience)?;
        self.holds_daemon_lock.store(is_held, Ordering::Relaxed);
        Ok(is_held)
    }

    pub(super) fn home(&self) -> &Paths {
        &self.paths
    }

    /// The home, once its daemon has gone.
    pub(super) fn idle_home(&self) -> anyhow::Result<&Paths> {
        let is_idle = self.lock_out_daemon(PATIENCE)?;
        ensure!(is_idle, "the daemon did not make way; run `moomux stop`, and try again");
        Ok(&self.paths)
    }
}
