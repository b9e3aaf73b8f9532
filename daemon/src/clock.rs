//! Owns the daemon's time, which runs on evenly whatever is done to the wall clock.
//!
//! It starts at the wall clock's reading under each new keeper. Every wait and window is in
//! this time, and it becomes the wall's again only where it is shown or stamped on a line.

use std::time::Duration;

use moomux_shared::{Seq, Time};
use serde::{Deserialize, Serialize};

use crate::platform;

/// Less than this is only the gap between reading one clock and the other.
const JITTER_MS: u64 = 20;
/// A wall clock that has jumped by less than this is believed at once.
const LEEWAY_MS: i64 = 60 * 60 * 1000;
/// A wrong clock is mostly put right within minutes, and a right one stays.
const PROBATION: Duration = Duration::from_secs(15 * 60);
const MAX_LAPSES: usize = 100;

/// The system's two clocks, or a test's.
pub trait TimeSource {
    /// In milliseconds. Unlike an `Instant`, it means the same to the next daemon.
    fn monotonic(&self) -> i64;
    fn wall(&self) -> Time;
}

pub struct SystemClocks;

impl TimeSource for SystemClocks {
    fn monotonic(&self) -> i64 {
        platform::monotonic()
    }

    fn wall(&self) -> Time {
        Time::now()
    }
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

pub struct Clock {
    source: Box<dyn TimeSource>,
    saved: Saved,
    /// As the database has it.
    stored: Option<Saved>,
    /// Our time at the last look.
    looked: Time,
    /// How far the wall is ahead of our time.
    skew: i64,
}

impl Clock {
    pub fn new(source: impl TimeSource + 'static) -> Self {
        let wall = source.wall();
        let saved = Saved { base: wall.0 - source.monotonic(), sure: wall, ..Saved::default() };
        Self { source: Box::new(source), saved, stored: None, looked: wall, skew: 0 }
    }

    /// Carries on the last daemon's time. `goes_on` if the keeper is the same, and so the system
    /// has not been started since.
    pub fn resume(&mut self, saved: Saved, goes_on: bool) {
        let base = self.saved.base;
        self.saved = if goes_on { saved } else { Saved { base, doubted_since: None, ..saved } };
        self.looked = self.now();
        self.skew = self.source.wall().0.saturating_sub(self.looked.0);
    }

    pub fn now(&self) -> Time {
        Time(self.saved.base.saturating_add(self.source.monotonic()))
    }

    /// One of our times as the wall clock now has it.
    pub fn on_wall(&self, time: Time) -> Time {
        Time(time.0.saturating_add(self.skew))
    }

    /// Notices any change to the wall clock. `head` is the newest line so far.
    pub fn check_wall(&mut self, head: Seq) {
        let (now, wall) = (self.now(), self.source.wall());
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

    /// The lines that are surely older than `age`: those stamped before this time, up to this `seq`.
    pub fn older_than(&self, age: Duration) -> (Time, Seq) {
        let present = self.saved.sure.min(self.on_wall(self.looked));
        let time = Time(present.0.saturating_sub(age.as_millis().try_into().unwrap_or(i64::MAX)));
        let heads = self.saved.lapses.iter().filter(|lapse| lapse.time >= time).map(|it| it.head);
        (time, heads.min().unwrap_or(Seq(u64::MAX)))
    }

    /// When the wall clock will be believed, if it has jumped and stays as it is.
    pub fn doubt_ends(&self) -> Option<Time> {
        self.saved.doubted_since.map(|since| since + PROBATION)
    }

    /// What to store, if that differs by enough from what was stored last.
    pub fn take_unsaved(&mut self) -> Option<&Saved> {
        let saved = &self.saved;
        let is_stored = self.stored.as_ref().is_some_and(|last| {
            (last.base, last.doubted_since) == (saved.base, saved.doubted_since)
                && last.sure.0.abs_diff(saved.sure.0) < LEEWAY_MS.unsigned_abs() / 2
        });
        (!is_stored).then(|| &*self.stored.insert(saved.clone()))
    }

    /// For a new database.
    pub fn mark_unsaved(&mut self) {
        self.stored = None;
    }
}

/// Time that passes only when a test says so. Its clones tell the same time.
#[cfg(test)]
#[derive(Clone, Default)]
pub struct SimulatedTime {
    elapsed: std::rc::Rc<std::cell::Cell<i64>>,
    wall_error: std::rc::Rc<std::cell::Cell<i64>>,
}

#[cfg(test)]
impl SimulatedTime {
    /// Where the wall clock starts.
    const START: i64 = 20_000 * 24 * 60 * 60 * 1000;

    pub fn advance(&self, by: Duration) {
        self.elapsed.update(|elapsed| elapsed + by.as_millis() as i64);
    }

    pub fn put_wall_ahead(&self, by: Duration) {
        self.wall_error.update(|error| error + by.as_millis() as i64);
    }
}

#[cfg(test)]
impl TimeSource for SimulatedTime {
    fn monotonic(&self) -> i64 {
        self.elapsed.get()
    }

    fn wall(&self) -> Time {
        Time(Self::START + self.elapsed.get() + self.wall_error.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MINUTE: i64 = 60_000;
    const DAY: i64 = 24 * 60 * MINUTE;
    const START: i64 = SimulatedTime::START;
    const MONTH: Duration = Duration::from_hours(30 * 24);

    /// The day before which lines go, counted from the start, with the wall this many days out.
    fn cutoff(time: &SimulatedTime, clock: &mut Clock, minute: i64, days_out: i64) -> i64 {
        time.elapsed.set(minute * MINUTE);
        time.wall_error.set(days_out * DAY);
        clock.check_wall(Seq(minute as u64));
        (clock.older_than(MONTH).0.0 - START).div_euclid(DAY)
    }

    #[test]
    fn a_jump_ahead_is_believed_only_once_it_has_lasted() {
        let time = SimulatedTime::default();
        let mut clock = Clock::new(time.clone());
        let story = [(1, 400), (2, 0), (20, 0), (21, 400), (30, 60), (40, 60), (45, 60)];
        let cutoffs = story.map(|(minute, days_out)| cutoff(&time, &mut clock, minute, days_out));
        assert_eq!(cutoffs, [-30, -30, -30, -30, -30, -30, 30]);
        assert_eq!(clock.now(), Time(START + 45 * MINUTE));
    }

    #[test]
    fn a_wrong_clock_at_boot_is_doubted_too() {
        let time = SimulatedTime::default();
        let saved = Clock::new(time.clone()).saved;
        time.wall_error.set(400 * DAY);
        let mut clock = Clock::new(time.clone());
        clock.resume(saved, false);
        let cutoffs = [0, 14, 15].map(|minute| cutoff(&time, &mut clock, minute, 400));
        assert_eq!(cutoffs, [-30, -30, 370]);
    }

    #[test]
    fn lines_stamped_by_a_clock_that_was_behind_are_kept_their_full_time() {
        let time = SimulatedTime::default();
        let mut clock = Clock::new(time.clone());
        let cutoffs = [(7, -400), (9, 0)].map(|(at, out)| cutoff(&time, &mut clock, at, out));
        assert_eq!((cutoffs, clock.older_than(MONTH).1), ([-430, -30], Seq(7)));
        cutoff(&time, &mut clock, 31 * 24 * 60, 0);
        assert_eq!(clock.older_than(MONTH).1, Seq(u64::MAX));
    }
}
