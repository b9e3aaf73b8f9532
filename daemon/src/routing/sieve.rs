//! Finds, in one pass, the patterns that may match a line.

use regex::{RegexSet, RegexSetBuilder};

/// Room for thousands of patterns. Both are ceilings, not allocations.
const MAX_BYTES: usize = 128 << 20;
const MAX_CACHE_BYTES: usize = 32 << 20;

/// Some of a router's patterns. An empty one takes no memory.
#[derive(Default)]
pub struct Sieve {
    set: Option<RegexSet>,
    /// The router's number for each.
    indexes: Vec<usize>,
}

impl Sieve {
    /// `None` if they are too big together.
    pub fn new<'a>(patterns: impl Iterator<Item = (usize, &'a str)>) -> Option<Self> {
        let (indexes, patterns): (Vec<_>, Vec<_>) = patterns.unzip();
        if indexes.is_empty() {
            return Some(Self::default());
        }
        let mut builder = RegexSetBuilder::new(patterns.into_iter().map(loosened));
        let set = builder.size_limit(MAX_BYTES).dfa_size_limit(MAX_CACHE_BYTES).build().ok()?;
        Some(Self { set: Some(set), indexes })
    }

    /// The numbers of the patterns that may match, in order.
    pub fn candidates(&self, text: &str) -> Vec<usize> {
        // Most lines match nothing, and that is far quicker to find than what matches.
        match self.set.as_ref().filter(|set| set.is_match(text)) {
            Some(set) => set.matches(text).into_iter().map(|at| self.indexes[at]).collect(),
            None => Vec::new(),
        }
    }
}

/// A cheaper pattern with the same groups, which matches at least as much.
///
/// A Unicode `\w` takes tens of kilobytes, and with a word boundary any line that
/// is not ASCII would fall to the slowest engine.
pub fn loosened(pattern: &str) -> String {
    if is_verbose(pattern) {
        return pattern.into();
    }
    let mut loose = String::new();
    // Within brackets a class may be negated, so nothing there is touched.
    let mut brackets = 0_usize;
    let mut rest = pattern;
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        loose.push_str(match token {
            r"\b" | r"\B" if brackets == 0 && !after.starts_with('{') => "(?:)",
            r"\w" if brackets == 0 => "(?u-i:[[:word:][:^ascii:]])",
            r"\W" if brackets == 0 => "(?u-i:[[:^word:]])",
            r"\d" if brackets == 0 => "(?u-i:[0-9[:^ascii:]])",
            _ => token,
        });
        if token.starts_with('[') {
            brackets += 1;
        } else if token == "]" {
            brackets = brackets.saturating_sub(1);
        }
        rest = after;
    }
    loose
}

/// An escape, an opening bracket with the `]` that is then a literal, or one character.
fn token_length(text: &str) -> usize {
    let opening = ["[^]", "[]"].into_iter().find(|opening| text.starts_with(opening));
    let characters = if text.starts_with('\\') { 2 } else { 1 };
    opening.map_or_else(|| text.chars().take(characters).map(char::len_utf8).sum(), str::len)
}

/// Whether it may set the `x` flag, whose comments can hold stray brackets.
fn is_verbose(pattern: &str) -> bool {
    pattern.split("(?").skip(1).any(|group| {
        group.chars().take_while(|c| c.is_ascii_alphabetic() || *c == '-').any(|c| c == 'x')
    })
}

#[cfg(test)]
mod tests {
    use regex::Regex;

    use super::*;

    #[test]
    fn a_loosened_pattern_misses_nothing() {
        let patterns = [
            r"^\w$",
            r"(?i)^\W$",
            r"^\d$",
            r"^[^\w]$",
            r"^[^]\w]$",
            r"^[[:digit:]\w]$",
            r"\\w|\[?\w",
            r"\b{start}\w\b",
            r"\B\W",
            r"(?-u)\w",
            "(?x)[^ # ]\n \\w]",
        ];
        for pattern in patterns {
            let [exact, loose] =
                [pattern, &loosened(pattern)].map(|text| Regex::new(text).unwrap());
            let lines = ["a", "é", "7", "٣", "_", "-", "—", "]", r"\w"];
            let matched: Vec<_> = lines.into_iter().filter(|line| exact.is_match(line)).collect();
            assert!(
                !matched.is_empty() && matched.iter().all(|line| loose.is_match(line)),
                "{pattern}"
            );
        }
    }
}
