//! Windows 10 and later: access lists, named pipes, `cmd` and detached processes.

mod pipe;
mod security;

use std::fs::{self, OpenOptions};
use std::io::{self, stderr, stdin, stdout};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use windows_sys::Win32::Foundation::{
    ERROR_SHARING_VIOLATION, HANDLE_FLAG_INHERIT, SetHandleInformation,
};
use windows_sys::Win32::Storage::FileSystem::{FILE_SHARE_DELETE, FILE_SHARE_READ};
use windows_sys::Win32::System::Threading::{CREATE_BREAKAWAY_FROM_JOB, CREATE_NO_WINDOW};

pub use self::pipe::{Pipe as NativeStream, PipeListener as NativeListener, connect, listen};

/// What the other crates' `platform` modules share with this one. It may change in any release.
pub mod internal {
    pub use super::pipe::{Pipe, PipeListener, pipe_pair};
    pub use super::security::{is_open_to_others, make_private};
    pub use super::shell;
}

pub const SEES_CLOSES: bool = false;
/// Not the lock itself, since nobody else can read a locked file.
pub const KEEPER_ID_FILE: &str = "keeper.pid";

/// Options that create a file, which is as private as its folder. Add `write` or `append`.
pub fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.create(true);
    options
}

/// Creates a folder for the user's eyes only, and any that are missing above it.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(path)?;
    security::make_private(path)
}

pub fn make_folder_private(path: &Path) -> io::Result<()> {
    // A change goes through every file below, so it is made only once.
    if security::is_open_to_others(path)? { security::make_private(path) } else { Ok(()) }
}

/// A file's whole path, through any links, in a form that people and other programs can read.
pub fn real_path(path: impl AsRef<Path>) -> io::Result<PathBuf> {
    // A name such as `COM1.wav` is a device in any folder, and merely opening one may act on it.
    if std::path::absolute(&path)?.as_os_str().as_encoded_bytes().starts_with(br"\\.\") {
        return Err(io::ErrorKind::NotFound.into());
    }
    // The standard library gives the form that starts with `\\?\`, which few programs take.
    let verbatim = fs::canonicalize(path)?;
    let plain = verbatim.to_str().and_then(|text| match text.strip_prefix(r"\\?\")? {
        on_drive if on_drive.get(1..2) == Some(":") => Some(on_drive.to_owned()),
        other => Some(format!(r"\\{}", other.strip_prefix(r"UNC\")?)),
    });
    Ok(plain.map_or(verbatim, PathBuf::from))
}

/// Whether a program has the file open for writing. Ask only once it has been quiet for a while,
/// since for an instant no other can open it so.
pub fn is_being_written(path: &Path) -> bool {
    let probe =
        OpenOptions::new().read(true).share_mode(FILE_SHARE_READ | FILE_SHARE_DELETE).open(path);
    probe.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32))
}

pub fn shell(script: &str) -> Command {
    let mut command = Command::new("cmd");
    // With /s, it takes away the outer quotes and leaves the rest as it is.
    command.args(["/d", "/s", "/c"]).raw_arg(format!("\"{script}\""));
    command
}

/// Starts a keeper on a hidden console of its own, which its hooks share so that they open no
/// window. It leaves our job if it may, since an SSH session or a terminal ends all that is in one.
pub fn spawn_detached(command: &mut Command) -> io::Result<Child> {
    keep_standard_handles();
    (command.creation_flags(CREATE_NO_WINDOW | CREATE_BREAKAWAY_FROM_JOB).spawn())
        .or_else(|_| command.creation_flags(CREATE_NO_WINDOW).spawn())
}

/// A child gets every handle that can be inherited, and a script waits for the last holder of its pipe.
#[expect(unsafe_code, reason = "the standard library cannot change a handle's flags")]
fn keep_standard_handles() {
    for handle in [stdin().as_raw_handle(), stdout().as_raw_handle(), stderr().as_raw_handle()] {
        // SAFETY: One that is not open only makes it fail. A child that is meant to have one gets a copy.
        unsafe { SetHandleInformation(handle, HANDLE_FLAG_INHERIT, 0) };
    }
}

/// The start at login is a script, and no manager holds what it started.
pub fn start_service() -> bool {
    false
}

/// Where this program was installed, even if an upgrade has since moved it aside.
pub fn running_program() -> io::Result<PathBuf> {
    std::env::current_exe()
}
