//! Owns when each of a connection's timers last started its period.

use std::collections::BTreeMap;
use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use crate::routing::{GroupsOff, Outgoing, Timer};

/// The player's own line may bring a question, which a timer must not get in before.
const AFTER_INPUT: Duration = Duration::from_secs(1);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Timers {
    /// By the timer's key. A timer that is not here is not running.
    started: BTreeMap<String, Time>,
    not_before: Option<Time>,
}

impl Timers {
    pub fn is_unused(&self) -> bool {
        self.started.is_empty()
    }

    /// Starts the timers that should run and do not, and stops the rest.
    pub fn follow(&mut self, timers: &[Timer], off: &GroupsOff, now: Time) {
        let is_on = |timer: &&Timer| !timer.group.as_ref().is_some_and(|group| off.contains(group));
        let before = std::mem::take(&mut self.started);
        let start = |timer: &Timer| (timer.key.clone(), *before.get(&timer.key).unwrap_or(&now));
        self.started = timers.iter().filter(is_on).map(start).collect();
    }

    pub fn player_sent(&mut self, timers: &[Timer], now: Time) {
        self.not_before = Some(now + AFTER_INPUT);
        for timer in timers.iter().filter(|timer| timer.is_idle) {
            self.started.get_mut(&timer.key).into_iter().for_each(|started| *started = now);
        }
    }

    fn due(&self, timer: &Timer) -> Option<Time> {
        Some(*self.started.get(&timer.key)? + timer.period)
            .map(|due| self.not_before.map_or(due, |it| due.max(it)))
    }

    pub fn deadline(&self, timers: &[Timer]) -> Option<Time> {
        timers.iter().filter_map(|timer| self.due(timer)).min()
    }

    /// The lines to send now. However late a timer is, it goes once, and its period starts again.
    pub fn take_due(&mut self, timers: &[Timer], now: Time) -> Vec<Outgoing> {
        let mut lines = Vec::new();
        for timer in timers {
            if self.due(timer).is_some_and(|due| due <= now) {
                self.started.insert(timer.key.clone(), now);
                lines.extend(timer.send.iter().cloned());
            }
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timer(seconds: u64, is_idle: bool, group: Option<&str>) -> Timer {
        Timer::new(Duration::from_secs(seconds), is_idle, &["score".into()], group, &[])
    }

    #[test]
    fn after_a_long_sleep_a_timer_goes_once() {
        let (mut running, timers) = (Timers::default(), [timer(60, false, None)]);
        running.follow(&timers, &GroupsOff::new(), Time(0));
        assert_eq!(running.take_due(&timers, Time(59_999)), []);
        assert_eq!(running.take_due(&timers, Time(3_600_000)).len(), 1);
        assert_eq!(running.deadline(&timers), Some(Time(3_660_000)));
    }

    #[test]
    fn only_an_idle_timer_starts_again_when_the_player_sends() {
        let deadlines = [true, false].map(|is_idle| {
            let (mut running, timers) = (Timers::default(), [timer(60, is_idle, None)]);
            running.follow(&timers, &GroupsOff::new(), Time(0));
            running.player_sent(&timers, Time(50_000));
            running.deadline(&timers)
        });
        assert_eq!(deadlines, [Some(Time(110_000)), Some(Time(60_000))]);
    }

    #[test]
    fn a_timer_keeps_its_time_when_another_is_added_and_loses_it_with_its_group() {
        let (mut running, off) = (Timers::default(), GroupsOff::from(["chores".into()]));
        let timers = [timer(600, false, None), timer(60, false, Some("Chores"))];
        running.follow(&timers[1..], &GroupsOff::new(), Time(0));
        running.follow(&timers, &GroupsOff::new(), Time(30_000));
        assert_eq!(running.deadline(&timers), Some(Time(60_000)));
        running.follow(&timers, &off, Time(40_000));
        assert_eq!(running.deadline(&timers), Some(Time(630_000)));
    }
}
