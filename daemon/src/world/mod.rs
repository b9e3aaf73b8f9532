//! One world: its connection, screens, people and edits. Nothing here knows
//! the protocol; that is behind [`Session`](crate::session::Session).

mod alerts;
mod backoff;
mod connection;
mod conversations;
mod edits;
mod effects;
mod history;
mod input;
mod lifecycle;
mod lines;
mod login;
mod media;
mod mentions;
mod menu;
mod people;
mod questions;
mod saving;
mod screens;
mod secrets;
mod size;
mod stream;
mod typing;
mod users;

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use moomux_shared::{
    Alert, Error, ErrorCode, Event, Paths, Response, Time, WorldInfo, WorldSnapshot, WorldState,
    same_name,
};
use serde::{Deserialize, Serialize};
use tokio::sync::oneshot;

use connection::Connection;
pub use edits::draft::Draft;
pub use lifecycle::Prepared;
pub use saving::stored_worlds;
pub use screens::safe_name;

use crate::clock;
use crate::config::WorldSettings;
use crate::dialect::{Dialect, DialectId};
use crate::keeper::protocol::ToKeeper;
use crate::session::{Roster, Spool, Ticket};
use crate::store::{Store, WorldId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ClientId(pub u64);

/// A front end's size in columns and rows.
pub type Size = (u16, u16);

/// A request whose answer comes later.
pub type Waiter = oneshot::Sender<Result<Response, Error>>;

/// What a world may use during one call.
pub struct Env<'a> {
    /// By the [daemon's clock](clock), and so not fit to show as it is.
    pub now: Time,
    pub paths: &'a Paths,
    pub store: &'a mut Store,
    pub outbox: &'a mut Outbox,
    /// Whether any front end follows the protocol traffic.
    pub tracing: bool,
    /// The front end that would play this world's media.
    pub player: Option<ClientId>,
}

/// What must wait until the store has committed.
#[derive(Default)]
pub struct Outbox {
    pub keeper: Vec<ToKeeper>,
    /// Changes of state, which go before the new lines.
    pub changes: Vec<Event>,
    /// What goes after them; some of it is for one front end.
    pub events: Vec<(Option<ClientId>, Event)>,
    pub alerts: Vec<Alert>,
    /// Attempts to connect that need their password and endpoint.
    pub attempts: Vec<Attempt>,
}

pub struct Attempt {
    pub world: String,
    pub number: u64,
    pub settings: Rc<WorldSettings>,
}

/// What is remembered of a world between connections.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Standing {
    name: String,
    /// For when the world is taken out of the config while it is connected.
    address: String,
    /// The player wants it connected, so it reconnects, also after a reboot.
    wanted: bool,
    /// Attempts since the last lasting connection.
    failures: u32,
    retry_at: Option<Time>,
    reason: Option<String>,
    warned_beyond_ascii: bool,
    /// What the server has shown itself to be.
    dialect: DialectId,
    correspondent: Option<conversations::Correspondent>,
    /// The name that the player logs in under, and what they have since renamed it to.
    renamed: Option<(String, String)>,
    /// The player has set a line length, which the window's size would replace.
    has_own_line_length: bool,
}

impl Standing {
    /// The player's own name, as far as their login shows it.
    fn character<'a>(
        &'a self,
        secrets: &'a secrets::Secrets,
        settings: &'a WorldSettings,
    ) -> Option<&'a str> {
        let login = secrets.character().or(settings.user.as_deref());
        let renamed = self.renamed.as_ref().filter(|(old, _)| same_name(old, login.unwrap_or("")));
        renamed.map(|(_, new)| new.as_str()).or(login)
    }
}

enum Link {
    Down,
    /// Fetching the password, for the attempt with this number.
    Preparing(u64),
    Up(Box<Connection>),
}

pub struct World {
    id: WorldId,
    settings: Rc<WorldSettings>,
    standing: Standing,
    link: Link,
    screens: screens::Screens,
    roster: Roster,
    spool: Spool,
    people: people::People,
    edits: edits::Edits,
    secrets: secrets::Secrets,
    alerts: alerts::Alerts,
    sent_pages: conversations::SentPages,
    typed: typing::Typed,
    size: size::Sizing,
    playing: media::Playing,
    connect_waiters: Vec<Waiter>,
    tickets: HashMap<Ticket, Waiter>,
    /// When old lines are next pruned, unless the number of days changes from this.
    next_pruning: Option<(Time, u32)>,
    written: saving::Written,
}

impl World {
    pub fn id(&self) -> WorldId {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.standing.name
    }

    pub fn settings(&self) -> &Rc<WorldSettings> {
        &self.settings
    }

    pub fn set_settings(&mut self, settings: Rc<WorldSettings>) {
        let address = settings.address.to_string();
        if std::mem::replace(&mut self.standing.address, address) != self.standing.address
            && self.connection().is_none()
        {
            self.standing.dialect = DialectId::default();
        }
        self.settings = settings;
    }

    pub fn dialect(&self) -> &Arc<Dialect> {
        self.settings.wording.dialect(self.standing.dialect)
    }

    fn character(&self) -> Option<&str> {
        self.standing.character(&self.secrets, &self.settings)
    }

    pub fn state(&self) -> WorldState {
        match &self.link {
            Link::Up(connection) if connection.opened.is_some() => WorldState::Connected,
            Link::Up(_) | Link::Preparing(_) => WorldState::Connecting,
            Link::Down if self.standing.retry_at.is_some() => WorldState::Waiting,
            Link::Down => WorldState::Disconnected,
        }
    }

    pub fn info(&self) -> WorldInfo {
        let mut info = self.info_without_counts();
        (info.unread, info.alerts) = self.screens.totals();
        info
    }

    fn info_without_counts(&self) -> WorldInfo {
        let mut info = self.connection().map(Connection::info).unwrap_or_default();
        info.world = self.standing.name.clone();
        if info.address.is_empty() {
            info.address = self.standing.address.clone();
        }
        (info.state, info.ordinal) = (self.state(), self.id.0.unsigned_abs());
        info.reason =
            self.login_problem().map(String::from).or_else(|| self.standing.reason.clone());
        let dialect = self.settings.wording.id(self.standing.dialect);
        (info.dialect, info.is_moo) =
            (dialect.is_known().then(|| dialect.to_string()), dialect.is_moo());
        info.retry_at = self.standing.retry_at.map(clock::on_wall);
        info
    }

    pub fn snapshot(&self) -> WorldSnapshot {
        let mut snapshot = WorldSnapshot::default();
        snapshot.info = self.info();
        snapshot.screens = self.screen_infos();
        snapshot.userlist = self.userlist();
        snapshot.edits = self.edits.infos(false);
        snapshot.questions = self.questions();
        snapshot
    }

    fn connection(&self) -> Option<&Connection> {
        match &self.link {
            Link::Up(connection) => Some(connection),
            _ => None,
        }
    }

    fn connection_mut(&mut self) -> Option<&mut Connection> {
        match &mut self.link {
            Link::Up(connection) => Some(connection),
            _ => None,
        }
    }

    fn not_connected(&self) -> Error {
        let name = self.name();
        Error::new(
            ErrorCode::NotConnected,
            format!("{name} is not connected; run `moomux connect {name}`"),
        )
    }
}

/// The start of a server's name or title, fit to show.
fn brief(text: &str, max_chars: usize) -> String {
    moomux_wire::strip(text).chars().take(max_chars).collect()
}
