//! A failing disk, a wrong clock and a power cut for the programs of one home, on Linux.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::io::Errno;

use crate::{Home, Output};

/// The ways in which a disk refuses a write.
pub const DISK_ERRORS: [Errno; 2] = [Errno::NOSPC, Errno::IO];
/// What a disk writes whole or not at all.
const SECTOR: usize = 512;

/// It steers `faults.c`, which every later command of the home has preloaded.
pub struct Faults {
    folder: PathBuf,
}

impl Faults {
    pub fn install(home: &mut Home) -> Self {
        let folder = home.scratch().join("faults");
        fs::create_dir(&folder).unwrap();
        let library = folder.join("faults.so");
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", "-x", "c", "-", "-ldl", "-o"]).arg(&library);
        Output::of(&mut compiler, include_str!("faults.c")).ok();
        home.set_env("LD_PRELOAD", library);
        home.set_env("MOOMUX_FAULTS", &folder);
        Self { folder }
    }

    fn set(&self, name: &str, order: String) {
        fs::write(self.folder.join("next"), order).unwrap();
        fs::rename(self.folder.join("next"), self.folder.join(name)).unwrap();
    }

    /// Each process may write `room` more bytes to files whose paths hold `place`. Then its
    /// writes and syncs there fail.
    pub fn fail(&self, place: impl AsRef<Path>, error: Errno, room: usize) {
        self.set("fail", format!("{} {room} {}", error.raw_os_error(), place.as_ref().display()));
    }

    pub fn mend(&self) {
        self.set("fail", String::new());
    }

    /// Puts the wall clock this far ahead of the truth.
    pub fn set_clock(&self, seconds: i64) {
        self.set("clock", seconds.to_string());
    }

    /// Records what is done to the database from now on. There must be none yet.
    pub fn record(&self) {
        self.set("journal", String::new());
    }

    /// This moment, for [`Journal::cut`].
    pub fn moment(&self) -> usize {
        fs::metadata(self.folder.join("journal")).unwrap().len() as usize
    }

    pub fn journal(&self) -> Journal {
        Journal(fs::read(self.folder.join("journal")).unwrap())
    }
}

pub struct Journal(Vec<u8>);

enum Change<'a> {
    Write(usize, &'a [u8]),
    Resize(usize),
}

impl Change<'_> {
    fn apply(self, file: &mut Vec<u8>, mut lasts: impl FnMut() -> bool) {
        match self {
            Self::Resize(length) if lasts() => file.resize(length, 0),
            Self::Resize(_) => {}
            Self::Write(mut at, mut bytes) => {
                while let Some(sector) = bytes
                    .split_off(..bytes.len().min(SECTOR - at % SECTOR))
                    .filter(|it| !it.is_empty())
                {
                    let end = at + sector.len();
                    if lasts() {
                        if file.len() < end {
                            file.extend_from_slice(&vec![0; end - file.len()]);
                        }
                        file[at..end].copy_from_slice(sector);
                    }
                    at = end;
                }
            }
        }
    }
}

impl Journal {
    /// The database and its log after a power cut at `moment`. Each sector that was written and
    /// not synced is there if `lasts` says so, which also covers writes that were reordered.
    pub fn cut(&self, moment: usize, mut lasts: impl FnMut() -> bool) -> [Vec<u8>; 2] {
        let (mut files, mut unsynced) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        let mut rest = &self.0[..moment];
        while let Some(heading) = rest.split_off(..32) {
            let number = |index: usize| u64::from_ne_bytes(heading.as_chunks().0[index]) as usize;
            let (kind, file, at) = (number(0) as u8, number(1), number(2));
            let Some(bytes) = rest.split_off(..number(3)) else { break };
            match kind {
                b'w' => unsynced[file].push(Change::Write(at, bytes)),
                b't' => unsynced[file].push(Change::Resize(at)),
                _ => unsynced[file].drain(..).for_each(|it| it.apply(&mut files[file], || true)),
            }
        }
        for (file, changes) in files.iter_mut().zip(unsynced) {
            changes.into_iter().for_each(|change| change.apply(file, &mut lasts));
        }
        files
    }
}

/// How many rounds a seeded test runs: `usual`, unless `MOOMUX_ROUNDS` asks for others.
pub fn rounds(usual: u64) -> u64 {
    std::env::var("MOOMUX_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap())
}
