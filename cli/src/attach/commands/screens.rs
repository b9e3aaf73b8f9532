//! Listing screens, moving between them, and sending to them.

use moomux_daemon::commands::words::first_word;
use moomux_shared::ScreenName;

use super::refusal::{Outcome, Refusal};
use super::typed;
use crate::attach::app::App;
use crate::attach::listing::Listed;
use crate::attach::screens::{place, place_of, resolve};
use crate::attach::state::NO_WORLD;

pub fn list(app: &mut App, _: &str) -> Outcome {
    let listing = app.state.listing();
    let numbered = listing.iter().map(|Listed { number, screen }| {
        let here = if app.state.is_at(&screen.world, &screen.screen) { ", current" } else { "" };
        let unread =
            if screen.unread > 0 { format!(", {} unread", screen.unread) } else { String::new() };
        format!("{number}. {}{here}{unread}", place_of(screen))
    });
    let closed = app.state.mirror.screens().filter(|screen| !listing.has(screen));
    let closed =
        closed.map(|it| format!("{}, {}", place_of(it), if it.open { "quiet" } else { "closed" }));
    app.list("Screens", numbered.chain(closed).collect::<Vec<_>>(), NO_WORLD);
    Ok(())
}

/// A screen of this world, another world, `WORLD/SCREEN`, or a number from the list.
fn find_screen(app: &App, text: &str) -> Result<ScreenName, Refusal> {
    let elsewhere: ScreenName = text.parse().or(Err(Refusal::Usage))?;
    let here = resolve(&app.state.mirror, &place(&app.state.here()?.world, text));
    let numbered = text.parse().ok().and_then(|number| app.state.listing().numbered(number));
    Ok(match (here, numbered) {
        (Ok(screen), _) | (_, Some(screen)) => screen,
        _ if text.contains('/') => resolve(&app.state.mirror, &elsewhere)?,
        (Err(cause), _) => resolve(&app.state.mirror, &elsewhere).or(Err(cause))?,
    })
}

/// With no name, it is the current screen.
pub fn find_or_here(app: &App, name: &str) -> Result<ScreenName, Refusal> {
    if name.trim().is_empty() { Ok(app.state.here()?) } else { find_screen(app, name.trim()) }
}

pub fn go(app: &mut App, name: &str) -> Outcome {
    let place = find_screen(app, name.trim())?;
    app.visit(place);
    Ok(())
}

/// The daemon's `close` and `send` get the screen that the view's own names and numbers mean.
pub fn close(app: &mut App, name: &str) -> Outcome {
    let screen = find_or_here(app, name)?;
    typed::run_at(app, Some(screen), "close", format!("/close {name}"), |_| {});
    Ok(())
}

pub fn send(app: &mut App, arguments: &str) -> Outcome {
    let (name, text) = first_word(arguments);
    let (screen, line) = (find_screen(app, name)?, format!("send . {text}"));
    typed::run_at(app, Some(screen), &line, format!("/send {arguments}"), |_| {});
    Ok(())
}
