//! A backup as a file. This is a stored format.
//!
//! It starts with the database, so that SQLite can open it as it is. Then comes each other
//! file: the lengths of its name and its bytes, and those two. It ends with the length of the
//! database, a SHA-256 of everything so far, and [`MAGIC`]. Lengths are eight little-endian bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use anyhow::{Context as _, ensure};
use aws_lc_rs::digest::{Context, SHA256, SHA256_OUTPUT_LEN};

use super::Progress;

const MAGIC: &[u8; 16] = b"moomux backup 1\n";
const SEAL_BYTES: u64 = (SHA256_OUTPUT_LEN + MAGIC.len()) as u64;
const CONFIG: &str = "config.toml";
const DRAFTS: &str = "drafts/";

/// What a backup holds besides the database.
#[derive(Default)]
pub struct Files {
    pub config: Option<Vec<u8>>,
    /// By file name.
    pub drafts: Vec<(String, Vec<u8>)>,
}

/// Passes the file's first `length` bytes to `out`, and gives their digest.
fn digest(
    mut file: &File,
    length: u64,
    mut out: impl Write,
    progress: Progress,
) -> io::Result<Vec<u8>> {
    let (mut digest, mut buffer, mut done) = (Context::new(&SHA256), vec![0; 1 << 20], 0);
    file.rewind()?;
    while done < length {
        let piece = &mut buffer[..(length - done).min(1 << 20) as usize];
        file.read_exact(piece)?;
        digest.update(piece);
        out.write_all(piece)?;
        done += piece.len() as u64;
        progress(done as f64 / length as f64);
    }
    Ok(digest.finish().as_ref().into())
}

/// Makes a backup of a file that holds a database.
pub fn seal(mut file: &File, files: &Files, progress: Progress) -> io::Result<()> {
    let database_bytes = file.seek(SeekFrom::End(0))?;
    let config = files.config.iter().map(|bytes| (CONFIG.to_owned(), bytes));
    let drafts = files.drafts.iter().map(|(name, bytes)| (format!("{DRAFTS}{name}"), bytes));
    for (name, bytes) in config.chain(drafts) {
        let lengths = [name.len(), bytes.len()].map(|length| (length as u64).to_le_bytes());
        file.write_all(&[lengths.as_flattened(), name.as_bytes(), bytes].concat())?;
    }
    file.write_all(&database_bytes.to_le_bytes())?;
    let digest = digest(file, file.stream_position()?, io::sink(), progress)?;
    file.write_all(&[&digest[..], MAGIC].concat())?;
    file.sync_all()
}

/// Checks a backup, and leaves its database in `database`.
pub fn unpack(mut backup: &File, mut database: &File, progress: Progress) -> anyhow::Result<Files> {
    let length = backup.seek(SeekFrom::End(0))?.saturating_sub(SEAL_BYTES);
    let mut seal = Vec::new();
    backup.seek(SeekFrom::Start(length))?;
    backup.read_to_end(&mut seal)?;
    let expected = seal.strip_suffix(MAGIC).filter(|_| length >= 8);
    let expected =
        expected.context("it is not a backup that this moomux knows, or it is cut short")?;
    ensure!(digest(backup, length, database, progress)? == expected, "it is damaged");

    let mut database_bytes = [0; 8];
    database.seek(SeekFrom::End(-8))?;
    database.read_exact(&mut database_bytes)?;
    let (database_bytes, mut rest) = (u64::from_le_bytes(database_bytes), Vec::new());
    database.seek(SeekFrom::Start(database_bytes.min(length)))?;
    database.read_to_end(&mut rest)?;
    let files = rest.split_last_chunk::<8>().and_then(|(entries, _)| read_files(entries));
    let files = files.context("its list of files makes no sense")?;
    database.set_len(database_bytes)?;
    database.sync_all()?;
    Ok(files)
}

/// A name that it does not know is a later release's, and is passed over.
fn read_files(mut bytes: &[u8]) -> Option<Files> {
    let mut files = Files::default();
    while !bytes.is_empty() {
        let mut length =
            || usize::try_from(u64::from_le_bytes(*bytes.split_off(..8)?.first_chunk()?)).ok();
        let (name, content) = (length()?, length()?);
        let name = str::from_utf8(bytes.split_off(..name)?).ok()?;
        let content = bytes.split_off(..content)?.to_vec();
        match name.strip_prefix(DRAFTS) {
            Some(draft) if draft.contains('/') || draft.starts_with('.') => return None,
            Some(draft) => files.drafts.push((draft.into(), content)),
            None if name == CONFIG => files.config = Some(content),
            None => {}
        }
    }
    Some(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sealed(draft: &str) -> File {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(b"db").unwrap();
        let files = Files { config: Some(b"c".into()), drafts: vec![(draft.into(), b"d".into())] };
        seal(&file, &files, &mut |_| ()).unwrap();
        file
    }

    #[test]
    fn the_stored_form_is_kept() {
        let (mut file, mut bytes) = (sealed("1.moo"), Vec::new());
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
        let body = b"db\x0b\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0config.tomlc\
                     \x0c\0\0\0\0\0\0\0\x01\0\0\0\0\0\0\0drafts/1.mood\x02\0\0\0\0\0\0\0";
        let digest = aws_lc_rs::digest::digest(&SHA256, body);
        assert_eq!(bytes, [body, digest.as_ref(), b"moomux backup 1\n"].concat());
    }

    #[test]
    fn a_draft_cannot_be_put_outside_the_drafts() {
        let unpacks =
            |name| unpack(&sealed(name), &tempfile::tempfile().unwrap(), &mut |_| ()).is_ok();
        assert_eq!(["1.moo", "../x", "..", "/x"].map(unpacks), [true, false, false, false]);
    }
}
