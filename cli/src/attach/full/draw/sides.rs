//! The list of screens, and the userlist.

use moomux_shared::{EditInfo, Learnt, MAIN, ScreenInfo, Style, Time, User, WorldState};

use super::badges::{glyph, main_flag};
use super::canvas::{Canvas, Scene, Target};
use crate::attach::editing::is_unsaved;
use crate::attach::full::geometry::Rect;
use crate::attach::full::grid::Layer;
use crate::attach::full::users;
use crate::attach::screens::place_of;

enum Item<'a> {
    Gap,
    Screen(usize, &'a ScreenInfo),
    /// How many conversations are folded away.
    Quiet(usize),
    Edit(&'a EditInfo),
}

/// The unread count, marked if some of it is meant for the player.
pub fn badge(scene: &Scene, screen: &ScreenInfo) -> (String, Style) {
    let place = place_of(screen);
    // Its count would only flicker, between each line and its read marker.
    let is_being_read = scene.parts.is_focused
        && scene.parts.panes.shown().contains(&place)
        && scene.parts.panes.view(&place).is_none_or(|view| view.scroll().is_none());
    let count = match screen.unread {
        count @ ..1000 => count.to_string(),
        count => format!("{}k", count / 1000),
    };
    match screen.alerts {
        _ if is_being_read || screen.unread == 0 => Default::default(),
        0 => (format!(" {count} "), scene.state.settings.colors.unread),
        _ => (format!(" ●{count} "), scene.state.settings.colors.alert),
    }
}

/// A world's main screen goes by the world's name.
pub fn name(scene: &Scene, screen: &ScreenInfo) -> (String, Style) {
    let theme = &scene.state.settings.colors;
    let state = scene.state.mirror.world(&screen.world).map(|world| world.info.state);
    let style = match state {
        _ if scene.state.is_at(&screen.world, &screen.screen) => theme.selected,
        Some(WorldState::Connected) if screen.screen == MAIN => Style::default().bold(),
        Some(WorldState::Connected) if screen.open => Style::default(),
        _ => theme.muted,
    };
    let mark = match state {
        Some(WorldState::Connected) => "",
        Some(WorldState::Disconnected) => " ×",
        _ => " …",
    };
    (
        if screen.screen == MAIN {
            format!("{}{mark}", screen.world)
        } else {
            screen.screen.clone()
        },
        style,
    )
}

/// Only nine have a key.
pub fn number(number: usize) -> String {
    if number <= 9 { format!(" {number} ") } else { "   ".into() }
}

pub fn screen_list(canvas: &mut Canvas, scene: &Scene, mut area: Rect) {
    if area.is_empty() {
        return;
    }
    let theme = canvas.theme;
    canvas.fill(area.cut_right(1), "│", theme.border);
    let listing = scene.state.listing();
    let mut items = Vec::new();
    let mains = listing.iter().filter(|it| it.screen.screen == MAIN);
    for world in mains.filter_map(|it| scene.state.mirror.world(&it.screen.world)) {
        let before = items.len();
        let screens = listing.iter().filter(|it| it.screen.world == world.info.world);
        items.extend(screens.map(|it| Item::Screen(it.number, it.screen)));
        let open = world.screens.iter().filter(|it| it.open).count();
        let is_open = |item: &&Item| matches!(item, Item::Screen(_, it) if it.open);
        let quiet = open - items[before..].iter().filter(is_open).count();
        items.extend((quiet > 0).then_some(Item::Quiet(quiet)));
        items.extend(world.edits.iter().map(Item::Edit).chain([Item::Gap]));
    }
    let is_current = |item: &Item| matches!(item, Item::Screen(_, it) if scene.state.is_at(&it.world, &it.screen));
    let current = items.iter().position(is_current).unwrap_or(0);
    let height = usize::from(area.height);
    let first = current.saturating_sub(height / 2).min(items.len().saturating_sub(height));
    for (mut row, item) in area.rows().zip(&items[first..]) {
        match *item {
            Item::Gap => {}
            Item::Quiet(count) => {
                _ = canvas.write(&mut row, &format!("    {count} quiet"), theme.muted)
            }
            Item::Screen(key, screen) => {
                canvas.target(row, Target::Screen(place_of(screen)));
                let ((name, style), (badge, badge_style)) =
                    (name(scene, screen), badge(scene, screen));
                canvas.write_right(&mut row, &badge, badge_style);
                canvas.fill(row, " ", if is_current(item) { style } else { Style::default() });
                canvas.write(
                    &mut row,
                    &number(key),
                    if is_current(item) { style } else { theme.muted },
                );
                row.cut_left((screen.screen != MAIN).into());
                canvas.write(&mut row, &name, style);
            }
            Item::Edit(edit) => {
                canvas.target(row, Target::Edit(edit.id));
                let style = if is_unsaved(edit) { theme.error } else { theme.muted };
                canvas.write(&mut row, &format!(" ✎  {}", edit.name), style);
            }
        }
    }
}

pub fn userlist(canvas: &mut Canvas, scene: &mut Scene, mut area: Rect) {
    if area.is_empty() {
        return;
    }
    let theme = canvas.theme;
    canvas.target(area, Target::Userlist);
    canvas.fill(area.cut_left(1), "│", theme.border);
    let count = users::count(scene.state);
    let mut heading = area.cut_top(1);
    canvas.write(&mut heading, &format!(" {count} online"), theme.muted);
    if let Some(caveat) =
        scene.state.world().and_then(|world| world.userlist.info().learnt.map(caveat))
    {
        canvas.write(&mut area.cut_top(1), &format!(" {caveat}"), theme.muted);
    }

    let height = usize::from(area.height).max(1);
    let selected = scene.parts.users.position(scene.state);
    let offset = scene.parts.users.fit(scene.state, height);
    if offset + height < count {
        canvas.write_right(&mut heading, "↓ ", theme.muted);
    }
    for (row, (index, user)) in area.rows().zip((offset..).zip(users::listed(scene.state, offset)))
    {
        canvas.target(row, Target::User(user.id.clone()));
        draw_user(canvas, row, user, selected == Some(index));
    }
}

/// How old a learnt list is. It gives a time rather than an age, which would need redrawing.
fn caveat(learnt: Learnt) -> String {
    let today = Time::now().local().date();
    match learnt.listed.map(Time::local) {
        Some(listed) if listed.date() == today => format!("learnt {}", listed.strftime("%H:%M")),
        Some(listed) => format!("learnt {}", listed.strftime("%b %-d")),
        None => "learnt, in part".into(),
    }
}

fn draw_user(canvas: &mut Canvas, mut row: Rect, user: &User, is_selected: bool) {
    let theme = canvas.theme;
    let is_absent = user.idle || user.away || user.cloaked || user.gagged;
    let or_selected = |style| if is_selected { theme.selected } else { style };
    let (icon, name) = match (is_absent, user.friend) {
        (true, true) => (theme.friend, theme.muted),
        (true, false) => (theme.muted, theme.muted),
        (false, true) => (theme.friend, theme.friend),
        (false, false) => (theme.accent, Style::default()),
    };
    canvas.fill(row, " ", or_selected(Style::default()));
    if let Some(state) = main_flag(user) {
        canvas.write_right(&mut row, &format!(" {state} "), or_selected(theme.muted));
    }
    canvas.write(&mut row, &format!(" {} ", glyph(user)), or_selected(icon));
    canvas.write(&mut row, &user.name, or_selected(if user.gagged { name.struck() } else { name }));
}
