//! The end of every change: commit, then send, then show.

use std::rc::Rc;

use moomux_shared::{AlertKind, Event, Media, MediaKind};

use super::disk::DAMAGE_WARNING;
use super::follow::Item;
use super::{Hub, attempts};
use crate::sound_files;
use crate::store::{Kind, Queue, WorldId, is_damage};
use crate::world::{Outbox, SoundCue, SoundOrder, World};

/// Confirming less often saves the keeper a wake-up for each line.
const CONFIRM_BYTES: u64 = 32 << 10;
/// With the disk failing, bytes are confirmed all the same before the keeper would stop reading.
const CONFIRM_BYTES_UNSAVED: u64 = 3 << 20;
/// Followers read a larger batch from the store, so that the feed stays small.
const MAX_FED_BYTES: usize = 16 << 10;

impl Hub {
    pub(super) fn settle(&mut self) {
        self.report_damage();
        self.save_clock();
        let stored = self.commit();
        let Outbox { keeper, changes, events, alerts, sounds, attempts } =
            std::mem::take(&mut self.outbox);
        keeper.into_iter().for_each(&self.keeper);
        let at_least = if self.disk.is_failing() { CONFIRM_BYTES_UNSAVED } else { CONFIRM_BYTES };
        for world in &mut self.worlds {
            world.confirmation(at_least).into_iter().for_each(&self.keeper);
        }

        changes.into_iter().for_each(|event| self.publish(Item::Event(None, event)));
        self.publish_lines(&stored);
        self.shed_lines();
        events.into_iter().for_each(|(client, event)| self.publish(Item::Event(client, event)));
        sounds.into_iter().filter_map(sound_event).for_each(|item| self.publish(item));
        for alert in alerts {
            self.hooks.fire(&self.config.hooks, &alert);
            self.publish(Item::Event(None, Event::Alert(alert)));
        }
        attempts.into_iter().for_each(|attempt| attempts::spawn(self.this.clone(), attempt));
    }

    fn save_clock(&mut self) {
        if let Some(clock) = self.clock.take_unsaved() {
            self.store.put(WorldId::NONE, Kind::Clock, "", clock);
        }
    }

    fn flush_worlds(&mut self) {
        for position in 0..self.worlds.len() {
            if self.touched.contains(&self.worlds[position].id()) {
                self.at(position, World::flush);
            }
        }
        self.touched.clear();
    }

    /// The lines that were stored. On a failing disk there are none, and all stays queued.
    fn commit(&mut self) -> Queue {
        self.flush_worlds();
        if self.disk.retry_at().is_some_and(|retry_at| self.clock.now() < retry_at) {
            return Queue::default();
        }
        match self.store.commit() {
            Ok(mut lines) => {
                if let Some(shed) = self.disk.committed() {
                    self.report_recovery(&shed);
                    self.announce_warnings();
                    lines.append(&self.commit());
                }
                lines
            }
            Err(error) => {
                self.disk.retry_later(self.clock.now());
                self.report_failure(&error);
                self.announce_warnings();
                self.flush_worlds();
                Queue::default()
            }
        }
    }

    fn report_failure(&mut self, error: &rusqlite::Error) {
        if is_damage(error) {
            return self.replace_database();
        }
        self.fail(error.to_string());
    }

    fn fail(&mut self, cause: String) {
        if let Some(warning) = self.disk.fail(cause) {
            self.warn_everywhere(&warning);
        }
    }

    pub(super) fn replace_database(&mut self) {
        if let Err(error) = self.store.start_afresh() {
            self.fail(format!("{error:#}"));
        }
        self.in_each_world(World::save_everything);
        self.clock.mark_unsaved();
        self.report_replacement();
    }

    pub fn report_replacement(&mut self) {
        if let Some(warning) = self.disk.note_replacement(self.store.set_aside()) {
            self.warn_everywhere(&warning);
        }
        self.announce_warnings();
    }

    fn report_damage(&mut self) {
        if self.store.is_damaged() && self.disk.note_damage() {
            self.store.record_damage();
            self.warn_everywhere(DAMAGE_WARNING);
            self.announce_warnings();
        }
    }

    pub(super) fn warn_everywhere(&mut self, text: &str) {
        tracing::error!("{text}");
        self.in_each_world(|world, env| world.notice(text, env));
        if !self.worlds.is_empty() {
            self.at(0, |world, env| world.alert(AlertKind::Announcement, text, env));
        }
    }

    fn report_recovery(&mut self, shed: &[String]) {
        self.in_each_world(|world, env| {
            world.notice("History is being saved again.", env);
            if shed.iter().any(|name| name == world.name()) {
                world.notice(
                    "There is a gap: the oldest lines that waited for the disk were lost.",
                    env,
                );
            }
        });
    }

    fn publish(&self, item: Item) {
        // It fails only when nobody follows.
        let _ = self.feed.send(Rc::new(item));
    }

    fn publish_lines(&mut self, stored: &Queue) {
        let head = self.store.head();
        let shown = std::mem::replace(&mut self.shown, head);
        if shown == head || self.feed.receiver_count() == 0 {
            return;
        }
        let new = || {
            let unsaved = self.store.waiting().after(shown).map(|line| (line, true));
            stored.after(shown).map(|line| (line, false)).chain(unsaved)
        };
        let weight: usize = new().map(|(line, _)| line.weight()).sum();
        let lines = (weight <= MAX_FED_BYTES)
            .then(|| new().map(|(line, unsaved)| line.decode().into_line(unsaved)).collect());
        self.publish(Item::Lines { head, lines });
    }

    fn shed_lines(&mut self) {
        self.store.shed().iter().for_each(|screen| self.disk.note_shed(&screen.world));
    }
}

/// `None` if there is no such file, as when a server names a sound that the pack lacks.
fn sound_event(SoundOrder { world, player, cue }: SoundOrder) -> Option<Item> {
    // A route's ids are kept apart from those that the server gives its own media.
    let own = |id: &str| format!("route:{}", String::from_iter(id.chars().take(255)));
    let kind = MediaKind::Sound;
    match cue {
        SoundCue::Stop(id) => {
            Some(Item::Event(None, Event::StopMedia { world, kind, id: id.as_deref().map(own) }))
        }
        SoundCue::Play(sound) => {
            let (player, mut media) = (player?, Media::default());
            media.file = Some(sound_files::find(&sound.origin, &sound.name)?);
            (media.world, media.id, media.kind) = (world, own(&sound.id), kind);
            (media.volume, media.pan) = (sound.volume, sound.pan);
            media.repeat = sound.loops.then_some(u32::MAX);
            Some(Item::Event(Some(player), Event::Sound(media)))
        }
    }
}
