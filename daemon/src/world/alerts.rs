//! What deserves the player's attention.

use std::time::Duration;

use moomux_shared::{Alert, AlertKind, PeopleList, Time, same_name};

use super::mentions::{has_word, is_name_character, names_player};
use super::screens::{Index, MAIN};
use super::{Env, World, brief};
use crate::clock;
use crate::dialect::Entry;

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

impl World {
    pub(super) fn mentions_player(&self, text: &str) -> bool {
        let you = self.roster.info().you.as_ref().and_then(|id| self.roster.get(id));
        let name = you.map(|you| you.name.as_str()).or_else(|| self.character());
        let is_named = name.is_some_and(|name| names_player(text, name))
            || self.settings.mentions.iter().any(|word| has_word(text, word));
        is_named && !self.dialect().fits(Entry::Own, text)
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
            (alert.kind, alert.time, alert.burst) = (kind, clock::on_wall(env.now), burst);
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
