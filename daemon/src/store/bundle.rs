//! The lines of a row after its first. This is a stored format.
//!
//! They lie in bundles of about a kilobyte. Each has its own checksum and needs nothing from
//! around it, so damage costs only the bundles that it touches, even if their row is unreachable.
//!
//! A bundle is [`MARK`], a CRC-32 of all that follows, and the length of its body, both as four
//! little-endian bytes. The body is a `seq` and a time as LEB128, and then lines relative to those.

use moomux_shared::{Seq, Time};

use super::row::{Block, Heading, RawLine};
use super::{ScreenId, leb128};

/// No text holds this byte, and no row of schema 2 starts with it.
pub const MARK: u8 = 0xf7;
const HEADER_BYTES: usize = 9;
const FULL_BYTES: usize = 1 << 10;
/// No row is longer, so neither is a bundle.
const MAX_BODY_BYTES: usize = 80 << 10;

/// What a line's `seq` and time are stored relative to.
#[derive(Clone, Copy)]
pub struct Base(pub Seq, pub Time);

#[derive(Default)]
pub struct BundleWriter {
    bytes: Vec<u8>,
    /// Where the bundle being filled starts.
    open: Option<(usize, Base)>,
}

impl BundleWriter {
    /// Writes as LEB128 the line's `seq` and time less the base's, its screen, its marks, and
    /// the lengths of its text and styles. Then those two.
    #[inline]
    pub fn push(&mut self, RawLine { heading, text, styles }: RawLine) {
        let (start, Base(seq, time)) = self.open.unwrap_or_else(|| self.begin(heading));
        let bytes = &mut self.bytes;
        let numbers = [
            heading.seq.0 - seq.0,
            heading.time.0.wrapping_sub(time.0).cast_unsigned(),
            heading.screen.0.cast_unsigned(),
            heading.marks.into(),
            text.len() as u64,
            styles.len() as u64,
        ];
        // Nearly every line's take a byte each, and writing them together pays for the checksum.
        if numbers.iter().fold(0, |all, number| all | number) < 0x80 {
            bytes.extend_from_slice(&numbers.map(|number| number as u8));
        } else {
            numbers.iter().for_each(|&number| leb128::write(number, bytes));
        }
        bytes.extend_from_slice(text);
        bytes.extend_from_slice(styles);
        if bytes.len() - start >= FULL_BYTES {
            self.seal();
        }
    }

    #[cold]
    fn begin(&mut self, Heading { seq, time, .. }: Heading) -> (usize, Base) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(&[MARK; HEADER_BYTES]);
        leb128::write(seq.0, &mut self.bytes);
        leb128::write(time.0.cast_unsigned(), &mut self.bytes);
        *self.open.insert((start, Base(seq, time)))
    }

    /// Ends the last bundle, and gives them all.
    pub fn seal(&mut self) -> &[u8] {
        if let Some((start, _)) = self.open.take() {
            let bundle = &mut self.bytes[start..];
            let length = (bundle.len() - HEADER_BYTES) as u32;
            bundle[5..HEADER_BYTES].copy_from_slice(&length.to_le_bytes());
            let sum = crc32fast::hash(&bundle[5..]);
            bundle[1..5].copy_from_slice(&sum.to_le_bytes());
        }
        &self.bytes
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }
}

/// Visits the body of each sound bundle, and says whether `bytes` held nothing else.
pub fn each<'a>(mut bytes: &'a [u8], mut visit: impl FnMut(&'a [u8])) -> bool {
    let mut is_whole = true;
    while !bytes.is_empty() {
        if let Some(body) = sound_body(bytes) {
            visit(body);
            bytes = &bytes[HEADER_BYTES + body.len()..];
        } else {
            is_whole = false;
            bytes = memchr::memchr(MARK, &bytes[1..]).map_or(&[], |at| &bytes[1 + at..]);
        }
    }
    is_whole
}

fn sound_body(bytes: &[u8]) -> Option<&[u8]> {
    let (sum, summed) = bytes.strip_prefix(&[MARK])?.split_first_chunk()?;
    let length = u32::from_le_bytes(*summed.first_chunk()?) as usize;
    let summed = summed.get(..4 + Some(length).filter(|&length| length <= MAX_BODY_BYTES)?)?;
    (crc32fast::hash(summed) == u32::from_le_bytes(*sum)).then(|| &summed[4..])
}

/// Appends the lines of every sound bundle, and says whether `bytes` held nothing else.
pub fn read<'a>(bytes: &'a [u8], lines: &mut Vec<RawLine<'a>>) -> bool {
    each(bytes, |mut body| {
        let (seq, time) = (leb128::read(&mut body), leb128::read::<u64>(&mut body));
        let Some((seq, time)) = seq.zip(time) else { return };
        let base = Base(Seq(seq), Time(time.cast_signed()));
        lines.extend(std::iter::from_fn(|| read_line(base, &mut body)));
    })
}

/// [`read`] for a row of schema 2, whose lines all lie relative to its first, with no checksum.
/// Only their order tells of damage, and the zeros that no text ends in.
pub fn read_unsummed<'a>(base: Base, mut bytes: &'a [u8], lines: &mut Vec<RawLine<'a>>) -> bool {
    let mut previous = base.0;
    while !bytes.is_empty() {
        let is_next = |line: &RawLine| {
            let seq = line.heading.seq;
            seq > previous && Block::of(seq) == Block::of(base.0) && !line.text.ends_with(b"\0")
        };
        let Some(line) = read_line(base, &mut bytes).filter(is_next) else { return false };
        previous = line.heading.seq;
        lines.push(line);
    }
    true
}

fn read_line<'a>(Base(seq, time): Base, bytes: &mut &'a [u8]) -> Option<RawLine<'a>> {
    let heading = Heading {
        seq: Seq(seq.0.checked_add(leb128::read(bytes)?)?),
        time: Time(time.0.wrapping_add(leb128::read::<u64>(bytes)?.cast_signed())),
        screen: ScreenId(leb128::read::<u64>(bytes)?.cast_signed()),
        marks: leb128::read(bytes)?,
    };
    let (text, styles) = (leb128::read(bytes)?, leb128::read(bytes)?);
    Some(RawLine { heading, text: bytes.split_off(..text)?, styles: bytes.split_off(..styles)? })
}
