//! Reads text files the way editors on any system save them.

use std::path::Path;
use std::{fs, io};

use notify_types::event::{AccessKind, AccessMode, EventKind, ModifyKind, RenameMode};

/// Whether a watcher is told when a written file is closed. Only inotify does that.
pub const SEES_CLOSES: bool = crate::platform::SEES_CLOSES;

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

/// Whether an editor is known to be in the middle of a save, however long it has paused. Only
/// Windows can tell. Ask once the file has been quiet, since asking can hinder a save that begins.
pub fn is_being_written(path: &Path) -> bool {
    crate::platform::is_being_written(path)
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark and turns CRLF into LF.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    let (encoding, mark) =
        encoding_rs::Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if malformed {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        let message = format!("line {line} is not {}; save the file as UTF-8", encoding.name());
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    Ok(text.replace("\r\n", "\n"))
}

/// UTF-16 has a zero beside each ASCII character, line ends included, and other text has none.
fn guess(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let units = bytes.as_chunks::<2>().0;
    let ascii = |zero: usize| {
        units.iter().filter(|it| it[zero] == 0 && matches!(it[1 - zero], 1..0x80)).count()
    };
    let (big, little) = (ascii(0), ascii(1));
    // A stray NUL in UTF-8 is far rarer than this.
    match big.max(little) {
        most if most == 0 || most * 32 < units.len() => encoding_rs::UTF_8,
        _ if big > little => encoding_rs::UTF_16BE,
        _ => encoding_rs::UTF_16LE,
    }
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
    fn utf16_without_a_mark_is_told_from_a_stray_nul() {
        for text in ["return 1;\n", "Маяк горит\n"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<_> = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&bytes).unwrap(), text);
            }
        }
        let stray = format!("a\0{}", "b".repeat(100));
        assert_eq!(decode(stray.as_bytes()).unwrap(), stray);
    }

    #[test]
    fn another_code_page_is_refused_by_line() {
        let error = decode(b"ok\ncaf\xe9\n").unwrap_err();
        assert_eq!(error.to_string(), "line 2 is not UTF-8; save the file as UTF-8");
    }
}
