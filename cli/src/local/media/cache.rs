//! A bounded, private cache of the files that worlds ask to play.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use url::Url;

const TIME_LIMIT: Duration = Duration::from_secs(60);
const PIECE_BYTES: u64 = 16 << 10;
/// A viewer may choose by the ending, so a server gets no say beyond these.
const ENDINGS: &str = "aac aiff au avi bmp flac gif jpeg jpg m4a mid midi mov mp3 mp4 mpeg mpg ogg opus png wav webm webp";

pub struct Cache {
    dir: PathBuf,
    max_file: u64,
    max_total: u64,
}

impl Cache {
    pub fn new(dir: PathBuf) -> Self {
        Self { dir, max_file: 32 << 20, max_total: 256 << 20 }
    }

    /// The file that holds `url`, downloaded if need be and for as long as it `is_wanted`. It blocks.
    pub fn fetch(&self, url: &str, is_wanted: impl Fn() -> bool) -> Result<PathBuf> {
        let url = Url::parse(url)?;
        ensure!(matches!(url.scheme(), "http" | "https"), "{url} is not an http or https address");
        let path = self.dir.join(file_name(&url));
        if File::options()
            .write(true)
            .open(&path)
            .and_then(|file| file.set_modified(SystemTime::now()))
            .is_ok()
        {
            return Ok(path);
        }
        let download =
            self.download(&url, is_wanted).with_context(|| format!("cannot fetch {url}"))?;
        download.persist(&path)?;
        self.trim()?;
        Ok(path)
    }

    fn download(&self, url: &Url, is_wanted: impl Fn() -> bool) -> Result<tempfile::NamedTempFile> {
        moomux_shared::create_private_folder(&self.dir)?;
        let request = crate::local::https::agent().get(url.as_str());
        let request = request.config().timeout_global(Some(TIME_LIMIT)).build();
        let mut body = request.call()?.into_body().into_reader().take(self.max_file + 1);
        let mut file = tempfile::NamedTempFile::new_in(&self.dir)?;
        while io::copy(&mut body.by_ref().take(PIECE_BYTES), &mut file)? > 0 {
            ensure!(is_wanted(), "it was stopped");
        }
        ensure!(body.limit() > 0, "it is over {} MiB", self.max_file >> 20);
        Ok(file)
    }

    /// Removes what was used longest ago. An empty file counts too, or they could pile up.
    fn trim(&self) -> io::Result<()> {
        let mut files: Vec<_> = fs::read_dir(&self.dir)?
            .filter_map(|entry| {
                let entry = entry.ok()?;
                let file = entry.metadata().ok()?;
                Some((file.modified().ok()?, file.len().max(4096), entry.path()))
            })
            .collect();
        files.sort();
        let mut total = 0;
        for (_, size, path) in files.iter().rev() {
            total += size;
            if total > self.max_total {
                // Another front end may have removed it first.
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

fn file_name(url: &Url) -> String {
    let mut hasher = DefaultHasher::new();
    url.as_str().hash(&mut hasher);
    let given = url.path().rsplit('.').next().unwrap_or_default();
    let ending = ENDINGS.split(' ').find(|known| known.eq_ignore_ascii_case(given));
    format!("{:016x}.{}", hasher.finish(), ending.unwrap_or("bin"))
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;

    use super::*;

    /// Answers one request for each size, with that many bytes, and then goes away.
    fn serve(sizes: &'static [usize]) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        std::thread::spawn(move || {
            for (size, stream) in sizes.iter().zip(listener.incoming()) {
                let mut stream = stream.unwrap();
                BufReader::new(&stream).lines().find(|line| line.as_ref().unwrap().is_empty());
                let _ = write!(stream, "HTTP/1.0 200 OK\r\n\r\n{}", "x".repeat(*size));
            }
        });
        format!("http://{address}")
    }

    fn small_cache(dir: &tempfile::TempDir) -> Cache {
        Cache { dir: dir.path().join("media"), max_file: 10_000, max_total: 25_000 }
    }

    #[test]
    fn a_file_is_fetched_once_under_a_name_of_ours() {
        let dir = tempfile::tempdir().unwrap();
        let (cache, server) = (small_cache(&dir), serve(&[3]));
        let url = format!("{server}/..%2f-rf%20x.desktop");
        let path = cache.fetch(&url, || true).unwrap();
        assert_eq!(path.parent().unwrap(), cache.dir);
        assert_eq!(path.extension().unwrap(), "bin");
        assert_eq!(fs::read(cache.fetch(&url, || true).unwrap()).unwrap(), b"xxx");
    }

    #[test]
    fn a_file_that_is_over_the_limit_or_stopped_leaves_nothing() {
        let dir = tempfile::tempdir().unwrap();
        let cache = small_cache(&dir);
        let error = cache.fetch(&format!("{}/a.wav", serve(&[10_001])), || true).unwrap_err();
        assert!(format!("{error:#}").contains("it is over"), "{error:#}");
        let error = cache.fetch(&format!("{}/a.wav", serve(&[3])), || false).unwrap_err();
        assert!(format!("{error:#}").contains("it was stopped"), "{error:#}");
        assert_eq!(fs::read_dir(&cache.dir).unwrap().count(), 0);
    }

    #[test]
    fn the_oldest_file_makes_room() {
        let dir = tempfile::tempdir().unwrap();
        let (cache, server) = (small_cache(&dir), serve(&[10_000; 3]));
        let fetch = |name: &str| cache.fetch(&format!("{server}/{name}.wav"), || true).unwrap();
        let oldest = fetch("a");
        File::open(&oldest).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        assert_eq!([fetch("b"), fetch("c"), oldest].map(|path| path.exists()), [true, true, false]);
    }
}
