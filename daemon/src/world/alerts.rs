//! What deserves the player's attention.

use std::time::Duration;

use moomux_shared::{Alert, AlertKind, PeopleList, Time, same_name};

use super::screens::{Index, MAIN};
use super::{Env, World, brief};

/// An alert this soon after another is part of the same burst.
const BURST: Duration = Duration::from_secs(3);
/// A flood of alerts says no more than its start does.
const MAX_PER_COMMIT: usize = 50;
const MAX_TEXT_CHARS: usize = 2000;
/// A speaker's name is among a line's first words: `Bo says`, `[chat] Bo:`.
const SPEAKER_WORDS: usize = 3;

#[derive(Default)]
pub struct Alerts {
    last: Option<Time>,
}

fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Where `name` stands as a whole word, in any ASCII letter case.
fn find_word(text: &str, name: &str) -> Option<usize> {
    let first = *name.as_bytes().first()?;
    let mut starts = memchr::memchr2_iter(
        first.to_ascii_lowercase(),
        first.to_ascii_uppercase(),
        text.as_bytes(),
    );
    starts.find(|&start| {
        let end = start + name.len();
        text.get(start..end).is_some_and(|word| word.eq_ignore_ascii_case(name))
            && !text[..start].ends_with(is_name_character)
            && !text[end..].starts_with(is_name_character)
    })
}

/// Whether `text` names the player, other than in their own words or actions.
fn mentions(text: &str, name: &str) -> bool {
    let Some(at) = find_word(text, name) else { return false };
    let speech = text
        .strip_prefix('[')
        .and_then(|rest| rest.split_once("] "))
        .map_or(text, |(_, rest)| rest);
    at != text.len() - speech.len() && !speech.starts_with("You ")
}

impl World {
    pub(super) fn mentions_player(&self, text: &str) -> bool {
        let you = self.roster.info().you.as_ref().and_then(|id| self.roster.get(id));
        let name = you
            .map(|you| you.name.as_str())
            .or(self.secrets.character())
            .or(self.settings.user.as_deref());
        let has_word = |word: &String| find_word(text, word).is_some() && !text.starts_with("You ");
        name.is_some_and(|name| mentions(text, name)) || self.settings.mentions.iter().any(has_word)
    }

    /// Ordinary text does not say who wrote it, so this goes by how the line starts.
    pub(super) fn is_from_gagged(&self, text: &str) -> bool {
        let gagged = self.listed(PeopleList::Gagged);
        let mut words = text
            .split_whitespace()
            .take(SPEAKER_WORDS)
            .map(|word| word.trim_matches(|c| !is_name_character(c)));
        words.any(|word| {
            gagged
                .iter()
                .any(|person| person.name.as_ref().is_some_and(|name| same_name(name, word)))
        })
    }

    pub(super) fn alert(
        &mut self,
        kind: AlertKind,
        screen: Index,
        from: Option<String>,
        text: &str,
        env: &mut Env,
    ) {
        let burst =
            self.alerts.last.replace(env.now).is_some_and(|last| env.now.since(last) < BURST);
        if env.outbox.alerts.len() < MAX_PER_COMMIT {
            let mut alert = Alert::default();
            (alert.kind, alert.time, alert.burst) = (kind, env.now, burst);
            (alert.world, alert.screen) =
                (self.name().into(), self.screens.info(screen).screen.clone());
            (alert.from, alert.text) = (from, brief(text, MAX_TEXT_CHARS));
            env.outbox.alerts.push(alert);
        }
    }

    pub fn alert_world(&mut self, kind: AlertKind, text: &str, env: &mut Env) {
        self.alert(kind, MAIN, None, text, env);
    }
}

#[cfg(test)]
mod tests {
    use super::mentions;

    #[test]
    fn a_mention_is_the_whole_name_in_someone_elses_line() {
        for text in ["Bo says, \"hi ada!\"", "Bo hugs Ada.", "[chat] Bo: Ada, look", "é Ada"] {
            assert!(mentions(text, "Ada"), "{text}");
        }
        for text in
            ["Adam waves.", "Canada", "Ada waves.", "[chat] Ada: hi", "You say, \"Ada\"", "Adé"]
        {
            assert!(!mentions(text, "Ada"), "{text}");
        }
    }
}
