//! A front end's copy of the daemon's state: a snapshot, kept current by the events after it.
//!
//! It does no I/O, and holds no lines.

mod roster;

pub use self::roster::Roster;
use crate::{
    EditId, EditInfo, EditState, Event, MAIN, Question, ScreenInfo, ScreenKind, ScreenName,
    Snapshot, WorldInfo, WorldSnapshot, same_name,
};

/// The state of every world. Give [`Mirror::apply`] each event of a subscription.
#[derive(Debug, Clone, Default)]
pub struct Mirror {
    worlds: Vec<WorldMirror>,
    warnings: Vec<String>,
}

/// The state of one world.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct WorldMirror {
    pub info: WorldInfo,
    /// Main comes first, even before it has a line, and conversations come last.
    pub screens: Vec<ScreenInfo>,
    pub userlist: Roster,
    /// The open ones.
    pub edits: Vec<EditInfo>,
    pub questions: Vec<Question>,
}

impl From<Snapshot> for Mirror {
    fn from(snapshot: Snapshot) -> Self {
        let worlds = snapshot.worlds.into_iter().map(WorldMirror::from).collect();
        let mut mirror = Self { worlds, warnings: snapshot.warnings };
        mirror.sort_worlds();
        mirror
    }
}

impl Mirror {
    /// In the order that they were added.
    pub fn worlds(&self) -> &[WorldMirror] {
        &self.worlds
    }

    /// The daemon's standing problems.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub fn world(&self, name: &str) -> Option<&WorldMirror> {
        self.worlds.iter().find(|world| same_name(&world.info.world, name))
    }

    pub fn screen(&self, name: &ScreenName) -> Option<&ScreenInfo> {
        self.world(&name.world)?.screen(&name.screen)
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

    /// Takes in an event. One that changes no state is ignored.
    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::Snapshot(snapshot) => *self = snapshot.clone().into(),
            Event::Warnings(warnings) => self.warnings.clone_from(warnings),
            Event::WorldForgotten { world } => {
                self.worlds.retain(|it| !same_name(&it.info.world, world));
            }
            Event::World(info) if self.world(&info.world).is_none() => {
                self.worlds.push(WorldSnapshot { info: info.clone(), ..Default::default() }.into());
                self.sort_worlds();
            }
            _ => {
                let Some(name) = event.world() else { return };
                if let Some(world) =
                    self.worlds.iter_mut().find(|it| same_name(&it.info.world, name))
                {
                    world.apply(event);
                }
            }
        }
    }

    fn sort_worlds(&mut self) {
        self.worlds
            .sort_by_cached_key(|world| (world.info.ordinal, world.info.world.to_lowercase()));
    }
}

impl From<WorldSnapshot> for WorldMirror {
    fn from(
        WorldSnapshot { info, screens, userlist, edits, questions, .. }: WorldSnapshot,
    ) -> Self {
        let mut world = Self { info, screens, userlist: userlist.into(), edits, questions };
        world.sort_screens();
        world
    }
}

impl WorldMirror {
    pub fn screen(&self, name: &str) -> Option<&ScreenInfo> {
        self.screens.iter().find(|it| same_name(&it.screen, name))
    }

    /// Takes in an event that is about this world.
    pub fn apply(&mut self, event: &Event) {
        match event {
            Event::World(info) => self.info = info.clone(),
            Event::Screen(screen) => {
                let is_same = |it: &ScreenInfo| same_name(&it.screen, &screen.screen);
                if upsert(&mut self.screens, screen, is_same) {
                    self.sort_screens();
                }
            }
            Event::Userlist(change) => self.userlist.apply(change),
            Event::Edit(edit) | Event::OpenEdit(edit) => {
                upsert(&mut self.edits, edit, |it| it.id == edit.id);
                self.edits.retain(|it| it.state != EditState::Closed);
            }
            Event::Question(question) => {
                upsert(&mut self.questions, question, |it| it.id == question.id);
            }
            Event::QuestionClosed { id, .. } => self.questions.retain(|it| it.id != *id),
            _ => {}
        }
    }

    fn sort_screens(&mut self) {
        if !self.screens.iter().any(|screen| screen.screen == MAIN) {
            self.screens.push(ScreenInfo {
                world: self.info.world.clone(),
                screen: MAIN.into(),
                kind: ScreenKind::Main,
                open: true,
                ..ScreenInfo::default()
            });
        }
        self.screens.sort_by_cached_key(|it| {
            (it.screen != MAIN, it.kind == ScreenKind::Conversation, it.screen.to_lowercase())
        });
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

#[cfg(test)]
mod tests {
    use super::*;

    fn world(name: &str, ordinal: u64) -> Event {
        Event::World(WorldInfo { world: name.into(), ordinal, ..WorldInfo::default() })
    }

    fn screen(name: &str, kind: ScreenKind) -> Event {
        let (world, screen) = ("moo".into(), name.into());
        Event::Screen(ScreenInfo { world, screen, kind, ..ScreenInfo::default() })
    }

    fn edit(id: u64, state: EditState) -> Event {
        Event::Edit(EditInfo { id: EditId(id), world: "moo".into(), state, ..EditInfo::default() })
    }

    #[test]
    fn changes_keep_the_order_and_double_nothing() {
        let mut mirror = Mirror::default();
        for event in [
            world("later", 2),
            world("Moo", 1),
            screen("@Bo", ScreenKind::Conversation),
            screen("chat", ScreenKind::Route),
            screen("CHAT", ScreenKind::Route),
            edit(1, EditState::Open),
            edit(2, EditState::Open),
            edit(1, EditState::Closed),
        ] {
            mirror.apply(&event);
        }
        let screens: Vec<_> = mirror.screens().map(|it| it.screen.as_str()).collect();
        assert_eq!(screens, [MAIN, "CHAT", "@Bo", MAIN]);
        assert_eq!(Vec::from_iter(mirror.edits().map(|it| it.id)), [EditId(2)]);

        mirror.apply(&Event::WorldForgotten { world: "MOO".into() });
        assert_eq!(mirror.worlds().len(), 1);
        mirror.apply(&Event::Snapshot(Snapshot::default()));
        assert!(mirror.worlds().is_empty());
    }
}
