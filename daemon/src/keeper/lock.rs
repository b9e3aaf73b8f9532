//! The lock that allows a home one keeper.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyhow::Context;
use moomux_shared::{Paths, private_file};

/// A front end that looks for a keeper holds the lock for an instant.
const PATIENCE: Duration = Duration::from_millis(200);

#[derive(Debug, PartialEq)]
enum Holder {
    Us,
    AnotherKeeper,
    FrontEnd,
}

/// The locked file, with our process id on record; `None` if another keeper has it.
pub fn take(paths: &Paths) -> anyhow::Result<Option<File>> {
    let path = paths.lock();
    let cannot = || format!("cannot lock {}", path.display());
    let file = private_file().write(true).open(&path).with_context(cannot)?;
    let deadline = Instant::now() + PATIENCE;
    loop {
        match attempt(&file, paths).with_context(cannot)? {
            Holder::Us => break,
            // To wait for it would be to take over as soon as the user stops it.
            Holder::AnotherKeeper => return Ok(None),
            Holder::FrontEnd if Instant::now() > deadline => return Ok(None),
            Holder::FrontEnd => std::thread::sleep(Duration::from_millis(2)),
        }
    }
    // The id is a convenience, which a full disk must not turn into a failure.
    let id = format!("{}\n", std::process::id());
    let record = private_file().write(true).truncate(true).open(paths.keeper_id());
    let _ = record.and_then(|mut record| record.write_all(id.as_bytes()));
    Ok(Some(file))
}

fn attempt(file: &File, paths: &Paths) -> io::Result<Holder> {
    match file.try_lock() {
        Ok(()) => Ok(Holder::Us),
        Err(TryLockError::WouldBlock) if paths.is_locked() => Ok(Holder::AnotherKeeper),
        Err(TryLockError::WouldBlock) => Ok(Holder::FrontEnd),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_keeper_is_told_from_a_front_end_that_looks_for_one() {
        let home = tempfile::tempdir().unwrap();
        let paths = Paths::under(home.path());
        paths.create().unwrap();
        let [ours, theirs] = [(); 2].map(|()| File::create(paths.lock()).unwrap());

        theirs.lock_shared().unwrap();
        assert_eq!(attempt(&ours, &paths).unwrap(), Holder::FrontEnd);
        theirs.unlock().unwrap();
        assert_eq!(attempt(&ours, &paths).unwrap(), Holder::Us);
        assert_eq!(attempt(&theirs, &paths).unwrap(), Holder::AnotherKeeper);
    }
}
