//! How long to wait before reconnecting.

use std::time::Duration;

const FIRST: Duration = Duration::from_millis(1500);
pub const LONGEST: Duration = Duration::from_secs(300);
/// A server that accepts and closes must not reset the delays.
const LASTING: Duration = Duration::from_secs(60);

/// `jitter` is from 0 to 1. It keeps a server's players from all returning at once.
pub fn delay(failures: u32, jitter: f64) -> Duration {
    let full = FIRST.saturating_mul(2_u32.saturating_pow(failures)).min(LONGEST);
    full.mul_f64(1.0 - 0.3 * jitter)
}

/// The count of failures to go on with, after a connection of this length.
pub fn failures_after(failures: u32, lasted: Duration) -> u32 {
    if lasted >= LASTING { 0 } else { failures }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn delays_grow_whatever_the_jitter_from_under_two_seconds_to_five_minutes() {
        assert!(delay(0, 0.0) < Duration::from_secs(2));
        for failures in 0..8 {
            assert!(delay(failures, 0.0) < delay(failures + 1, 1.0));
            assert!(delay(failures, 1.0) < delay(failures, 0.0));
        }
        assert_eq!(delay(u32::MAX, 0.0), Duration::from_secs(300));
    }

    #[test]
    fn only_a_lasting_connection_resets_them() {
        assert_eq!(failures_after(5, Duration::from_secs(59)), 5);
        assert_eq!(failures_after(5, Duration::from_secs(60)), 0);
    }
}
