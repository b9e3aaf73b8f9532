//! Owns when each of a connection's timers last started its period.

use std::collections::BTreeMap;
use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use crate::routing::{GroupsOff, Outgoing, Timer};

/// The player's own line may bring a question, which a timer must not get in before.
const AFTER_INPUT: Duration = Duration::from_secs(1);
/// A lagging server may take this long to ask it.
const AFTER_UNANSWERED_INPUT: Duration = Duration::from_secs(10);
/// A hold rests on a guess, so the player is told of one that has kept a timer this long.
const LONG_HOLD: Duration = Duration::from_secs(60);

/// What the server would seem to make of a timer's line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Readiness {
    Ready,
    /// It has not answered the last command.
    Unanswered,
    /// It would take the line for a password, an answer or part of a text.
    Asking,
}

#[derive(Debug, PartialEq, Eq)]
pub enum TimerWork {
    Send(Vec<Outgoing>),
    ReportHold,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Timers {
    /// By the timer's key. A timer that is not here is not running.
    started: BTreeMap<String, Time>,
    player_sent: Option<Time>,
    has_reported_hold: bool,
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
        self.player_sent = Some(now);
        for timer in timers.iter().filter(|timer| timer.is_idle) {
            self.started.get_mut(&timer.key).into_iter().for_each(|started| *started = now);
        }
    }

    fn due(&self, timer: &Timer, server: Readiness) -> Option<Time> {
        let due = *self.started.get(&timer.key)? + timer.period;
        let after_input = |wait| self.player_sent.map_or(due, |sent| due.max(sent + wait));
        match server {
            Readiness::Ready => Some(after_input(AFTER_INPUT)),
            Readiness::Unanswered => Some(after_input(AFTER_UNANSWERED_INPUT)),
            Readiness::Asking => (!self.has_reported_hold).then(|| due + LONG_HOLD),
        }
    }

    pub fn deadline(&self, timers: &[Timer], server: Readiness) -> Option<Time> {
        timers.iter().filter_map(|timer| self.due(timer, server)).min()
    }

    /// However late a timer is, it goes once, and its period starts again.
    pub fn tick(&mut self, timers: &[Timer], server: Readiness, now: Time) -> Option<TimerWork> {
        self.deadline(timers, server).filter(|&due| due <= now)?;
        self.has_reported_hold = server == Readiness::Asking;
        if self.has_reported_hold {
            return Some(TimerWork::ReportHold);
        }
        let mut lines = Vec::new();
        for timer in timers {
            if self.due(timer, server).is_some_and(|due| due <= now) {
                self.started.insert(timer.key.clone(), now);
                lines.extend(timer.send.iter().cloned());
            }
        }
        Some(TimerWork::Send(lines))
    }
}

#[cfg(test)]
mod tests {
    use super::Readiness::*;
    use super::*;

    fn timer(seconds: u64, is_idle: bool, group: Option<&str>) -> Timer {
        Timer::new(Duration::from_secs(seconds), is_idle, &["score".into()], group, &[])
    }

    fn score() -> Option<TimerWork> {
        Some(TimerWork::Send(vec![Outgoing::Text("score".into())]))
    }

    #[test]
    fn a_timer_waits_for_the_answer_to_the_players_line() {
        let (mut running, timers) = (Timers::default(), [timer(60, false, None)]);
        running.follow(&timers, &GroupsOff::new(), Time(0));
        running.player_sent(&timers, Time(59_500));
        let deadlines = [Ready, Unanswered].map(|server| running.deadline(&timers, server));
        assert_eq!(deadlines, [Some(Time(60_500)), Some(Time(69_500))]);
    }

    #[test]
    fn a_long_hold_is_reported_once_and_ends_with_one_line() {
        let (mut running, timers) = (Timers::default(), [timer(60, false, None)]);
        running.follow(&timers, &GroupsOff::new(), Time(0));
        assert_eq!(running.tick(&timers, Asking, Time(119_999)), None);
        assert_eq!(running.tick(&timers, Asking, Time(120_000)), Some(TimerWork::ReportHold));
        assert_eq!(running.deadline(&timers, Asking), None);
        assert_eq!(running.tick(&timers, Ready, Time(900_000)), score());
        assert_eq!(running.deadline(&timers, Asking), Some(Time(1_020_000)));
    }

    #[test]
    fn after_a_long_sleep_a_timer_goes_once() {
        let (mut running, timers) = (Timers::default(), [timer(60, false, None)]);
        running.follow(&timers, &GroupsOff::new(), Time(0));
        assert_eq!(running.tick(&timers, Ready, Time(59_999)), None);
        assert_eq!(running.tick(&timers, Ready, Time(3_600_000)), score());
        assert_eq!(running.deadline(&timers, Ready), Some(Time(3_660_000)));
    }

    #[test]
    fn only_an_idle_timer_starts_again_when_the_player_sends() {
        let deadlines = [true, false].map(|is_idle| {
            let (mut running, timers) = (Timers::default(), [timer(60, is_idle, None)]);
            running.follow(&timers, &GroupsOff::new(), Time(0));
            running.player_sent(&timers, Time(50_000));
            running.deadline(&timers, Ready)
        });
        assert_eq!(deadlines, [Some(Time(110_000)), Some(Time(60_000))]);
    }

    #[test]
    fn a_timer_keeps_its_time_when_another_is_added_and_loses_it_with_its_group() {
        let (mut running, off) = (Timers::default(), GroupsOff::from(["chores".into()]));
        let timers = [timer(600, false, None), timer(60, false, Some("Chores"))];
        running.follow(&timers[1..], &GroupsOff::new(), Time(0));
        running.follow(&timers, &GroupsOff::new(), Time(30_000));
        assert_eq!(running.deadline(&timers, Ready), Some(Time(60_000)));
        running.follow(&timers, &off, Time(40_000));
        assert_eq!(running.deadline(&timers, Ready), Some(Time(630_000)));
    }
}
