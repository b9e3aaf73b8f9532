//! An edit's file: its lines, each ended by LF.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use moomux_shared::{EditId, text_file};

const MAX_BYTES: u64 = 16 << 20;
const MAX_NAME_CHARS: usize = 40;

/// Tells one save of a file from the next, even when the text is the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    inode: u64,
    modified: (i64, i64),
}

impl Stamp {
    fn of(file: &fs::File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(Self { inode: metadata.ino(), modified: (metadata.mtime(), metadata.mtime_nsec()) })
    }
}

/// A draft file as it was at one moment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Draft {
    pub text: String,
    pub stamp: Stamp,
}

impl Draft {
    pub fn read(path: &Path) -> io::Result<Self> {
        let file = fs::File::open(path)?;
        let stamp = Stamp::of(&file)?;
        let mut bytes = Vec::new();
        if file.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
            return Err(io::Error::other("it is over 16 MiB"));
        }
        let text = text_file::decode(&bytes)?;
        Ok(Self { text: tidy(&text), stamp })
    }
}

/// Without what editors add: a byte-order mark, CRLF, a missing last line end.
pub fn tidy(text: &str) -> String {
    join(text.strip_prefix('\u{feff}').unwrap_or(text).lines())
}

pub fn join<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().flat_map(|line| [line, "\n"]).collect()
}

/// Replaces the file in one step, so that an editor never reads half of it.
pub fn write(path: &Path, text: &str) -> io::Result<Stamp> {
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(text.as_bytes())?;
    Stamp::of(&file.persist(path)?)
}

/// The server's name for an edit only flavours the file's.
pub fn path(drafts: &Path, id: EditId, name: &str, content_type: &str) -> PathBuf {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    let stem: String =
        words.flat_map(|word| ["-", word]).flat_map(str::chars).take(MAX_NAME_CHARS).collect();
    drafts.join(format!("{id}{stem}.{}", if content_type == "moo-code" { "moo" } else { "txt" }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_servers_name_cannot_choose_the_path() {
        let path = |name| path(Path::new("/d"), EditId(7), name, "moo-code");
        assert_eq!(path("lamp:rub"), Path::new("/d/7-lamp-rub.moo"));
        assert_eq!(path("../../.bashrc\0; rm"), Path::new("/d/7-bashrc-rm.moo"));
        assert_eq!(path(""), Path::new("/d/7.moo"));
    }

    #[test]
    fn only_what_an_editor_adds_is_removed() {
        assert_eq!(tidy("\u{feff} a \r\n\r\n.\nlast"), " a \n\n.\nlast\n");
        assert_eq!((tidy(""), tidy("\n")), (String::new(), "\n".into()));
    }
}
