//! Owns the list of the server's media that a front end is playing. Nothing is fetched here.

use std::collections::VecDeque;

use moomux_shared::MediaKind;

use super::ClientId;

const MAX_PLAYING: usize = 100;

/// What a front end has been given to play and has not reported on, by id.
#[derive(Default)]
pub struct Playing(VecDeque<(String, MediaKind, ClientId)>);

impl Playing {
    pub fn start(&mut self, id: &str, kind: MediaKind, player: ClientId) {
        if self.0.len() == MAX_PLAYING {
            self.0.pop_front();
        }
        self.0.push_back((id.into(), kind, player));
    }

    /// Its kind, if it was playing.
    pub fn end(&mut self, id: &str) -> Option<MediaKind> {
        let at = self.0.iter().position(|(playing, ..)| playing == id)?;
        self.0.remove(at).map(|(_, kind, _)| kind)
    }

    pub fn has_any(&self, ids: &[String]) -> bool {
        self.0.iter().any(|(id, ..)| ids.contains(id))
    }

    /// What a front end was playing has ended with it.
    pub fn detach(&mut self, client: ClientId) {
        self.0.retain(|(.., player)| *player != client);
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
