//! Linux, macOS and the BSDs: file modes, the socket's address, the shell and the service manager.

use std::fs::{self, DirBuilder, OpenOptions, Permissions};
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use interprocess::local_socket::tokio::{Listener, Stream};
use interprocess::local_socket::{GenericFilePath, Name, ToFsName};
use tempfile::TempDir;
pub use tokio::net::{UnixListener as NativeListener, UnixStream as NativeStream};

/// Whether a watcher is told when a written file is closed. Only inotify does that.
pub const SEES_CLOSES: bool = cfg!(target_os = "linux");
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

/// Where a local socket is. An address is short, so a deep folder is reached through a link,
/// which lasts as long as this value.
pub struct SocketAddress {
    path: PathBuf,
    _link: Option<TempDir>,
}

impl SocketAddress {
    pub fn new(folder: &Path, name: &str) -> io::Result<Self> {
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

    pub fn name(&self) -> io::Result<Name<'_>> {
        self.path.as_path().to_fs_name::<GenericFilePath>()
    }
}

pub fn native_stream(stream: Stream) -> NativeStream {
    let Stream::UdSocket(stream) = stream;
    stream.into()
}

pub fn native_listener(listener: Listener) -> io::Result<NativeListener> {
    let Listener::UdSocket(listener) = listener;
    NativeListener::from_std(OwnedFd::try_from(listener)?.into())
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
