//! Which file a path leads to, to tell when another has taken its place.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// On Linux, this process's own binary, even after its removal.
pub const OWN_PROGRAM: &str = "/proc/self/exe";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of(path: &Path) -> Option<Self> {
        path.metadata().ok().map(Self::from)
    }

    pub fn of_own_program() -> Option<Self> {
        Self::of(Path::new(OWN_PROGRAM))
    }
}

impl From<Metadata> for FileId {
    fn from(file: Metadata) -> Self {
        Self(file.dev(), file.ino())
    }
}
