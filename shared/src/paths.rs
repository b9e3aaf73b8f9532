//! Where moomux keeps things.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use tokio::net::{UnixListener, UnixStream};

const HOME_VARIABLE: &str = "MOOMUX_HOME";
const SOCKET: &str = "socket";
/// The shortest `sun_path` among Unix systems, less its terminator.
const MAX_SOCKET_PATH: usize = 103;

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

    pub fn socket(&self) -> PathBuf {
        self.state.join(SOCKET)
    }

    /// Held by the keeper for as long as it runs.
    pub fn lock(&self) -> PathBuf {
        self.state.join("keeper.lock")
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
            DirBuilder::new().recursive(true).mode(0o700).create(dir).map_err(|error| {
                io::Error::new(error.kind(), format!("cannot create {}: {error}", dir.display()))
            })?;
        }
        fs::set_permissions(&self.state, Permissions::from_mode(0o700))
    }

    /// Whether a keeper runs, even if no daemon answers just now.
    pub fn is_locked(&self) -> bool {
        File::open(self.lock())
            .is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
    }

    pub async fn connect_socket(&self) -> io::Result<UnixStream> {
        let (path, _link) = self.short_socket_path()?;
        UnixStream::connect(path).await
    }

    /// The caller holds the lock, and has removed any stale socket.
    pub fn bind_socket(&self) -> io::Result<UnixListener> {
        let (path, _link) = self.short_socket_path()?;
        UnixListener::bind(path)
    }

    /// A socket address is short, so a deep directory is reached through a
    /// link, which lasts as long as the second value.
    fn short_socket_path(&self) -> io::Result<(PathBuf, Option<tempfile::TempDir>)> {
        let direct = self.socket();
        if direct.as_os_str().len() <= MAX_SOCKET_PATH {
            return Ok((direct, None));
        }
        let private = Permissions::from_mode(0o700);
        let dir = tempfile::Builder::new().permissions(private).tempdir_in("/tmp")?;
        let link = dir.path().join("state");
        symlink(&self.state, &link)?;
        Ok((link.join(SOCKET), Some(dir)))
    }
}

/// Options that create a file for the user's eyes only. Add `write` or `append`.
pub fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.create(true).mode(0o600);
    options
}
