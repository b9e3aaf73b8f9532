//! A dialect's regular expressions, and the quick test that spares most lines from them.
//!
//! Compiling them all would take megabytes, and trying them all would slow a flood. So each
//! built-in one has a cue, a text that every match holds at a known place, and is compiled only
//! once a line has that cue.

use std::sync::OnceLock;

use regex::{Captures, Regex};

/// How many of a line's first words a cue may start at.
const WORDS: usize = 3;
/// How a pattern may write a word that comes before its cue.
const ANY_WORD: [&str; 6] = [
    r"\S+ ",
    r"(?<from>\S+) ",
    r"(?<who>\S+) ",
    r"(?<name>\S+) ",
    r"(?<name>\S+ ",
    r"(?<pose>\S+ ",
];
/// How a pattern may end, and the character that a match then ends with.
const ENDINGS: [(&str, u8); 2] = [(": *$", b':'), (r"\]$", b']')];

#[derive(Debug, PartialEq, Eq)]
enum Cue {
    /// This text follows so many words.
    Text {
        word: usize,
        text: String,
    },
    /// This is the last character, but for spaces.
    Last(u8),
    None,
}

impl Cue {
    fn of(pattern: &str) -> Self {
        let (mut rest, mut word) = (pattern.strip_prefix('^').unwrap_or(""), 0);
        while let Some(skipped) = ANY_WORD.iter().find(|form| rest.starts_with(*form)) {
            (rest, word) = (&rest[skipped.len()..], word + 1);
        }
        let text = leading_text(rest);
        if text.len() >= 2 && word < WORDS {
            Self::Text { word, text }
        } else {
            let ending = ENDINGS.iter().find(|(ending, _)| pattern.ends_with(ending));
            ending.map_or(Self::None, |&(_, last)| Self::Last(last))
        }
    }
}

/// The text that a pattern must begin by matching. It has no `|` outside brackets.
fn leading_text(pattern: &str) -> String {
    let mut text = String::new();
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => match characters.next().filter(char::is_ascii_punctuation) {
                Some(escaped) => text.push(escaped),
                None => break,
            },
            '?' | '*' | '{' => {
                text.pop();
                break;
            }
            '(' | ')' | '[' | '.' | '+' | '$' | '|' => break,
            _ => text.push(character),
        }
    }
    text
}

#[derive(Debug)]
pub struct Pattern {
    source: String,
    cue: Cue,
    regex: OnceLock<Regex>,
}

impl Pattern {
    /// The tests compile every one of these.
    pub(super) fn built_in(source: &str) -> Self {
        Self { source: source.into(), cue: Cue::of(source), regex: OnceLock::new() }
    }

    /// A player's own, which is tried on every line.
    pub(super) fn compiled(regex: Regex) -> Self {
        Self { source: regex.as_str().into(), cue: Cue::None, regex: regex.into() }
    }

    pub(super) fn source(&self) -> &str {
        &self.source
    }

    pub(super) fn regex(&self) -> &Regex {
        self.regex.get_or_init(|| Regex::new(&self.source).expect("a built-in pattern"))
    }

    pub(super) fn captures<'t>(&self, text: &'t str) -> Option<Captures<'t>> {
        let is_cued = match &self.cue {
            Cue::Text { word, text: cue } => {
                text.splitn(word + 1, ' ').nth(*word).is_some_and(|rest| rest.starts_with(cue))
            }
            Cue::Last(last) => last_byte(text) == *last,
            Cue::None => true,
        };
        (is_cued && self.regex().is_match(text)).then(|| self.regex().captures(text)).flatten()
    }

    #[cfg(test)]
    pub(super) fn has_cue(&self) -> bool {
        self.cue != Cue::None
    }
}

fn last_byte(text: &str) -> u8 {
    text.bytes().rfind(|&byte| byte != b' ').unwrap_or(b' ')
}

/// Which entries a line may fit, as a set of their bits, from its first words and its end.
pub(super) struct Sieve {
    by_start: [[u64; 256]; WORDS],
    by_last: [u64; 256],
    always: u64,
}

fn slot(first: u8, second: u8) -> usize {
    usize::from(first.wrapping_mul(31).wrapping_add(second))
}

impl Sieve {
    pub fn new() -> Self {
        Self { by_start: [[0; 256]; WORDS], by_last: [0; 256], always: 0 }
    }

    pub fn add(&mut self, pattern: &Pattern, bit: u64) {
        *match &pattern.cue {
            Cue::Text { word, text } => {
                &mut self.by_start[*word][slot(text.as_bytes()[0], text.as_bytes()[1])]
            }
            Cue::Last(last) => &mut self.by_last[usize::from(*last)],
            Cue::None => &mut self.always,
        } |= bit;
    }

    pub fn possible(&self, text: &str) -> u64 {
        let mut possible = self.always | self.by_last[usize::from(last_byte(text))];
        let mut rest = text.as_bytes();
        for (word, table) in self.by_start.iter().enumerate() {
            if word > 0 {
                let Some(space) = rest.iter().position(|&byte| byte == b' ') else { break };
                rest = &rest[space + 1..];
            }
            if let [first, second, ..] = *rest {
                possible |= table[slot(first, second)];
            }
        }
        possible
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cue_is_only_what_every_match_holds() {
        let text = |word, text: &str| Cue::Text { word, text: text.into() };
        for (pattern, cue) in [
            (r"^\*\*\* Connected \*\*\*$", text(0, "*** Connected ***")),
            (r"^(?<from>\S+) pages?, ", text(1, "page")),
            (r"^(?<pose>\S+ \S+ pages: .*)", text(2, "pages: ")),
            (r"^Line \d+", text(0, "Line ")),
            (r"^--+x", text(0, "--")),
            (r"(?i)^password: *$", Cue::Last(b':')),
            (r"^An? ", Cue::None),
            (r"Connected", Cue::None),
        ] {
            assert_eq!(Cue::of(pattern), cue, "{pattern}");
        }
    }
}
