//! The player's rules for sorting and acting on lines, and their aliases.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::AlertKind;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Route {
    /// A regular expression, tried on each whole line without its colour.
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
    /// Whose lines it is tried on, if not `main`'s: a screen, `*` for every screen, `@*` for every
    /// conversation, or `#$#` for the out-of-band lines that are not MCP.
    pub from: Option<String>,
    /// Try it on the text of each alert of this kind, and on no line.
    pub on: Option<AlertKind>,
    /// Lines for the server. These and the texts below may use capture groups.
    pub send: Vec<String>,
    /// Shown in place of the whole line, which is kept as a hidden one.
    pub replace: Option<String>,
    /// Put on the status line.
    pub status: Option<String>,
    /// A sound file, below the folder of the config or the pack.
    pub sound: Option<String>,
    /// A number from 0 to 100, or a group that gives one.
    pub volume: Option<String>,
    /// A number from -100, which is left, to 100, or a group that gives one.
    pub pan: Option<String>,
    /// Play the sound until it is stopped.
    #[serde(rename = "loop")]
    pub loops: bool,
    /// What `stop` calls the sound, if not by its file.
    pub sound_id: Option<String>,
    /// Stop the sound of this name, or with `*` all of them.
    pub stop: Option<String>,
    /// The route applies only while this group is on.
    pub group: Option<String>,
    /// No later route of the same group applies to a line that this one matches.
    pub last: bool,
}

/// Routes and timers that are switched on and off together.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Group {
    pub name: String,
    pub on: bool,
}

/// A folder of routes with their sounds.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Pack {
    pub name: String,
    /// `None` for one that comes with moomux, until it is added.
    pub folder: Option<PathBuf>,
    pub description: String,
    pub routes: Vec<Route>,
    /// All that it would send, as it is written there.
    pub sends: Vec<String>,
    /// Those of `sends` that the player has allowed.
    pub may_send: Vec<String>,
    pub warnings: Vec<String>,
}

/// A word that stands for the lines to send.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Alias {
    pub name: String,
    pub lines: Vec<String>,
}
