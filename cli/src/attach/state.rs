//! This front end's copy of the daemon's state.

use moomux_shared::{
    EditId, EditInfo, EditState, Event, MAIN, Question, ScreenInfo, ScreenKind, ScreenName,
    Snapshot, Time, WorldInfo, WorldSnapshot, WorldState, same_name,
};

use super::userlist::Userlist;

#[derive(Default)]
pub struct State {
    /// In the order that they were added.
    pub worlds: Vec<World>,
    pub warnings: Vec<String>,
}

pub struct World {
    pub info: WorldInfo,
    /// In the order they are listed in.
    pub screens: Vec<ScreenInfo>,
    pub userlist: Userlist,
    pub edits: Vec<EditInfo>,
    pub questions: Vec<Question>,
}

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
        let worlds = snapshot.worlds.into_iter().map(World::from).collect();
        let mut state = Self { worlds, warnings: snapshot.warnings };
        state.sort_worlds();
        state
    }
}

impl From<WorldSnapshot> for World {
    fn from(
        WorldSnapshot { info, screens, userlist, edits, questions, .. }: WorldSnapshot,
    ) -> Self {
        let mut world = Self { info, screens, userlist: userlist.into(), edits, questions };
        sort_screens(&mut world);
        world
    }
}

impl State {
    pub fn world(&self, name: &str) -> Option<&World> {
        self.worlds.iter().find(|world| same_name(&world.info.world, name))
    }

    pub fn screen(&self, name: &ScreenName) -> Option<&ScreenInfo> {
        self.world(&name.world)?.screens.iter().find(|it| same_name(&it.screen, &name.screen))
    }

    pub fn screens(&self) -> impl Iterator<Item = &ScreenInfo> {
        self.worlds.iter().flat_map(|world| &world.screens)
    }

    pub fn edits(&self) -> impl Iterator<Item = &EditInfo> {
        self.worlds.iter().flat_map(|world| &world.edits)
    }

    pub fn edit(&self, id: EditId) -> Option<&EditInfo> {
        self.edits().find(|edit| edit.id == id)
    }

    pub fn questions(&self) -> impl Iterator<Item = &Question> {
        self.worlds.iter().flat_map(|world| &world.questions)
    }

    /// `name` as the daemon spells it. A conversation need not have begun.
    pub fn resolve(&self, name: &ScreenName) -> Result<ScreenName, String> {
        let Some(world) = self.world(&name.world) else {
            let known: Vec<_> = self.worlds.iter().map(|it| it.info.world.as_str()).collect();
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
        self.worlds.iter().rev().max_by_key(rank).map(|world| place(&world.info.world, MAIN))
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

    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::Snapshot(snapshot) => *self = snapshot.clone().into(),
            Event::Warnings(warnings) => self.warnings.clone_from(warnings),
            Event::WorldForgotten { world } => {
                self.worlds.retain(|it| !same_name(&it.info.world, world));
            }
            Event::World(info) if self.world(&info.world).is_none() => {
                let mut world = WorldSnapshot::default();
                world.info = info.clone();
                self.worlds.push(world.into());
                self.sort_worlds();
            }
            _ => {
                let named = |it: &&mut World| {
                    event.world().is_some_and(|name| same_name(&it.info.world, name))
                };
                if let Some(world) = self.worlds.iter_mut().find(named) {
                    apply_to_world(world, event);
                }
            }
        }
    }

    fn sort_worlds(&mut self) {
        self.worlds
            .sort_by_cached_key(|world| (world.info.ordinal, world.info.world.to_lowercase()));
    }
}

fn apply_to_world(world: &mut World, event: &Event) {
    match event {
        Event::World(info) => world.info = info.clone(),
        Event::Screen(screen) => {
            let is_same = |it: &ScreenInfo| same_name(&it.screen, &screen.screen);
            if upsert(&mut world.screens, screen, is_same) {
                sort_screens(world);
            }
        }
        Event::Userlist(change) => world.userlist.apply(change),
        Event::Edit(edit) | Event::OpenEdit(edit) => {
            upsert(&mut world.edits, edit, |it| it.id == edit.id);
            world.edits.retain(|it| it.state != EditState::Closed);
        }
        Event::Question(question) => {
            upsert(&mut world.questions, question, |it| it.id == question.id);
        }
        Event::QuestionClosed { id, .. } => world.questions.retain(|it| it.id != *id),
        _ => {}
    }
}

/// Returns whether the item is new.
fn upsert<T: Clone>(items: &mut Vec<T>, item: &T, is_same: impl Fn(&T) -> bool) -> bool {
    let known = items.iter().position(is_same);
    match known {
        Some(index) => items[index].clone_from(item),
        None => items.push(item.clone()),
    }
    known.is_none()
}

/// Main comes first, even before it has a line, and conversations last.
fn sort_screens(world: &mut World) {
    if !world.screens.iter().any(|screen| screen.screen == MAIN) {
        let mut main = ScreenInfo::default();
        (main.world, main.screen) = (world.info.world.clone(), MAIN.into());
        (main.kind, main.open) = (ScreenKind::Main, true);
        world.screens.push(main);
    }
    world.screens.sort_by_cached_key(|it| {
        (it.screen != MAIN, it.kind == ScreenKind::Conversation, it.screen.to_lowercase())
    });
}

#[cfg(test)]
mod tests {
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
