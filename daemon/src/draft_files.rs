//! Reads and writes the files in the folder of drafts, for the worlds and for the watcher.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::platform::FileId;
use crate::world::{Draft, DraftFiles, Stamp};

const MAX_BYTES: u64 = 16 << 20;

pub struct DraftFolder(pub PathBuf);

impl DraftFolder {
    /// The highest number that starts a draft's name.
    pub fn highest_number(&self) -> i64 {
        let number = |name: &str| name.split(['-', '.']).next()?.parse::<u32>().ok();
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        entries.filter_map(|entry| number(entry.file_name().to_str()?)).max().unwrap_or(0).into()
    }
}

fn stamp(file: &File) -> io::Result<Stamp> {
    Ok(Stamp { modified: file.metadata()?.modified()?, file: Some(FileId::of_open(file)?) })
}

pub fn read(path: &Path) -> io::Result<Draft> {
    let file = File::open(path)?;
    let stamp = stamp(&file)?;
    let mut bytes = Vec::new();
    if file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is over 16 MiB"));
    }
    Draft::decode(&bytes, stamp)
}

impl DraftFiles for DraftFolder {
    fn folder(&self) -> &Path {
        &self.0
    }

    fn read(&self, path: &Path) -> io::Result<Draft> {
        read(path)
    }

    fn write(&self, path: &Path, text: &str) -> io::Result<Stamp> {
        let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
        file.write_all(text.as_bytes())?;
        // On Windows a file's stamp is final only once it is closed. An earlier one would make
        // this very write look like a save.
        drop(file.persist(path)?);
        stamp(&File::open(path)?)
    }

    fn remove(&self, path: &Path) {
        let _ = fs::remove_file(path);
    }

    fn check_room(&self) -> io::Result<()> {
        moomux_shared::check_room(&self.0)
    }
}
