//! Texts that a server has handed over for editing.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct EditId(pub u64);

impl fmt::Display for EditId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EditState {
    /// As the server sent it.
    #[default]
    Open,
    /// Uploaded; the server has not answered yet.
    Sending,
    Saved,
    /// The server refused the last upload.
    Failed,
    /// Saved here and held back; `message` says why.
    Unsent,
    Closed,
    /// Uploaded, with no answer that moomux recognises.
    #[serde(other)]
    Unknown,
}

impl fmt::Display for EditState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Open => "open",
            Self::Sending => "sending",
            Self::Saved => "saved",
            Self::Failed => "failed",
            Self::Unsent => "unsent",
            Self::Closed => "closed",
            Self::Unknown => "unknown",
        })
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    /// Counted from 1.
    pub line: u32,
    pub message: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EditInfo {
    pub id: EditId,
    pub world: String,
    pub name: String,
    pub reference: String,
    /// `moo-code`, `string` or `string-list`.
    #[serde(rename = "type")]
    pub content_type: String,
    /// The draft, on the daemon's machine. Saving it uploads it.
    pub path: PathBuf,
    pub state: EditState,
    /// The server's answer to the last save, or why it was held back.
    pub message: Option<String>,
    pub diagnostics: Vec<Diagnostic>,
    /// The command that uploads a legacy edit. Show it: the server chose it.
    pub upload: Option<String>,
    /// The version that the draft holds.
    pub version: u32,
    /// Each upload would mail it again, so a save only keeps it. `SendEdit` or `PutEdit` sends it.
    pub letter: bool,
    /// The front end that last asked for it opens it in an editor, so no other should.
    pub claimed: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VersionSource {
    Server,
    #[default]
    #[serde(other)]
    Local,
}

/// One kept text of an edit.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct EditVersion {
    /// Counted from 1.
    pub version: u32,
    pub time: Time,
    pub source: VersionSource,
    pub lines: u32,
}
