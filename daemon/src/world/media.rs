//! Links and media that the server offers. Nothing is fetched or opened here.

use std::collections::VecDeque;

use moomux_shared::{Error, Event, Media, MediaKind};

use super::{Env, World, brief};
use crate::session::Command;

const MAX_PLAYING: usize = 100;

/// What a front end has been given to play and has not reported on, by id.
pub type Playing = VecDeque<(String, MediaKind)>;

impl World {
    pub(super) fn offer_link(&mut self, what: &str, url: String, env: &mut Env) {
        self.notice(&format!("{what} from the server: {url}"), env);
        self.announce(Event::Link { world: self.name().into(), url }, env);
    }

    pub(super) fn offer_media(&mut self, id: String, kind: MediaKind, url: String, env: &mut Env) {
        let player = env.player.filter(|_| self.settings.media);
        if player.is_none() || id != brief(&id, 100) {
            let _ = self.command(Command::MediaDone { id: &id, kind, ok: true }, env);
        } else {
            let mut media = Media::default();
            (media.world, media.id, media.kind, media.url) =
                (self.name().into(), id, kind, url.clone());
            if self.playing.len() == MAX_PLAYING {
                self.playing.pop_front();
            }
            self.playing.push_back((media.id.clone(), kind));
            env.outbox.events.push((player, Event::Media(media)));
        }
        match kind {
            MediaKind::Preload => {}
            MediaKind::Sound => self.offer_link("Sound", url, env),
            MediaKind::Music => self.offer_link("Music", url, env),
            _ => self.offer_link("Picture", url, env),
        }
    }

    pub fn media_done(&mut self, id: &str, ok: bool, env: &mut Env) -> Result<(), Error> {
        let position = self.playing.iter().position(|(playing, _)| playing == id);
        match position.and_then(|at| self.playing.remove(at)) {
            Some((_, kind)) => self.command(Command::MediaDone { id, kind, ok }, env),
            None => Ok(()),
        }
    }
}
