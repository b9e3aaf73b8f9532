//! Advice as data.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that the player can do about an error or a notice. It displays as the sentence has it.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Remedy {
    /// What the sentence has between backticks, such as `moomux screens lambda`.
    pub shell: String,
    /// The typed command that does the same, without a prefix, such as `screens`. A word in
    /// capitals, such as `HOST:PORT`, is for the player to fill in.
    pub command: String,
}

impl Remedy {
    pub fn new(shell: impl Into<String>, command: impl Into<String>) -> Self {
        Self { shell: shell.into(), command: command.into() }
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", self.shell)
    }
}
