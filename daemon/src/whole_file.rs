//! Replacing a file that the user may have made a link of.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use moomux_shared::real_path;

const MAX_LINKS: usize = 40;

/// Replaces the file that `path` leads to, all at once, with a private one.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = links(path).pop().unwrap_or_else(|| path.into());
    let mut new = tempfile::NamedTempFile::new_in(directory_of(&target))?;
    crate::platform::make_file_private(new.path())?;
    new.write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(&target)?;
    Ok(())
}

/// `path`, and then each file that its symbolic links lead through.
pub fn links(path: &Path) -> Vec<PathBuf> {
    let follow = |link: &PathBuf| Some(directory_of(link).join(fs::read_link(link).ok()?));
    let in_real_directory = |path: PathBuf| match real_path(directory_of(&path)) {
        Ok(directory) => directory.join(path.file_name().unwrap_or_default()),
        Err(_) => path,
    };
    std::iter::successors(Some(path.into()), follow)
        .take(MAX_LINKS)
        .map(in_real_directory)
        .collect()
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}
