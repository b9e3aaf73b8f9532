//! What a dialect makes of a line.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::Line;

/// A stored line that fits an entry of the world's dialect.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    pub line: Line,
    /// The entry's key, such as `page`.
    pub entry: String,
    /// What the pattern's named groups caught.
    pub groups: BTreeMap<String, String>,
}
