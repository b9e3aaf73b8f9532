//! Reads text files the way editors on any system save them.

use std::path::Path;
use std::{fs, io};

use notify_types::event::{AccessKind, AccessMode, EventKind, ModifyKind, RenameMode};

/// Whether a watcher is told when a written file is closed. Only inotify does that.
pub const SEES_CLOSES: bool = cfg!(target_os = "linux");

/// Whether a save is whole after this event. Without [`SEES_CLOSES`] any write may be the
/// last, and the caller waits for a pause.
pub fn ends_save(event: EventKind) -> bool {
    match event {
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Modify(ModifyKind::Name(RenameMode::To)) => true,
        EventKind::Create(_) | EventKind::Modify(_) => !SEES_CLOSES,
        _ => false,
    }
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark and turns CRLF into LF.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (encoding_rs::UTF_16BE, 0),
        [1..=255, 0, ..] => (encoding_rs::UTF_16LE, 0),
        _ => (encoding_rs::UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if malformed {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        let message = format!("line {line} is not {}; save the file as UTF-8", encoding.name());
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    Ok(text.replace("\r\n", "\n"))
}

pub fn read(path: &Path) -> io::Result<String> {
    decode(&fs::read(path)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_line_ends_and_utf16_read_alike() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            "\u{feff}a = é\r\n".as_bytes().to_vec(),
            utf16("\u{feff}a = é\r\n", u16::to_le_bytes),
            utf16("\u{feff}a = é\n", u16::to_be_bytes),
            utf16("a = é\n", u16::to_le_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "a = é\n");
        }
    }

    #[test]
    fn another_code_page_is_refused_by_line() {
        let error = decode(b"ok\ncaf\xe9\n").unwrap_err();
        assert_eq!(error.to_string(), "line 2 is not UTF-8; save the file as UTF-8");
    }
}
