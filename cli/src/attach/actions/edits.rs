//! Handing edits and the input line to the player's editor.

use moomux_daemon::commands::upload_note;
use moomux_shared::{EditInfo, Target};

use super::sending;
use crate::attach::app::{App, Handover};
use crate::attach::editing::{edit_text, open_in_pane};
use crate::attach::face::Tone;
use crate::local::editor;

pub fn open(app: &mut App, edit: EditInfo) {
    let wants_pane = app.state.settings.edit_in_tmux_pane && app.is_full_screen();
    if wants_pane && open_in_pane(&app.target, &edit).is_some() {
        app.info(format!("Editing {} in the next pane.{}", edit.name, upload_note(&edit)));
    } else {
        // Plain mode has written the daemon's line about it.
        let tone = if app.is_full_screen() { Tone::Info } else { Tone::Aside };
        app.face.tell(tone, &format!("Opened {} in your editor.{}", edit.name, upload_note(&edit)));
        app.hand_over(Handover::Edit(Box::new(edit)));
    }
}

/// The results of its saves come as events.
pub async fn run_editor(app: &mut App, edit: &EditInfo) {
    match editor::edit(&app.target, edit).await {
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
