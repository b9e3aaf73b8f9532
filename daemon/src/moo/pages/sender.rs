//! Who sent a page. A reply will go to that name, so in any doubt the answer is nobody.

use moomux_shared::same_name;
use regex::Captures;

use crate::dialect::{Entry, is_pronoun};
use crate::session::Context;

/// The most words in a name that a pose may start with.
const MAX_NAME_WORDS: usize = 3;
const MAX_NAME_BYTES: usize = 200;
/// Capitalised words after one of these name a place.
const PLACE_WORDS: [&str; 4] = ["in", "at", "the", "of"];

/// What came just before a page.
#[derive(Clone, Copy)]
pub enum Before<'a> {
    /// A line that the dialect knows to give the sender's name.
    Origin(&'a str),
    Line(&'a str),
}

pub fn find(page: &Captures, before: Before, cx: &Context) -> Option<String> {
    if let Some(pose) = page.name("pose") {
        return posing(pose.as_str(), cx);
    }
    let word = page.name("from").map(|word| word.as_str());
    let name = word.filter(|word| !is_pronoun(cx.dialect(), word));
    match (name, before) {
        (None, Before::Origin(origin)) => Some(origin.into()),
        (Some(name), Before::Origin(origin)) if same_name(name, origin) => Some(origin.into()),
        // An unknown word here may as well be a pronoun of the sender's own.
        (Some(name), Before::Origin(_)) => cx.known_name(name),
        (Some(name), Before::Line(_)) => {
            (name.len() <= MAX_NAME_BYTES && !name.contains('"')).then(|| name.into())
        }
        // A player may be called `It`, and then the line before is about someone else.
        (None, Before::Line(_)) if word.is_some_and(|it| cx.roster.named(it).is_some()) => None,
        (None, Before::Line(line)) => only_player_in(line, cx),
    }
}

/// The known player whose name a pose starts with. Nothing else shows where a name ends.
fn posing(pose: &str, cx: &Context) -> Option<String> {
    let breaks = pose.match_indices([' ', '\'', '’', ',']).map(|(at, _)| at).chain([pose.len()]);
    breaks.take(MAX_NAME_WORDS).filter_map(|end| cx.known_name(&pose[..end])).last()
}

/// The known player whom a line names, if it could name no other.
fn only_player_in(line: &str, cx: &Context) -> Option<String> {
    if cx.dialect().fits(Entry::Talk, line) {
        return None;
    }
    let is_in_name = |c: char| c.is_alphanumeric() || ['_', '-'].contains(&c);
    let words = line.split(|c| !is_in_name(c)).filter(|word| !word.is_empty());
    let (mut player, mut opening, mut is_in_place) = (None, None, false);
    for (index, word) in words.enumerate() {
        let is_capital = word.starts_with(char::is_uppercase);
        if is_pronoun(cx.dialect(), word) || cx.character.is_some_and(|me| same_name(me, word)) {
            continue;
        } else if cx.known_name(word).as_deref() == Some(word) {
            if player.replace(word).is_some_and(|other| other != word) {
                return None;
            }
        } else if is_capital && index == 0 {
            opening = Some(word);
        } else if is_capital && !is_in_place {
            return None;
        }
        is_in_place = PLACE_WORDS.iter().any(|place| place.eq_ignore_ascii_case(word))
            || (is_in_place && is_capital);
    }
    // In `Boris borrows Helen's pigeon`, an unknown first word may be the sender.
    let is_owner = |name: &&str| ["'s", "’s"].iter().any(|s| line.contains(&format!("{name}{s}")));
    player.filter(|name| opening.is_none() || !is_owner(name)).map(String::from)
}

/// `She pages, "hi"` with the sender's name, since it will be read without the line before.
pub fn reworded(page: &Captures, from: &str) -> Option<String> {
    if page.name("from").is_some_and(|word| same_name(word.as_str(), from)) {
        return None;
    }
    let text = page.name("text")?.as_str();
    let quote = if text.starts_with('"') { "" } else { "\"" };
    Some(format!("{from} pages, {quote}{text}{quote}"))
}
