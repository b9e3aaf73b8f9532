//! Putting a backup in a home's place. It is checked and unpacked before anything is moved.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use moomux_shared::{Paths, Time, create_private_folder, private_file};

use super::{Pause, Progress, archive};
use crate::store::{self, aside};
use crate::whole_file;

/// How the name starts of a folder that holds what a restore replaced.
pub const KEPT: &str = "before-restore-";

/// A backup that is ready to go in. Dropping it leaves the home as it was.
pub struct Restore<'a> {
    pause: &'a Pause,
    /// A home of its own, inside the real one so that its files can be renamed into place.
    staged: Paths,
    config: Vec<u8>,
}

impl<'a> Restore<'a> {
    pub fn unpack(pause: &'a Pause, backup: &Path, progress: Progress) -> anyhow::Result<Self> {
        let backup = File::open(backup)?;
        ensure!(backup.metadata()?.is_file(), "it is not a regular file");
        let staged = Paths::under(pause.home().state().join("restoring"));
        let mut restore = Self { pause, staged, config: Vec::new() };
        // One that was interrupted may have left its files.
        restore.clear();
        let staged = &restore.staged;
        create_private_folder(&staged.drafts())?;
        let database = private_file().read(true).write(true).open(staged.database())?;
        let files = archive::unpack(&backup, &database, progress)?;
        drop(database);
        for (name, bytes) in &files.drafts {
            write(&staged.drafts().join(name), bytes)?;
        }
        // This refuses a later release's database, and converts an earlier one's.
        store::copy::adopt(&staged.database(), &pause.home().database())?;
        restore.config = files.config.unwrap_or_default();
        Ok(restore)
    }

    /// Returns the folder that now holds what was there before, if there was anything.
    pub fn install(self) -> anyhow::Result<Option<PathBuf>> {
        let home = self.pause.idle_home()?;
        // The daemon may have given out more numbers while the backup was unpacked.
        store::copy::adopt(&self.staged.database(), &home.database())?;
        let folder = home.state().join(format!("{KEPT}{}", Time::now().0));
        let kept = Paths::under(&folder);
        create_private_folder(kept.state())?;
        let mut moves = Moves::default();
        if let Err(error) = self.swap(home, &kept, &mut moves) {
            moves
                .undo()
                .with_context(|| format!("{error:#}; what was there is in {}", folder.display()))?;
            let _ = fs::remove_dir_all(&folder);
            return Err(error);
        }
        let _ = crate::platform::sync_folder(home.state());
        let is_empty = fs::remove_dir(kept.state()).and_then(|()| fs::remove_dir(&folder)).is_ok();
        Ok((!is_empty).then_some(folder))
    }

    fn swap(&self, home: &Paths, kept: &Paths, moves: &mut Moves) -> anyhow::Result<()> {
        // The config may be a link, or on another disk, so it is copied rather than moved.
        match fs::read(home.config()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            config => write(kept.config(), &config?)?,
        }
        let databases = aside::all(&home.database()).into_iter().chain([home.database()]);
        for old in databases.flat_map(|it| aside::files_of(&it)).chain([home.drafts()]) {
            if let Some(name) = old.file_name().filter(|_| old.exists()) {
                moves.make(&old, &kept.state().join(name))?;
            }
        }
        moves.make(&self.staged.database(), &home.database())?;
        moves.make(&self.staged.drafts(), &home.drafts())?;
        whole_file::replace(home.config(), &self.config)
            .with_context(|| format!("cannot write {}", home.config().display()))
    }

    fn clear(&self) {
        let _ = self.staged.state().parent().map(fs::remove_dir_all);
    }
}

impl Drop for Restore<'_> {
    fn drop(&mut self) {
        self.clear();
    }
}

#[derive(Default)]
struct Moves(Vec<(PathBuf, PathBuf)>);

impl Moves {
    fn make(&mut self, from: &Path, to: &Path) -> anyhow::Result<()> {
        fs::rename(from, to).with_context(|| format!("cannot move {}", from.display()))?;
        self.0.push((from.into(), to.into()));
        Ok(())
    }

    fn undo(self) -> io::Result<()> {
        self.0.into_iter().rev().try_for_each(|(from, to)| fs::rename(to, from))
    }
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = private_file().write(true).open(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}
