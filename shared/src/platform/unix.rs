//! Linux, macOS and the BSDs: file modes, the socket's address, the shell and the service manager.

use std::fs::{self, DirBuilder, OpenOptions, Permissions};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use interprocess::local_socket::tokio::prelude::*;
use interprocess::local_socket::tokio::{Listener, Stream};
use interprocess::local_socket::{GenericFilePath, ListenerOptions, Name};
use tempfile::TempDir;
pub use tokio::net::{UnixListener as NativeListener, UnixStream as NativeStream};

/// What the other crates' `platform` modules share with this one, which here is nothing.
pub mod internal {}

/// Whether a watcher is told when a written file is closed. Only inotify does that.
pub const SEES_CLOSES: bool = cfg!(target_os = "linux");
pub const KEEPER_ID_FILE: &str = "keeper.lock";
/// The shortest `sun_path` among Unix systems, less its terminator.
const MAX_SOCKET_PATH: usize = 103;
const PRIVATE_FOLDER: u32 = 0o700;

/// Options that create a file for the user's eyes only. Add `write` or `append`.
pub fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.create(true).mode(0o600);
    options
}

/// Creates a folder, and any that are missing above it, for the user's eyes only.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(PRIVATE_FOLDER).create(path)
}

pub fn make_folder_private(path: &Path) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(PRIVATE_FOLDER))
}

/// A file's whole path, through any links, in a form that people and other programs can read.
pub fn real_path(path: impl AsRef<Path>) -> io::Result<PathBuf> {
    fs::canonicalize(path)
}

/// Where a local socket is. An address is short, so a deep folder is reached through a link,
/// which lasts as long as this value.
struct SocketAddress {
    path: PathBuf,
    _link: Option<TempDir>,
}

impl SocketAddress {
    fn new(folder: &Path, name: &str) -> io::Result<Self> {
        let path = folder.join(name);
        if path.as_os_str().len() <= MAX_SOCKET_PATH {
            return Ok(Self { path, _link: None });
        }
        let private = Permissions::from_mode(PRIVATE_FOLDER);
        let temporary = tempfile::Builder::new().permissions(private).tempdir_in("/tmp")?;
        let link = temporary.path().join("state");
        symlink(folder, &link)?;
        Ok(Self { path: link.join(name), _link: Some(temporary) })
    }

    fn name(&self) -> io::Result<Name<'_>> {
        self.path.as_path().to_fs_name::<GenericFilePath>()
    }
}

pub async fn connect(folder: &Path, name: &str) -> io::Result<NativeStream> {
    let address = SocketAddress::new(folder, name)?;
    let Stream::UdSocket(stream) = Stream::connect(address.name()?).await?;
    Ok(stream.into())
}

pub fn listen(folder: &Path, name: &str) -> io::Result<NativeListener> {
    let address = SocketAddress::new(folder, name)?;
    // By the time that this listener is dropped, the name may be the next one's.
    let options = ListenerOptions::new().name(address.name()?).reclaim_name(false);
    let Listener::UdSocket(listener) = options.create_tokio()?;
    NativeListener::from_std(OwnedFd::try_from(listener)?.into())
}

/// Whether a program is known to have the file open for writing, which here it never is.
pub fn is_being_written(_: &Path) -> bool {
    false
}

/// Starts a keeper, which leaves the terminal by itself.
pub fn spawn_detached(command: &mut Command) -> io::Result<Child> {
    command.spawn()
}

pub fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    command
}

/// Asks the service manager to start the user's moomux, and says whether it agreed.
pub fn start_service() -> bool {
    let (program, arguments): (_, &[&str]) = if cfg!(target_os = "macos") {
        ("launchctl", &["start", "moomux"])
    } else {
        ("systemctl", &["--user", "start", "moomux.service"])
    };
    Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
}

/// Where this program was installed, even if an upgrade has since replaced it.
pub fn running_program() -> io::Result<PathBuf> {
    let running = std::env::current_exe()?;
    Ok(match running.to_str().and_then(|path| path.strip_suffix(" (deleted)")) {
        Some(replaced) => replaced.into(),
        None => running,
    })
}
