//! What a server's words mean, as data. Nothing here keeps state or does I/O.
//!
//! A [`Dialect`] answers which entries a line fits. Until a server has shown what it is, its
//! dialect is a wide one, which also has the patterns of all that extend it.

mod builtin;
mod credentials;
mod entry;
mod pages;
mod pattern;
#[cfg(test)]
mod tests;
mod value;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use regex::Captures;

pub use builtin::DialectId;
pub use credentials::{Credentials, Stage, credentials, login_line};
pub use entry::{Entry, Form};
pub use pages::{addressed, is_pronoun, page_line, unescaped};
use pattern::Sieve;
pub use value::{INHERITED, Value};

/// What a world's config says of its dialect.
#[derive(Clone, Default)]
pub struct Wording {
    pinned: Option<DialectId>,
    overrides: BTreeMap<Entry, Value>,
    built: [OnceLock<Arc<Dialect>>; DialectId::COUNT],
}

impl Wording {
    pub fn new(pinned: Option<DialectId>, overrides: BTreeMap<Entry, Value>) -> Self {
        Self { pinned, overrides, built: Default::default() }
    }

    /// The same, with one more entry replaced.
    pub fn with(&self, entry: Entry, value: Value) -> Self {
        let mut overrides = self.overrides.clone();
        overrides.insert(entry, value);
        Self::new(self.pinned, overrides)
    }

    /// The dialect in use, for a server that has shown itself to be `found`.
    pub fn id(&self, found: DialectId) -> DialectId {
        self.pinned.unwrap_or(found)
    }

    pub fn dialect(&self, found: DialectId) -> &Arc<Dialect> {
        let id = self.id(found);
        self.built[id.index()].get_or_init(|| Arc::new(Dialect::new(id, self)))
    }
}

pub struct Dialect {
    id: DialectId,
    /// By entry.
    values: Vec<Value>,
    sieve: Sieve,
}

impl Dialect {
    fn new(id: DialectId, wording: &Wording) -> Self {
        let mut dialect = Self { id, values: Vec::new(), sieve: Sieve::new() };
        for &entry in Entry::ALL {
            let mut value = id.value(entry);
            let pooled = DialectId::all().filter(|other| match entry.form() {
                _ if entry == Entry::Signs => true,
                Form::Sent(_) => false,
                _ => other.is_within(id),
            });
            pooled.for_each(|other| value.pool(other.value(entry)));
            if let Some(own) = wording.overrides.get(&entry) {
                value = own.over(&value);
            }
            if entry == Entry::Signs && wording.pinned.is_some() {
                value = Value::default();
            }
            if let Form::Heard(_) = entry.form() {
                value.patterns().for_each(|pattern| dialect.sieve.add(pattern, entry.bit()));
            }
            dialect.values.push(value);
        }
        dialect
    }

    pub fn id(&self) -> DialectId {
        self.id
    }

    /// Whether this server's boot message is an empty line. No wider dialect assumes so.
    pub fn blank_line_boots(&self) -> bool {
        self.id.blank_line_boots()
    }

    /// Prepares to ask what a line from the server means.
    pub fn hear<'a>(&'a self, text: &'a str) -> Heard<'a> {
        Heard { text, dialect: self, possible: self.sieve.possible(text) }
    }

    /// The groups of the entry's first pattern that fits.
    pub fn captures<'t>(&self, entry: Entry, text: &'t str) -> Option<Captures<'t>> {
        self.values[entry as usize].patterns().find_map(|pattern| pattern.captures(text))
    }

    /// What each named group of the entry's first pattern that fits has caught.
    pub fn groups(&self, entry: Entry, text: &str) -> Option<BTreeMap<String, String>> {
        self.values[entry as usize].patterns().find_map(|pattern| {
            let found = pattern.captures(text)?;
            let names = pattern.regex().capture_names().flatten();
            Some(
                names
                    .filter_map(|name| Some((name.into(), found.name(name)?.as_str().into())))
                    .collect(),
            )
        })
    }

    pub fn fits(&self, entry: Entry, text: &str) -> bool {
        self.captures(entry, text).is_some()
    }

    pub fn texts(&self, entry: Entry) -> impl Iterator<Item = &str> {
        self.values[entry as usize].0.iter().map(|item| item.text())
    }

    /// The first text of an entry that is a line to send.
    pub fn line(&self, entry: Entry) -> Option<&str> {
        self.texts(entry).next()
    }

    /// Whether the entry has this word, in any letter case.
    pub fn has_word(&self, entry: Entry, word: &str) -> bool {
        self.texts(entry).any(|known| known.eq_ignore_ascii_case(word))
    }

    pub fn has_first_word(&self, entry: Entry, line: &str) -> bool {
        line.split_whitespace().next().is_some_and(|word| self.has_word(entry, word))
    }

    /// The entries in force, in the form that the config takes.
    pub fn to_toml(&self) -> String {
        let mut text = format!("# The dialect `{}`, with this world's own wording.\n", self.id);
        for &entry in Entry::ALL.iter().filter(|&&entry| entry != Entry::Signs) {
            let items = Vec::from_iter(self.texts(entry).map(toml_edit::Value::from));
            let list = match &items[..] {
                [] => String::new(),
                [only] => only.to_string(),
                _ => items.iter().fold("\n".into(), |list, item| format!("{list}  {item},\n")),
            };
            text += &format!("{} = [{list}]\n", entry.key());
        }
        text
    }
}

/// A line from the server, with the entries that it may fit.
#[derive(Clone, Copy)]
pub struct Heard<'a> {
    pub text: &'a str,
    dialect: &'a Dialect,
    possible: u64,
}

impl<'a> Heard<'a> {
    #[inline]
    pub fn captures(self, entry: Entry) -> Option<Captures<'a>> {
        if self.possible & entry.bit() == 0 {
            None
        } else {
            self.dialect.captures(entry, self.text)
        }
    }

    #[inline]
    pub fn is(self, entry: Entry) -> bool {
        self.possible & entry.bit() != 0 && self.dialect.fits(entry, self.text)
    }

    #[inline]
    pub fn is_any(self, entries: &[Entry]) -> bool {
        self.may_be_any(entries) && entries.iter().any(|&entry| self.is(entry))
    }

    /// The text of one group, if the line fits the entry and that group took part.
    #[inline]
    pub fn group(self, entry: Entry, group: &str) -> Option<&'a str> {
        Some(self.captures(entry)?.name(group)?.as_str())
    }

    /// Whether the line may fit any of these. Most lines fit none, which one test shows.
    #[inline]
    pub fn may_be_any(self, entries: &[Entry]) -> bool {
        self.possible & entries.iter().fold(0, |bits, entry| bits | entry.bit()) != 0
    }

    /// The narrowest dialect that this line is a sign of.
    #[inline]
    pub fn sign(self) -> Option<DialectId> {
        let is_shown = |id: &DialectId| {
            let mut signs = id.own(Entry::Signs).into_iter().flat_map(Value::patterns);
            signs.any(|sign| sign.captures(self.text).is_some())
        };
        self.is(Entry::Signs).then(|| DialectId::all().filter(is_shown).last()).flatten()
    }
}
