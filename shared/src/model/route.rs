//! The player's rules for sorting lines into screens, and their aliases.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Route {
    /// A regular expression, tried on each whole line of `main` without its colour.
    #[serde(rename = "match")]
    pub pattern: String,
    /// Where the line goes. `$1` and `${name}` stand for capture groups.
    pub screen: Option<String>,
    /// Leave the line in `main` as well.
    pub copy: bool,
    pub hide: bool,
    /// A style for the matched text, such as `bold yellow`.
    pub highlight: Option<String>,
    pub alert: bool,
    /// Put before what is typed in the screen. It may use capture groups.
    pub send_prefix: Option<String>,
    /// Also take the following lines, up to one that matches this.
    pub until: Option<String>,
    /// The most lines that such a block takes.
    pub max_lines: Option<u32>,
}

/// A word that stands for the lines to send.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Alias {
    pub name: String,
    pub lines: Vec<String>,
}
