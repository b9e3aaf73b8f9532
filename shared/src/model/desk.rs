//! Where the player left off, for whichever front end they come back in.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Desk {
    pub seat: Seat,
    pub drafts: Vec<InputDraft>,
}

/// What was on show. Screens are written `WORLD/SCREEN`, and may be gone by now.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Seat {
    /// Where typing went.
    pub screen: Option<String>,
    pub previous: Option<String>,
    pub split: Option<SplitView>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SplitView {
    pub other: String,
    /// One is above the other, rather than beside it.
    pub stacked: bool,
    pub other_first: bool,
}

/// A half-typed line.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct InputDraft {
    pub world: String,
    pub screen: String,
    pub text: String,
}
