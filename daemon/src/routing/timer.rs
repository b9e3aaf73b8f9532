//! A timer as the config gives it.

use std::time::Duration;

use super::Outgoing;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Timer {
    /// Tells it from the world's other timers, whatever is added to the config around it. It is
    /// stored, so it holds nothing of what is sent.
    pub key: String,
    pub period: Duration,
    /// The period starts again whenever the player sends something.
    pub is_idle: bool,
    pub send: Vec<Outgoing>,
    /// In lower case.
    pub group: Option<String>,
}

impl Timer {
    pub fn new(
        period: Duration,
        is_idle: bool,
        send: &[String],
        group: Option<&str>,
        earlier: &[Self],
    ) -> Self {
        let twins =
            earlier.iter().filter(|it| (it.period, it.is_idle) == (period, is_idle)).count();
        let kind = if is_idle { "idle" } else { "every" };
        Self {
            key: format!("{kind} {} {twins}", period.as_millis()),
            period,
            is_idle,
            send: send.iter().map(|line| Outgoing::written(line)).collect(),
            group: group.map(str::to_lowercase),
        }
    }
}
