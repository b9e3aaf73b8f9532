//! Carries bytes between the keeper and the session, and keeps count of them.

use moomux_shared::Error;

use super::{Env, Link, World};
use crate::keeper::protocol::{LinkId, ToKeeper};
use crate::session::{Command, Context, Effect, Session};

/// A session gets a few lines at a time, so that their memory is reused while it is in the cache.
const PIECE_BYTES: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Delivery {
    /// Stored with the state that caused it, and sent again after a crash.
    ExactlyOnce,
    /// Never stored: it may hold what the player typed.
    AtMostOnce,
}

impl World {
    pub fn link(&self) -> Option<LinkId> {
        self.connection().map(|connection| connection.link)
    }

    /// How many of the connection's bytes have been taken in.
    pub fn offset(&self) -> Option<u64> {
        self.connection().map(|connection| connection.offset)
    }

    pub fn receive(&mut self, offset: u64, mut bytes: &[u8], env: &mut Env) {
        let Some(connection) = self.connection_mut() else { return };
        let lost = offset.saturating_sub(connection.offset);
        connection.offset = offset + bytes.len() as u64;
        connection.suspect = None;
        if lost > 0 {
            self.gap(&format!("{lost} bytes from the server were lost here."), env);
        }
        let mut effects = Vec::new();
        while !bytes.is_empty() {
            let line_end = bytes.get(PIECE_BYTES..).and_then(|rest| memchr::memchr(b'\n', rest));
            let piece;
            (piece, bytes) =
                bytes.split_at(line_end.map_or(bytes.len(), |at| PIECE_BYTES + at + 1));
            self.call(Delivery::ExactlyOnce, &mut effects, env, |session, cx| {
                session.receive(piece, cx)
            });
        }
    }

    /// Before bytes that may have crashed the last daemon. If that one was
    /// trying the same bytes, they are skipped and this returns false.
    pub fn dare(&mut self, offset: u64, length: usize, env: &mut Env) -> bool {
        let Some(connection) = self.connection_mut() else { return false };
        if connection.suspect.replace(offset) != Some(offset) {
            return true;
        }
        (connection.offset, connection.suspect) = (offset + length as u64, None);
        self.gap(&format!("Skipped {length} bytes from the server that crash the daemon."), env);
        false
    }

    fn gap(&mut self, notice: &str, env: &mut Env) {
        self.hear(env, |session, cx| session.gap(cx));
        self.notice(notice, env);
    }

    pub fn wrote(&mut self, offset: u64) {
        if let Some(connection) = self.connection_mut() {
            connection.replies.confirm(offset);
        }
    }

    pub(super) fn resume_stream(&mut self, env: &mut Env) {
        let Some(connection) = self.connection() else { return };
        let (link, replies) = (connection.link, &connection.replies);
        env.outbox.keeper.push(ToKeeper::Resume { link, offset: connection.offset });
        if !replies.bytes.is_empty() {
            let bytes = replies.bytes.clone().into();
            env.outbox.keeper.push(ToKeeper::Write { link, offset: Some(replies.offset), bytes });
        }
    }

    /// Hands the secrets to the keeper, so that the next daemon can mask them too.
    pub(super) fn remember_secrets(&self, env: &mut Env) {
        let memo = self.secrets.memo();
        env.outbox.keeper.extend(self.link().map(|link| ToKeeper::Remember { link, memo }));
    }

    pub fn command(&mut self, command: Command, env: &mut Env) -> Result<(), Error> {
        self.tell(env, |session, cx| session.command(command, cx))
            .unwrap_or_else(|| Err(self.not_connected()))
    }

    /// Calls the session about something that the server or the clock did.
    pub(super) fn hear(
        &mut self,
        env: &mut Env,
        call: impl FnOnce(&mut dyn Session, &mut Context),
    ) {
        self.call(Delivery::ExactlyOnce, &mut Vec::new(), env, call);
    }

    /// Calls the session on the player's behalf. `None` if not connected.
    pub(super) fn tell<R>(
        &mut self,
        env: &mut Env,
        call: impl FnOnce(&mut dyn Session, &mut Context) -> R,
    ) -> Option<R> {
        self.call(Delivery::AtMostOnce, &mut Vec::new(), env, call)
    }

    /// `effects` is empty before and after; it only lends its room.
    fn call<R>(
        &mut self,
        delivery: Delivery,
        effects: &mut Vec<Effect>,
        env: &mut Env,
        call: impl FnOnce(&mut dyn Session, &mut Context) -> R,
    ) -> Option<R> {
        let Link::Up(connection) = &mut self.link else { return None };
        connection.opened?;
        let (screens, people) = (&self.screens, &self.people);
        let acquaintance = |name: &str| {
            screens.correspondent(name).or_else(|| people.name(name)).map(String::from)
        };
        let mut found = self.standing.dialect;
        let mut cx = Context {
            now: env.now,
            settings: &self.settings,
            found: &mut found,
            character: self.standing.character(&self.secrets, &self.settings),
            acquaintance: &acquaintance,
            roster: &mut self.roster,
            spool: &mut self.spool,
            tracing: env.tracing,
            effects: std::mem::take(effects),
            out: Vec::new(),
        };
        let result = call(connection.protocol.get_mut(), &mut cx);
        let out;
        Context { effects: *effects, out, .. } = cx;
        self.standing.dialect = found;
        if !out.is_empty() {
            let offset = (delivery == Delivery::ExactlyOnce).then(|| connection.replies.end());
            if offset.is_some() {
                connection.replies.bytes.extend(&out);
            }
            env.outbox.keeper.push(ToKeeper::Write {
                link: connection.link,
                offset,
                bytes: out.into(),
            });
        }
        for effect in effects.drain(..) {
            self.apply(effect, env);
        }
        Some(result)
    }
}
