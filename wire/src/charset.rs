//! How a connection's bytes stand for text.

mod dos;

use std::borrow::Cow;
use std::fmt;
use std::str::{self, FromStr};

use encoding_rs::{EncoderResult, Encoding, UTF_8, WINDOWS_1252};

use self::dos::CodePage;

/// A character encoding. The default is UTF-8, and Windows-1252 for a line
/// that is not UTF-8; any other is pinned.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Charset(Kind);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Auto,
    /// Sends only ASCII, and reads as `Auto` does.
    Ascii,
    Pinned(&'static Encoding),
    Dos(&'static CodePage),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("unknown encoding {0:?}; use one such as \"utf-8\", \"latin-1\" or \"koi8-r\"")]
pub struct UnknownCharset(String);

/// Whether bytes are all that there will be of a line.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Whole,
    /// They may stop inside a character, which is then left out.
    Cut,
}

impl Charset {
    pub const UTF_8: Self = Self(Kind::Pinned(&encoding_rs::UTF_8_INIT));
    pub const WINDOWS_1252: Self = Self(Kind::Pinned(&encoding_rs::WINDOWS_1252_INIT));

    pub fn is_pinned(self) -> bool {
        self.0 != Kind::Auto
    }

    pub(crate) fn is_unicode(self) -> bool {
        !self.is_pinned() || self == Self::UTF_8
    }

    /// The bytes of `text`, with `?` for each character that this charset lacks.
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        if self.is_unicode() || text.is_ascii() {
            return Cow::Borrowed(text.as_bytes());
        }
        let mut bytes = Vec::with_capacity(text.len());
        for c in text.chars() {
            bytes.extend_from_slice(self.encode_char(c, &mut [0; 8]).unwrap_or(b"?"));
        }
        Cow::Owned(bytes)
    }

    /// The first character that [`encode`](Self::encode) would replace.
    pub fn first_unencodable(self, text: &str) -> Option<char> {
        text.chars().find(|&c| self.encode_char(c, &mut [0; 8]).is_none())
    }

    fn encode_char(self, c: char, buffer: &mut [u8; 8]) -> Option<&[u8]> {
        if c.is_ascii() || self.is_unicode() {
            return Some(c.encode_utf8(buffer).as_bytes());
        }
        if let Kind::Dos(page) = self.0 {
            buffer[0] = page.encode(c)?;
            return Some(&buffer[..1]);
        }
        let Kind::Pinned(encoding) = self.0 else { return None };
        let (result, _, written) = encoding.new_encoder().encode_from_utf8_without_replacement(
            c.encode_utf8(&mut [0; 4]),
            buffer,
            true,
        );
        // Japanese encodings write a yen sign as a backslash, which would escape a quote.
        (result == EncoderResult::InputEmpty && !buffer[0].is_ascii()).then(|| &buffer[..written])
    }

    /// The text of bytes that did not come as a line.
    pub fn decode_whole(self, bytes: &[u8]) -> String {
        self.decode(bytes, Ending::Whole).0
    }

    /// The text of a line, and whether it was read as Windows-1252 for not being UTF-8.
    pub(crate) fn decode(self, bytes: &[u8], ending: Ending) -> (String, bool) {
        match self.0 {
            Kind::Pinned(encoding) => return (decode_as(encoding, bytes, ending), false),
            Kind::Dos(page) => return (page.decode(bytes), false),
            Kind::Auto | Kind::Ascii => {}
        }
        match str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), false),
            Err(error) if ending == Ending::Cut && error.error_len().is_none() => {
                (decode_as(UTF_8, bytes, ending), false)
            }
            Err(_) => (decode_as(WINDOWS_1252, bytes, ending), true),
        }
    }
}

fn decode_as(encoding: &'static Encoding, bytes: &[u8], ending: Ending) -> String {
    if ending == Ending::Whole {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
    // With that much room, one call takes all the input.
    let _ = decoder.decode_to_string(bytes, &mut text, false);
    text
}

impl FromStr for Charset {
    type Err = UnknownCharset;

    fn from_str(label: &str) -> Result<Self, UnknownCharset> {
        let name = label.trim().to_ascii_lowercase();
        match name.as_str() {
            "auto" => Ok(Self(Kind::Auto)),
            "ascii" | "us-ascii" | "ansi_x3.4-1968" => Ok(Self(Kind::Ascii)),
            _ if let Some(page) = CodePage::named(&name) => Ok(Self(Kind::Dos(page))),
            _ => [name.clone(), name.replace('_', "-"), name.replace(['-', '_'], "")]
                .iter()
                .find_map(|spelling| Encoding::for_label(spelling.as_bytes()))
                .filter(|encoding| encoding.is_ascii_compatible())
                .map(|encoding| Self(Kind::Pinned(encoding)))
                .ok_or_else(|| UnknownCharset(label.to_owned())),
        }
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Auto => f.write_str("auto"),
            Kind::Ascii => f.write_str("ascii"),
            Kind::Dos(page) => write!(f, "cp{}", page.number),
            Kind::Pinned(encoding) => f.write_str(&encoding.name().to_ascii_lowercase()),
        }
    }
}

crate::serde_as_text!(Charset);
