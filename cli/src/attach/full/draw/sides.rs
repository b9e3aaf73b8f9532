//! The list of screens, the tabs that stand in for it, and the userlist.

use moomux_shared::{EditInfo, MAIN, ScreenInfo, User, WorldState};
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{Canvas, Cut};
use crate::attach::app::App;
use crate::attach::editing::is_unsaved;
use crate::attach::full::Full;
use crate::attach::full::control::Target;
use crate::attach::full::wrap::width;
use crate::attach::state::place_of;
use crate::user::{glyph, main_flag};

enum Item<'a> {
    Gap,
    Screen(usize, &'a ScreenInfo),
    Edit(&'a EditInfo),
}

/// The unread count, marked if some of it is meant for the player.
fn badge(app: &App<Full>, screen: &ScreenInfo) -> (String, Style) {
    let place = place_of(screen);
    // Its count would only flicker, between each line and its read marker.
    let is_being_read = app.face.is_focused
        && app.panes().contains(&place)
        && app.face.views.get(&place).is_none_or(|view| view.scroll.is_none());
    let count = match screen.unread {
        count @ ..1000 => count.to_string(),
        count => format!("{}k", count / 1000),
    };
    match screen.alerts {
        _ if is_being_read || screen.unread == 0 => Default::default(),
        0 => (format!(" {count} "), app.settings.colors.unread),
        _ => (format!(" ●{count} "), app.settings.colors.alert),
    }
}

/// A world's main screen goes by the world's name.
fn name(app: &App<Full>, screen: &ScreenInfo) -> (String, Style) {
    let theme = &app.settings.colors;
    let state = app.state.world(&screen.world).map(|world| world.info.state);
    let style = match state {
        _ if app.is_at(&screen.world, &screen.screen) => theme.selected,
        Some(WorldState::Connected) if screen.screen == MAIN => Style::new().bold(),
        Some(WorldState::Connected) if screen.open => Style::new(),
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

fn number(index: usize) -> String {
    if index < 9 { format!(" {} ", index + 1) } else { "   ".into() }
}

pub fn screen_list(canvas: &mut Canvas, app: &App<Full>, mut area: Rect) {
    if area.is_empty() {
        return;
    }
    let theme = canvas.theme;
    canvas.fill(area.cut_right(1), "│", theme.border);
    let listed = app.state.listed(app.place.as_ref());
    let mut items = Vec::new();
    for world in &app.state.worlds {
        let screens = listed.iter().enumerate().filter(|(_, it)| it.world == world.info.world);
        items.extend(screens.map(|(index, screen)| Item::Screen(index, screen)));
        items.extend(world.edits.iter().map(Item::Edit).chain([Item::Gap]));
    }
    let is_current =
        |item: &Item| matches!(item, Item::Screen(_, it) if app.is_at(&it.world, &it.screen));
    let current = items.iter().position(is_current).unwrap_or(0);
    let height = usize::from(area.height);
    let first = current.saturating_sub(height / 2).min(items.len().saturating_sub(height));
    for (mut row, item) in area.rows().zip(&items[first..]) {
        match *item {
            Item::Gap => {}
            Item::Screen(index, screen) => {
                canvas.target(row, Target::Screen(place_of(screen)));
                let ((name, style), (badge, badge_style)) = (name(app, screen), badge(app, screen));
                canvas.write_right(&mut row, &badge, badge_style);
                canvas.fill(row, " ", if is_current(item) { style } else { Style::new() });
                canvas.write(
                    &mut row,
                    &number(index),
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

pub fn tabs(canvas: &mut Canvas, app: &App<Full>, mut row: Rect) {
    if row.is_empty() {
        return;
    }
    let theme = canvas.theme;
    let listed = app.state.listed(app.place.as_ref());
    let tab = |screen: &&ScreenInfo| match badge(app, screen) {
        // A bare count would read as the next tab's number.
        (count, style) if screen.alerts == 0 && !count.is_empty() => {
            (name(app, screen), (format!("+{}", count.trim_start()), style))
        }
        badge => (name(app, screen), badge),
    };
    let tabs: Vec<_> = listed.iter().map(tab).collect();
    let current = listed.iter().position(|it| app.is_at(&it.world, &it.screen)).unwrap_or(0);
    let mut used = 0;
    let fitting = tabs.iter().take(current + 2).rev().take_while(|(name, badge)| {
        used += width(&name.0) + width(&badge.0) + " 1  |".len();
        used <= row.width.into()
    });
    let first = (tabs.len().min(current + 2) - fitting.count()).min(current);
    for (index, ((name, style), (badge, badge_style))) in tabs.into_iter().enumerate().skip(first) {
        let area = canvas.write(
            &mut row,
            &number(index),
            if index == current { style } else { theme.muted },
        );
        let area = area.union(canvas.write(&mut row, &format!("{name} "), style));
        let area = area.union(canvas.write(&mut row, &badge, badge_style));
        canvas.write(&mut row, "│", theme.border);
        canvas.target(area, Target::Screen(place_of(listed[index])));
    }
}

pub fn userlist(canvas: &mut Canvas, app: &mut App<Full>, mut area: Rect) {
    if area.is_empty() {
        return;
    }
    let theme = canvas.theme;
    canvas.target(area, Target::Userlist);
    canvas.fill(area.cut_left(1), "│", theme.border);
    let users = app.users();
    let mut heading = area.cut_top(1);
    canvas.write(&mut heading, &format!(" {} online", users.len()), theme.muted);
    if let Some(caveat) = app.world().and_then(|world| world.userlist.caveat()) {
        canvas.write(&mut area.cut_top(1), &format!(" {caveat}"), theme.muted);
    }

    let height = usize::from(area.height).max(1);
    let selected = app.selection();
    let offset = app.face.users_offset.min(users.len().saturating_sub(height));
    let offset = selected.map_or(offset, |at| offset.clamp((at + 1).saturating_sub(height), at));
    if offset + height < users.len() {
        canvas.write_right(&mut heading, "↓ ", theme.muted);
    }
    for (row, (index, user)) in area.rows().zip((offset..).zip(&users[offset..])) {
        canvas.target(row, Target::User(user.id.clone()));
        draw_user(canvas, row, user, selected == Some(index));
    }
    app.face.users_offset = offset;
}

fn draw_user(canvas: &mut Canvas, mut row: Rect, user: &User, is_selected: bool) {
    let theme = canvas.theme;
    let is_absent = user.idle || user.away || user.cloaked || user.gagged;
    let or_selected = |style| if is_selected { theme.selected } else { style };
    let (icon, name) = match (is_absent, user.friend) {
        (true, true) => (theme.friend, theme.muted),
        (true, false) => (theme.muted, theme.muted),
        (false, true) => (theme.friend, theme.friend),
        (false, false) => (theme.accent, Style::new()),
    };
    canvas.fill(row, " ", or_selected(Style::new()));
    if let Some(state) = main_flag(user) {
        canvas.write_right(&mut row, &format!(" {state} "), or_selected(theme.muted));
    }
    canvas.write(&mut row, &format!(" {} ", glyph(user)), or_selected(icon));
    canvas.write(
        &mut row,
        &user.name,
        or_selected(if user.gagged { name.crossed_out() } else { name }),
    );
}
