//! What the daemon tells a front end that follows it.

use serde::{Deserialize, Serialize};

use crate::Gmcp;
use crate::model::*;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WorldSnapshot {
    pub info: WorldInfo,
    pub screens: Vec<ScreenInfo>,
    pub userlist: Userlist,
    pub edits: Vec<EditInfo>,
    pub questions: Vec<Question>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Snapshot {
    pub worlds: Vec<WorldSnapshot>,
    /// As in [`Status`](crate::Status).
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// Replaces all state. It comes first, and again after the front end fell behind.
    Snapshot(Snapshot),
    /// New lines, in order. A screen's `Screen` event precedes its first line.
    Lines(Vec<Line>),
    Redacted {
        world: String,
        seqs: Vec<Seq>,
    },
    /// A world appeared or changed.
    World(WorldInfo),
    WorldForgotten {
        world: String,
    },
    /// A screen appeared or changed.
    Screen(ScreenInfo),
    Userlist(UserlistChange),
    /// An edit appeared or changed; its state is `closed` when it is gone.
    Edit(EditInfo),
    /// The edit that a line from this front end asked for has come: open it.
    OpenEdit(EditInfo),
    Question(Question),
    QuestionClosed {
        world: String,
        id: u64,
    },
    Alert(Alert),
    /// The server offers an address. Open it only on the player's word.
    Link {
        world: String,
        url: String,
    },
    Media(Media),
    /// Stop one file, or all of that kind.
    StopMedia {
        world: String,
        kind: MediaKind,
        id: Option<String>,
    },
    /// An out-of-band line that is not MCP, such as a sound pack's. It is not stored.
    OutOfBand {
        world: String,
        text: String,
    },
    /// Protocol traffic, with the key and passwords masked.
    Trace {
        world: String,
        direction: Direction,
        text: String,
    },
    /// Replaces the standing problems.
    Warnings(Vec<String>),
    /// The daemon was told to stop, and no other will take its place.
    Stopping,
    /// A route's sound, for one front end. It has a `file` and no `url`, and needs no `MediaDone`.
    Sound(Media),
    /// A GMCP message from the server. It is not stored.
    Gmcp(Gmcp),
}

impl Event {
    /// The world that the event is about, if it is about just one.
    pub fn world(&self) -> Option<&str> {
        match self {
            Self::Snapshot(_) | Self::Lines(_) | Self::Warnings(_) | Self::Stopping => None,
            Self::Redacted { world, .. }
            | Self::World(WorldInfo { world, .. })
            | Self::WorldForgotten { world }
            | Self::Screen(ScreenInfo { world, .. })
            | Self::Userlist(UserlistChange { world, .. })
            | Self::Edit(EditInfo { world, .. })
            | Self::OpenEdit(EditInfo { world, .. })
            | Self::Question(Question { world, .. })
            | Self::QuestionClosed { world, .. }
            | Self::Alert(Alert { world, .. })
            | Self::Link { world, .. }
            | Self::Media(Media { world, .. })
            | Self::Sound(Media { world, .. })
            | Self::StopMedia { world, .. }
            | Self::OutOfBand { world, .. }
            | Self::Gmcp(Gmcp { world, .. })
            | Self::Trace { world, .. } => Some(world),
        }
    }
}
