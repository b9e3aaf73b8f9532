//! The daemon's time, which runs on evenly whatever is done to the wall clock.
//!
//! It starts at the wall clock's reading under each new keeper. Every wait and window is in
//! this time, and it becomes the wall's again only where it is shown or stamped on a line.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use moomux_shared::{Seq, Time};
use serde::{Deserialize, Serialize};

use crate::platform::monotonic;

/// Less than this is only the gap between reading one clock and the other.
const JITTER_MS: u64 = 20;
/// A wall clock that has jumped by less than this is believed at once.
const LEEWAY_MS: i64 = 60 * 60 * 1000;
/// A wrong clock is mostly put right within minutes, and a right one stays.
const PROBATION: Duration = Duration::from_secs(15 * 60);
const MAX_LAPSES: usize = 100;

thread_local! {
    /// One thread owns all that has a time.
    static CLOCK: RefCell<Clock> = RefCell::default();
    /// How far the wall is ahead of [`now`]. It is apart, since each line of a flood needs it.
    static SKEW: Cell<i64> = const { Cell::new(0) };
}

/// What the next daemon needs to carry the time on.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Saved {
    /// Our time, less the system's monotonic one.
    base: i64,
    /// A time that had surely come when this was saved.
    sure: Time,
    /// Since when, in our time, the wall has disagreed with that.
    doubted_since: Option<Time>,
    lapses: Vec<Lapse>,
}

/// The wall clock was found behind. Lines after `head` are no older than `time`, whatever they say.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Lapse {
    head: Seq,
    time: Time,
}

#[derive(Default)]
struct Clock {
    saved: Saved,
    /// Our time at the last look.
    looked: Time,
    skew: i64,
}

impl Clock {
    /// `goes_on` if the keeper is the last daemon's, and so the system has not been started since.
    fn new(saved: Option<Saved>, goes_on: bool, monotonic: i64, wall: Time) -> Self {
        let base = wall.0 - monotonic;
        let saved = match saved {
            Some(saved) if goes_on => saved,
            Some(saved) => Saved { base, doubted_since: None, ..saved },
            None => Saved { base, sure: wall, ..Saved::default() },
        };
        let looked = Time(saved.base.saturating_add(monotonic));
        Self { saved, looked, skew: wall.0.saturating_sub(looked.0) }
    }

    fn now(&self, monotonic: i64) -> Time {
        Time(self.saved.base.saturating_add(monotonic))
    }

    /// Compares the wall with what it should say. `head` is the newest line so far.
    fn look(&mut self, monotonic: i64, wall: Time, head: Seq) {
        let now = self.now(monotonic);
        let saved = &mut self.saved;
        saved.sure = saved.sure + now.since(std::mem::replace(&mut self.looked, now));
        let skew = wall.0.saturating_sub(now.0);
        let has_jumped = skew.abs_diff(self.skew) > LEEWAY_MS.unsigned_abs();
        if skew.abs_diff(self.skew) > JITTER_MS {
            self.skew = skew;
        }
        let ahead = wall.0.saturating_sub(saved.sure.0);
        let has_lasted = |since: Time| !has_jumped && now.since(since) >= PROBATION;
        if ahead.abs() < LEEWAY_MS || saved.doubted_since.is_some_and(has_lasted) {
            (saved.sure, saved.doubted_since) = (wall, None);
        } else if has_jumped || saved.doubted_since.is_none() {
            saved.doubted_since = Some(now);
            if ahead < 0 {
                saved.lapses.drain(..saved.lapses.len().saturating_sub(MAX_LAPSES - 1));
                saved.lapses.push(Lapse { head, time: saved.sure });
            }
        }
    }

    fn older_than(&self, age: Duration) -> (Time, Seq) {
        let present = self.saved.sure.min(Time(self.looked.0.saturating_add(self.skew)));
        let time = Time(present.0.saturating_sub(age.as_millis().try_into().unwrap_or(i64::MAX)));
        let heads = self.saved.lapses.iter().filter(|lapse| lapse.time >= time).map(|it| it.head);
        (time, heads.min().unwrap_or(Seq(u64::MAX)))
    }
}

/// Call it before anything else here.
pub fn start(saved: Option<Saved>, goes_on: bool, head: Seq) {
    CLOCK.set(Clock::new(saved, goes_on, monotonic(), Time::now()));
    look(head);
}

pub fn now() -> Time {
    CLOCK.with_borrow(|clock| clock.now(monotonic()))
}

/// Notices any change to the wall clock. `head` is the newest line so far.
pub fn look(head: Seq) {
    CLOCK.with_borrow_mut(|clock| {
        clock.look(monotonic(), Time::now(), head);
        SKEW.set(clock.skew);
    });
}

/// One of our times as the wall clock now has it.
pub fn on_wall(time: Time) -> Time {
    Time(time.0.saturating_add(SKEW.get()))
}

/// The lines that are surely older than `age`: those stamped before this time, up to this `seq`.
pub fn older_than(age: Duration) -> (Time, Seq) {
    CLOCK.with_borrow(|clock| clock.older_than(age))
}

/// When the wall clock will be believed, if it has jumped and stays as it is.
pub fn doubt_ends() -> Option<Time> {
    CLOCK.with_borrow(|clock| clock.saved.doubted_since.map(|since| since + PROBATION))
}

/// What to save, if that differs by enough from what was `last`.
pub fn unsaved(last: Option<&Saved>) -> Option<Saved> {
    CLOCK.with_borrow(|Clock { saved, .. }| {
        let is_saved = last.is_some_and(|last| {
            (last.base, last.doubted_since) == (saved.base, saved.doubted_since)
                && last.sure.0.abs_diff(saved.sure.0) < LEEWAY_MS.unsigned_abs() / 2
        });
        (!is_saved).then(|| saved.clone())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: i64 = 60_000;
    const DAY: i64 = 24 * 60 * MINUTE;
    const START: i64 = 20_000 * DAY;
    const MONTH: Duration = Duration::from_hours(30 * 24);

    /// The day before which lines go, counted from the start, with the wall this many days out.
    fn cutoff(clock: &mut Clock, minute: i64, days_out: i64) -> i64 {
        clock.look(
            minute * MINUTE,
            Time(START + minute * MINUTE + days_out * DAY),
            Seq(minute as u64),
        );
        (clock.older_than(MONTH).0.0 - START).div_euclid(DAY)
    }

    #[test]
    fn a_jump_ahead_is_believed_only_once_it_has_lasted() {
        let mut clock = Clock::new(None, false, 0, Time(START));
        let story = [(1, 400), (2, 0), (20, 0), (21, 400), (30, 60), (40, 60), (45, 60)];
        let cutoffs = story.map(|(minute, days_out)| cutoff(&mut clock, minute, days_out));
        assert_eq!(cutoffs, [-30, -30, -30, -30, -30, -30, 30]);
        assert_eq!(clock.now(45 * MINUTE), Time(START + 45 * MINUTE));
    }

    #[test]
    fn a_wrong_clock_at_boot_is_doubted_too() {
        let saved = Clock::new(None, false, 5 * DAY, Time(START)).saved;
        let mut clock = Clock::new(Some(saved), false, 0, Time(START + 400 * DAY));
        assert_eq!([0, 14, 15].map(|minute| cutoff(&mut clock, minute, 400)), [-30, -30, 370]);
    }

    #[test]
    fn lines_stamped_by_a_clock_that_was_behind_are_kept_their_full_time() {
        let mut clock = Clock::new(None, false, 0, Time(START));
        assert_eq!([(7, -400), (9, 0)].map(|(at, out)| cutoff(&mut clock, at, out)), [-430, -30]);
        assert_eq!(clock.older_than(MONTH).1, Seq(7));
        cutoff(&mut clock, 31 * 24 * 60, 0);
        assert_eq!(clock.older_than(MONTH).1, Seq(u64::MAX));
    }
}
