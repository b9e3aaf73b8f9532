//! What the daemon sends back.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::model::*;
use crate::{Error, Event, Gmcp, Styled};

/// One frame from the daemon.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Message {
    Reply { id: u64, response: Response },
    Error { id: u64, error: Error },
    Event(Event),
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Status {
    pub version: String,
    pub pid: u32,
    pub keeper_pid: u32,
    pub socket: PathBuf,
    pub keeper_version: String,
    /// Standing problems, such as a broken config or a full disk, each with its remedy.
    pub warnings: Vec<String>,
    /// The version of the keeper's own protocol. From 2, it replaces itself when it can.
    pub keeper_protocol: u32,
    /// How many lines wait for the disk, and would be lost if the daemon ended.
    pub unsaved: u64,
    /// Why the installed program is not the one that runs, if it was tried and failed.
    pub fallback: Option<String>,
}

/// One page of history, oldest line first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Lines {
    pub lines: Vec<Line>,
    /// More lines match: later ones, or earlier ones for a `newest` query.
    pub more: bool,
    /// The newest line of any world when the query ran. Follow from here to miss nothing.
    pub head: Seq,
    /// Some of the history that was looked through is damaged, so lines may be missing.
    pub damaged: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Completions {
    /// An option replaces the input from this byte offset up to the cursor.
    pub start: u32,
    pub options: Vec<String>,
}

/// Declares [`Response`], and for each payload the conversion that
/// [`Client::call`](crate::Client::call) uses.
macro_rules! responses {
    ($($(#[$doc:meta])* $variant:ident($payload:ty),)*) => {
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Response {
            Done,
            $($(#[$doc])* $variant($payload),)*
        }

        $(
            impl From<$payload> for Response {
                fn from(payload: $payload) -> Self {
                    Self::$variant(payload)
                }
            }

            impl TryFrom<Response> for $payload {
                type Error = Box<Response>;

                fn try_from(response: Response) -> Result<Self, Self::Error> {
                    match response {
                        Response::$variant(payload) => Ok(payload),
                        other => Err(Box::new(other)),
                    }
                }
            }
        )*
    };
}

responses! {
    Status(Status),
    /// The line after which the subscription starts.
    Following(Seq),
    Worlds(Vec<WorldInfo>),
    World(WorldInfo),
    Proxy(ProxyInfo),
    Screens(Vec<ScreenInfo>),
    Screen(ScreenInfo),
    Texts(Vec<String>),
    /// An edit's lines, each ended by LF. Not cleaned: make it printable for a terminal.
    Text(String),
    Completions(Completions),
    Output(Vec<Styled>),
    Lines(Lines),
    Count(u64),
    Routes(Vec<Route>),
    Userlist(Userlist),
    Menu(Vec<MenuItem>),
    MenuItem(MenuItem),
    People(Vec<Person>),
    Edits(Vec<EditInfo>),
    Edit(EditInfo),
    Versions(Vec<EditVersion>),
    Questions(Vec<Question>),
    Readings(Vec<Reading>),
    Aliases(Vec<Alias>),
    Desk(Desk),
    Outcome(Outcome),
    Commands(Vec<CommandInfo>),
    Groups(Vec<Group>),
    Packs(Vec<Pack>),
    Pack(Pack),
    Gmcp(Vec<Gmcp>),
    WebLink(WebLink),
    WebDevices(Vec<WebDevice>),
}
