//! Getting the player's own words to the world, or else back into the input.

use std::io::{IsTerminal, stdin};

use moomux_shared::{ErrorCode, MAIN, Request, Response, ScreenName, Styled, printable};

use crate::attach::app::App;
use crate::attach::face::Reply;
use crate::attach::keys::Action;
use crate::attach::screens::place;
use crate::attach::state::NO_WORLD;
use crate::prompt::is_yes;

const MAX_PREVIEW: usize = 200;

/// Sends `text` to the current screen. `typed` is how it stood in the input.
pub fn type_line(app: &mut App, text: String, typed: String) {
    let Some(here) = app.state.place().cloned() else { return app.error(NO_WORLD) };
    app.face.sent(&app.state, &text);
    app.review.set_line(None);
    let has_prefix = app.state.screen().is_some_and(|screen| screen.send_prefix.is_some());
    let is_talk =
        (here.short_name().is_conversation() || has_prefix) && !app.state.composer.is_masked();
    // A script is never asked what it meant: its next line would be taken for the answer.
    if is_talk && stdin().is_terminal() {
        talk(app, here, text, typed);
    } else {
        type_at(app, here, text, typed);
    }
}

fn type_at(app: &mut App, ScreenName { world, screen }: ScreenName, text: String, typed: String) {
    deliver(app, Request::Type { world, screen, text }, typed, |_, _: Response| {});
}

/// Sends a line that would be said to someone. If it looks like a command, the player decides.
fn talk(app: &mut App, here: ScreenName, text: String, typed: String) {
    let ScreenName { world, screen } = here.clone();
    let request = Request::Talk { world, screen, text: text.clone() };
    if let Some(cause) = obstacle_to(app, &request) {
        return take_back(app, &here, &typed, &cause);
    }
    app.attempt(request, move |app, reply: Reply| {
        match reply.map_err(|error| (error.code, error.message)) {
            Ok(_) => {}
            Err((ErrorCode::LooksLikeCommand, _)) => ask_if_command(app, here, text, typed),
            // An older daemon cannot tell.
            Err((ErrorCode::BadRequest, _)) => type_at(app, here, text, typed),
            Err((_, cause)) => take_back(app, &here, &typed, &cause),
        }
    });
    // The next line must not overtake what is sent instead.
    app.hold();
}

fn ask_if_command(app: &mut App, here: ScreenName, text: String, typed: String) {
    let word: String = text.split_whitespace().take(1).flat_map(str::chars).take(20).collect();
    let question = format!("Send `{word}` as a command, and not to {}? (y/n)", here.screen);
    app.ask(&question, false, move |app, answer| {
        let answer = answer.unwrap_or_default();
        match answer.trim().to_lowercase().as_str() {
            word if is_yes(word) => {
                let main = place(&here.world, MAIN);
                if !app.is_watching(&main.world, MAIN) {
                    app.go(Some(main.clone()));
                }
                type_at(app, main, text, typed);
            }
            "n" | "no" => type_at(app, here, text, typed),
            "" => take_back(app, &here, &typed, "Nothing was sent."),
            // The player typed on without looking.
            _ => {
                let cause = format!("`{word}` looked like a command, so nothing was sent.");
                keep_unsent(app, &[text, answer], &cause)
            }
        }
    });
}

/// [`App::call`] for the player's own words. If they are refused, what was `typed` comes
/// back, unless it is a secret or would now go somewhere else.
pub fn deliver<T: TryFrom<Response>>(
    app: &mut App,
    request: Request,
    typed: String,
    then: impl FnOnce(&mut App, T) + 'static,
) {
    let (place, is_secret) = (app.state.place().cloned(), app.state.composer.is_masked());
    let refused = move |app: &mut App, cause: String| {
        app.error(cause);
        if !is_secret && app.state.place() == place.as_ref() {
            give_back(app, &typed);
        }
    };
    match obstacle_to(app, &request) {
        Some(cause) => refused(app, cause),
        None => app.attempt(request, move |app, reply| match reply {
            Ok(reply) => then(app, reply),
            Err(error) => refused(app, error.message),
        }),
    }
}

fn obstacle_to(app: &App, request: &Request) -> Option<String> {
    app.state.upload.as_ref()?.obstacle_to(request)
}

/// Says why what was `typed` at `place` did not go out, and gives it back there.
pub fn take_back(app: &mut App, place: &ScreenName, typed: &str, cause: &str) {
    app.error(cause);
    if app.state.place() == Some(place) {
        give_back(app, typed);
    }
}

/// Puts a line that failed back in the input. Plain mode still has it on show, and its
/// player would type the next line onto the end of it.
pub fn give_back(app: &mut App, line: &str) {
    let is_free = app.state.composer.text().is_empty() && !app.state.composer.is_asking();
    if is_free && app.is_full_screen() {
        app.state.composer.replace(line);
    }
}

/// Puts the start of a command for the world in the input, for the player to finish. On
/// another screen it would be taken for talk, so it goes in main's.
pub fn begin_command(app: &mut App, start: &str) {
    if let Some(here) = app.state.place().filter(|here| here.screen != MAIN) {
        app.go(Some(place(&here.world, MAIN)));
    }
    // The draft can be yanked back, and a server's slash is not one of our commands.
    let composer = &mut app.state.composer;
    composer.edit(Action::End);
    composer.edit(Action::CutToStart);
    composer.replace(&format!("{}{start}", if start.starts_with('/') { "/" } else { "" }));
}

/// One line joins the input. Several go to the world as they are, once confirmed.
pub fn paste(app: &mut App, text: &str) {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<_> = text.lines().map(|line| printable(line).into_owned()).collect();
    if let [] | [_] = lines.as_slice() {
        return app.state.composer.insert(&lines.concat());
    }
    if app.state.composer.is_secret() || app.state.composer.is_asking() {
        return app.error("That paste has several lines, and one is wanted here.");
    }
    let Some(place) = app.state.place().cloned() else { return app.error(NO_WORLD) };
    let mut preview: Vec<_> = lines.iter().take(MAX_PREVIEW).map(|it| Styled::plain(it)).collect();
    if lines.len() > MAX_PREVIEW {
        preview.push(Styled::plain(&format!("... and {} more", lines.len() - MAX_PREVIEW)));
    }
    app.face.report("Pasted, not sent yet", preview);
    app.confirm(&format!("Send these {} lines to {place}?", lines.len()), move |app| {
        if app.state.composer.unsent() == Some(&text) {
            app.state.composer.set_unsent(None);
        }
        send_lines(app, place, lines.into_iter());
    });
}

/// One after the other, so that a failure stops the rest.
fn send_lines(app: &mut App, place: ScreenName, mut lines: std::vec::IntoIter<String>) {
    let Some(text) = lines.as_slice().first().cloned() else { return };
    app.face.sent(&app.state, &text);
    let ScreenName { world, screen } = place.clone();
    let request = Request::Send { world, screen, text };
    if let Some(cause) = obstacle_to(app, &request) {
        return keep_unsent(app, lines.as_slice(), &cause);
    }
    app.attempt(request, |app, reply: Reply| match reply {
        Ok(_) => {
            lines.next();
            send_lines(app, place, lines);
        }
        Err(error) => keep_unsent(app, lines.as_slice(), &error.message),
    });
    app.hold();
}

fn keep_unsent(app: &mut App, lines: &[String], cause: &str) {
    app.state.composer.set_unsent(Some(lines.join("\n")));
    let key = app.state.settings.keys.name(Action::EditInput);
    let way_back = key.map(|key| format!(" {key} opens them in your editor.")).unwrap_or_default();
    app.error(format!("{cause}\nLines not sent: {}.{way_back}", lines.len()));
}
