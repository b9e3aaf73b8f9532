//! Writing a page so that it reaches the player who is named, with the text as it was typed.

use super::{Dialect, Entry};
use crate::template;

/// An escape that begins with this applies only to a text's first character.
const AT_START: char = '^';

/// A server would take it for the start of some player's name.
pub fn is_pronoun(dialect: &Dialect, word: &str) -> bool {
    dialect.has_word(Entry::Pronouns, word)
}

/// A name as a command takes it, or why none can.
pub fn addressed(dialect: &Dialect, who: &str) -> Result<String, String> {
    // Each of these would end the name early, or make a list of it, on some server.
    if let Some(mark) = who.chars().find(|mark| ['"', '\\', '=', ','].contains(mark)) {
        return Err(format!("a name with `{mark}` in it might reach someone else"));
    }
    Ok(match dialect.line(Entry::SpacedName).filter(|_| who.contains(' ')) {
        Some(form) => template::fill(form, &[("who", who)]),
        None => who.into(),
    })
}

pub fn page_line(dialect: &Dialect, who: &str, text: &str) -> Result<String, String> {
    let form = dialect.line(Entry::PageCommand).ok_or("this world's `page_command` is empty")?;
    // Some servers would take the name for the text, and page it to whoever was paged last.
    if text.trim().is_empty() {
        return Err("a page needs some text".into());
    }
    let (who, text) = (addressed(dialect, who)?, escaped(dialect, text));
    Ok(template::fill(form, &[("who", &who), ("text", &text)]))
}

fn escaped(dialect: &Dialect, text: &str) -> String {
    let mut escaped = String::new();
    let mut before = None;
    for character in text.chars() {
        // One space between words survives as it is.
        let is_safe = character == ' ' && before.is_some_and(|before| before != ' ');
        let forms = dialect.texts(Entry::PageEscapes).filter_map(|form| {
            form.strip_prefix(AT_START).map_or(Some(form), |form| before.is_none().then_some(form))
        });
        match forms.filter(|_| !is_safe).find(|form| form.ends_with(character)) {
            Some(form) => escaped.push_str(form),
            None => escaped.push(character),
        }
        before = Some(character);
    }
    escaped
}

/// What the server makes of the text of a page that the player wrote out by hand.
pub fn unescaped(dialect: &Dialect, mut text: &str) -> String {
    let quotes_group_words = dialect.has_word(Entry::PageEscapes, "\\\"");
    let mut plain = String::new();
    while let Some(first) = text.chars().next() {
        let escape = dialect.texts(Entry::PageEscapes).find(|form| text.starts_with(form));
        match escape.filter(|form| !form.is_empty()) {
            Some(form) => plain.extend(form.chars().last()),
            None if quotes_group_words && ['"', '\\'].contains(&first) => {}
            None => plain.push(first),
        }
        text = &text[escape.map_or(0, str::len).max(first.len_utf8())..];
    }
    plain
}
