//! Handing edits and the input line to the player's editor.

use moomux_daemon::commands::upload_note;
use moomux_shared::{EditInfo, Request, Target};

use super::sending;
use crate::attach::app::{App, Handover};
use crate::attach::editing::{edit_text, open_in_pane};
use crate::attach::face::Tone;
use crate::attach::traceback::Frame;
use crate::local::editor::{self, Opening};

pub fn open(app: &mut App, edit: EditInfo) {
    open_at(app, Opening { edit, line: None });
}

/// Asks the current world for the verb, and opens it at the line.
pub fn open_frame(app: &mut App, Frame { target, line }: Frame) {
    match app.state.here() {
        Ok(here) => {
            app.call(Request::RequestEdit { world: here.world, target }, move |app, edit| {
                open_at(app, Opening { edit, line: Some(line) });
            })
        }
        Err(cause) => app.error(cause),
    }
}

fn open_at(app: &mut App, opening: Opening) {
    let (name, note) = (&opening.edit.name, upload_note(&opening.edit));
    let place = opening.line.map(|line| format!(", line {line},")).unwrap_or_default();
    let wants_pane = app.state.settings.edit_in_tmux_pane && app.is_full_screen();
    if wants_pane && open_in_pane(&app.target, &opening).is_some() {
        app.info(format!("Editing {name}{place} in the next pane.{note}"));
    } else {
        // Plain mode has written the daemon's line about it.
        let tone = if app.is_full_screen() { Tone::Info } else { Tone::Aside };
        app.face.tell(tone, &format!("Opened {name}{place} in your editor.{note}"));
        app.hand_over(Handover::Edit(Box::new(opening)));
    }
}

/// The results of its saves come as events.
pub async fn run_editor(app: &mut App, opening: &Opening) {
    match editor::edit(&app.target, opening).await {
        // The daemon has not seen this letter, so no event tells of it.
        Ok(last) if editor::is_kept_letter(&last) && matches!(app.target, Target::Via(_)) => {
            let EditInfo { id, name, .. } = last;
            app.info(format!(
                "Kept {name} on this machine, unsent. /edit open {id} goes on with it."
            ));
        }
        Ok(_) => {}
        Err(error) => app.error(format!("{error:#}")),
    }
}

/// With nothing typed, it opens the lines that last failed to go out.
pub async fn edit_input(app: &mut App) {
    let composer = &mut app.state.composer;
    let typed = composer.text();
    match edit_text(composer.unsent().filter(|_| typed.is_empty()).unwrap_or(typed)).await {
        Ok(text) => {
            if text.lines().count() > 1 {
                composer.set_unsent(Some(text.clone()));
            } else if typed.is_empty() {
                composer.set_unsent(None);
            }
            composer.replace("");
            sending::paste(app, &text);
        }
        Err(error) => app.error(format!("{error:#}")),
    }
}
