//! A database file and its write-ahead log as bare pages. SQLite itself reaches a page only
//! through those above it, and would write to the files.
//!
//! The layout is that of <https://www.sqlite.org/fileformat2.html>.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::Path;

use crate::platform::read_at;
use crate::store::aside;

/// What every release has given its databases.
const USUAL_PAGE_BYTES: usize = 8192;
const SECTOR_BYTES: usize = 512;
const LOG_HEADER_BYTES: usize = 32;
const FRAME_HEADER_BYTES: usize = 24;

pub struct Pages {
    file: File,
    log: Option<File>,
    /// Where in the log each page's newest committed copy is.
    logged: HashMap<u32, u64>,
    page_bytes: usize,
    count: u32,
}

pub fn be32(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

impl Pages {
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let header = read(&file, 0, 100);
        let page_bytes = match usize::from(u16::from_be_bytes([header[16], header[17]])) {
            size if size.is_power_of_two() && size >= 512 && header.starts_with(b"SQLite") => size,
            _ => USUAL_PAGE_BYTES,
        };
        let count = file.metadata()?.len().div_ceil(page_bytes as u64).try_into().unwrap_or(0);
        let log = File::open(aside::log_of(path)).ok();
        let mut pages = Self { file, log, logged: HashMap::new(), page_bytes, count };
        pages.read_log();
        Ok(pages)
    }

    /// Takes the frames up to the last commit that its running checksum vouches for.
    fn read_log(&mut self) -> Option<()> {
        let log = self.log.as_ref()?;
        let header = read(log, 0, LOG_HEADER_BYTES);
        let word = if header[3] & 1 == 1 { u32::from_be_bytes } else { u32::from_le_bytes };
        let add = |sums: (u32, u32), bytes: &[u8]| {
            bytes.as_chunks().0.as_chunks().0.iter().fold(sums, |(a, b), &[x, y]| {
                let a = a.wrapping_add(word(x)).wrapping_add(b);
                (a, b.wrapping_add(word(y)).wrapping_add(a))
            })
        };
        let (mut sums, mut uncommitted) = (add((0, 0), &header[..24]), Vec::new());
        let frame_bytes = FRAME_HEADER_BYTES + self.page_bytes;
        for at in (LOG_HEADER_BYTES as u64..log.metadata().ok()?.len()).step_by(frame_bytes) {
            let frame = read(log, at, frame_bytes);
            sums = add(add(sums, &frame[..8]), &frame[FRAME_HEADER_BYTES..]);
            if frame[8..16] != header[16..24] || sums != (be32(&frame, 16)?, be32(&frame, 20)?) {
                break;
            }
            uncommitted.push((be32(&frame, 0)?, at + FRAME_HEADER_BYTES as u64));
            if let pages @ 1.. = be32(&frame, 4)? {
                self.logged.extend(uncommitted.drain(..));
                self.count = self.count.max(pages);
            }
        }
        Some(())
    }

    /// They are numbered from 1.
    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn get(&self, number: u32) -> Option<Vec<u8>> {
        let (file, at) = match self.log.as_ref().zip(self.logged.get(&number)) {
            Some((log, &at)) => (log, at),
            None => (&self.file, u64::from(number.checked_sub(1)?) * self.page_bytes as u64),
        };
        (number <= self.count).then(|| read(file, at, self.page_bytes))
    }
}

/// What is cut off, or lies in a sector that the disk cannot read, comes as zeros.
fn read(file: &File, at: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    if read_at(file, &mut bytes, at).ok() != Some(length) {
        for (sector, at) in bytes.chunks_mut(SECTOR_BYTES).zip((at..).step_by(SECTOR_BYTES)) {
            let count = read_at(file, sector, at).unwrap_or(0);
            sector[count..].fill(0);
        }
    }
    bytes
}
