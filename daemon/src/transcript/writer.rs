//! Appends lines to a log so that each is there once, wherever the daemon is killed.
//!
//! The bookmark is written after the lines. What the log has beyond the bookmark was therefore
//! written by a daemon that did not get to say so, and is not written again.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use moomux_shared::{Line, LineKind, MAIN, Seq, Time, private_file};
use serde::{Deserialize, Serialize};

use crate::config::LogName;

/// More than one batch of lines can take.
const MAX_UNCONFIRMED: u64 = 8 << 20;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Bookmark {
    /// The last line that is in a log.
    after: Seq,
    path: PathBuf,
    /// Where that line ends.
    length: u64,
}

pub struct Writer {
    bookmark_path: PathBuf,
    bookmark: Bookmark,
}

impl Writer {
    /// A log that has no bookmark yet begins after `head`.
    pub fn open(bookmark_path: PathBuf, head: Seq) -> Self {
        let saved =
            fs::read(&bookmark_path).ok().and_then(|json| serde_json::from_slice(&json).ok());
        // A restored history may end before the bookmark.
        let bookmark = saved.filter(|it: &Bookmark| it.after <= head);
        let writer = Self {
            bookmark_path,
            bookmark: bookmark.unwrap_or(Bookmark { after: head, ..Bookmark::default() }),
        };
        // The first line tries again, and reports a failure.
        let _ = writer.save_bookmark();
        writer
    }

    pub fn after(&self) -> Seq {
        self.bookmark.after
    }

    /// After a failure, call it with the same lines again.
    pub fn write(&mut self, name: &LogName, lines: &[Line]) -> io::Result<()> {
        let start = lines.partition_point(|line| line.seq <= self.bookmark.after);
        let mut files: Vec<(PathBuf, Vec<String>, Seq)> = Vec::new();
        for second in lines[start..].chunk_by(|a, b| a.time.0 / 1000 == b.time.0 / 1000) {
            let (path, stamp) = (name.at(second[0].time), stamp(second[0].time));
            let texts = second.iter().filter(|line| !line.copy).map(|line| entry(&stamp, line));
            let last = second[second.len() - 1].seq;
            match files.last_mut().filter(|file| file.0 == path) {
                Some((_, entries, through)) => {
                    entries.extend(texts);
                    *through = last;
                }
                None => files.push((path, texts.collect(), last)),
            }
        }
        files.into_iter().try_for_each(|(path, entries, last)| {
            let named = |error: io::Error| {
                io::Error::new(error.kind(), format!("{}: {error}", path.display()))
            };
            self.append(&path, &entries, last).map_err(named)
        })
    }

    fn append(&mut self, path: &Path, entries: &[String], last: Seq) -> io::Result<()> {
        let mut file = open_log(path)?;
        let length = file.metadata()?.len();
        let is_bookmarked = self.bookmark.path == path
            && length.checked_sub(self.bookmark.length).is_some_and(|more| more <= MAX_UNCONFIRMED);
        if !is_bookmarked {
            (self.bookmark.path, self.bookmark.length) = (path.into(), length);
            self.save_bookmark()?;
        }
        let mut unconfirmed = Vec::new();
        file.seek(SeekFrom::Start(self.bookmark.length))?;
        file.read_to_end(&mut unconfirmed)?;
        let (missing, unmatched) = subtract(entries, &unconfirmed);
        file.write_all(&missing)?;
        self.bookmark.length += (unconfirmed.len() + missing.len() - unmatched) as u64;
        self.bookmark.after = last;
        self.save_bookmark()
    }

    fn save_bookmark(&self) -> io::Result<()> {
        fs::create_dir_all(self.bookmark_path.parent().unwrap_or(&self.bookmark_path))?;
        let new = self.bookmark_path.with_added_extension("new");
        let json = serde_json::to_vec(&self.bookmark)?;
        private_file().write(true).truncate(true).open(&new)?.write_all(&json)?;
        fs::rename(new, &self.bookmark_path)
    }
}

/// The file is opened for each batch, so that it can be moved away at any time.
fn open_log(path: &Path) -> io::Result<File> {
    // Opening a pipe would wait for ever.
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let open = || private_file().read(true).append(true).open(path);
    let file = open()
        .or_else(|_| fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| open()))?;
    if existing.is_none() {
        crate::platform::make_file_private(path)?;
    }
    Ok(file)
}

/// What `written` lacks of the entries, and how much at its end may belong to later ones.
fn subtract(entries: &[String], mut written: &[u8]) -> (Vec<u8>, usize) {
    let mut missing = Vec::new();
    for entry in entries.iter().map(String::as_bytes) {
        // Another world may share the file, and a line may have been erased since.
        if let Some(at) = memchr::memmem::find(written, entry) {
            written = &written[at + entry.len()..];
        } else {
            let torn = written.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
            match entry.strip_prefix(torn) {
                Some(rest) => missing.extend(rest),
                None => missing.extend([b"\n", entry].concat()),
            }
            written = &[];
        }
    }
    (missing, written.len())
}

fn stamp(time: Time) -> String {
    time.local().strftime("%Y-%m-%d %H:%M:%S").to_string()
}

fn entry(stamp: &str, line: &Line) -> String {
    let screen = if line.screen == MAIN { String::new() } else { format!("[{}] ", line.screen) };
    let mark = if line.kind == LineKind::Input { "> " } else { "" };
    format!("{stamp} {screen}{mark}{}\n", line.text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_cut_at_any_byte_is_finished_and_not_repeated() {
        let home = tempfile::tempdir().unwrap();
        let (log, bookmark) = (home.path().join("log"), home.path().join("bookmark"));
        let name = LogName::new(home.path().into(), "log").unwrap();
        let lines = Vec::from_iter((1..).zip(["one", "é", "é", "é"]).map(|(seq, text)| {
            let mut line = Line::default();
            (line.seq, line.screen, line.text) = (Seq(seq), MAIN.into(), text.into());
            line
        }));
        let mut writer = Writer::open(bookmark.clone(), Seq(0));
        writer.write(&name, &lines[..1]).unwrap();
        let (confirmed, early) = (fs::read(&log).unwrap().len(), fs::read(&bookmark).unwrap());
        writer.write(&name, &lines).unwrap();
        let whole = fs::read(&log).unwrap();
        assert_eq!(whole.iter().filter(|&&byte| byte == b'\n').count(), 4);
        for cut in confirmed..=whole.len() {
            fs::write(&log, &whole[..cut]).unwrap();
            fs::write(&bookmark, &early).unwrap();
            // The next daemon's batches need not be the same.
            for line in lines[1..].chunks(1) {
                Writer::open(bookmark.clone(), Seq(9)).write(&name, line).unwrap();
            }
            assert_eq!(fs::read(&log).unwrap(), whole, "cut at {cut}");
        }
    }
}
