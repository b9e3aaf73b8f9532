//! Which screens are listed, in what order, and under which numbers.

use std::cmp::Reverse;

use moomux_shared::{MAIN, Mirror, ScreenInfo, ScreenKind, ScreenName, WorldMirror, same_name};

use super::screens::{is_at, place_of};
use super::settings::Settings;

#[derive(Clone, Copy)]
pub struct Listed<'a> {
    /// From 1. The worlds have the first ones, so that no screen that comes or goes moves theirs.
    pub number: usize,
    pub screen: &'a ScreenInfo,
}

/// Each world's main screen, followed by its others.
pub struct Listing<'a>(Vec<Listed<'a>>);

impl<'a> Listing<'a> {
    /// A screen that `is_in_use` is listed even if it is closed or quiet.
    pub fn new(
        mirror: &'a Mirror,
        settings: &Settings,
        is_in_use: impl Fn(&ScreenInfo) -> bool,
    ) -> Self {
        let chosen = |world: &WorldMirror| {
            settings.world_order.iter().position(|name| same_name(name, &world.info.world))
        };
        let mut worlds: Vec<_> = mirror.worlds().iter().collect();
        worlds.sort_by_key(|world| chosen(world).unwrap_or(usize::MAX));
        let (mut listed, mut last_number) = (Vec::new(), worlds.len());
        for (world, world_number) in worlds.into_iter().zip(1..) {
            let recent = recent_conversations(world, settings.quiet_conversations);
            let is_listed = |it: &ScreenInfo| match it.kind {
                ScreenKind::Conversation => recent.contains(&it),
                _ => it.open,
            };
            for screen in &world.screens {
                if screen.screen == MAIN {
                    listed.push(Listed { number: world_number, screen });
                } else if screen.unread > 0 || is_listed(screen) || is_in_use(screen) {
                    last_number += 1;
                    listed.push(Listed { number: last_number, screen });
                }
            }
        }
        Self(listed)
    }

    pub fn iter(&self) -> impl Iterator<Item = Listed<'a>> {
        self.0.iter().copied()
    }

    pub fn has(&self, screen: &ScreenInfo) -> bool {
        self.iter().any(|it| std::ptr::eq(it.screen, screen))
    }

    pub fn numbered(&self, number: usize) -> Option<ScreenName> {
        self.iter().find(|it| it.number == number).map(|it| place_of(it.screen))
    }

    /// The screen `step` places from `from`, going round.
    pub fn screen_beside(&self, from: &ScreenName, step: isize) -> Option<ScreenName> {
        beside(&self.0, |it| is_at(from, &it.world, &it.screen), step)
    }

    pub fn world_beside(&self, from: &ScreenName, step: isize) -> Option<ScreenName> {
        let mains: Vec<_> = self.iter().filter(|it| it.screen.screen == MAIN).collect();
        beside(&mains, |it| same_name(&it.world, &from.world), step)
    }
}

fn beside(
    listed: &[Listed],
    is_start: impl Fn(&ScreenInfo) -> bool,
    step: isize,
) -> Option<ScreenName> {
    let start = listed.iter().position(|it| is_start(it.screen))?;
    let next = (start as isize + step).rem_euclid(listed.len() as isize);
    Some(place_of(listed[next as usize].screen))
}

fn recent_conversations(world: &WorldMirror, count: usize) -> Vec<&ScreenInfo> {
    let open = world.screens.iter().filter(|it| it.kind == ScreenKind::Conversation && it.open);
    let mut quiet: Vec<_> = open.filter(|it| it.unread == 0).collect();
    quiet.sort_by_key(|it| Reverse(it.last));
    quiet.truncate(count);
    quiet
}
