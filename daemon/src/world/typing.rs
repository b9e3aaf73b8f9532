//! Owns what the player has typed, for recalling it, and writes its records.

use std::collections::{BTreeMap, VecDeque};

use moomux_shared::printable;

use super::env::Storage;
use crate::store::Kind;

const MAX_TYPED: usize = 1000;
const MAX_TYPED_BYTES: usize = 10_000;

/// Oldest first, each with its record's key.
#[derive(Default)]
pub struct TypedLines(VecDeque<(String, String)>);

impl TypedLines {
    pub fn load(records: BTreeMap<String, String>) -> Self {
        Self(records.into_iter().collect())
    }

    pub fn list(&self) -> Vec<String> {
        self.0.iter().map(|(_, text)| text.clone()).collect()
    }

    /// Call it once the line is in the history, whose newest `seq` becomes its key.
    pub fn keep(&mut self, text: &str, storage: &mut dyn Storage) {
        let text = printable(text);
        if text.trim().is_empty()
            || text.len() > MAX_TYPED_BYTES
            || self.0.back().is_some_and(|(_, last)| *last == text)
        {
            return;
        }
        let key = format!("{:020}", storage.head().0);
        storage.put(Kind::Typed, &key, &text);
        self.0.push_back((key, text.into()));
        for (oldest, _) in self.0.drain(..self.0.len().saturating_sub(MAX_TYPED)) {
            storage.delete(Kind::Typed, &oldest);
        }
    }

    pub fn forget(&mut self, text: &str, storage: &mut dyn Storage) {
        self.0.retain(|(key, typed)| {
            if typed == text {
                storage.delete(Kind::Typed, key);
            }
            typed != text
        });
    }

    /// For a new database.
    pub fn save_everything(&self, storage: &mut dyn Storage) {
        self.0.iter().for_each(|(key, text)| storage.put(Kind::Typed, key, text));
    }
}

pub fn ascii_punctuation(text: &str) -> String {
    let mut ascii = String::new();
    for c in text.chars() {
        match c {
            '‘' | '’' | '‚' | '′' => ascii.push('\''),
            '“' | '”' | '„' | '″' => ascii.push('"'),
            '‐' | '‑' | '‒' | '–' | '−' => ascii.push('-'),
            '—' | '―' => ascii.push_str("--"),
            '…' => ascii.push_str("..."),
            '\u{a0}' | '\u{202f}' => ascii.push(' '),
            other => ascii.push(other),
        }
    }
    ascii
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::world::testing::Rig;

    #[test]
    fn the_latest_are_kept_without_blanks_or_repeats() {
        let (mut rig, mut typed) = (Rig::default(), TypedLines::default());
        let (mut env, mut screens) = rig.with_screens();
        let numbers = (0..MAX_TYPED).map(|number| number.to_string());
        for text in numbers.chain(["look", " ", "look", "oops"].map(String::from)) {
            screens.notice("sent", &mut env);
            typed.keep(&text, env.storage);
        }
        typed.forget("oops", env.storage);
        let list = typed.list();
        assert_eq!((&*list[0], &list[997..]), ("2", &["999", "look"].map(String::from)[..]));
        assert_eq!(rig.storage.all::<String>(Kind::Typed), list);
    }
}
