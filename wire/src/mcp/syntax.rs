//! Reading and writing the lines of a message.

use std::collections::HashSet;

use super::message::{Argument, Message};
use super::{DropReason, OUT_OF_BAND, QUOTE};
use crate::one_line;

const DATA_TAG: &str = "_data-tag";
const STATUS: &str = "dns-com-awns-status";

/// The text up to the first space, and what follows the spaces after it.
pub fn word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
    (word, rest.trim_start_matches(' '))
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-'))
}

/// Whether `text` can be sent without quotes, as a key must be.
pub fn is_simple(text: &str) -> bool {
    !text.is_empty()
        && text.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"\\:*".contains(&byte))
}

/// Whether every client reads `text` without quotes. wxpymoo stops at a capital or an underscore.
pub fn is_simple_to_clients(text: &str) -> bool {
    is_simple(text) && !text.contains(|c: char| c.is_ascii_uppercase() || c == '_')
}

/// A status whose text is all that follows the key, as the clients of some games take it.
pub fn free_status(name: &str, rest: &str) -> Option<Message> {
    let has_text =
        |(message, _): (Message, _)| message.get("text").is_some() || message.is_multiline();
    if !name.eq_ignore_ascii_case(STATUS)
        || rest.is_empty()
        || header(name, rest).is_ok_and(has_text)
    {
        return None;
    }
    let text = rest.strip_prefix("text:").unwrap_or(rest).trim();
    let unquoted = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
    Some(Message::new(name).arg("text", unquoted.unwrap_or(text)))
}

/// A message's first line, from its name and what follows its key, with its data tag.
pub fn header(name: &str, mut rest: &str) -> Result<(Message, Option<String>), DropReason> {
    if !is_identifier(name) {
        return Err(DropReason::Malformed);
    }
    let (mut message, mut tag) = (Message::new(name), None);
    let mut seen = HashSet::new();
    while !rest.is_empty() {
        let (label, after) = word(rest);
        let label = label.strip_suffix(':').ok_or(DropReason::Malformed)?;
        let keyword = label.strip_suffix('*').unwrap_or(label);
        let starred = keyword.len() < label.len();
        let (text, after) =
            value(after).filter(|_| is_identifier(keyword)).ok_or(DropReason::Malformed)?;
        rest = after;
        let mut keyword = keyword.to_ascii_lowercase();
        // The VMoo specification spells it so.
        if keyword == "_data_tag" {
            keyword = DATA_TAG.to_owned();
        }
        if !seen.insert(keyword.clone()) {
            return Err(DropReason::RepeatedKeyword);
        }
        if keyword == DATA_TAG {
            tag = Some(text);
        } else {
            let value = if starred { Argument::Lines(Vec::new()) } else { Argument::Text(text) };
            message.arguments.push((keyword, value));
        }
    }
    Ok((message, tag))
}

/// A value and what follows it. Cores leave out quotes that the grammar wants,
/// so a bare value is anything up to a space.
fn value(text: &str) -> Option<(String, &str)> {
    let Some(quoted) = text.strip_prefix('"') else {
        let (bare, rest) = word(text);
        return (!bare.is_empty()).then(|| (bare.to_owned(), rest));
    };
    let mut value = String::new();
    let mut chars = quoted.chars();
    loop {
        match chars.next()? {
            '"' => break,
            '\\' => value.push(chars.next()?),
            c => value.push(c),
        }
    }
    let (touching, rest) = word(chars.as_str());
    touching.is_empty().then_some((value, rest))
}

/// The keyword and text of a continuation, from what follows its tag.
pub fn continuation(rest: &str) -> Option<(String, &str)> {
    let (keyword, text) = rest.split_once(':')?;
    let text = if text.is_empty() { text } else { text.strip_prefix(' ')? };
    Some((keyword.to_ascii_lowercase(), text))
}

/// Only a value that `is_bare` goes without quotes.
pub fn render(message: &Message, key: &str, tag: &str, is_bare: fn(&str) -> bool) -> Vec<String> {
    let mut header = format!("{OUT_OF_BAND}{} {key}", message.name());
    let mut continuations = Vec::new();
    for (keyword, value) in &message.arguments {
        match value {
            Argument::Text(text) if is_bare(text) => header += &format!(" {keyword}: {text}"),
            Argument::Text(text) => {
                let escaped = one_line(text).replace('\\', "\\\\").replace('"', "\\\"");
                header += &format!(" {keyword}: \"{escaped}\"");
            }
            Argument::Lines(lines) => {
                header += &format!(" {keyword}*: \"\"");
                continuations
                    .extend(lines.iter().map(|line| continuation_line(tag, keyword, line)));
            }
        }
    }
    if message.is_multiline() {
        header += &format!(" {DATA_TAG}: {tag}");
        continuations.push(end_line(tag));
    }
    std::iter::once(header).chain(continuations).collect()
}

/// One more line of the open message `tag`.
pub fn continuation_line(tag: &str, keyword: &str, text: &str) -> String {
    format!("{OUT_OF_BAND}* {tag} {keyword}: {}", one_line(text))
}

/// The line that ends the open message `tag`.
pub fn end_line(tag: &str) -> String {
    format!("{OUT_OF_BAND}: {tag}")
}

/// Whether a peer would take in-band `text` for something else.
pub fn needs_quote(text: &str) -> bool {
    text.starts_with(OUT_OF_BAND) || text.starts_with(QUOTE)
}
