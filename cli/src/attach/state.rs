//! This front end's copy of the daemon's state.

use std::ops::{Deref, DerefMut};

pub use moomux_shared::WorldMirror as World;
use moomux_shared::{
    MAIN, Mirror, Question, ScreenInfo, ScreenKind, ScreenName, Snapshot, Time, WorldInfo,
    WorldState, same_name,
};

#[derive(Default)]
pub struct State(Mirror);

pub fn place(world: &str, screen: &str) -> ScreenName {
    ScreenName { world: world.into(), screen: screen.into() }
}

pub fn place_of(screen: &ScreenInfo) -> ScreenName {
    place(&screen.world, &screen.screen)
}

pub fn is_at(place: &ScreenName, world: &str, screen: &str) -> bool {
    same_name(&place.screen, screen) && same_name(&place.world, world)
}

/// The connection's state in words, with a countdown while it waits to retry.
pub fn describe(world: &WorldInfo) -> String {
    let state = match (world.state, world.retry_at) {
        (WorldState::Waiting, Some(due)) => {
            format!("retrying in {} s", due.since(Time::now()).as_millis().div_ceil(1000))
        }
        (state, _) => state.to_string(),
    };
    match (world.state, &world.reason) {
        (WorldState::Waiting | WorldState::Disconnected, Some(why)) => format!("{state}: {why}"),
        (WorldState::Connected, Some(why)) => format!("{state}, but {why}"),
        _ => state,
    }
}

/// Its world comes first, so that no server can pass for moomux.
pub fn question_text(question: &Question) -> String {
    let parts = [&question.title, &question.text].into_iter().filter(|part| !part.is_empty());
    let parts: Vec<_> = parts.map(|part| part.replace('\n', " ")).collect();
    format!("{} asks: {}", question.world, parts.join(": "))
}

impl From<Snapshot> for State {
    fn from(snapshot: Snapshot) -> Self {
        Self(snapshot.into())
    }
}

impl Deref for State {
    type Target = Mirror;

    fn deref(&self) -> &Mirror {
        &self.0
    }
}

impl DerefMut for State {
    fn deref_mut(&mut self) -> &mut Mirror {
        &mut self.0
    }
}

impl State {
    /// `name` as the daemon spells it. A conversation need not have begun.
    pub fn resolve(&self, name: &ScreenName) -> Result<ScreenName, String> {
        let Some(world) = self.world(&name.world) else {
            let known: Vec<_> = self.worlds().iter().map(|it| it.info.world.as_str()).collect();
            return Err(match known.as_slice() {
                [] => format!("there is no world named {}; connect to one first", name.world),
                _ => format!("there is no world named {}; try {}", name.world, known.join(", ")),
            });
        };
        match self.screen(name) {
            Some(screen) => Ok(place_of(screen)),
            None if name.screen.starts_with('@') => Ok(place(&world.info.world, &name.screen)),
            None => {
                let known: Vec<_> = world.screens.iter().map(|it| it.screen.as_str()).collect();
                let (world, known) = (&world.info.world, known.join(", "));
                Err(format!("{world} has no screen named {}; it has {known}", name.screen))
            }
        }
    }

    /// The main screen of the connected world that was read last.
    pub fn likeliest_screen(&self) -> Option<ScreenName> {
        let rank = |world: &&World| {
            let read = world.screens.iter().map(|screen| screen.read).max();
            (world.info.state == WorldState::Connected, read)
        };
        self.worlds().iter().rev().max_by_key(rank).map(|world| place(&world.info.world, MAIN))
    }

    /// Pages first, then other alerts, then whatever has waited longest.
    pub fn next_unread(&self, current: Option<&ScreenName>) -> Option<ScreenName> {
        self.screens()
            .filter(|it| {
                it.unread > 0 && !current.is_some_and(|at| is_at(at, &it.world, &it.screen))
            })
            .min_by_key(|it| (it.kind != ScreenKind::Conversation, it.alerts == 0, it.read))
            .map(place_of)
    }
}

#[cfg(test)]
mod tests {
    use moomux_shared::Event;

    use super::*;

    fn state_with(screens: &[(&str, ScreenKind, u64, u64)]) -> State {
        let mut state = State::default();
        let mut info = WorldInfo::default();
        info.world = "Moo".into();
        state.apply(&Event::World(info));
        for &(name, kind, unread, alerts) in screens {
            let mut screen = ScreenInfo::default();
            (screen.world, screen.screen) = ("Moo".into(), name.into());
            (screen.kind, screen.unread, screen.alerts) = (kind, unread, alerts);
            state.apply(&Event::Screen(screen));
        }
        state
    }

    #[test]
    fn pages_come_before_mentions_and_mentions_before_chatter() {
        let state = state_with(&[
            ("chat", ScreenKind::Route, 9, 0),
            ("news", ScreenKind::Server, 1, 1),
            ("@Bo", ScreenKind::Conversation, 1, 1),
        ]);
        let first = state.next_unread(None);
        assert_eq!(first, Some(place("Moo", "@Bo")));
        assert_eq!(state.next_unread(first.as_ref()), Some(place("Moo", "news")));
    }

    #[test]
    fn names_resolve_in_any_case_and_errors_list_what_there_is() {
        let state = state_with(&[("Chat", ScreenKind::Route, 0, 0)]);
        assert_eq!(state.resolve(&place("moo", "CHAT")), Ok(place("Moo", "Chat")));
        assert!(state.resolve(&place("moo", "x")).unwrap_err().ends_with("it has main, Chat"));
        assert!(state.resolve(&place("mu", MAIN)).unwrap_err().ends_with("try Moo"));
    }
}
