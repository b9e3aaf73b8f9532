//! Which lines and events a front end wants.

use serde::{Deserialize, Serialize};

use crate::{Line, LineKind, Seq, Time, same_name};

/// Searches ignore letter case and colour.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Pattern {
    Text(String),
    Regex(String),
}

/// One page of history. Every condition that is set must hold.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Query {
    /// `None` is every world.
    pub world: Option<String>,
    /// `None` is every screen.
    pub screen: Option<String>,
    /// Exclusive.
    pub after: Option<Seq>,
    /// Exclusive.
    pub before: Option<Seq>,
    /// Inclusive.
    pub since: Option<Time>,
    /// Exclusive.
    pub until: Option<Time>,
    /// Only lines past their screen's read marker.
    pub unread: bool,
    pub kind: Option<LineKind>,
    pub pattern: Option<Pattern>,
    /// Include hidden lines.
    pub hidden: bool,
    /// Leave out lines that repeat a line of another screen.
    pub skip_copies: bool,
    /// Take the newest matches rather than the oldest. A page is in order either way.
    pub newest: bool,
    /// At most this many. The daemon may send fewer, and then says there are more.
    pub limit: Option<u32>,
}

impl Query {
    /// All of one screen.
    pub fn screen(world: &str, screen: &str) -> Self {
        Self { world: Some(world.into()), screen: Some(screen.into()), ..Self::default() }
    }

    /// Every line once, hidden ones too, as a search and an export take them.
    pub fn exhaustive(self) -> Self {
        Self { hidden: true, skip_copies: self.screen.is_none(), ..self }
    }
}

/// A subscription. A connection has one at a time.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Follow {
    /// `None` is every world.
    pub world: Option<String>,
    /// Narrows the lines to one screen.
    pub screen: Option<String>,
    /// Send lines, with no gap and none twice.
    pub lines: bool,
    /// Start with the stored lines after this one. `None` starts from now.
    pub after: Option<Seq>,
    /// Send a snapshot, then every change, alert and link.
    pub state: bool,
    /// A person is at this front end, and it can play media.
    pub interactive: bool,
    /// Send the telnet and MCP traffic.
    pub trace: bool,
    /// Send the server's GMCP messages.
    pub gmcp: bool,
}

impl Follow {
    /// The lines and state of every world.
    pub fn everything() -> Self {
        Self { lines: true, state: true, ..Self::default() }
    }

    pub fn covers_world(&self, world: &str) -> bool {
        self.world.as_deref().is_none_or(|name| same_name(name, world))
    }

    pub fn covers_line(&self, line: &Line) -> bool {
        self.lines
            && !line.hidden
            && self.covers_world(&line.world)
            && self.screen.as_deref().is_none_or(|name| same_name(name, &line.screen))
    }
}
