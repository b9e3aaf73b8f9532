//! The files that routes have played. A browser fetches one by a token, and never names or sees a path.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use moomux_shared::Media;
use tokio::io::AsyncReadExt;

use super::http::{HttpResponse, Status};
use crate::token::unguessable;

pub const PATH: &str = "/sound/";
const MAX_FILES: usize = 1024;
const MAX_FILE_BYTES: u64 = 32 << 20;

/// The one played longest ago is first.
#[derive(Default)]
pub struct Sounds(VecDeque<(String, PathBuf)>);

impl Sounds {
    /// Puts an address in place of the file. A file keeps its address, so that a browser can cache it.
    pub fn offer(&mut self, media: &mut Media) {
        let Some(file) = media.file.take() else { return };
        let known = self.0.iter().position(|(_, path)| *path == file);
        let entry = known.and_then(|at| self.0.remove(at)).unwrap_or_else(|| (unguessable(), file));
        media.url = format!("{PATH}{}", entry.0);
        self.0.push_back(entry);
        self.0.drain(..self.0.len().saturating_sub(MAX_FILES));
    }

    pub fn file(&self, token: &str) -> Option<PathBuf> {
        self.0.iter().find(|(known, _)| known == token).map(|(_, path)| path.clone())
    }
}

pub async fn serve(path: &Path) -> HttpResponse {
    let mut bytes = Vec::new();
    let read = async {
        tokio::fs::File::open(path).await?.take(MAX_FILE_BYTES).read_to_end(&mut bytes).await
    };
    match read.await {
        Ok(length) if (length as u64) < MAX_FILE_BYTES => HttpResponse::new(Status::Ok)
            .with("Cache-Control", "private, max-age=600")
            .with_body("application/octet-stream", bytes.into()),
        _ => HttpResponse::bare(Status::NotFound),
    }
}
