//! An object with its verbs and properties, wherever it was read from.

use std::fmt;

use serde::{Deserialize, Serialize};

pub const DEFAULT_ARGS: &str = "this none this";
pub const DEFAULT_VERB_PERMS: &str = "rxd";
pub const DEFAULT_PROPERTY_PERMS: &str = "rc";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct ObjectId(pub u64);

impl ObjectId {
    /// Reads `#20`.
    pub fn parse(text: &str) -> Option<Self> {
        text.strip_prefix('#')?.parse().ok().map(Self)
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl From<ObjectId> for String {
    fn from(id: ObjectId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for ObjectId {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text).ok_or_else(|| format!("`{text}` is not an object's number, such as #20"))
    }
}

/// What is told of an object, and never written.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Header {
    pub id: ObjectId,
    pub name: String,
    pub owner: String,
    /// The nearest first.
    pub ancestors: Vec<ObjectId>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Verb {
    pub names: String,
    pub args: String,
    pub perms: String,
    pub owner: String,
    /// Lines, each ended by LF. `None` if the player may not read it.
    pub code: Option<String>,
}

impl Verb {
    /// Each name in full, without the `*` that ends its shortest form.
    pub fn full_names(&self) -> impl Iterator<Item = String> {
        let names = self.names.split_whitespace();
        names.map(|name| if name == "*" { name.into() } else { name.replace('*', "") })
    }

    /// Whether a call of `word` reaches this verb.
    pub fn answers_to(&self, word: &str) -> bool {
        let word = word.to_lowercase();
        self.names.to_lowercase().split_whitespace().any(|name| match name.split_once('*') {
            None => name == word,
            Some((start, rest)) => word
                .strip_prefix(start)
                .is_some_and(|typed| rest.is_empty() || rest.starts_with(typed)),
        })
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Property {
    pub perms: String,
    pub owner: String,
    /// An ancestor defines it, and this object has a value of its own.
    pub inherited: bool,
    /// A literal, as `literal::tidy` lays it out. `None` if it is unreadable or too large.
    pub value: Option<String>,
}

/// What a member goes by in a folder. Verbs' names may repeat, so a verb goes by its file's.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Key {
    Verb(String),
    Property(String),
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Member {
    Verb(Verb),
    Property(Property),
}

impl Member {
    /// A verb's code or a property's value.
    pub fn body(&self) -> Option<&str> {
        match self {
            Self::Verb(verb) => verb.code.as_deref(),
            Self::Property(property) => property.value.as_deref(),
        }
    }

    /// All but the body, as lines to compare.
    pub fn description(&self) -> String {
        match self {
            Self::Verb(Verb { names, args, perms, owner, .. }) => {
                format!("names: {names}\nargs: {args}\nperms: {perms}\nowner: {owner}\n")
            }
            Self::Property(Property { perms, owner, .. }) => {
                format!("perms: {perms}\nowner: {owner}\n")
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Object {
    pub header: Header,
    /// In the server's order, which decides between two verbs of one name.
    pub members: Vec<(Key, Member)>,
}

impl Object {
    pub fn empty(header: Header) -> Self {
        Self { header, members: Vec::new() }
    }

    pub fn get(&self, key: &Key) -> Option<&Member> {
        self.members.iter().find(|(known, _)| known == key).map(|(_, member)| member)
    }

    /// `None` removes it.
    pub fn set(&mut self, key: &Key, member: Option<Member>) {
        match (self.members.iter().position(|(known, _)| known == key), member) {
            (Some(at), Some(member)) => self.members[at].1 = member,
            (Some(at), None) => _ = self.members.remove(at),
            (None, Some(member)) => self.members.push((key.clone(), member)),
            (None, None) => {}
        }
    }

    /// Each with its file's name.
    pub fn verbs(&self) -> impl Iterator<Item = (&str, &Verb)> {
        self.members.iter().filter_map(|member| match member {
            (Key::Verb(file), Member::Verb(verb)) => Some((file.as_str(), verb)),
            _ => None,
        })
    }

    pub fn properties(&self) -> impl Iterator<Item = (&str, &Property)> {
        self.members.iter().filter_map(|member| match member {
            (Key::Property(name), Member::Property(property)) => Some((name.as_str(), property)),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_ends_the_shortest_form_of_a_name() {
        let verb = Verb { names: "l*ook get_* Rub".into(), ..Verb::default() };
        for word in ["l", "loo", "LOOK", "get_", "get_anything", "rub"] {
            assert!(verb.answers_to(word), "{word}");
        }
        for word in ["", "looks", "get", "ru"] {
            assert!(!verb.answers_to(word), "{word}");
        }
    }
}
