//! Listing screens, moving between them, and sending to them.

use moomux_shared::{MAIN, Request, Response, ScreenName, Styled};

use super::{Outcome, Refusal, first_word};
use crate::attach::app::{App, Face};
use crate::attach::compose::NO_WORLD;
use crate::attach::listing::Listed;
use crate::attach::state::{place, place_of};

pub fn list<F: Face>(app: &mut App<F>, _: &str) -> Outcome {
    let listing = app.listing();
    let numbered = listing.iter().map(|Listed { number, screen }| {
        let here = if app.is_at(&screen.world, &screen.screen) { ", current" } else { "" };
        let unread =
            if screen.unread > 0 { format!(", {} unread", screen.unread) } else { String::new() };
        format!("{number}. {}{here}{unread}", place_of(screen))
    });
    let closed = app.state.screens().filter(|screen| !listing.has(screen));
    let closed =
        closed.map(|it| format!("{}, {}", place_of(it), if it.open { "quiet" } else { "closed" }));
    app.list("Screens", numbered.chain(closed).collect::<Vec<_>>(), NO_WORLD);
    Ok(())
}

/// A screen of this world, another world, `WORLD/SCREEN`, or a number from the list.
pub(super) fn find_screen<F: Face>(app: &App<F>, text: &str) -> Result<ScreenName, Refusal> {
    let elsewhere: ScreenName = text.parse().or(Err(Refusal::Usage))?;
    let here = app.state.resolve(&place(&app.here()?.world, text));
    let numbered = text.parse().ok().and_then(|number| app.listing().numbered(number));
    Ok(match (here, numbered) {
        (Ok(screen), _) | (_, Some(screen)) => screen,
        _ if text.contains('/') => app.state.resolve(&elsewhere)?,
        (Err(cause), _) => app.state.resolve(&elsewhere).or(Err(cause))?,
    })
}

pub fn go<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    let place = find_screen(app, name.trim())?;
    app.visit(place);
    Ok(())
}

pub fn close<F: Face>(app: &mut App<F>, name: &str) -> Outcome {
    let ScreenName { world, screen } = match name.trim() {
        "" => app.here()?,
        name => find_screen(app, name)?,
    };
    let request = Request::CloseScreen { world: world.clone(), screen: screen.clone() };
    app.call(request, move |app, _: Response| {
        if app.is_at(&world, &screen) {
            app.go(Some(place(&world, MAIN)));
        }
        app.info(format!("Closed {screen}."));
    });
    app.hold();
    Ok(())
}

pub fn send<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let (name, text) = first_word(arguments);
    let ScreenName { world, screen } = find_screen(app, name)?;
    if text.is_empty() {
        return Err(Refusal::Usage);
    }
    let request = Request::Send { world, screen, text: text.into() };
    app.deliver(request, format!("/send {arguments}"), |_, _: Response| {});
    Ok(())
}

pub fn run<F: Face>(app: &mut App<F>, command: &str) -> Outcome {
    if command.is_empty() {
        return Err(Refusal::Usage);
    }
    let world = app.here()?.world;
    let request = Request::Run { world, command: command.into(), timeout_ms: None, quiet: true };
    app.deliver(request, format!("/run {command}"), |app, output: Vec<Styled>| {
        match output.is_empty() {
            true => app.info("That printed nothing."),
            false => app.face.report("Output", output),
        }
    });
    Ok(())
}
