//! All that a world and its parts may touch beyond themselves. The hub lends it for one call,
//! and a unit test builds it from memory.

use std::rc::Rc;
use std::sync::Arc;

use moomux_shared::{Alert, Error, Event, Remedy, Response, Seq, Styled, Time};
use serde::Serialize;
use tokio::sync::oneshot;

use super::automation::SoundCue;
use super::draft::DraftFiles;
use crate::clock::Clock;
use crate::config::WorldSettings;
use crate::keeper::protocol::ToKeeper;
use crate::store::{Counter, Kind, Label, Marks, ScreenId, StoredLine};

/// The key of a record that a world has only one of.
pub const ONLY: &str = "";

/// One front end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ClientId(pub u64);

/// A front end's size in columns and rows.
pub type Size = (u16, u16);

/// A request whose answer comes later.
pub type Waiter = oneshot::Sender<Result<Response, Error>>;

pub struct Env<'a> {
    /// By the daemon's [`Clock`], and so not fit to show as it is.
    pub now: Time,
    pub clock: &'a Clock,
    pub storage: &'a mut dyn Storage,
    pub drafts: &'a dyn DraftFiles,
    pub outbox: &'a mut Outbox,
    /// Whether any front end follows the protocol traffic.
    pub tracing: bool,
    /// The front end that would play this world's media.
    pub player: Option<ClientId>,
}

impl Env<'_> {
    /// The present as the wall clock has it, for whatever is shown.
    pub fn wall(&self) -> Time {
        self.clock.on_wall(self.now)
    }

    /// Queues an event for every front end.
    pub fn announce(&mut self, event: Event) {
        self.outbox.events.push((None, event));
    }
}

/// What should happen once the store has committed.
#[derive(Default)]
pub struct Outbox {
    pub keeper: Vec<ToKeeper>,
    /// Changes of state, which go before the new lines.
    pub changes: Vec<Event>,
    /// What goes after them; some of it is for one front end.
    pub events: Vec<(Option<ClientId>, Event)>,
    pub alerts: Vec<Alert>,
    /// Routes' sounds, whose files have yet to be found.
    pub sounds: Vec<SoundOrder>,
    /// Attempts to connect that need their password and endpoint.
    pub attempts: Vec<Attempt>,
}

pub struct SoundOrder {
    pub world: String,
    /// The one front end that is to play it.
    pub player: Option<ClientId>,
    pub cue: SoundCue,
}

pub struct Attempt {
    pub world: String,
    pub number: u64,
    pub settings: Rc<WorldSettings>,
}

/// One world's records and lines. Writes queue up until the hub commits.
pub trait Storage {
    /// Files the world under its name, by which the next daemon finds it.
    fn register(&mut self, name: &str);
    fn put_json(&mut self, kind: Kind, key: &str, json: String);
    /// A record that holds one string.
    fn text(&self, kind: Kind, key: &str) -> Result<Option<String>, Error>;
    fn delete(&mut self, kind: Kind, key: &str);
    fn delete_all(&mut self, kind: Kind);
    fn next_number(&mut self, counter: Counter) -> i64;

    /// The newest line of any world.
    fn head(&self) -> Seq;
    fn append(&mut self, screen: &Arc<Label>, time: Time, marks: Marks, text: &Styled) -> Seq;
    fn append_advice(
        &mut self,
        screen: &Arc<Label>,
        time: Time,
        marks: Marks,
        text: &str,
        remedies: &[Remedy],
    ) -> Seq;
    fn line(&self, seq: Seq) -> Result<Option<StoredLine>, Error>;
    /// How many of a screen's lines after `after`, up to `last`, count as unread, and as alerts.
    fn tally(&self, screen: ScreenId, after: Seq, last: Seq) -> Result<(u64, u64), Error>;
    fn redact(&mut self, seqs: &[Seq]) -> Result<(), Error>;
    /// Deletes lines from before `time`, up to and with `last`, and says whether there were any.
    fn prune(&mut self, screens: &[ScreenId], time: Time, last: Seq) -> Result<bool, Error>;
    /// Commits, and overwrites the copies that the database keeps of what was erased.
    fn scrub(&mut self) -> Result<(), Error>;
}

impl dyn Storage + '_ {
    pub fn put(&mut self, kind: Kind, key: &str, value: &impl Serialize) {
        match serde_json::to_string(value) {
            Ok(json) => self.put_json(kind, key, json),
            Err(error) => tracing::error!("cannot save a record of kind {kind:?}: {error}"),
        }
    }
}
