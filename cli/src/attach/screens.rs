//! Naming screens, and finding them in the mirror. It owns nothing.

use moomux_shared::{
    MAIN, Mirror, ScreenInfo, ScreenKind, ScreenName, WorldMirror, WorldState, same_name,
};

pub fn place(world: &str, screen: &str) -> ScreenName {
    ScreenName { world: world.into(), screen: screen.into() }
}

pub fn place_of(screen: &ScreenInfo) -> ScreenName {
    place(&screen.world, &screen.screen)
}

pub fn is_at(place: &ScreenName, world: &str, screen: &str) -> bool {
    same_name(&place.screen, screen) && same_name(&place.world, world)
}

/// `name` as the daemon spells it. A conversation need not have begun.
pub fn resolve(mirror: &Mirror, name: &ScreenName) -> Result<ScreenName, String> {
    let Some(world) = mirror.world(&name.world) else {
        let known: Vec<_> = mirror.worlds().iter().map(|it| it.info.world.as_str()).collect();
        return Err(match known.as_slice() {
            [] => format!("there is no world named {}; connect to one first", name.world),
            _ => format!("there is no world named {}; try {}", name.world, known.join(", ")),
        });
    };
    match mirror.screen(name) {
        Some(screen) => Ok(place_of(screen)),
        None if name.short_name().is_conversation() => Ok(place(&world.info.world, &name.screen)),
        None => {
            let known: Vec<_> = world.screens.iter().map(|it| it.screen.as_str()).collect();
            let (world, known) = (&world.info.world, known.join(", "));
            Err(format!("{world} has no screen named {}; it has {known}", name.screen))
        }
    }
}

/// The main screen of the connected world that was read last.
pub fn likeliest_screen(mirror: &Mirror) -> Option<ScreenName> {
    let rank = |world: &&WorldMirror| {
        let read = world.screens.iter().map(|screen| screen.read).max();
        (world.info.state == WorldState::Connected, read)
    };
    mirror.worlds().iter().rev().max_by_key(rank).map(|world| place(&world.info.world, MAIN))
}

/// Pages first, then other alerts, then whatever has waited longest.
pub fn next_unread(mirror: &Mirror, current: Option<&ScreenName>) -> Option<ScreenName> {
    mirror
        .screens()
        .filter(|it| it.unread > 0 && !current.is_some_and(|at| is_at(at, &it.world, &it.screen)))
        .min_by_key(|it| (it.kind != ScreenKind::Conversation, it.alerts == 0, it.read))
        .map(place_of)
}

#[cfg(test)]
mod tests {
    use moomux_shared::{Event, WorldInfo};

    use super::*;

    fn mirror_with(screens: &[(&str, ScreenKind, u64, u64)]) -> Mirror {
        let mut mirror = Mirror::default();
        let mut info = WorldInfo::default();
        info.world = "Moo".into();
        mirror.apply(&Event::World(info));
        for &(name, kind, unread, alerts) in screens {
            let mut screen = ScreenInfo::default();
            (screen.world, screen.screen) = ("Moo".into(), name.into());
            (screen.kind, screen.unread, screen.alerts) = (kind, unread, alerts);
            mirror.apply(&Event::Screen(screen));
        }
        mirror
    }

    #[test]
    fn pages_come_before_mentions_and_mentions_before_chatter() {
        let mirror = mirror_with(&[
            ("chat", ScreenKind::Route, 9, 0),
            ("news", ScreenKind::Server, 1, 1),
            ("@Bo", ScreenKind::Conversation, 1, 1),
        ]);
        let first = next_unread(&mirror, None);
        assert_eq!(first, Some(place("Moo", "@Bo")));
        assert_eq!(next_unread(&mirror, first.as_ref()), Some(place("Moo", "news")));
    }

    #[test]
    fn names_resolve_in_any_case_and_errors_list_what_there_is() {
        let mirror = mirror_with(&[("Chat", ScreenKind::Route, 0, 0)]);
        assert_eq!(resolve(&mirror, &place("moo", "CHAT")), Ok(place("Moo", "Chat")));
        assert!(resolve(&mirror, &place("moo", "x")).unwrap_err().ends_with("it has main, Chat"));
        assert!(resolve(&mirror, &place("mu", MAIN)).unwrap_err().ends_with("try Moo"));
    }
}
