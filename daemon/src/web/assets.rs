//! The page's files, built into the binary. `page` is a link to `web/page` in the repository.

use std::cell::RefCell;
use std::collections::HashMap;

use bytes::Bytes;

use super::http::{HttpRequest, HttpResponse, Status};

macro_rules! files {
    ($($name:literal)*) => { &[$(($name, include_bytes!(concat!("page/", $name)))),*] };
}

type Files = &'static [(&'static str, &'static [u8])];

/// What anyone may fetch. A phone asks for the manifest and the icons without the cookie.
const PUBLIC: Files = files! {
    "pair.html" "pair.js" "base.css" "manifest.webmanifest" "icon.svg" "icon.png"
};

const PRIVATE: Files = files! {
    "index.html" "worker.js"
    "composer.css" "dialog.css" "editor.css" "frame.css" "sides.css" "transcript.css"
    "announcer.js" "colors.js" "commands.js" "completion.js" "composer.js" "connect.js"
    "dialog.js" "dom.js" "drafts.js" "editor.js" "keys.js" "link.js" "main.js" "notices.js"
    "people.js" "push.js" "questions.js" "review.js" "screens.js" "search.js" "sender.js"
    "settings.js" "sounds.js" "state.js" "storage.js" "text.js" "transcript.js" "viewport.js"
};

pub struct Assets {
    /// Changes with any file, so that a page can tell that it is out of date.
    version: String,
    compressed: RefCell<HashMap<&'static str, Bytes>>,
}

impl Assets {
    pub fn new() -> Self {
        let mut checksum = crc32fast::Hasher::new();
        PUBLIC.iter().chain(PRIVATE).for_each(|(_, bytes)| checksum.update(bytes));
        Self { version: format!("{:08x}", checksum.finalize()), compressed: RefCell::default() }
    }

    pub fn version(&self) -> &str {
        &self.version
    }

    pub fn serve(&self, name: &str, is_paired: bool, request: &HttpRequest) -> HttpResponse {
        let mut files = PUBLIC.iter().chain(if is_paired { PRIVATE } else { &[] });
        let Some(&(name, bytes)) = files.find(|(known, _)| *known == name) else {
            return HttpResponse::bare(Status::NotFound);
        };
        // `/` is one of two files, so the tag names the file too.
        let tag = format!("W/\"{}-{name}\"", self.version);
        let is_cached = request.list("if-none-match").any(|known| known == tag);
        let response = HttpResponse::new(if is_cached { Status::NotModified } else { Status::Ok })
            .with("ETag", &tag)
            .with("Cache-Control", "private, no-cache")
            .with("Vary", "Accept-Encoding");
        if is_cached {
            response
        } else if request.list("accept-encoding").any(|coding| coding == "gzip") {
            let body =
                self.compressed.borrow_mut().entry(name).or_insert_with(|| gzip(bytes)).clone();
            response.with("Content-Encoding", "gzip").with_body(content_type(name), body)
        } else {
            response.with_body(content_type(name), Bytes::from_static(bytes))
        }
    }
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("webmanifest") => "application/manifest+json",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        _ => "application/octet-stream",
    }
}

/// RFC 1952: a header with no name or time, the deflated bytes, their checksum and their length.
fn gzip(bytes: &[u8]) -> Bytes {
    let header = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
    let deflated = miniz_oxide::deflate::compress_to_vec(bytes, 3);
    let trailer = [crc32fast::hash(bytes), bytes.len() as u32].map(u32::to_le_bytes);
    [&header[..], &deflated, trailer.as_flattened()].concat().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_of_the_page_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/web/page"));
        let mut present: Vec<_> =
            folder.unwrap().map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
        present.retain(|name| !name.ends_with(".d.ts"));
        let mut listed: Vec<_> = PUBLIC.iter().chain(PRIVATE).map(|(name, _)| *name).collect();
        present.sort();
        listed.sort();
        assert_eq!(listed, present);
    }

    #[test]
    fn the_whole_page_is_under_100_kb_compressed() {
        let size: usize = PUBLIC.iter().chain(PRIVATE).map(|(_, bytes)| gzip(bytes).len()).sum();
        assert!(size < 100_000, "{size}");
    }
}
