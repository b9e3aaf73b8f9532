//! Owns the list of the server's media that a front end is playing. Nothing is fetched here.

use std::collections::VecDeque;

use moomux_shared::MediaKind;

const MAX_PLAYING: usize = 100;

/// What a front end has been given to play and has not reported on, by id.
#[derive(Default)]
pub struct Playing(VecDeque<(String, MediaKind)>);

impl Playing {
    pub fn start(&mut self, id: &str, kind: MediaKind) {
        if self.0.len() == MAX_PLAYING {
            self.0.pop_front();
        }
        self.0.push_back((id.into(), kind));
    }

    /// Its kind, if it was playing.
    pub fn end(&mut self, id: &str) -> Option<MediaKind> {
        let at = self.0.iter().position(|(playing, _)| playing == id)?;
        self.0.remove(at).map(|(_, kind)| kind)
    }
}

/// What a notice calls a file that is offered, if the offer is worth one.
pub fn noun(kind: MediaKind) -> Option<&'static str> {
    match kind {
        MediaKind::Preload => None,
        MediaKind::Sound => Some("Sound"),
        MediaKind::Music => Some("Music"),
        _ => Some("Picture"),
    }
}
