//! The config as a file: its encoding, its links and its permissions.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use moomux_shared::{Error, ErrorCode, text_file};

pub use crate::whole_file::{directory_of, links, replace};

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

/// Expands a leading `~/`, since no shell is there to do it.
pub fn expand_home(path: &str) -> PathBuf {
    match path.strip_prefix("~/").zip(env::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => path.into(),
    }
}
