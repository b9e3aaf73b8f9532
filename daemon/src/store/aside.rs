//! Damaged databases, which lie beside the one in use and are never written to.

use std::path::{Path, PathBuf};
use std::{fs, io};

use moomux_shared::Time;

const LOG: &str = "-wal";
const LOG_INDEX: &str = "-shm";

fn with_suffix(database: &Path, suffix: &str) -> PathBuf {
    let mut name = database.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The database's write-ahead log.
pub fn log_of(database: &Path) -> PathBuf {
    with_suffix(database, LOG)
}

/// A database with its companions, of which any may be absent.
pub fn files_of(database: &Path) -> [PathBuf; 3] {
    ["", LOG, LOG_INDEX].map(|suffix| with_suffix(database, suffix))
}

fn numbered(database: &Path, number: i64) -> PathBuf {
    database.with_extension(format!("damaged-{number}.db"))
}

/// The numbers of those that lie beside `database`, the newest first.
fn numbers(database: &Path) -> Vec<i64> {
    let entries = database.parent().and_then(|dir| fs::read_dir(dir).ok()).into_iter().flatten();
    let number = |path: PathBuf| {
        let number =
            path.to_str()?.strip_suffix(".db")?.rsplit_once(".damaged-")?.1.parse().ok()?;
        (path.file_name() == numbered(database, number).file_name()).then_some(number)
    };
    let mut numbers: Vec<_> = entries.flatten().filter_map(|entry| number(entry.path())).collect();
    numbers.sort_by_key(|&number| std::cmp::Reverse(number));
    numbers
}

/// The newest first.
pub fn all(database: &Path) -> Vec<PathBuf> {
    numbers(database).into_iter().map(|number| numbered(database, number)).collect()
}

/// The time in milliseconds, or later if one was set aside since, by a clock that was ahead.
pub fn next_number(database: &Path) -> i64 {
    Time::now().0.max(numbers(database).first().map_or(0, |newest| newest.saturating_add(1)))
}

pub fn next_name(database: &Path) -> PathBuf {
    numbered(database, next_number(database))
}

/// What the database in use calls one whose contents it has taken over.
pub fn key(aside: &Path) -> String {
    aside.file_name().unwrap_or_default().to_string_lossy().into()
}

/// Moves a database. However this is interrupted, it has its log beside it.
pub fn move_to(database: &Path, to: &Path) -> io::Result<()> {
    unless_absent(fs::hard_link(log_of(database), log_of(to)))
        .or_else(|_| fs::copy(log_of(database), log_of(to)).map(drop))?;
    unless_absent(fs::rename(database, to))?;
    remove(database)
}

pub fn remove(database: &Path) -> io::Result<()> {
    files_of(database).iter().try_for_each(|file| unless_absent(fs::remove_file(file)))
}

fn unless_absent(result: io::Result<()>) -> io::Result<()> {
    result
        .or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
