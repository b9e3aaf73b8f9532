//! Limits how often one address may give a wrong pairing code.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, Instant};

const MAX_FAILURES: usize = 10;
const WINDOW: Duration = Duration::from_secs(60);
/// With this many failures from all addresses together, nobody may try.
const MAX_REMEMBERED: usize = 1000;

#[derive(Default)]
pub struct Attempts(VecDeque<(IpAddr, Instant)>);

impl Attempts {
    pub fn allows(&mut self, address: IpAddr, now: Instant) -> bool {
        self.0.retain(|(_, when)| now.duration_since(*when) < WINDOW);
        let failures = self.0.iter().filter(|(from, _)| *from == address).count();
        failures < MAX_FAILURES && self.0.len() < MAX_REMEMBERED
    }

    pub fn note_failure(&mut self, address: IpAddr, now: Instant) {
        self.0.push_back((address, now));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_waits_a_minute_and_holds_up_no_other() {
        let (mut attempts, now) = (Attempts::default(), Instant::now());
        let [guesser, other] = [[127, 0, 0, 2], [127, 0, 0, 3]].map(IpAddr::from);
        (0..MAX_FAILURES).for_each(|_| attempts.note_failure(guesser, now));
        assert!(!attempts.allows(guesser, now + WINDOW / 2));
        assert!(attempts.allows(other, now + WINDOW / 2));
        assert!(attempts.allows(guesser, now + WINDOW));
    }
}
