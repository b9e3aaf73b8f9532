//! Permissions and free space.

use std::fs::Permissions;
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// The file that would run for this path.
pub fn executable(path: PathBuf) -> Option<PathBuf> {
    path.metadata().is_ok_and(|file| file.is_file() && file.mode() & 0o111 != 0).then_some(path)
}

pub fn is_writable(path: &Path) -> bool {
    rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok()
}

/// Whether anyone but its owner has any right to it.
pub fn is_open_to_others(path: &Path) -> io::Result<bool> {
    Ok(path.metadata()?.mode() & 0o077 != 0)
}

/// What a user types to make a folder private.
pub fn privacy_command(path: &Path) -> String {
    format!("chmod 700 {}", shell_words::quote(&path.to_string_lossy()))
}

/// How much this user may still write on the disk that holds `path`.
pub fn free_bytes(path: &Path) -> io::Result<u64> {
    let disk = rustix::fs::statvfs(path)?;
    Ok(disk.f_bavail.saturating_mul(disk.f_frsize))
}

/// For a new file outside the state's folder. Here the mode that it was created with does it.
pub fn make_file_private(_: &Path) -> io::Result<()> {
    Ok(())
}

/// A new folder in `parent`, for the user's eyes only.
pub fn private_temporary_folder(parent: &Path, prefix: &str) -> io::Result<TempDir> {
    let private = Permissions::from_mode(0o700);
    tempfile::Builder::new().prefix(prefix).permissions(private).tempdir_in(parent)
}
