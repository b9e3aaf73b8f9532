//! Owns what has been learnt of a server and of the player there, across connections.

use moomux_shared::same_name;
use serde::{Deserialize, Serialize};

use super::text::brief;
use crate::dialect::{Dialect, DialectId, Entry};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Profile {
    /// For when the world is taken out of the config while it is connected.
    address: String,
    /// What the server has shown itself to be.
    dialect: DialectId,
    /// The name that the player logs in under, and what they have since renamed it to.
    renamed: Option<(String, String)>,
    /// The player has set a line length, which the window's size would replace.
    has_own_line_length: bool,
    warned_beyond_ascii: bool,
}

impl Profile {
    pub fn address(&self) -> &str {
        &self.address
    }

    /// Another address may be another server, unless the old one `is_in_use`.
    pub fn set_address(&mut self, address: String, is_in_use: bool) {
        if address != self.address && !is_in_use {
            self.dialect = DialectId::default();
        }
        self.address = address;
    }

    pub fn dialect(&self) -> DialectId {
        self.dialect
    }

    pub fn set_dialect(&mut self, dialect: DialectId) {
        self.dialect = dialect;
    }

    /// The player's own name, if they logged in as `login`.
    pub fn character<'a>(&'a self, login: Option<&'a str>) -> Option<&'a str> {
        let renamed = self.renamed.as_ref().filter(|(old, _)| same_name(old, login.unwrap_or("")));
        renamed.map(|(_, new)| new.as_str()).or(login)
    }

    pub fn rename(&mut self, login: Option<&str>, name: &str) {
        self.renamed = Some((login.unwrap_or("").into(), brief(name, 200)));
    }

    pub fn line_sent(&mut self, line: &str, dialect: &Dialect) {
        self.has_own_line_length |= dialect.fits(Entry::LineLengthCommands, line);
    }

    pub fn has_own_line_length(&self) -> bool {
        self.has_own_line_length
    }

    /// True only the first time.
    pub fn should_warn_beyond_ascii(&mut self) -> bool {
        !std::mem::replace(&mut self.warned_beyond_ascii, true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_name_holds_only_for_the_login_that_took_it() {
        let mut profile = Profile::default();
        profile.rename(Some("Ada"), "Countess");
        assert_eq!(profile.character(Some("ada")), Some("Countess"));
        assert_eq!(profile.character(Some("Bo")), Some("Bo"));
    }
}
