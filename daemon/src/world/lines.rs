//! A line's way from the session to a screen: gags, routes and alerts.

use moomux_shared::{AlertKind, LineKind, Styled};

use super::screens::{Index, MAIN};
use super::{Env, Link, World};
use crate::clock;
use crate::routing::Verdict;
use crate::session::{Attention, Output, Place};
use crate::store::Marks;

impl World {
    /// moomux's own words, on the main screen.
    pub fn notice(&mut self, text: &str, env: &mut Env) {
        for line in text.lines() {
            self.add_line(
                MAIN,
                Marks::of(LineKind::Notice),
                &Styled::plain(&moomux_wire::strip(line)),
                env,
            );
        }
    }

    pub(super) fn add_line(&mut self, index: Index, marks: Marks, text: &Styled, env: &mut Env) {
        let seq =
            env.store.append(&self.screens.0[index].label, clock::on_wall(env.now), marks, text);
        if !marks.hidden {
            let info = self.screens.info_mut(index);
            info.last = seq;
            info.unread += u64::from(marks.counted);
            info.alerts += u64::from(marks.counted && marks.alert);
        }
    }

    pub(super) fn show(&mut self, output: Output, env: &mut Env) {
        let Output { place, mut text, from, quiet, attention, hidden, copy } = output;
        #[cfg(debug_assertions)]
        crash_if_told(&text.text);
        self.secrets.observe(&mut text.text, env.now);
        let mut marks = Marks { copy, ..Marks::default() };
        if copy && !self.settings.conversations && matches!(place, Place::Conversation(_)) {
            return;
        }
        marks.hidden = hidden || from.as_ref().is_some_and(|from| self.is_gagged(from));
        let verdict = match &mut self.link {
            Link::Up(connection) if place == Place::Main && !marks.hidden => {
                self.settings.routes.apply(&mut text, &mut connection.block)
            }
            _ => Verdict::default(),
        };
        marks.hidden |= verdict.hide;
        marks.counted = !marks.hidden && !quiet;
        let alert = (verdict.alert.then_some(AlertKind::Route))
            .or_else(|| match attention {
                Attention::Always(AlertKind::Bell)
                    if marks.counted && self.mentions_player(&text.text) =>
                {
                    Some(AlertKind::Mention)
                }
                Attention::Always(kind) => (!marks.hidden).then_some(kind),
                Attention::IfMentioned if marks.counted => {
                    self.mentions_player(&text.text).then_some(AlertKind::Mention)
                }
                _ => None,
            })
            .filter(|_| !self.is_from_gagged(&text.text));
        marks.alert = alert.is_some();
        // A page is quiet in main because its conversation counts it. With none, it counts here.
        if quiet && from.is_some() && !self.settings.conversations && !marks.hidden {
            (marks.kind, marks.counted, marks.alert) = (LineKind::Page, true, true);
        }

        let home = self.screen_for(&place, env);
        let mut routed: Vec<Index> = Vec::new();
        for destination in verdict.screens {
            let index = self
                .route_screen(&destination.screen, destination.send_prefix, env)
                .unwrap_or(MAIN);
            if !routed.contains(&index) && (index != home || !verdict.stays) {
                routed.push(index);
            }
        }
        if let Some(kind) = alert {
            let from = from.and_then(|from| from.name);
            self.alert(kind, routed.first().copied().unwrap_or(home), from, &text.text, env);
        }
        if routed.is_empty() {
            return self.add_line(home, marks, &text, env);
        }
        // However many screens show the line, it is unread once: where it was sent.
        if verdict.stays {
            self.add_line(home, Marks { counted: false, ..marks }, &text, env);
            marks.copy = true;
        }
        for index in routed {
            self.add_line(index, marks, &text, env);
            (marks.copy, marks.counted) = (true, false);
        }
    }
}

/// Lets the tests feed a debug build bytes that crash it every time.
#[cfg(debug_assertions)]
fn crash_if_told(text: &str) {
    static POISON: std::sync::LazyLock<Option<String>> =
        std::sync::LazyLock::new(|| std::env::var("MOOMUX_CRASH_ON").ok());
    assert!(!POISON.as_ref().is_some_and(|poison| text.contains(poison)), "told to crash");
}
