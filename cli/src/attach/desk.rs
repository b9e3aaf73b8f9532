//! Works out when, and with which requests, the daemon is to keep the player's place and
//! half-typed lines. It does no I/O, and reads no clock.

use std::collections::HashMap;
use std::time::Duration;

use moomux_shared::{Request, ScreenName, Seat};
use tokio::time::Instant;

/// Typing is kept this long after it changes, so that a line costs few writes or none.
const DELAY: Duration = Duration::from_secs(1);

pub type Drafts = HashMap<ScreenName, String>;

/// What the daemon has from this front end.
pub struct DeskSaver {
    seat: Seat,
    /// `None` where a draft could not be shown, and so is left alone.
    drafts: Option<Drafts>,
    due: Option<Instant>,
}

impl DeskSaver {
    pub fn new(seat: Seat, drafts: Option<Drafts>) -> Self {
        Self { seat, drafts, due: None }
    }

    pub fn seat(&self) -> &Seat {
        &self.seat
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Something may have changed.
    pub fn touch(&mut self, now: Instant) {
        self.due.get_or_insert(now + DELAY);
    }

    /// A line that has been sent must not come back, however soon the terminal is closed.
    pub fn note_entered(&mut self, place: &ScreenName, now: Instant) {
        if self.drafts.as_ref().is_some_and(|drafts| drafts.contains_key(place)) {
            self.due = Some(now);
        }
    }

    /// The requests that bring the daemon up to date. On leaving, the seat is kept even if it is
    /// unchanged, since another terminal's may have replaced it.
    pub fn save(&mut self, seat: Seat, drafts: Drafts, is_leaving: bool) -> Vec<Request> {
        self.due = None;
        let mut requests = Vec::new();
        if std::mem::replace(&mut self.seat, seat.clone()) != seat || is_leaving {
            requests.push(Request::KeepSeat(seat));
        }
        if let Some(kept) = &mut self.drafts {
            let before = std::mem::replace(kept, drafts);
            let gone = before.keys().filter(|place| !kept.contains_key(place));
            let changed = kept.iter().filter(|(place, text)| before.get(place) != Some(text));
            let changed = changed.map(|(place, text)| (place, text.as_str()));
            for (place, text) in gone.map(|place| (place, "")).chain(changed) {
                let ScreenName { world, screen } = place.clone();
                requests.push(Request::KeepDraft { world, screen, text: text.into() });
            }
        }
        requests
    }

    /// The daemon went away before it answered this, so the next one is asked.
    pub fn retry(&mut self, request: Request, now: Instant) {
        match (request, &mut self.drafts) {
            (Request::KeepDraft { world, screen, .. }, Some(drafts)) => {
                drafts.insert(ScreenName { world, screen }, String::new());
            }
            _ => self.seat = Seat::default(),
        }
        self.touch(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::attach::screens::place;

    #[test]
    fn a_sent_draft_is_removed_at_once_and_again_if_the_daemon_went_away() {
        let (here, now) = (place("moo", "main"), Instant::now());
        let drafts = Drafts::from([(here.clone(), "say hi".into())]);
        let mut saver = DeskSaver::new(Seat::default(), Some(drafts.clone()));
        assert_eq!(saver.save(Seat::default(), drafts, false), []);

        saver.note_entered(&here, now);
        assert_eq!(saver.due(), Some(now));
        let removal = saver.save(Seat::default(), Drafts::new(), false);
        assert!(matches!(&removal[..], [Request::KeepDraft { text, .. }] if text.is_empty()));

        saver.retry(removal[0].clone(), now);
        assert_eq!(saver.due(), Some(now + DELAY));
        assert_eq!(saver.save(Seat::default(), Drafts::new(), false), removal);
    }
}
