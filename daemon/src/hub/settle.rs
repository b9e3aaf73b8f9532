//! The end of every change: commit, then send, then show.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use moomux_shared::{AlertKind, Event, Seq, Time};

use super::follow::Item;
use super::{Hub, attempts};
use crate::store::{Queue, is_damage};
use crate::world::{Outbox, World};

const RETRY: Duration = Duration::from_secs(2);
/// Confirming less often saves the keeper a wake-up for each line.
const CONFIRM_BYTES: u64 = 32 << 10;
/// With the disk failing, bytes are confirmed all the same before the keeper would stop reading.
const CONFIRM_BYTES_UNSAVED: u64 = 3 << 20;
/// Followers read a larger batch from the store, so that the feed stays small.
const MAX_FED_BYTES: usize = 16 << 10;

#[derive(Default)]
pub struct Disk {
    failure: Option<String>,
    pub retry_at: Option<Time>,
    /// The worlds that have lost lines since the failure began.
    shed: Vec<String>,
    set_aside: Option<PathBuf>,
    /// The newest line that followers have been told of.
    shown: Seq,
}

impl Disk {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.failure
            .iter()
            .map(|cause| failure_warning(cause))
            .chain(self.set_aside.as_deref().map(damage_warning))
    }
}

fn failure_warning(cause: &str) -> String {
    format!(
        "History cannot be saved ({cause}). New lines wait in memory until the disk has room or works again."
    )
}

fn damage_warning(aside: &Path) -> String {
    format!(
        "The history database was damaged. It is set aside as {}, and a new one is in use.",
        aside.display()
    )
}

impl Hub {
    pub(super) fn settle(&mut self) {
        let stored = self.commit();
        let Outbox { keeper, changes, events, alerts, attempts } = std::mem::take(&mut self.outbox);
        keeper.into_iter().for_each(|message| self.keeper.send(message));
        let at_least =
            if self.disk.failure.is_some() { CONFIRM_BYTES_UNSAVED } else { CONFIRM_BYTES };
        for world in &mut self.worlds {
            world.confirmation(at_least).into_iter().for_each(|message| self.keeper.send(message));
        }

        changes.into_iter().for_each(|event| self.publish(Item::Event(None, event)));
        self.publish_lines(&stored);
        self.shed_lines();
        events.into_iter().for_each(|(client, event)| self.publish(Item::Event(client, event)));
        for alert in alerts {
            self.hooks.fire(&self.config.hooks, &alert);
            self.publish(Item::Event(None, Event::Alert(alert)));
        }
        attempts.into_iter().for_each(|attempt| attempts::spawn(self.this.clone(), attempt));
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
        if self.disk.retry_at.is_some_and(|retry_at| Time::now() < retry_at) {
            return Queue::default();
        }
        match self.store.commit() {
            Ok(mut lines) => {
                self.disk.retry_at = None;
                if self.disk.failure.take().is_some() {
                    self.report_recovery();
                    self.announce_warnings();
                    lines.append(&self.commit());
                }
                lines
            }
            Err(error) => {
                self.disk.retry_at = Some(Time::now() + RETRY);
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
        let cause = error.to_string();
        if self.disk.failure.replace(cause.clone()).is_none() {
            self.warn_everywhere(&failure_warning(&cause));
        }
    }

    fn replace_database(&mut self) {
        match self.store.start_afresh() {
            Ok(aside) => {
                self.in_each_world(|world, env| world.save_everything(env.store));
                self.report_damage(aside);
            }
            Err(error) => self.disk.failure = Some(format!("{error:#}")),
        }
    }

    pub fn report_damage(&mut self, aside: PathBuf) {
        self.warn_everywhere(&damage_warning(&aside));
        self.disk.set_aside = Some(aside);
        self.announce_warnings();
    }

    fn warn_everywhere(&mut self, text: &str) {
        tracing::error!("{text}");
        self.in_each_world(|world, env| world.notice(text, env));
        if !self.worlds.is_empty() {
            self.at(0, |world, env| world.alert_world(AlertKind::Announcement, text, env));
        }
    }

    fn report_recovery(&mut self) {
        let shed = std::mem::take(&mut self.disk.shed);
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
        let shown = std::mem::replace(&mut self.disk.shown, head);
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
        for screen in self.store.shed() {
            if !self.disk.shed.contains(&screen.world) {
                self.disk.shed.push(screen.world.clone());
            }
        }
    }
}
