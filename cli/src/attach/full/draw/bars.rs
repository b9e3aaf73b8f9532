//! The status line, the hint line, and what stands above the status line until it is dealt with.

use moomux_daemon::commands::{describe_state, question_text};
use moomux_shared::{Style, WorldState};

use super::canvas::{Canvas, Scene, Target};
use crate::attach::editing::is_unsaved;
use crate::attach::face::Tone;
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::users::has_userlist;
use crate::attach::full::wrap::{Wrap, width};
use crate::attach::keys::Action;

pub fn status(canvas: &mut Canvas, scene: &Scene, mut row: Rect) {
    let theme = canvas.theme;
    canvas.fill(row, " ", theme.status);
    let name = scene.state.place().map_or("moomux".into(), ToString::to_string);
    canvas.write(&mut row, &format!(" {name} "), theme.selected);
    if !scene.state.is_online() {
        canvas.write(&mut row, " waiting for the daemon ", theme.warning);
        return;
    }
    let Some(info) = scene.state.world().map(|world| &world.info) else { return };
    let is_connected = info.state == WorldState::Connected;
    let style = if is_connected { theme.status } else { theme.warning };
    canvas.write(&mut row, &format!(" {} ", describe_state(info)), style);

    let elsewhere =
        scene.state.mirror.screens().filter(|it| !scene.state.is_at(&it.world, &it.screen));
    let alerts: u64 = elsewhere.map(|screen| screen.alerts).sum();
    if alerts > 0 {
        let area = canvas.write_right(&mut row, &format!(" ● {alerts} for you "), theme.alert);
        canvas.target(area, Target::Action(Action::NextUnread));
    }
    let edits = scene.state.mirror.edits().count();
    let unsaved = scene.state.mirror.edits().filter(|edit| is_unsaved(edit)).count();
    let details = [
        scene
            .state
            .upload
            .as_ref()
            .map(|upload| (format!("↑ {}", upload.fraction()), theme.warning)),
        info.round_trip_ms.filter(|_| is_connected).map(|ms| (format!("{ms} ms"), theme.status)),
        (unsaved > 0).then(|| (format!("✎ {unsaved} not saved"), theme.warning)),
        (edits > 0 && unsaved == 0).then(|| (format!("✎ {edits} open"), theme.status)),
        (!scene.parts.mouse && scene.state.settings.mouse)
            .then(|| ("mouse off".into(), theme.status)),
    ];
    for (text, style) in details.into_iter().flatten() {
        canvas.write_right(&mut row, &format!(" {text} "), style);
    }
    let screen = scene.state.screen();
    let is_telling = |title: &str| {
        [&name, &info.world].iter().all(|it| !it.to_lowercase().ends_with(&title.to_lowercase()))
    };
    let title = screen.map(|screen| screen.title.as_str()).filter(|title| is_telling(title));
    let advice = (info.state == WorldState::Disconnected).then_some("/connect reconnects");
    for text in [advice, title, info.status.as_deref()].into_iter().flatten() {
        canvas.write(&mut row, &format!("│ {text} "), theme.status);
    }
}

/// Returns whether it had room for the note.
pub fn hints(canvas: &mut Canvas, scene: &Scene, mut row: Rect) -> bool {
    let theme = canvas.theme;
    row.cut_left(2);
    if let Some((options, chosen)) =
        scene.state.composer.completions().filter(|(options, _)| options.len() > 1)
    {
        let fits = |first: &usize| {
            let shown = options.iter().take(chosen + 1).skip(*first);
            shown.map(|option| width(option) + 2).sum::<usize>() <= row.width.into()
        };
        let first = (0..chosen).find(fits).unwrap_or(chosen);
        for (index, option) in options.iter().enumerate().skip(first) {
            canvas.write(
                &mut row,
                &format!(" {option} "),
                if index == chosen { theme.selected } else { theme.muted },
            );
        }
        return false;
    }
    let parts = &scene.parts;
    let is_busy = parts.panel.is_some() || parts.search.is_some() || parts.users.has_keyboard();
    if let Some((Tone::Aside | Tone::Info, text)) = &parts.note
        && (!is_busy && !row.is_empty() && !text.contains('\n') && width(text) <= row.width.into())
    {
        canvas.write(&mut row, text, theme.notice);
        return true;
    }
    for (key, meaning, action) in hint_list(scene) {
        if width(&key) + 1 + width(meaning) > row.width.into() {
            break;
        }
        let area = canvas.write(&mut row, &key, theme.accent);
        let area = area.extended_to(canvas.write(&mut row, &format!(" {meaning}"), theme.muted));
        row.cut_left(2);
        if let Some(action) = action {
            canvas.target(area, Target::Action(action));
        }
    }
    false
}

fn hint_list(scene: &Scene) -> Vec<(String, &'static str, Option<Action>)> {
    let bound =
        |action, meaning| Some((scene.state.settings.keys.name(action)?, meaning, Some(action)));
    let fixed = |key: &str, meaning| Some((key.to_owned(), meaning, None));
    let parts = &scene.parts;
    let hints = if parts.has_menu() {
        vec![fixed("↑↓", "move"), fixed("Enter", "choose"), bound(Action::Cancel, "close")]
    } else if parts.search.is_some() {
        vec![
            fixed("↑", "older"),
            fixed("↓", "newer"),
            fixed("Enter", "stay here"),
            bound(Action::Cancel, "back"),
        ]
    } else if parts.users.has_keyboard() {
        let letters = [
            ("Enter", "menu"),
            ("p", "page"),
            ("f", "friend"),
            ("g", "gag"),
            ("c", "show cloaked"),
        ];
        letters
            .map(|(key, meaning)| fixed(key, meaning))
            .into_iter()
            .chain([bound(Action::Cancel, "back")])
            .collect()
    } else if scene.state.composer.is_borrowed() {
        vec![fixed("Enter", "done"), bound(Action::Cancel, "cancel")]
    } else if parts.panel.is_some() {
        vec![
            bound(Action::PageDown, "more"),
            bound(Action::PageUp, "back"),
            bound(Action::Cancel, "close"),
        ]
    } else if scene.state.place().is_none() {
        vec![bound(Action::Help, "help"), bound(Action::Detach, "leave")]
    } else {
        vec![
            bound(Action::Help, "help"),
            bound(Action::Detach, "detach"),
            bound(Action::NextUnread, "unread"),
            bound(Action::NextScreen, "screen"),
            bound(Action::Users, "users").filter(|_| has_userlist(scene.state)),
            bound(Action::Search, "search"),
            bound(Action::OtherPane, "other half").filter(|_| parts.panes.split().is_some()),
            bound(Action::Split, "split"),
            bound(Action::ToggleMouse, "select text"),
            bound(Action::Links, "links"),
        ]
    };
    hints.into_iter().flatten().collect()
}

/// Takes the rows it needs from the bottom of `area`.
pub fn notices(canvas: &mut Canvas, scene: &Scene, area: &mut Rect, with_note: bool) {
    let theme = canvas.theme;
    for warning in scene.state.mirror.warnings() {
        notice(canvas, area, warning, theme.warning);
    }
    let is_answering = scene.state.composer.is_asking() || scene.parts.has_menu();
    if let Some(question) = scene.state.mirror.questions().next().filter(|_| !is_answering) {
        let key = scene.state.settings.keys.name(Action::Answer).unwrap_or("/answer".into());
        let shown = notice(
            canvas,
            area,
            &format!("{}  ({key} answers)", question_text(question)),
            theme.warning,
        );
        canvas.target(shown, Target::Action(Action::Answer));
    }
    if let Some((tone, text)) = scene.parts.note.as_ref().filter(|_| with_note) {
        notice(canvas, area, text, if *tone == Tone::Error { theme.error } else { theme.notice });
    }
}

fn notice(canvas: &mut Canvas, area: &mut Rect, text: &str, style: Style) -> Rect {
    let wrap = Wrap::new(area.width.saturating_sub(1), 0);
    let rows: Vec<_> =
        text.lines().flat_map(|line| wrap.words(line).into_iter().map(|row| &line[row])).collect();
    let room = area.cut_bottom(cells(rows.len()).min(area.height - area.height / 4));
    canvas.fill(room, " ", style);
    for (mut row, text) in room.rows().zip(rows) {
        row.cut_left(1);
        canvas.write(&mut row, text, style);
    }
    room
}
