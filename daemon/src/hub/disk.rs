//! Owns how the disk and the database are doing, and what the player is told of it. The only file
//! that it touches is the mark of unsaved lines.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use moomux_shared::{Paths, Time};

const RETRY: Duration = Duration::from_secs(2);
pub const DAMAGE_WARNING: &str =
    "Part of the history is damaged. `moomux repair` brings back all that can be read.";

struct Failure {
    cause: String,
    /// The worlds that have lost lines since it began.
    shed: Vec<String>,
}

pub struct Disk {
    /// It exists while anything is unsaved, so that the next daemon can tell of a loss. It is
    /// empty, as a full disk still takes that.
    unsaved_mark: PathBuf,
    /// The last daemon left the mark, and the news of that has yet to be committed.
    is_marked: bool,
    failure: Option<Failure>,
    retry_at: Option<Time>,
    is_damaged: bool,
    set_aside: Vec<PathBuf>,
}

impl Disk {
    pub fn new(paths: &Paths, is_damaged: bool, set_aside: Vec<PathBuf>) -> Self {
        let unsaved_mark = paths.state().join("unsaved");
        let is_marked = unsaved_mark.exists();
        Self { unsaved_mark, is_marked, failure: None, retry_at: None, is_damaged, set_aside }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let failure = self.failure.iter().map(|failure| failure_warning(&failure.cause));
        let damage = self.is_damaged.then(|| DAMAGE_WARNING.into());
        failure.chain(damage).chain(self.set_aside.iter().map(|file| aside_warning(file)))
    }

    /// At the start: whether the last daemon ended with something unsaved.
    pub fn is_marked(&self) -> bool {
        self.is_marked
    }

    pub fn is_failing(&self) -> bool {
        self.failure.is_some()
    }

    pub fn retry_at(&self) -> Option<Time> {
        self.retry_at
    }

    pub fn retry_later(&mut self, now: Time) {
        self.retry_at = Some(now + RETRY);
    }

    /// Returns a warning if the failure is news.
    pub fn fail(&mut self, cause: String) -> Option<String> {
        self.is_marked = self.is_marked || File::create(&self.unsaved_mark).is_ok();
        if let Some(failure) = &mut self.failure {
            failure.cause = cause;
            return None;
        }
        Some(failure_warning(&self.failure.insert(Failure { cause, shed: Vec::new() }).cause))
    }

    /// A commit has worked. If that ends a failure, returns the worlds that lost lines to it.
    pub fn committed(&mut self) -> Option<Vec<String>> {
        self.retry_at = None;
        if std::mem::take(&mut self.is_marked) {
            let _ = fs::remove_file(&self.unsaved_mark);
        }
        self.failure.take().map(|failure| failure.shed)
    }

    pub fn note_shed(&mut self, world: &str) {
        if let Some(Failure { shed, .. }) = &mut self.failure
            && !shed.iter().any(|known| known == world)
        {
            shed.push(world.into());
        }
    }

    /// Whether it is news.
    pub fn note_damage(&mut self) -> bool {
        !std::mem::replace(&mut self.is_damaged, true)
    }

    /// The database in use is a new one. Returns a warning about the last.
    pub fn note_replacement(&mut self, set_aside: Vec<PathBuf>) -> Option<String> {
        (self.is_damaged, self.set_aside) = (false, set_aside);
        self.set_aside.first().map(|file| aside_warning(file))
    }
}

fn failure_warning(cause: &str) -> String {
    format!(
        "History cannot be saved ({cause}). New lines wait in memory until the disk has room or works again."
    )
}

fn aside_warning(aside: &Path) -> String {
    format!(
        "The history database was damaged. It is set aside as {}, and a new one is in use. \
         `moomux repair` brings back all that can be read.",
        aside.display()
    )
}
