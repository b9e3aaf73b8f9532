//! TinTin++'s patterns, as regular expressions.

use std::collections::HashMap;

use super::syntax::argument;
use crate::commands::import::rules::Problem;
use crate::commands::import::rules::pattern::{Pattern, from_pcre, push_literal};

/// The letter after a `%`, and what it matches any number of.
const CLASSES: [(char, &str); 8] = [
    ('*', "."),
    ('a', "."),
    ('d', "[0-9]"),
    ('D', "[^0-9]"),
    ('s', r"\s"),
    ('S', r"\S"),
    // Its help counts digits among these, but version 2.02.20 does not.
    ('w', "[a-zA-Z]"),
    ('W', "[^a-zA-Z]"),
];

/// A pattern, and which of its groups each of `%0` to `%99` is.
pub struct Translation {
    pub pattern: Pattern,
    /// It lacks any number that TinTin++'s versions might not agree on.
    pub groups: HashMap<usize, usize>,
}

pub fn translate(text: &str) -> Result<Translation, Problem> {
    if text.is_empty() || text.starts_with('~') {
        return Err("its pattern is empty, or matches colour codes".into());
    }
    let (mut regex, mut rest) =
        (String::from(if text.starts_with('^') { "^" } else { "" }), text.trim_start_matches('^'));
    // The number that each group has for TinTin++. One without its own follows the last.
    let mut numbers: Vec<usize> = Vec::new();
    while let Some(character) = rest.chars().next() {
        let (after, next) =
            (&rest[character.len_utf8()..], numbers.last().map_or(1, |last| last + 1));
        rest = match character {
            '$' | '@' | '&' if is_variable(character, after) => {
                return Err("its pattern has a variable or function".into());
            }
            '$' if after.is_empty() => return finish(regex + "$", &numbers),
            '\\' if !after.is_empty() => {
                let (escape, after) = rest.split_at(1 + after.ceil_char_boundary(1));
                regex += &from_pcre(escape)?;
                after
            }
            '{' => {
                let (inner, after) = embedded(rest)?;
                regex += &format!("({inner})");
                numbers.push(next);
                after
            }
            '%' if let Some(unnamed) = after.strip_prefix('!') => {
                let (inner, after) = match unnamed.starts_with('{') {
                    // Unlike a group, this leaves an alternative open to both ends of the pattern.
                    true => embedded(unnamed)?,
                    false => wildcard(unnamed)?.ok_or("its pattern has an unknown `%!`")?,
                };
                regex += &inner;
                after
            }
            '%' if let Some(after) = after.strip_prefix(['i', 'I']) => {
                regex += if rest.starts_with("%i") { "(?i)" } else { "(?-i)" };
                after
            }
            '%' if let Some((number, after)) = number(after) => {
                regex += if after.is_empty() { "(.*)" } else { "(.*?)" };
                numbers.push(number);
                after
            }
            '%' if let Some((inner, after)) = wildcard(after)? => {
                regex += &format!("({inner})");
                numbers.push(next);
                after
            }
            '\\' => return Err("its pattern ends in a backslash".into()),
            _ => {
                push_literal(&mut regex, character);
                after.strip_prefix('%').filter(|_| character == '%').unwrap_or(after)
            }
        };
    }
    finish(regex, &numbers)
}

fn finish(regex: String, numbers: &[usize]) -> Result<Translation, Problem> {
    let (pattern, mut groups) = (Pattern::new(regex)?, HashMap::from([(0, 0)]));
    if pattern.groups() == numbers.len() {
        groups.extend(numbers.iter().copied().zip(1..));
    } else if numbers.contains(&0) {
        groups.clear();
    }
    Ok(Translation { pattern, groups })
}

/// One or two digits, and what follows.
pub fn number(text: &str) -> Option<(usize, &str)> {
    let (digits, after) =
        text.split_at(text.bytes().take(2).take_while(u8::is_ascii_digit).count());
    Some((digits.parse().ok()?, after))
}

fn is_variable(sigil: char, after: &str) -> bool {
    after.starts_with(|c: char| c == '{' || (sigil != '&' && (c.is_alphanumeric() || c == '_')))
}

/// A regular expression in braces, and what follows.
fn embedded(text: &str) -> Result<(String, &str), Problem> {
    let (inner, after) = argument(text, true).ok_or("a brace is not closed")?;
    if inner.match_indices(['$', '@']).any(|(at, _)| is_variable('$', &inner[at + 1..])) {
        return Err("its pattern has a variable or function".into());
    }
    Ok((from_pcre(inner)?, after))
}

/// What follows a `%`, if it is a wildcard. Each takes as little as it can, except at the end.
fn wildcard(text: &str) -> Result<Option<(String, &str)>, Problem> {
    let Some(letter) = text.chars().next() else { return Ok(None) };
    let after = &text[letter.len_utf8()..];
    let greedy = match (letter, CLASSES.iter().find(|class| class.0 == letter)) {
        (_, Some((_, class))) => format!("{class}*"),
        ('.', _) => return Ok(Some((".".into(), after))),
        ('?', _) => ".?".into(),
        ('+', _) if !after.starts_with(|c: char| c.is_ascii_digit()) => ".+".into(),
        ('+' | 'c' | 'p' | 'P' | 'u' | 'U' | 'A', _) => {
            return Err(format!("its pattern uses %{letter}"));
        }
        _ => return Ok(None),
    };
    Ok(Some((greedy + if after.is_empty() { "" } else { "?" }, after)))
}
