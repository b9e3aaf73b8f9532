//! An edit's draft: a file of its lines, each ended by LF. This module judges what is in one,
//! and leaves the reading and writing to [`DraftFiles`].

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use moomux_shared::{EditId, text_file};

use crate::platform::FileId;

/// A disk runs out at the end of a block, which is a number of these.
const SECTOR_BYTES: usize = 512;
const USUAL_BLOCK_BYTES: usize = 4096;
const MAX_NAME_CHARS: usize = 40;

/// The folder of drafts, which the player's editor writes to as well.
pub trait DraftFiles {
    fn folder(&self) -> &Path;
    fn read(&self, path: &Path) -> io::Result<Draft>;
    /// Replaces the file in one step, so that an editor never reads half of it.
    fn write(&self, path: &Path, text: &str) -> io::Result<Stamp>;
    fn remove(&self, path: &Path);
    /// Fails if the disk takes no more.
    fn check_room(&self) -> io::Result<()>;
}

/// Tells one save of a file from the next, even when the text is the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    /// `None` for a draft that is on no disk.
    pub file: Option<FileId>,
    pub modified: SystemTime,
}

/// A draft file as it was at one moment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Draft {
    pub text: String,
    pub stamp: Stamp,
    bytes: usize,
    ends_line: bool,
}

impl Draft {
    pub fn decode(bytes: &[u8], stamp: Stamp) -> io::Result<Self> {
        let text = text_file::decode(bytes)?;
        Ok(Self { text: tidy(&text), stamp, bytes: bytes.len(), ends_line: text.ends_with('\n') })
    }

    pub fn ends_line(&self) -> bool {
        self.ends_line
    }

    /// Why the editor may have written only part of it, where it held `before`. Nothing tells
    /// us of the editor's failure, and the room may be back by now.
    pub fn cut_short(&self, before: &str, files: &dyn DraftFiles) -> Option<String> {
        if let Err(error) = files.check_room() {
            return Some(format!("it may be cut short, as the disk takes no more ({error})"));
        }
        let (lines, last) = (self.text.lines().count(), self.text.lines().last()?);
        let is_shorter = lines < before.lines().count();
        let starts_line = |line: &str| line.len() > last.len() && line.starts_with(last);
        let looks_cut = if self.ends_line {
            is_shorter && self.bytes.is_multiple_of(USUAL_BLOCK_BYTES)
        } else {
            let was_longer =
                before.lines().any(starts_line) && !before.lines().any(|it| it == last);
            self.bytes.is_multiple_of(SECTOR_BYTES) || (is_shorter && was_longer)
        };
        looks_cut.then(|| format!("it seems to be cut short at line {lines}, as by a full disk"))
    }
}

/// Without what editors add: a byte-order mark, CRLF, a missing last line end.
pub fn tidy(text: &str) -> String {
    join(text.strip_prefix('\u{feff}').unwrap_or(text).lines())
}

pub fn join<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    lines.into_iter().flat_map(|line| [line, "\n"]).collect()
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
