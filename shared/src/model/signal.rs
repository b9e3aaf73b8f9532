//! What a world asks of the player's attention: questions, alerts and media.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum QuestionKind {
    /// Any answer dismisses it.
    Message,
    /// Answered `yes` or `no`.
    Confirm,
    Password,
    Number,
    /// Answered by position, from 1, or by the choice's text.
    Choice,
    #[default]
    #[serde(other)]
    Text,
}

/// Always show a question as coming from its world.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Question {
    pub id: u64,
    pub world: String,
    pub kind: QuestionKind,
    pub title: String,
    pub text: String,
    pub choices: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AlertKind {
    Page,
    Mention,
    /// A friend arrived.
    Friend,
    Route,
    Disconnected,
    Question,
    /// The server rang the terminal's bell.
    Bell = 7,
    /// From the server's operators, or from moomux itself.
    // Serde wants it last, and programs may rely on its released number.
    #[default]
    #[serde(other)]
    Announcement = 6,
}

/// Something that has just happened. It is never replayed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Alert {
    pub kind: AlertKind,
    pub time: Time,
    pub world: String,
    pub screen: String,
    pub from: Option<String>,
    pub text: String,
    /// It follows another closely. Ring and notify only when this is false.
    pub burst: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MediaKind {
    Sound,
    Music,
    /// Fetch it for later, and do not play it.
    Preload,
    /// A picture or film.
    #[default]
    #[serde(other)]
    Show,
}

/// A file to fetch and play. Only a world that opts in sends this, and to one
/// front end, which answers with [`Request::MediaDone`](crate::Request::MediaDone).
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Media {
    pub world: String,
    pub id: String,
    pub kind: MediaKind,
    /// Always http or https, unless there is a `file` instead.
    pub url: String,
    /// From 0 to 100. `None` is the player's usual volume.
    pub volume: Option<u8>,
    /// From -100, which is left, to 100.
    pub pan: Option<i8>,
    /// How many more times to play it. [`u32::MAX`] is until it is stopped.
    pub repeat: Option<u32>,
    /// Only in an [`Event::Sound`](crate::Event::Sound): the sound file, on the daemon's machine.
    pub file: Option<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Received,
    Sent,
}
