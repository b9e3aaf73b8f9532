//! What a set of processes costs.

use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use moomux_tests::process::figure;

/// Proportional set size, in KiB.
pub fn memory(pids: &[u32]) -> u64 {
    pids.iter().map(|&pid| figure(pid, "smaps_rollup", "Pss")).sum()
}

/// Each thread's nanoseconds on a processor, and how often it was put on one.
pub struct Activity(BTreeMap<std::path::PathBuf, (u64, u64)>);

impl Activity {
    pub fn of(pids: &[u32]) -> Self {
        let threads =
            pids.iter().flat_map(|pid| fs::read_dir(format!("/proc/{pid}/task")).unwrap());
        let counters = threads.filter_map(|thread| {
            let thread = thread.ok()?.path();
            let text = fs::read_to_string(thread.join("schedstat")).ok()?;
            let numbers: Vec<u64> = text.split_whitespace().flat_map(str::parse).collect();
            Some((thread, (numbers[0], numbers[2])))
        });
        let counters: BTreeMap<_, _> = counters.collect();
        assert!(counters.values().any(|&(_, runs)| runs > 0), "this kernel keeps no schedstat");
        Self(counters)
    }

    /// Processor time and wake-ups. A thread that has ended counts as one wake-up.
    pub fn since(&self, earlier: &Self) -> (Duration, u64) {
        let ended = earlier.0.keys().filter(|thread| !self.0.contains_key(*thread)).count();
        let (mut nanos, mut wakeups) = (0, ended as u64);
        for (thread, now) in &self.0 {
            let before = earlier.0.get(thread).unwrap_or(&(0, 0));
            nanos += now.0 - before.0;
            wakeups += now.1 - before.1;
        }
        (Duration::from_nanos(nanos), wakeups)
    }
}
