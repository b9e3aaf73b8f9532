//! Worlds and their screens.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Remedy, Seq, Styled, Time};

/// The screen that every world has.
pub const MAIN: &str = "main";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WorldState {
    Connecting,
    Connected,
    /// Between attempts to reconnect.
    Waiting,
    #[default]
    Disconnected,
}

impl fmt::Display for WorldState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Connecting => "connecting",
            Self::Connected => "connected",
            Self::Waiting => "waiting",
            Self::Disconnected => "disconnected",
        })
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WorldInfo {
    pub world: String,
    pub address: String,
    pub state: WorldState,
    /// The server's status line.
    pub status: Option<String>,
    /// The names of the packages in use.
    pub packages: Vec<String>,
    /// The sum over the screens. An [`Event::World`](crate::Event::World) is not sent for this alone.
    pub unread: u64,
    /// How many of the unread lines are pages, mentions or other alerts.
    pub alerts: u64,
    /// Why the world is not connected or, while it is, why it is not logged in.
    pub reason: Option<String>,
    /// When the next attempt is due, while waiting.
    pub retry_at: Option<Time>,
    /// The server's unfinished line.
    pub prompt: Option<Styled>,
    /// The server wants a secret: do not show what is typed.
    pub masked: bool,
    pub round_trip_ms: Option<u32>,
    pub home_url: Option<String>,
    pub help_url: Option<String>,
    /// Whose wording the server's text is read by, once that is known.
    pub dialect: Option<String>,
    /// Whether the server is a MOO, once that is known.
    pub is_moo: Option<bool>,
    /// Higher for a world that was added later.
    pub ordinal: u64,
    /// The commands that `reason` advises.
    pub remedies: Vec<Remedy>,
    /// Tells this connection to the server from the world's others. A restart keeps it.
    pub connection: Option<u32>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ScreenKind {
    Main,
    /// A page conversation, named `@Name`.
    Conversation,
    /// Made by one of the player's routes.
    Route,
    /// Opened by the server; also any kind that this release does not know.
    #[default]
    #[serde(other)]
    Server,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ScreenInfo {
    pub world: String,
    pub screen: String,
    pub title: String,
    pub open: bool,
    pub unread: u64,
    /// How many of the unread lines are pages, mentions or other alerts.
    pub alerts: u64,
    pub kind: ScreenKind,
    /// Lines up to here have been read, in some front end.
    pub read: Seq,
    /// The newest line.
    pub last: Seq,
    /// The server cleared the view up to here. History keeps the lines.
    pub cleared: Seq,
    /// What a route puts before a line that is typed here.
    pub send_prefix: Option<String>,
}

/// `WORLD/SCREEN`, where `WORLD` alone means its main screen.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct ScreenName {
    pub world: String,
    pub screen: String,
}

impl FromStr for ScreenName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (world, screen) = text.split_once('/').unwrap_or((text, MAIN));
        if world.is_empty() || screen.is_empty() {
            return Err("a screen is written WORLD or WORLD/SCREEN".into());
        }
        Ok(Self { world: world.into(), screen: screen.into() })
    }
}

impl fmt::Display for ScreenName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.world, self.screen)
    }
}

/// A world to save without connecting to it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct NewWorld {
    pub name: String,
    pub address: String,
    pub user: Option<String>,
    pub password: Option<String>,
    pub login: Option<String>,
}

/// A setting of a world that a front end can change.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WorldOption {
    /// Turn curly quotes, dashes and the like into ASCII as they are typed.
    AsciiPunctuation(bool),
    /// The character to log in as.
    User(String),
    /// With no lines, the alias is removed.
    Alias { name: String, lines: Vec<String> },
    /// One of the everyday settings, with its value as a person types it. `None` removes it.
    Setting { key: String, value: Option<String> },
}

/// How a world's proxy port is set up. In a request, `None` keeps what is
/// set, or picks a default.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ProxyInfo {
    pub listen: Option<String>,
    /// In a reply, `None` when a command supplies it.
    pub password: Option<String>,
    pub tls: Option<bool>,
    /// Go without TLS on an address other than loopback.
    pub allow_plain_text: Option<bool>,
    /// Of the certificate, in a reply.
    pub fingerprint: Option<String>,
}
