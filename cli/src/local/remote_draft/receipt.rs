//! How an editor learns what came of saving a remote draft's copy.
//!
//! The moomux that started the editor has the only connection to the other machine, which may have
//! cost a password. So `edit sync` and `edit send` on a copy ask that moomux, by files beside it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use moomux_shared::{EditInfo, private_file, text_file};
use serde::{Deserialize, Serialize};

const LOCK: &str = ".lock";
const RECEIPT: &str = ".receipt";
/// While this exists, the user's word to send the copy awaits its receipt.
pub const ORDER: &str = ".send";
const POLL: Duration = Duration::from_millis(20);

#[derive(Serialize, Deserialize)]
struct Receipt {
    text: String,
    outcome: Result<EditInfo, String>,
}

/// The side that uploads.
pub struct Desk {
    dir: PathBuf,
    _lock: File,
}

impl Desk {
    pub fn open(dir: &Path) -> Result<Self> {
        let lock = private_file().write(true).open(dir.join(LOCK))?;
        lock.try_lock().context("it is open in another editor")?;
        let desk = Self { dir: dir.into(), _lock: lock };
        // An earlier run's order is not the user's word on what they write now.
        desk.clear_order();
        Ok(desk)
    }

    pub fn has_order(&self) -> bool {
        self.dir.join(ORDER).exists()
    }

    pub fn clear_order(&self) {
        let _ = fs::remove_file(self.dir.join(ORDER));
    }

    pub fn issue(&self, text: String, outcome: Result<EditInfo, String>) -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(&self.dir)?;
        file.write_all(&serde_json::to_vec(&Receipt { text, outcome })?)?;
        file.persist(self.dir.join(RECEIPT))?;
        Ok(())
    }
}

/// A remote draft's copy, from the side of its editor.
pub struct CopyPath(PathBuf);

impl CopyPath {
    pub fn recognise(path: &Path) -> Option<Self> {
        let path = std::path::absolute(path).ok()?;
        let dir = path.parent()?.file_name()?.to_str()?;
        dir.starts_with(super::DIR_PREFIX).then_some(Self(path))
    }

    /// Has the copy sent, even if it is a letter or was held back.
    pub async fn send(&self) -> Result<EditInfo> {
        self.check_desk()?;
        private_file().write(true).open(self.0.with_file_name(ORDER))?;
        self.sync().await
    }

    /// Waits for the result of the save that has just been made.
    pub async fn sync(&self) -> Result<EditInfo> {
        loop {
            self.check_desk()?;
            if !self.0.with_file_name(ORDER).exists()
                && let Ok(receipt) = fs::read(self.0.with_file_name(RECEIPT))
                && let Receipt { text, outcome } = serde_json::from_slice(&receipt)?
                && text == text_file::read(&self.0)?
            {
                return outcome.map_err(|why| anyhow!(why));
            }
            tokio::time::sleep(POLL).await;
        }
    }

    fn check_desk(&self) -> Result<()> {
        let is_held = |lock: File| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock));
        ensure!(
            File::open(self.0.with_file_name(LOCK)).is_ok_and(is_held),
            "the moomux that uploaded {} has ended; `moomux edit put` can upload it",
            self.0.display()
        );
        Ok(())
    }
}
