//! Where moomux keeps things.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::platform::{self, NativeListener, NativeStream};

const HOME_VARIABLE: &str = "MOOMUX_HOME";
const SOCKET: &str = "socket";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Paths {
    home: Option<PathBuf>,
    config: PathBuf,
    state: PathBuf,
}

impl Paths {
    /// Under `MOOMUX_HOME` if it is set, else in the platform's directories.
    pub fn from_env() -> io::Result<Self> {
        if let Some(home) = std::env::var_os(HOME_VARIABLE).filter(|home| !home.is_empty()) {
            return Ok(Self::under(std::path::absolute(home)?));
        }
        let dirs = directories::ProjectDirs::from("", "", "moomux")
            .ok_or_else(|| io::Error::other("no home directory; set HOME or MOOMUX_HOME"))?;
        Ok(Self {
            home: None,
            config: dirs.config_dir().join("config.toml"),
            state: dirs.state_dir().unwrap_or(dirs.data_local_dir()).into(),
        })
    }

    pub fn under(home: impl AsRef<Path>) -> Self {
        let home = home.as_ref();
        Self {
            home: Some(home.into()),
            config: home.join("config.toml"),
            state: home.join("state"),
        }
    }

    /// The environment variable, if any, that leads another process to these paths.
    pub fn home_variable(&self) -> Option<(&'static str, &Path)> {
        self.home.as_deref().map(|home| (HOME_VARIABLE, home))
    }

    pub fn config(&self) -> &Path {
        &self.config
    }

    /// The private directory that holds everything but the config.
    pub fn state(&self) -> &Path {
        &self.state
    }

    /// On Windows it is a file that holds the name of a pipe.
    pub fn socket(&self) -> PathBuf {
        self.state.join(SOCKET)
    }

    /// Held by the keeper for as long as it runs.
    pub fn lock(&self) -> PathBuf {
        self.state.join("keeper.lock")
    }

    /// Holds the keeper's process id, which is stale unless [`Paths::is_locked`].
    pub fn keeper_id(&self) -> PathBuf {
        self.state.join(platform::KEEPER_ID_FILE)
    }

    pub fn database(&self) -> PathBuf {
        self.state.join("history.db")
    }

    pub fn drafts(&self) -> PathBuf {
        self.state.join("drafts")
    }

    pub fn log(&self) -> PathBuf {
        self.state.join("moomux.log")
    }

    /// Standard error of a daemon that was started on demand.
    pub fn stderr_log(&self) -> PathBuf {
        self.state.join("stderr.log")
    }

    /// Exists if a service is installed for this home.
    pub fn service_mark(&self) -> PathBuf {
        self.state.join("service")
    }

    /// Makes the state directory and the config's directory.
    pub fn create(&self) -> io::Result<()> {
        for dir in self.config.parent().into_iter().chain([self.state()]) {
            platform::create_private_folder(dir).map_err(|error| {
                io::Error::new(error.kind(), format!("cannot create {}: {error}", dir.display()))
            })?;
        }
        platform::make_folder_private(&self.state)
    }

    /// Whether a keeper runs, even if no daemon answers just now.
    pub fn is_locked(&self) -> bool {
        File::open(self.lock())
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    pub async fn connect_socket(&self) -> io::Result<NativeStream> {
        platform::connect(&self.state, SOCKET).await
    }

    /// The caller holds the lock, and has removed any stale socket.
    pub fn bind_socket(&self) -> io::Result<NativeListener> {
        platform::listen(&self.state, SOCKET)
    }
}
