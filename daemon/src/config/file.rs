//! The config as a file: its encoding, its links and its permissions.

use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use moomux_shared::{Error, ErrorCode, text_file};

const MAX_LINKS: usize = 40;

/// How the user's editor saved the file, so that it can be written back alike.
pub struct Format {
    /// Orders the bytes of a UTF-16 unit; `None` is UTF-8.
    utf16: Option<fn(u16) -> [u8; 2]>,
    byte_order_mark: bool,
    crlf: bool,
}

impl Format {
    fn of(bytes: &[u8]) -> Self {
        let contains = |part: &[u8]| memchr::memmem::find(bytes, part).is_some();
        Self {
            utf16: match bytes {
                [0xfe, 0xff, ..] | [0, _, ..] => Some(u16::to_be_bytes),
                [0xff, 0xfe, ..] | [_, 0, ..] => Some(u16::to_le_bytes),
                _ => None,
            },
            byte_order_mark: encoding_rs::Encoding::for_bom(bytes).is_some(),
            crlf: contains(b"\r\n") || contains(b"\r\0\n"),
        }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut text = if self.crlf { text.replace('\n', "\r\n") } else { text.into() };
        if self.byte_order_mark {
            text.insert(0, '\u{feff}');
        }
        match self.utf16 {
            Some(order) => text.encode_utf16().flat_map(order).collect(),
            None => text.into_bytes(),
        }
    }
}

/// A missing file is empty.
pub fn read(path: &Path) -> Result<(String, Format), Error> {
    let unreadable = |error: io::Error| {
        Error::new(ErrorCode::BadConfig, format!("cannot read {}: {error}", path.display()))
    };
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        result => result.map_err(unreadable)?,
    };
    Ok((text_file::decode(&bytes).map_err(unreadable)?, Format::of(&bytes)))
}

/// Replaces the file that `path` leads to, all at once, with a private one.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = links(path).pop().unwrap_or_else(|| path.into());
    let mut new = tempfile::NamedTempFile::new_in(directory_of(&target))?;
    new.write_all(bytes)?;
    new.as_file().sync_all()?;
    new.persist(&target)?;
    Ok(())
}

/// `path`, and then each file that its symbolic links lead through.
pub fn links(path: &Path) -> Vec<PathBuf> {
    let follow = |link: &PathBuf| Some(directory_of(link).join(fs::read_link(link).ok()?));
    let in_real_directory = |path: PathBuf| match fs::canonicalize(directory_of(&path)) {
        Ok(directory) => directory.join(path.file_name().unwrap_or_default()),
        Err(_) => path,
    };
    std::iter::successors(Some(path.into()), follow)
        .take(MAX_LINKS)
        .map(in_real_directory)
        .collect()
}

pub fn directory_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// Whether users other than its owner may read the file.
pub fn is_exposed(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.permissions().mode() & 0o044 != 0)
}

/// Expands a leading `~/`, since no shell is there to do it.
pub fn expand_home(path: &str) -> PathBuf {
    match path.strip_prefix("~/").zip(env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => path.into(),
    }
}
