//! The two ways of attaching: the full-screen UI and plain mode.
//!
//! [`app::App`] is all that they share: the connection, the state, the input
//! line and the commands. Each mode is a [`app::Face`] on it.

mod advice;
mod alerts;
mod app;
mod commands;
mod compose;
mod desk;
mod drive;
mod editing;
mod events;
mod full;
mod hearing;
mod keys;
mod listing;
mod plain;
mod review;
mod settings;
mod state;
mod subscription;
mod terminal;
mod upload;
mod urls;

use std::io::{IsTerminal, stdin, stdout};

use moomux_shared::{Desk, ScreenName, Target};

use self::app::{App, Face};
use self::settings::Settings;
use self::state::State;
use self::subscription::Subscription;
use crate::local::config::{self, Section};
use crate::output::is_dumb_terminal;

/// This machine's `[ui]` table.
pub fn settings() -> anyhow::Result<Section<Settings>> {
    config::section("ui")
}

/// Attaches until the player detaches. The worlds stay connected.
pub async fn run(
    target: &Target,
    screen: Option<ScreenName>,
    plain: bool,
    color: bool,
) -> anyhow::Result<()> {
    let Section { settings, warnings } = settings()?;
    let (link, snapshot, desk) = Subscription::open(target).await?;
    // A script's lines must not go to wherever someone last talked.
    let desk = desk.filter(|_| stdin().is_terminal());
    let state = State::from(snapshot);
    let place = match screen {
        Some(name) => Some(state.resolve(&name).map_err(anyhow::Error::msg)?),
        None => desk.as_ref().and_then(|desk| desk::find(&state, desk.seat.screen.as_ref())),
    };
    if plain || is_dumb_terminal() || !stdin().is_terminal() || !stdout().is_terminal() {
        let face = plain::Plain::new(&settings, color);
        start(App::new(face, link, state, settings), place, desk, &warnings).await
    } else {
        let face = full::Full::new(&settings, color);
        start(App::new(face, link, state, settings), place, desk, &warnings).await
    }
}

async fn start<F: Face>(
    mut app: App<F>,
    place: Option<ScreenName>,
    desk: Option<Desk>,
    warnings: &[String],
) -> anyhow::Result<()> {
    if let Some(desk) = desk {
        let shows_input = app.face.modes().full_screen || terminal::echoes();
        desk::restore(&mut app, desk, shows_input);
    }
    if !warnings.is_empty() {
        app.error(warnings.join("\n"));
    }
    drive::drive(app, place).await
}
