//! What the keeper reports about the connections.

use super::Hub;
use crate::keeper::protocol::{LinkId, ToDaemon, ToKeeper};
use crate::world::{Env, World};

impl Hub {
    /// Carries on the connections that the keeper holds, and closes those that no world claims.
    pub(super) fn resume_links(&mut self) {
        let (held, first) = (self.hello.links.clone(), self.hello.first);
        for held in &held {
            if self.link_position(held.link).is_none() {
                self.outbox.keeper.push(ToKeeper::Close { link: held.link });
            }
        }
        self.in_each_world(|world, env| world.resume(&held, first, env));
    }

    /// Whether the bytes that waited for this daemon have all been taken in.
    pub fn has_caught_up(&self) -> bool {
        self.hello.links.iter().all(|held| {
            let mut links = self.worlds.iter().filter_map(World::link);
            links.all(|(link, taken)| link != held.link || taken >= held.received)
        })
    }

    fn link_position(&self, link: LinkId) -> Option<usize> {
        self.worlds.iter().position(|world| world.link().is_some_and(|(own, _)| own == link))
    }

    fn on_link<R>(
        &mut self,
        link: LinkId,
        call: impl FnOnce(&mut World, &mut Env) -> R,
    ) -> Option<R> {
        let position = self.link_position(link)?;
        Some(self.at(position, call))
    }

    pub fn handle_keeper(&mut self, message: ToDaemon) {
        match message {
            ToDaemon::Opened { link } => _ = self.on_link(link, World::opened),
            ToDaemon::Failed { link, error } => {
                _ = self.on_link(link, |world, env| world.failed(error, env))
            }
            ToDaemon::Data { link, offset, bytes } if self.is_suspect(link, offset) => {
                self.receive_line_by_line(link, offset, &bytes);
            }
            ToDaemon::Data { link, offset, bytes } => {
                self.receive(link, offset, &bytes);
            }
            ToDaemon::Closed { link, error } => {
                _ = self.on_link(link, |world, env| world.closed(error, env))
            }
            ToDaemon::Wrote { link, offset } => {
                _ = self.on_link(link, |world, _| world.wrote(offset))
            }
            ToDaemon::Renewed { protocol, version } => {
                (self.hello.protocol, self.hello.version) = (protocol, version);
                self.announce_warnings();
            }
            ToDaemon::Stop => self.stop(false),
        }
    }

    /// Whether these bytes were there when the last daemon crashed.
    fn is_suspect(&self, link: LinkId, offset: u64) -> bool {
        self.hello.crashes > 0 && self.was_held(link, offset)
    }

    fn was_held(&self, link: LinkId, offset: u64) -> bool {
        self.hello.links.iter().any(|held| held.link == link && offset < held.received)
    }

    fn receive(&mut self, link: LinkId, offset: u64, bytes: &[u8]) {
        let may_be_replay = self.follows_unsaved && self.was_held(link, offset);
        self.on_link(link, |world, env| {
            world.mute_routes(may_be_replay);
            world.receive(offset, bytes, env);
            world.mute_routes(false);
        });
    }

    /// Commits before each line which one it is, so that the next daemon can skip just that line.
    fn receive_line_by_line(&mut self, link: LinkId, mut offset: u64, bytes: &[u8]) {
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            if self.on_link(link, |world, env| world.try_suspect_bytes(offset, line.len(), env))
                == Some(true)
            {
                self.settle();
                self.receive(link, offset, line);
            }
            offset += line.len() as u64;
        }
    }
}
