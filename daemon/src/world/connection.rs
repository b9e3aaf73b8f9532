//! The state of one connection: all that a new daemon needs to carry it on.

use moomux_shared::{Question, Styled, Time, WorldInfo};
use serde::{Deserialize, Serialize};

use super::login::{KeyringRetry, Unattended};
use crate::clover::CloverSession;
use crate::config::{Address, Scheme, WorldSettings};
use crate::dialect::{Dialect, Entry};
use crate::keeper::protocol::LinkId;
use crate::moo::MooSession;
use crate::routing::Block;
use crate::session::Session;

/// Raise it when a saved connection would be misread. Old ones then reconnect,
/// so prefer a new field with a default.
pub const VERSION: u32 = 1;
/// A change of password, with one slip, takes fewer lines than this.
const MAX_HIDDEN_LINES: u8 = 7;

#[derive(Serialize, Deserialize)]
pub enum Protocol {
    Moo(Box<MooSession>),
    Clover(Box<CloverSession>),
}

impl Protocol {
    pub fn get(&self) -> &dyn Session {
        match self {
            Self::Moo(session) => &**session,
            Self::Clover(session) => &**session,
        }
    }

    pub fn is_moo(&self) -> bool {
        matches!(self, Self::Moo(_))
    }

    pub fn get_mut(&mut self) -> &mut dyn Session {
        match self {
            Self::Moo(session) => &mut **session,
            Self::Clover(session) => &mut **session,
        }
    }
}

/// Protocol replies that the keeper has not confirmed. They are numbered by
/// their place in the stream of replies, so it can drop any that come twice.
#[derive(Default, Serialize, Deserialize)]
pub struct Replies {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

impl Replies {
    pub fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }

    pub fn confirm(&mut self, offset: u64) {
        let taken = offset.clamp(self.offset, self.end()) - self.offset;
        self.bytes.drain(..taken as usize);
        self.offset += taken;
    }
}

#[derive(Serialize, Deserialize)]
pub struct Connection {
    pub version: u32,
    pub link: LinkId,
    pub address: String,
    /// False when the saved login was made for another address.
    pub logs_in: bool,
    /// While the login waits for the banner: when to send it regardless.
    #[serde(default)]
    pub login_due: Option<Time>,
    #[serde(default)]
    pub unattended: Option<Unattended>,
    #[serde(default)]
    pub keyring_retry: Option<KeyringRetry>,
    /// When moomux last asked who is on.
    #[serde(default)]
    pub who_refreshed: Option<Time>,
    pub opened: Option<Time>,
    pub protocol: Protocol,
    pub replies: Replies,
    /// How many bytes have been taken in. It changes with every commit, so it has its own record.
    #[serde(skip)]
    pub offset: u64,
    /// After a crash: the offset of the bytes now being tried.
    pub suspect: Option<u64>,
    pub status: Option<String>,
    pub prompt: Option<Styled>,
    pub masked: bool,
    /// How many lines in a row were sent behind the mask, with no prompt for a password.
    #[serde(default)]
    pub hidden_lines: u8,
    pub round_trip_ms: Option<u32>,
    pub home_url: Option<String>,
    pub help_url: Option<String>,
    /// By the session's key for each.
    pub questions: Vec<(String, Question)>,
    pub block: Option<Block>,
    /// The once-only notices that have been given.
    pub told: Vec<String>,
}

impl Connection {
    pub fn new(address: String, logs_in: bool, settings: &WorldSettings) -> Self {
        let protocol = match settings.address {
            Address::Remote { scheme: Scheme::Clover, .. } => Protocol::Clover(Box::default()),
            _ => Protocol::Moo(Box::new(MooSession::new(settings))),
        };
        Self {
            version: VERSION,
            link: LinkId(rand::random()),
            address,
            logs_in,
            login_due: None,
            unattended: None,
            keyring_retry: None,
            who_refreshed: None,
            opened: None,
            protocol,
            replies: Replies::default(),
            offset: 0,
            suspect: None,
            status: None,
            prompt: None,
            masked: false,
            hidden_lines: 0,
            round_trip_ms: None,
            home_url: None,
            help_url: None,
            questions: Vec::new(),
            block: None,
            told: Vec::new(),
        }
    }

    pub fn prompts_for_password(&self, dialect: &Dialect) -> bool {
        self.prompt.as_ref().is_some_and(|prompt| dialect.fits(Entry::PasswordPrompt, &prompt.text))
    }

    /// Counts a line that was sent, and says whether that ends the masking: some servers
    /// hold echo for good.
    pub fn gives_up_masking(&mut self, dialect: &Dialect) -> bool {
        let is_unexplained = self.masked && !self.prompts_for_password(dialect);
        self.hidden_lines = if is_unexplained { self.hidden_lines + 1 } else { 0 };
        let gives_up = self.hidden_lines == MAX_HIDDEN_LINES;
        if gives_up {
            (self.masked, self.hidden_lines) = (false, 0);
        }
        gives_up
    }

    /// The connection's part of a world's info.
    pub fn info(&self) -> WorldInfo {
        let mut info = WorldInfo::default();
        info.address = self.address.clone();
        info.packages = self.protocol.get().packages();
        (info.status, info.prompt, info.masked) =
            (self.status.clone(), self.prompt.clone(), self.masked);
        info.round_trip_ms = self.round_trip_ms;
        (info.home_url, info.help_url) = (self.home_url.clone(), self.help_url.clone());
        info
    }
}
