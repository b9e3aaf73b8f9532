//! A line typed where it would be said to someone. If it looks like a command, the player decides.

use std::io::{IsTerminal, stdin};

use moomux_shared::{ErrorCode, MAIN, Request, Response, ScreenName};

use crate::attach::app::{App, Face};
use crate::attach::state::place;
use crate::prompt::is_yes;

/// A script is never asked: its next line would be taken for the answer.
pub fn is_talk<F: Face>(app: &App<F>, here: &ScreenName) -> bool {
    let has_prefix = app.state.screen(here).is_some_and(|screen| screen.send_prefix.is_some());
    (here.screen.starts_with('@') || has_prefix) && stdin().is_terminal()
}

pub fn send<F: Face>(app: &mut App<F>, here: ScreenName, text: String, typed: String) {
    let ScreenName { world, screen } = here.clone();
    let request = Request::Talk { world, screen, text: text.clone() };
    let codes = &[ErrorCode::LooksLikeCommand, ErrorCode::BadRequest];
    app.deliver_or(
        request,
        typed.clone(),
        codes,
        |_, _: Response| {},
        |app, code| match code {
            ErrorCode::LooksLikeCommand => ask(app, here, text, typed),
            // An older daemon cannot tell.
            _ => type_in(app, here, text, typed),
        },
    );
}

fn type_in<F: Face>(
    app: &mut App<F>,
    ScreenName { world, screen }: ScreenName,
    text: String,
    typed: String,
) {
    app.deliver(Request::Type { world, screen, text }, typed, |_, _: Response| {});
}

fn ask<F: Face>(app: &mut App<F>, here: ScreenName, text: String, typed: String) {
    let word: String = text.split_whitespace().take(1).flat_map(str::chars).take(20).collect();
    let question = format!("Send `{word}` as a command, and not to {}? (y/n)", here.screen);
    app.ask(&question, false, move |app, answer| {
        let answer = answer.unwrap_or_default();
        match answer.trim().to_lowercase().as_str() {
            word if is_yes(word) => {
                let main = place(&here.world, MAIN);
                if !F::is_watching(app, &main.world, MAIN) {
                    app.go(Some(main.clone()));
                }
                type_in(app, main, text, typed);
            }
            "n" | "no" => type_in(app, here, text, typed),
            "" => app.take_back(&here, &typed, "Nothing was sent."),
            // The player typed on without looking.
            _ => app.keep_unsent(
                &[text, answer],
                &format!("`{word}` looked like a command, so nothing was sent."),
            ),
        }
    });
}
