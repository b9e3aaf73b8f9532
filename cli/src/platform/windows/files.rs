//! Permissions and free space.

use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::{env, io};

pub use moomux_shared::internal::{is_open_to_others, make_private as make_file_private};
use tempfile::TempDir;
use windows_sys::Win32::Storage::FileSystem::GetDiskFreeSpaceExW;

/// The endings that can be run with no interpreter but `cmd`. `mpv.com` only starts `mpv.exe`, which
/// is the one to stop, so that ending comes first.
const ENDINGS: [&str; 4] = ["exe", "com", "bat", "cmd"];

/// The file that would run for this path. VS Code's `code` is `code.cmd`, beside a script for `sh`.
pub fn executable(path: PathBuf) -> Option<PathBuf> {
    let ending = path.extension().map(|ending| ending.to_ascii_lowercase());
    if ending.is_some_and(|ending| ENDINGS.iter().any(|known| ending == *known)) {
        return Some(path).filter(|path| path.is_file());
    }
    ENDINGS.iter().map(|ending| path.with_added_extension(ending)).find(|path| path.is_file())
}

pub fn is_writable(folder: &Path) -> bool {
    tempfile::tempfile_in(folder).is_ok()
}

/// What a user types to make a folder private.
pub fn privacy_command(path: &Path) -> String {
    let user = env::var("USERNAME").unwrap_or_else(|_| "%USERNAME%".into());
    format!(r#"icacls "{}" /inheritance:r /grant:r "{user}:(OI)(CI)F""#, path.display())
}

/// How much this user may still write on the disk that holds `folder`.
#[expect(unsafe_code, reason = "the standard library cannot ask")]
pub fn free_bytes(folder: &Path) -> io::Result<u64> {
    let (folder, mut free) = (super::wide(folder), 0);
    // SAFETY: The path is terminated, and the figures that are not wanted may be null.
    let asked =
        unsafe { GetDiskFreeSpaceExW(folder.as_ptr(), &raw mut free, null_mut(), null_mut()) };
    super::check(asked).map(|()| free)
}

/// A new folder in `parent`, for the user's eyes only.
pub fn private_temporary_folder(parent: &Path, prefix: &str) -> io::Result<TempDir> {
    let folder = tempfile::Builder::new().prefix(prefix).tempdir_in(parent)?;
    make_file_private(folder.path())?;
    Ok(folder)
}
