//! How soon to start another daemon, and what to tell it of the last ones.

use std::time::Duration;

use super::relay::Stage;
use crate::platform::Termination;

const FIRST_DELAY: Duration = Duration::from_millis(25);
const LONGEST_DELAY: Duration = Duration::from_secs(30);
/// A daemon that lived this long owes its death to nothing that ended those before it.
const LONG_LIFE: Duration = Duration::from_secs(60);
/// Rust's own exit status for a panic.
pub const PANIC_STATUS: i32 = 101;

#[derive(Default)]
pub struct Respawn {
    /// Daemons in a row that ended unasked or could not be started.
    failures: u32,
    pub crashes: u32,
}

impl Respawn {
    /// The wait after a daemon that got as far as `stage` has ended.
    pub fn after_exit(&mut self, end: Termination, stage: Stage, lived: Duration) -> Duration {
        if stage == Stage::Restarting || (stage == Stage::Ready && end == Termination::Killed) {
            *self = Self::default();
            return Duration::ZERO;
        }
        if lived >= LONG_LIFE {
            *self = Self::default();
        }
        let crashed = matches!(end, Termination::Exited(PANIC_STATUS) | Termination::Faulted);
        self.crashes = if crashed { self.crashes.saturating_add(1) } else { 0 };
        self.after_failure()
    }

    pub fn after_failure(&mut self) -> Duration {
        let delay = FIRST_DELAY.saturating_mul(2u32.saturating_pow(self.failures));
        self.failures = self.failures.saturating_add(1);
        delay.min(LONGEST_DELAY)
    }
}

#[cfg(test)]
mod tests {
    use super::Termination::*;
    use super::*;

    const BRIEFLY: Duration = Duration::from_secs(1);

    fn after_crashes(count: u32) -> (Respawn, Vec<Duration>) {
        let mut respawn = Respawn::default();
        let crashes = [Faulted, Exited(PANIC_STATUS)];
        let statuses = crashes.into_iter().cycle().take(count as usize);
        let delays = statuses.map(|s| respawn.after_exit(s, Stage::Ready, BRIEFLY)).collect();
        (respawn, delays)
    }

    #[test]
    fn crashes_are_counted_and_the_delay_grows_to_a_limit() {
        let (respawn, delays) = after_crashes(100);
        assert_eq!(respawn.crashes, 100);
        assert_eq!(delays[..3], [25, 50, 100].map(Duration::from_millis));
        assert_eq!(delays[99], LONGEST_DELAY);
    }

    #[test]
    fn a_kill_or_a_restart_starts_afresh_at_once() {
        let restart = (Exited(0), Stage::Restarting);
        for (status, stage) in [(Killed, Stage::Ready), restart] {
            let (mut respawn, _) = after_crashes(5);
            assert_eq!(respawn.after_exit(status, stage, BRIEFLY), Duration::ZERO);
            assert_eq!((respawn.crashes, respawn.after_failure()), (0, FIRST_DELAY));
        }
    }

    #[test]
    fn a_kill_while_starting_is_no_crash_but_still_backs_off() {
        let (mut respawn, _) = after_crashes(2);
        let delay = respawn.after_exit(Killed, Stage::Starting, BRIEFLY);
        assert_eq!((respawn.crashes, delay), (0, FIRST_DELAY * 4));
    }

    #[test]
    fn a_long_life_clears_the_record() {
        let (mut respawn, _) = after_crashes(5);
        let delay = respawn.after_exit(Faulted, Stage::Ready, LONG_LIFE);
        assert_eq!((respawn.crashes, delay), (1, FIRST_DELAY));
    }
}
