//! Writing a backup, while a daemon runs or not.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, ensure};
use moomux_shared::{Paths, private_file, real_path};
use serde::Serialize;

use super::Progress;
use super::archive::{self, Files};
use crate::platform;
use crate::store::{self, Verdict, aside};

#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct BackedUp {
    pub path: PathBuf,
    pub bytes: u64,
    /// `None` if the history is damaged, or has yet to be converted from an earlier layout.
    pub lines: Option<u64>,
    pub drafts: usize,
    /// The history was copied with its damage.
    pub damaged: bool,
}

/// The file appears whole or not at all.
pub fn backup(paths: &Paths, path: &Path, progress: Progress) -> anyhow::Result<BackedUp> {
    let own = aside::files_of(&paths.database()).into_iter().chain([paths.config().into()]);
    let mut own = own.filter_map(|file| real_path(file).ok());
    ensure!(!own.any(|file| file == path), "that is one of the files to back up");
    let mut partial = path.as_os_str().to_owned();
    partial.push(".partial");
    let partial = Path::new(&partial);
    // An interrupted backup leaves it behind.
    let _ = fs::remove_file(partial);
    let mut written =
        write(paths, partial, progress).inspect_err(|_| _ = aside::remove(partial))?;
    fs::rename(partial, path)?;
    // Some file systems cannot sync a folder, and the backup is whole all the same.
    let _ = path.parent().map(platform::sync_folder);
    written.path = path.into();
    Ok(written)
}

fn write(paths: &Paths, path: &Path, progress: Progress) -> anyhow::Result<BackedUp> {
    let file = private_file().create_new(true).read(true).write(true).open(path)?;
    platform::make_file_private(path)?;
    let files = other_files(paths)?;
    let mut verdict = Verdict::Sound(Some(0));
    if paths.database().exists() {
        store::copy::copy(&paths.database(), path, &mut |done| progress(done * 0.4))?;
        verdict = store::audit(path)?;
    }
    archive::seal(&file, &files, &mut |done| progress(0.7 + done * 0.3))?;
    Ok(BackedUp {
        path: path.into(),
        bytes: file.metadata()?.len(),
        lines: if let Verdict::Sound(lines) = verdict { lines } else { None },
        drafts: files.drafts.len(),
        damaged: matches!(verdict, Verdict::Damaged(_)),
    })
}

fn read_if_there(path: &Path) -> anyhow::Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).with_context(|| format!("cannot read {}", path.display())),
    }
}

fn other_files(paths: &Paths) -> anyhow::Result<Files> {
    let mut files = Files { config: read_if_there(paths.config())?, drafts: Vec::new() };
    for entry in fs::read_dir(paths.drafts()).into_iter().flatten() {
        let entry = entry?;
        // The hidden ones are editors' swap files.
        let name = entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'));
        if let Some(name) = name.filter(|_| entry.path().is_file()) {
            files.drafts.extend(read_if_there(&entry.path())?.map(|bytes| (name, bytes)));
        }
    }
    Ok(files)
}
