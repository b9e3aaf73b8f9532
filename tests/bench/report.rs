//! Medians and Markdown tables.

use std::time::{Duration, Instant};

pub fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

pub fn percentile<T: Ord>(samples: impl IntoIterator<Item = T>, percent: usize) -> T {
    let mut samples: Vec<T> = samples.into_iter().collect();
    samples.sort();
    samples.swap_remove(samples.len() * percent / 100)
}

pub fn median<T: Ord>(samples: impl IntoIterator<Item = T>) -> T {
    percentile(samples, 50)
}

pub fn time(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds @ 0.1.. => format!("{seconds:.2} s"),
        seconds => format!("{:.2} ms", seconds * 1e3),
    }
}

/// Nothing for a program that has no process of its own.
pub fn memory(kibibytes: u64) -> String {
    if kibibytes == 0 { String::new() } else { format!("{:.1} MiB", kibibytes as f64 / 1024.0) }
}

/// Nothing if the base was not measured.
pub fn ratio(duration: Duration, base: Option<Duration>) -> String {
    base.map(|base| format!("{:.2}×", duration.div_duration_f64(base))).unwrap_or_default()
}

/// Prints each row as it comes.
pub struct Table<const COLUMNS: usize>;

impl<const COLUMNS: usize> Table<COLUMNS> {
    /// `heads` leaves out the first column, which names the rows.
    pub fn new(title: &str, heads: [&str; COLUMNS]) -> Self {
        println!("\n### {title}\n\n| | {} |\n|---|{}", heads.join(" | "), "--:|".repeat(COLUMNS));
        Self
    }

    pub fn row(&self, name: &str, cells: [String; COLUMNS]) {
        println!("| {name} | {} |", cells.join(" | "));
    }
}
