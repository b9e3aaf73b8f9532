//! The log file, rotated so that it never fills the disk.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use moomux_shared::{Paths, private_file};

const FILE_BYTES: u64 = 1 << 20;
const OLD_FILES: usize = 3;

pub fn start(paths: &Paths) {
    // A full disk is reported to the player, and not again for each line of the log.
    tracing_subscriber::fmt()
        .with_writer(Mutex::new(RotatingFile(paths.log())))
        .with_target(false)
        .log_internal_errors(false)
        .init();
}

/// Opened for each entry, since entries are rare and the user may remove the file.
struct RotatingFile(PathBuf);

impl RotatingFile {
    /// The file itself at age 0, and then `moomux.log.1` and so on.
    fn aged(&self, age: usize) -> PathBuf {
        if age == 0 { self.0.clone() } else { self.0.with_added_extension(age.to_string()) }
    }
}

impl Write for RotatingFile {
    fn write(&mut self, entry: &[u8]) -> io::Result<usize> {
        if self.0.metadata().is_ok_and(|file| file.len() > FILE_BYTES) {
            for age in (0..OLD_FILES).rev() {
                // The older files are missing at first.
                let _ = fs::rename(self.aged(age), self.aged(age + 1));
            }
        }
        private_file().append(true).open(&self.0)?.write_all(entry)?;
        Ok(entry.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_newest_files_are_kept() {
        let directory = tempfile::tempdir().unwrap();
        let mut log = RotatingFile(directory.path().join("moomux.log"));
        for letter in b'a'..=b'f' {
            log.write_all(&vec![letter; FILE_BYTES as usize + 1]).unwrap();
        }
        let first = |name| fs::read(directory.path().join(name)).unwrap()[0];
        let names = ["moomux.log", "moomux.log.1", "moomux.log.2", "moomux.log.3"];
        assert_eq!(&names.map(first), b"fedc");
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), names.len());
    }
}
