//! Text in which `$1` and `${name}` stand for a pattern's groups.
//!
//! The regex crate's own would read `$1_log` as a group's name and drop `$channel`,
//! which on a MOO is an object.

use regex::{Captures, Regex};

enum Piece {
    Text(String),
    Group(usize),
}

pub struct Template(Vec<Piece>);

impl Template {
    pub fn new(mut text: &str, regex: &Regex) -> Result<Self, String> {
        let mut pieces = Vec::new();
        while let Some((before, after)) = text.split_once('$') {
            pieces.push(Piece::Text(before.into()));
            let digits = after.bytes().take_while(u8::is_ascii_digit).count();
            let braced = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
            if let Some((name, rest)) = braced.or((digits > 0).then(|| after.split_at(digits))) {
                pieces.push(Piece::Group(group(name, regex)?));
                text = rest;
            } else {
                pieces.push(Piece::Text("$".into()));
                text = after.strip_prefix('$').unwrap_or(after);
            }
        }
        pieces.push(Piece::Text(text.into()));
        Ok(Self(pieces))
    }

    /// The text, if it has no group in it.
    pub fn fixed(&self) -> Option<String> {
        let texts = self.0.iter().map(|piece| match piece {
            Piece::Text(text) => Some(text.as_str()),
            Piece::Group(_) => None,
        });
        texts.collect()
    }

    /// The text with a stand-in for whatever its groups may hold.
    pub fn with_each_group(&self, stand_in: &str) -> String {
        let texts = self.0.iter().map(|piece| match piece {
            Piece::Text(text) => text.as_str(),
            Piece::Group(_) => stand_in,
        });
        texts.collect()
    }

    pub fn fill(&self, groups: &Captures) -> String {
        let texts = self.0.iter().map(|piece| match piece {
            Piece::Text(text) => text,
            Piece::Group(index) => groups.get(*index).map_or("", |group| group.as_str()),
        });
        texts.collect()
    }
}

fn group(name: &str, regex: &Regex) -> Result<usize, String> {
    let numbered = name.parse().ok().filter(|&index| index < regex.captures_len());
    numbered
        .or_else(|| regex.capture_names().position(|known| known == Some(name)))
        .ok_or_else(|| format!("the pattern has no group `{name}`; write `$$` for a dollar sign"))
}
