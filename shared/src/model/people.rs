//! The userlist, its menu, friends and the gag list.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Time;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct User {
    pub id: String,
    pub name: String,
    /// The server's name for the icon, such as `Wizard`.
    pub icon: Option<String>,
    pub idle: bool,
    pub away: bool,
    pub cloaked: bool,
    pub friend: bool,
    pub gagged: bool,
    pub you: bool,
    /// The server's further columns, by their names.
    pub fields: BTreeMap<String, Field>,
    /// The server named an icon that it does not have. Show `?`.
    pub bad_icon: bool,
}

impl User {
    /// Friends come first, and then it goes by name.
    pub fn listing_order(&self) -> (bool, String) {
        (!self.friend, self.name.to_lowercase())
    }

    /// A word for each flag that is set, the most telling last.
    pub fn flags(&self) -> impl Iterator<Item = &'static str> + use<> {
        let flags = [
            (self.you, "you"),
            (self.friend, "friend"),
            (self.idle, "idle"),
            (self.away, "away"),
            (self.cloaked, "cloaked"),
            (self.gagged, "gagged"),
        ];
        flags.into_iter().filter_map(|(set, word)| set.then_some(word))
    }
}

/// A value in a userlist column. In JSON it is the bare value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Field {
    Int(i64),
    Float(f64),
    Bool(bool),
    /// A string, or any other value as the server would print it.
    Text(String),
}

/// Declares a serde form of [`Field`], since bincode needs a tag and JSON has none.
macro_rules! field_form {
    ($name:ident $(, $attribute:meta)?) => {
        #[derive(Serialize, Deserialize)]
        #[serde(remote = "Field" $(, $attribute)?)]
        enum $name {
            Int(i64),
            Float(f64),
            Bool(bool),
            Text(String),
        }
    };
}
field_form!(BareField, untagged);
field_form!(TaggedField);

impl Serialize for Field {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            BareField::serialize(self, serializer)
        } else {
            TaggedField::serialize(self, serializer)
        }
    }
}

impl<'de> Deserialize<'de> for Field {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            BareField::deserialize(deserializer)
        } else {
            TaggedField::deserialize(deserializer)
        }
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Bool(value) => value.fmt(f),
            Self::Text(value) => value.fmt(f),
        }
    }
}

/// What a userlist has apart from its users.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct UserlistInfo {
    /// False where the server sends no userlist.
    pub available: bool,
    /// All column names in order. The first three are id, name and icon.
    pub fields: Vec<String>,
    pub icons: Vec<String>,
    pub icon_url: Option<String>,
    /// The menu before a user is filled in; `None` is a separator.
    pub menu: Vec<Option<MenuTemplate>>,
    /// The player's own id.
    pub you: Option<String>,
    pub friends: Vec<Person>,
    pub gagged: Vec<Person>,
    /// Set where the users were learnt from the server's text, as it sends no userlist.
    pub learnt: Option<Learnt>,
    /// The server's own command that lists who is on.
    pub who_command: Option<String>,
}

impl UserlistInfo {
    /// What to send, to see who is on where there is no userlist.
    pub fn listing_command(&self) -> &str {
        self.who_command.as_deref().unwrap_or("@who")
    }
}

/// How far to trust users that were learnt from text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Learnt {
    /// When the server last listed everyone. `None` if the users were only seen one by one.
    pub listed: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MenuTemplate {
    pub label: String,
    pub command: String,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Userlist {
    pub info: UserlistInfo,
    pub users: Vec<User>,
}

/// Apply in the order of the fields.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct UserlistChange {
    pub world: String,
    /// Set when it has changed.
    pub info: Option<UserlistInfo>,
    /// Forget every user first.
    pub reset: bool,
    /// Ids of users who left.
    pub removed: Vec<String>,
    /// Users who arrived or changed.
    pub users: Vec<User>,
}

/// An entry of the server's menu, filled in for one user.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct MenuItem {
    /// Counted from 1, without separators. 0 for a separator.
    pub item: u32,
    pub separator: bool,
    pub label: String,
    /// The byte offset in `label` of the shortcut letter.
    pub shortcut: Option<u32>,
    /// The lines to send.
    pub commands: Vec<String>,
    /// A last command that ends in a space: it goes in the input, for the player to finish.
    pub input: Option<String>,
}

/// Someone on the friends or gag list, who may be offline.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Person {
    pub id: Option<String>,
    pub name: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PeopleList {
    Friends,
    Gagged,
}
