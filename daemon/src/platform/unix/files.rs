//! Files: their identity, who may read them, and paths to a running program's own.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::Mode;

/// Which file a path leads to, to tell when another has taken its place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of(path: &Path) -> Option<Self> {
        path.metadata().ok().map(Self::from)
    }

    pub fn of_open(file: &File) -> io::Result<Self> {
        file.metadata().map(Self::from)
    }

    pub fn of_own_program() -> Option<Self> {
        Self::of(&own_program())
    }
}

impl From<Metadata> for FileId {
    fn from(file: Metadata) -> Self {
        Self(file.dev(), file.ino())
    }
}

/// The system holds it already.
pub fn hold_own_program() {}

/// This process's binary, even after its removal. The path exists only on Linux.
pub fn own_program() -> PathBuf {
    "/proc/self/exe".into()
}

/// [`own_program`], for another process.
pub fn program_of(process: u32) -> PathBuf {
    format!("/proc/{process}/exe").into()
}

/// A path by which an open file can be run, even after its removal. It exists only on Linux.
pub fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// Whether users other than its owner may read the file.
pub fn is_exposed(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.mode() & 0o044 != 0)
}

/// What a user types to make a file private.
pub fn privacy_command(path: &Path) -> String {
    format!("chmod 600 {}", path.display())
}

/// For a new file outside the state's folder. Here the mode that it was created with does it.
pub fn make_file_private(_: &Path) -> io::Result<()> {
    Ok(())
}

/// Makes the names in a folder last through a power cut.
pub fn sync_folder(path: &Path) -> io::Result<()> {
    File::open(path)?.sync_all()
}

/// What this process and its children create from now on is for the user's eyes only.
pub fn keep_new_files_private() {
    rustix::process::umask(Mode::RWXG | Mode::RWXO);
}

/// Reads at an offset, and leaves the file's position alone.
pub fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(bytes, offset)
}
