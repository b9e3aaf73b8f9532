//! Coming back to where the player left off, and having the daemon keep that.

use moomux_shared::{Desk, ScreenName, Seat};
use tokio::time::Instant;

use crate::attach::app::App;
use crate::attach::desk::{DeskSaver, Drafts};
use crate::attach::face::Reply;
use crate::attach::screens::{likeliest_screen, place, place_of};

/// Call it before [`arrive`].
pub fn restore(app: &mut App, desk: Desk, with_drafts: bool) {
    let mirror = &app.state.mirror;
    let drafts = desk.drafts.into_iter().filter_map(|draft| {
        // It would become the start of a password.
        mirror.world(&draft.world).filter(|world| !world.info.masked)?;
        Some((place_of(mirror.screen(&place(&draft.world, &draft.screen))?), draft.text))
    });
    let drafts: Option<Drafts> = with_drafts.then(|| drafts.collect());
    for (place, text) in drafts.iter().flatten() {
        app.state.composer.restore_draft(place.clone(), text);
    }
    app.desk = Some(DeskSaver::new(desk.seat, drafts));
}

/// Makes the first move: to the screen that was asked for, or else the one that was left.
pub fn arrive(app: &mut App, wanted: Option<ScreenName>) {
    let seat = app.desk.as_ref().map(|desk| desk.seat().clone()).unwrap_or_default();
    let [left, previous] =
        [&seat.screen, &seat.previous].map(|name| app.state.saved_screen(name.as_deref()));
    let wanted = wanted.or_else(|| left.clone());
    let known = wanted.clone().filter(|place| app.state.mirror.screen(place).is_some());
    app.go(known.or_else(|| likeliest_screen(&app.state.mirror)));
    let previous = left.into_iter().chain(previous).find(|it| Some(it) != app.state.place());
    app.state.restore_previous(previous);
    if let Some(split) = seat.split {
        app.face.restore_split(&app.state, split);
    }
    if let Some(conversation) = wanted.filter(|place| Some(place) != app.state.place()) {
        app.visit(conversation);
    }
}

pub fn save(app: &mut App, is_leaving: bool) {
    let App { desk: Some(desk), state, face, .. } = app else { return };
    let mut seat = Seat::default();
    [seat.screen, seat.previous] =
        [state.place(), state.previous()].map(|it| it.map(ToString::to_string));
    seat.split = face.split();
    for request in desk.save(seat, state.composer.drafts(state.place()), is_leaving) {
        app.attempt(request.clone(), |app, reply: Reply| {
            if let Some(desk) =
                app.desk.as_mut().filter(|_| reply.is_err() && !app.state.is_online())
            {
                desk.retry(request, Instant::now());
            }
        });
    }
}
