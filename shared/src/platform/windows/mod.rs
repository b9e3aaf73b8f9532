//! Windows 10 and later: access lists, named pipes, `cmd` and detached processes.

mod pipe;
mod security;

use std::fs::{self, OpenOptions};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use windows_sys::Win32::Foundation::ERROR_SHARING_VIOLATION;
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
    (command.creation_flags(CREATE_NO_WINDOW | CREATE_BREAKAWAY_FROM_JOB).spawn())
        .or_else(|_| command.creation_flags(CREATE_NO_WINDOW).spawn())
}

/// The start at login is a script, and no manager holds what it started.
pub fn start_service() -> bool {
    false
}

/// Where this program was installed, even if an upgrade has since moved it aside.
pub fn running_program() -> io::Result<PathBuf> {
    std::env::current_exe()
}
