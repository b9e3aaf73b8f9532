//! The dialects that are built in. They form a tree, in which each extends a wider one.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml_edit::Document;

use super::Entry;
use super::pattern::Pattern;
use super::value::{Item, Value};

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("builtin/", $name, ".toml")))),*]
    };
}

/// Each comes after the one that it extends.
const FILES: [(&str, &str); 11] = files![
    "any",
    "moo",
    "lambdacore",
    "toastcore",
    "jhcore",
    "encore",
    "moor",
    "mush",
    "tinymux",
    "fuzzball",
    "evennia"
];

struct File {
    extends: Option<DialectId>,
    blank_line_boots: bool,
    values: Vec<(Entry, Value)>,
}

static PARSED: LazyLock<[File; FILES.len()]> = LazyLock::new(|| FILES.map(|(_, text)| parse(text)));

fn parse(text: &str) -> File {
    let document = Document::parse(text).expect("a built-in dialect");
    let mut file = File { extends: None, blank_line_boots: false, values: Vec::new() };
    for (key, item) in document.iter() {
        match key {
            "extends" => file.extends = item.as_str().and_then(|name| name.parse().ok()),
            "blank_line_boots" => file.blank_line_boots = item.as_bool() == Some(true),
            _ => {
                let entry = Entry::named(key).expect("an entry's key");
                let list = item.as_array().into_iter().flatten().filter_map(|item| item.as_str());
                let items =
                    item.as_str().into_iter().chain(list).map(|text| {
                        Item::new(entry, text, |text| Arc::new(Pattern::built_in(text)))
                    });
                file.values.push((entry, Value(items.collect())));
            }
        }
    }
    file
}

/// A built-in dialect. The default one stands for a server of which nothing is known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DialectId(u8);

impl DialectId {
    pub(super) const COUNT: usize = FILES.len();
    const MOO: Self = Self(1);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    pub fn is_known(self) -> bool {
        self != Self::default()
    }

    pub fn is_moo(self) -> Option<bool> {
        self.is_known().then(|| self.is_within(Self::MOO))
    }

    /// Whether it is `wider`, or extends that.
    pub fn is_within(self, wider: Self) -> bool {
        std::iter::successors(Some(self), |id| id.file().extends).any(|id| id == wider)
    }

    pub(super) fn index(self) -> usize {
        self.0.into()
    }

    fn file(self) -> &'static File {
        &PARSED[self.index()]
    }

    pub(super) fn blank_line_boots(self) -> bool {
        self.file().blank_line_boots
    }

    /// What this dialect's own file says of the entry.
    pub(super) fn own(self, entry: Entry) -> Option<&'static Value> {
        self.file().values.iter().find(|(known, _)| *known == entry).map(|(_, value)| value)
    }

    /// The entry with all that it inherits.
    pub(super) fn value(self, entry: Entry) -> Value {
        let inherited = self.file().extends.map(|wider| wider.value(entry)).unwrap_or_default();
        match self.own(entry) {
            Some(own) => own.over(&inherited),
            None => inherited,
        }
    }
}

impl fmt::Display for DialectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(FILES[self.index()].0)
    }
}

impl FromStr for DialectId {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::all().find(|id| FILES[id.index()].0.eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Vec::from_iter(FILES.iter().skip(1).map(|(name, _)| *name)).join(", ");
            format!("there is no dialect `{name}`; the dialects are {names}")
        })
    }
}

impl Serialize for DialectId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for DialectId {
    /// A name from another release only means that the dialect is found out again.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(String::deserialize(deserializer)?.parse().unwrap_or_default())
    }
}
