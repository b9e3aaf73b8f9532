//! Has the daemon keep the player's place and half-typed lines, and takes them up again.

use std::collections::HashMap;
use std::time::Duration;

use moomux_shared::{Desk, Error, Request, Response, ScreenName, Seat};
use tokio::time::Instant;

use super::app::{App, Face};
use super::state::{State, place, place_of};

/// Typing is kept this long after it changes, so that a line costs few writes or none.
const DELAY: Duration = Duration::from_secs(1);

/// What the daemon has from this front end.
pub struct Kept {
    seat: Seat,
    /// `None` where a draft could not be shown, and so is left alone.
    drafts: Option<HashMap<ScreenName, String>>,
    due: Option<Instant>,
}

impl Kept {
    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn touch(&mut self) {
        self.due.get_or_insert_with(|| Instant::now() + DELAY);
    }

    /// The daemon went away before it answered, so the next one is asked.
    fn doubt(&mut self, request: Request) {
        match (request, &mut self.drafts) {
            (Request::KeepDraft { world, screen, .. }, Some(drafts)) => {
                drafts.insert(ScreenName { world, screen }, String::new());
            }
            _ => self.seat = Seat::default(),
        }
        self.touch();
    }

    /// A line that has been sent must not come back, however soon the terminal is closed.
    pub fn note_entered(&mut self, place: &ScreenName) {
        if self.drafts.as_ref().is_some_and(|drafts| drafts.contains_key(place)) {
            self.due = Some(Instant::now());
        }
    }
}

/// A saved name, if that screen is still there.
pub fn find(state: &State, name: Option<&String>) -> Option<ScreenName> {
    state.screen(&name?.parse().ok()?).map(place_of)
}

/// Call it before the first move.
pub fn restore<F: Face>(app: &mut App<F>, desk: Desk, with_drafts: bool) {
    let drafts = desk.drafts.into_iter().filter_map(|draft| {
        // It would become the start of a password.
        app.state.world(&draft.world).filter(|world| !world.info.masked)?;
        Some((place_of(app.state.screen(&place(&draft.world, &draft.screen))?), draft.text))
    });
    let drafts: Option<HashMap<_, _>> = with_drafts.then(|| drafts.collect());
    for (place, text) in drafts.iter().flatten() {
        app.composer.restore_draft(place.clone(), text);
    }
    app.kept = Some(Kept { seat: desk.seat, drafts, due: None });
}

/// Call it after the first move.
pub fn restore_view<F: Face>(app: &mut App<F>) {
    let Some(seat) = app.kept.as_ref().map(|kept| kept.seat.clone()) else { return };
    let earlier = [&seat.screen, &seat.previous].map(|name| find(&app.state, name.as_ref()));
    app.previous = earlier.into_iter().flatten().find(|it| Some(it) != app.place.as_ref());
    if let Some(split) = seat.split {
        F::restore_split(app, split);
    }
}

/// When leaving, the seat is kept even if it is unchanged, since another terminal's may have replaced it.
pub fn keep<F: Face>(app: &mut App<F>, is_leaving: bool) {
    let Some(kept) = &mut app.kept else { return };
    kept.due = None;
    let mut seat = Seat::default();
    [seat.screen, seat.previous] =
        [&app.place, &app.previous].map(|it| it.as_ref().map(ToString::to_string));
    seat.split = app.face.split();
    let mut requests = Vec::new();
    if std::mem::replace(&mut kept.seat, seat.clone()) != seat || is_leaving {
        requests.push(Request::KeepSeat(seat));
    }
    if let Some(drafts) = &mut kept.drafts {
        let before = std::mem::replace(drafts, app.composer.drafts(app.place.as_ref()));
        let gone =
            before.keys().filter(|place| !drafts.contains_key(place)).map(|place| (place, ""));
        let changed = drafts.iter().filter(|(place, text)| before.get(place) != Some(text));
        for (ScreenName { world, screen }, text) in
            gone.chain(changed.map(|(at, text)| (at, text.as_str())))
        {
            requests.push(Request::KeepDraft {
                world: world.clone(),
                screen: screen.clone(),
                text: text.into(),
            });
        }
    }
    for request in requests {
        let again = request.clone();
        app.attempt(request, |app, reply: Result<Response, Error>| {
            if let Some(kept) = app.kept.as_mut().filter(|_| reply.is_err() && !app.link.is_up()) {
                kept.doubt(again);
            }
        });
    }
}
