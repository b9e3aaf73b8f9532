//! Owns all that lasts for one connection, which is also all that a new daemon needs to carry it
//! on. Its parts are owners of their own, and are saved together as one record.

mod gmcp_state;
mod login;
mod prompting;
pub mod questions;
mod stream;

use std::time::Duration;

use moomux_shared::{Time, WorldInfo};
use serde::{Deserialize, Serialize};

use gmcp_state::GmcpState;
pub use login::{Login, LoginStep};
use prompting::Prompting;
use questions::Questions;
pub use stream::Delivery;
use stream::Stream;

use super::automation::Timers;
use super::env::{ONLY, Storage};
use super::secrets::Asked;
use super::text::brief;
use crate::clover::CloverSession;
use crate::config::{Address, Scheme, WorldSettings};
use crate::dialect::Dialect;
use crate::keeper::protocol::LinkId;
use crate::moo::MooSession;
use crate::routing::Block;
use crate::session::{Session, Transient};
use crate::store::Kind;

/// Raise it when a saved connection would be misread. Old ones then reconnect,
/// so prefer a new field with a default.
const VERSION: u32 = 1;
const MAX_STATUS_CHARS: usize = 500;
const MAX_ONCE_ONLY_NOTICES: usize = 50;
/// A server that has a userlist has begun to send it by then.
const FIRST_WHO_REFRESH: Duration = Duration::from_secs(5);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
enum Protocol {
    Moo(Box<MooSession>),
    Clover(Box<CloverSession>),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Connection {
    version: u32,
    address: String,
    opened: Option<Time>,
    protocol: Protocol,
    #[serde(flatten)]
    pub stream: Stream,
    #[serde(flatten)]
    pub login: Login,
    #[serde(flatten)]
    pub prompting: Prompting,
    pub questions: Questions,
    /// The block of lines that a route is taking.
    pub block: Option<Block>,
    #[serde(default, skip_serializing_if = "Timers::is_unused")]
    pub timers: Timers,
    #[serde(default, skip_serializing_if = "GmcpState::is_empty")]
    pub gmcp: GmcpState,
    /// When moomux last asked who is on.
    #[serde(default)]
    who_refreshed: Option<Time>,
    status: Option<String>,
    round_trip_ms: Option<u32>,
    home_url: Option<String>,
    help_url: Option<String>,
    /// The once-only notices that have been given.
    told: Vec<String>,
    #[serde(skip)]
    saved: Transient<Saved>,
}

/// A connection's two records, as the store has them.
#[derive(Default)]
struct Saved {
    connection: Option<Box<Connection>>,
    offset: Option<u64>,
}

impl Connection {
    pub fn new(address: String, login: Login, settings: &WorldSettings) -> Self {
        let protocol = match settings.address {
            Address::Remote { scheme: Scheme::Clover, .. } => Protocol::Clover(Box::default()),
            _ => Protocol::Moo(Box::new(MooSession::new(settings))),
        };
        Self {
            version: VERSION,
            address,
            opened: None,
            protocol,
            stream: Stream::new(LinkId(rand::random())),
            login,
            prompting: Prompting::default(),
            questions: Questions::default(),
            block: None,
            timers: Timers::default(),
            gmcp: GmcpState::default(),
            who_refreshed: None,
            status: None,
            round_trip_ms: None,
            home_url: None,
            help_url: None,
            told: Vec::new(),
            saved: Default::default(),
        }
    }

    /// Completes one that was read from its record, unless this release would misread it.
    pub fn resumed_at(mut self, offset: u64) -> Option<Self> {
        self.stream.restore_offset(offset);
        (self.version == VERSION).then_some(self)
    }

    pub fn address(&self) -> &str {
        &self.address
    }

    /// When the server accepted it.
    pub fn opened(&self) -> Option<Time> {
        self.opened
    }

    pub fn open(&mut self, now: Time) {
        self.opened = Some(now);
    }

    pub fn is_moo(&self) -> bool {
        matches!(self.protocol, Protocol::Moo(_))
    }

    pub fn session(&self) -> &dyn Session {
        match &self.protocol {
            Protocol::Moo(session) => &**session,
            Protocol::Clover(session) => &**session,
        }
    }

    pub fn session_mut(&mut self) -> &mut dyn Session {
        match &mut self.protocol {
            Protocol::Moo(session) => &mut **session,
            Protocol::Clover(session) => &mut **session,
        }
    }

    /// Whether the next line that is sent may be a password.
    pub fn password_asked(&self, dialect: &Dialect) -> Asked {
        if self.prompting.wants_password(dialect) {
            Asked::Surely
        } else if self.session().expects_password() {
            Asked::Perhaps
        } else {
            Asked::No
        }
    }

    /// Whether a line that the player did not ask for would surely be taken as a command.
    pub fn is_between_commands(&self) -> bool {
        self.session().is_between_commands()
            && !self.prompting.is_masked()
            && self.questions.is_empty()
    }

    /// Whether the server seems to be waiting for a password or for other input.
    pub fn awaits_input(&self, dialect: &Dialect) -> bool {
        self.password_asked(dialect) != Asked::No
            || self.prompting.asks_question()
            || self.session().awaits_input()
            || !self.questions.is_empty()
    }

    pub fn login_problem(&self) -> Option<&'static str> {
        self.opened.and_then(|_| self.login.problem(self.session().login()))
    }

    pub fn take_login_step(&mut self, now: Time) -> Option<LoginStep> {
        let state = self.session().login();
        self.login.take_step(state, self.opened?, now)
    }

    /// When the session or the login next has something to do.
    pub fn deadline(&self) -> Option<Time> {
        let login = self.opened.and_then(|at| self.login.next_step(self.session().login(), at));
        login.map(|(due, _)| due).into_iter().chain(self.session().deadline()).min()
    }

    /// When to ask who is on. There is no such time while the server may take it for an answer.
    pub fn who_refresh_due(&self, every: Duration) -> Option<Time> {
        let first = self.opened? + FIRST_WHO_REFRESH.min(every);
        self.is_between_commands().then(|| self.who_refreshed.map_or(first, |last| last + every))
    }

    pub fn set_who_refreshed(&mut self, now: Time) {
        self.who_refreshed = Some(now);
    }

    pub fn set_status(&mut self, status: Option<&str>) {
        self.status = status.map(|text| brief(text, MAX_STATUS_CHARS));
    }

    pub fn set_urls(&mut self, home: Option<String>, help: Option<String>) {
        (self.home_url, self.help_url) = (home, help);
    }

    pub fn set_round_trip(&mut self, millis: u32) {
        self.round_trip_ms = Some(millis);
    }

    /// Whether a once-only notice has yet to be given. From now on it counts as given.
    pub fn is_news(&mut self, notice: &str) -> bool {
        let is_news =
            self.told.len() < MAX_ONCE_ONLY_NOTICES && !self.told.iter().any(|it| it == notice);
        self.told.extend(is_news.then(|| notice.into()));
        is_news
    }

    /// The connection's part of a world's info.
    pub fn info(&self) -> WorldInfo {
        let mut info = WorldInfo::default();
        (info.address, info.packages) = (self.address.clone(), self.session().packages());
        (info.prompt, info.masked) = (self.prompting.prompt().cloned(), self.prompting.is_masked());
        (info.status, info.round_trip_ms) = (self.status.clone(), self.round_trip_ms);
        (info.home_url, info.help_url) = (self.home_url.clone(), self.help_url.clone());
        // The id is random, so a half of it serves, and JavaScript reads that exactly.
        info.connection = Some(self.stream.link().0 as u32);
        info
    }

    /// Has the next [`Connection::save`] write both records.
    pub fn mark_unsaved(&mut self) {
        self.saved = Default::default();
    }

    /// Writes what has changed.
    pub fn save(&mut self, storage: &mut dyn Storage) {
        if self.saved.connection.as_deref() != Some(self) {
            storage.put(Kind::Connection, ONLY, self);
            self.saved.connection = Some(Box::new(self.clone()));
        }
        let offset = self.stream.offset();
        if self.saved.offset.replace(offset) != Some(offset) {
            storage.put(Kind::Offset, ONLY, &offset);
        }
    }

    /// Deletes the records of a connection that has ended, or that could not be read.
    pub fn unsave(storage: &mut dyn Storage) {
        storage.delete(Kind::Connection, ONLY);
        storage.delete(Kind::Offset, ONLY);
    }
}
