//! Drives a session on a simulated clock.

use std::time::Duration;

use moomux_shared::Time;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Context, Effect, Roster, Session, Spool};
use crate::config::{Address, WorldSettings};
use crate::dialect::DialectId;

pub struct Bench<S> {
    pub session: S,
    pub now: Time,
    pub settings: WorldSettings,
    pub found: DialectId,
    pub roster: Roster,
    pub spool: Spool,
    /// Everything emitted and sent so far; take from them freely.
    pub effects: Vec<Effect>,
    pub out: Vec<u8>,
}

impl<S: Session + Serialize + DeserializeOwned> Bench<S> {
    pub fn new(session: S) -> Self {
        Self {
            session,
            now: Time(1_000_000),
            settings: WorldSettings::new(Address::Demo),
            found: DialectId::default(),
            roster: Roster::default(),
            spool: Spool::default(),
            effects: Vec::new(),
            out: Vec::new(),
        }
    }

    /// Makes one call, then saves and reloads the session, as a crash would.
    pub fn call<R>(&mut self, call: impl FnOnce(&mut S, &mut Context) -> R) -> R {
        let mut cx = Context {
            now: self.now,
            settings: &self.settings,
            found: &mut self.found,
            character: self.settings.user.as_deref(),
            acquaintance: &|_| None,
            roster: &mut self.roster,
            spool: &mut self.spool,
            tracing: false,
            effects: Vec::new(),
            out: Vec::new(),
        };
        let result = call(&mut self.session, &mut cx);
        self.effects.append(&mut cx.effects);
        self.out.append(&mut cx.out);
        self.session =
            serde_json::from_str(&serde_json::to_string(&self.session).unwrap()).unwrap();
        result
    }

    pub fn receive(&mut self, bytes: impl AsRef<[u8]>) {
        self.call(|session, cx| session.receive(bytes.as_ref(), cx));
    }

    /// Moves the clock on, stopping at each deadline.
    pub fn wait(&mut self, time: Duration) {
        let end = self.now + time;
        while let Some(deadline) = self.session.deadline().filter(|&deadline| deadline <= end) {
            self.now = self.now.max(deadline);
            self.call(S::tick);
        }
        self.now = end;
    }
}
