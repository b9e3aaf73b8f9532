//! Owns whether a world should be connected, the attempt under way, and when to try again. It
//! decides what the player hears of a failure, and touches nothing else.

use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Remedy, Time, WorldInfo};
use serde::{Deserialize, Serialize};

use super::backoff;
use super::env::Waiter;
use super::text::brief;
use crate::advice::Sentence;
use crate::session::Ending;

/// What the next daemon needs of a [`Dialer`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedDialer {
    /// The player wants it connected, so it reconnects, also after a reboot.
    wanted: bool,
    /// Attempts since the last lasting connection.
    failures: u32,
    retry_at: Option<Time>,
    /// Why it is not connected.
    reason: Option<String>,
    /// What that advises.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remedies: Vec<Remedy>,
}

impl SavedDialer {
    pub fn is_wanted(&self) -> bool {
        self.wanted
    }
}

#[derive(Default)]
pub struct Dialer {
    saved: SavedDialer,
    /// The number of the attempt whose password is being fetched.
    preparing: Option<u64>,
    waiters: Vec<Waiter>,
}

/// What the player is to hear.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub notice: Option<Sentence>,
    pub alert: Option<String>,
}

impl Dialer {
    pub fn new(saved: SavedDialer) -> Self {
        Self { saved, ..Self::default() }
    }

    pub fn saved(&self) -> &SavedDialer {
        &self.saved
    }

    pub fn reason(&self) -> (Option<String>, Vec<Remedy>) {
        (self.saved.reason.clone(), self.saved.remedies.clone())
    }

    pub fn retry_at(&self) -> Option<Time> {
        self.saved.retry_at
    }

    pub fn failures(&self) -> u32 {
        self.saved.failures
    }

    pub fn preparing(&self) -> Option<u64> {
        self.preparing
    }

    /// Whether the player asked for the attempt under way, and waits for it.
    pub fn is_awaited(&self) -> bool {
        !self.waiters.is_empty()
    }

    pub fn add_waiter(&mut self, waiter: Waiter) {
        self.waiters.push(waiter);
    }

    /// Starts an attempt, and returns its number. The player's own starts the delays afresh.
    pub fn begin(&mut self) -> u64 {
        if self.is_awaited() {
            self.saved.failures = 0;
        }
        self.saved.retry_at = None;
        *self.preparing.insert(rand::random())
    }

    /// The attempt is the keeper's now.
    pub fn prepared(&mut self) {
        self.preparing = None;
    }

    pub fn opened(&mut self) {
        self.saved.wanted = true;
        self.set_reason(None, &[]);
    }

    pub fn answer_waiters(&mut self, answer: Result<&WorldInfo, &Error>) {
        for waiter in self.waiters.drain(..) {
            let _ = waiter.send(answer.map(|info| info.clone().into()).map_err(Error::clone));
        }
    }

    fn set_reason(&mut self, reason: Option<String>, remedies: &[Remedy]) {
        (self.saved.reason, self.saved.remedies) = (reason, remedies.into());
    }

    /// The attempt failed. A world that was never connected is not retried in any case.
    pub fn failed(&mut self, error: &Error, may_retry: bool, now: Time) -> Report {
        self.preparing = None;
        let is_repeated = self.saved.reason.as_ref() == Some(&error.message);
        self.set_reason(Some(error.message.clone()), &error.remedies);
        let retries = self.saved.wanted && may_retry;
        // Whoever waits is asked about the certificate, and may well accept it.
        let is_asked = error.code == ErrorCode::UntrustedCertificate && self.is_awaited();
        let notice = (!(is_asked || retries && is_repeated))
            .then(|| Sentence::from("Not connected: ").and(Sentence::of_error(error)));
        let gives_up = std::mem::replace(&mut self.saved.wanted, retries) && !retries;
        if retries {
            self.wait(now);
        }
        self.answer_waiters(Err(error));
        Report { notice, alert: gives_up.then(|| error.message.clone()) }
    }

    /// The connection ended after it had `lasted` so long.
    pub fn ended(
        &mut self,
        ending: Ending,
        lasted: Duration,
        may_retry: bool,
        now: Time,
    ) -> Report {
        self.saved.failures = backoff::failures_after(self.saved.failures, lasted);
        let (reason, retries, alerts) = match ending {
            Ending::Unexplained => ("the server closed the connection".into(), may_retry, true),
            Ending::Passing(reason) => (reason, may_retry, true),
            Ending::Final(reason) => (reason, false, true),
            Ending::Quit => ("you quit".into(), false, false),
        };
        let reason = brief(&reason, 500);
        let next = if retries { "Reconnecting" } else { "Not reconnecting" };
        let text = format!("Disconnected: {}. {next}.", reason.trim_end_matches('.'));
        // One alert for an outage, however many attempts it takes.
        let alert = (alerts && (self.saved.failures == 0 || !retries)).then(|| text.clone());
        self.saved.wanted = retries;
        self.set_reason(Some(reason), &[]);
        if retries {
            self.wait(now);
        }
        Report { notice: Some(text.into()), alert }
    }

    fn wait(&mut self, now: Time) {
        self.saved.retry_at = Some(now + backoff::delay(self.saved.failures, rand::random()));
        self.saved.failures = self.saved.failures.saturating_add(1);
    }

    /// Unless it is `for_good`, the world connects again when a daemon next starts.
    pub fn stop(&mut self, reason: &str, for_good: bool) {
        self.saved.wanted &= !for_good;
        (self.preparing, self.saved.retry_at) = (None, None);
        self.set_reason(Some(reason.into()), &[]);
        self.answer_waiters(Err(&Error::new(ErrorCode::ConnectFailed, reason)));
    }

    /// Under a new keeper, as after a reboot, no earlier failure counts.
    pub fn start_afresh(&mut self, may_return: bool, autoconnect: bool) {
        self.saved.wanted = (self.saved.wanted && may_return) || autoconnect;
        (self.saved.failures, self.saved.retry_at) = (0, None);
    }

    /// Takes up where the last daemon left off, and says whether to connect now.
    pub fn resume(&mut self, now: Time) -> bool {
        // An earlier release saved it by the wall clock, which may have gone back since.
        self.saved.retry_at = self.saved.retry_at.map(|due| due.min(now + backoff::LONGEST));
        self.saved.wanted && self.saved.retry_at.is_none()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NOW: Time = Time(0);

    fn refusal() -> Error {
        Error::new(ErrorCode::ConnectFailed, "refused")
    }

    fn connected() -> Dialer {
        let mut dialer = Dialer::default();
        dialer.opened();
        dialer
    }

    #[test]
    fn a_first_attempt_that_fails_is_not_retried() {
        let mut dialer = Dialer::default();
        let report = dialer.failed(&refusal(), true, NOW);
        assert_eq!(report, Report { notice: Some("Not connected: refused".into()), alert: None });
        assert_eq!(dialer.retry_at(), None);
    }

    #[test]
    fn an_outage_alerts_once_and_gives_each_cause_once() {
        let mut dialer = connected();
        let lost = dialer.ended(Ending::Unexplained, Duration::from_secs(600), true, NOW);
        let [first, second] = [(); 2].map(|()| dialer.failed(&refusal(), true, NOW));
        let brief_return = dialer.ended(Ending::Unexplained, Duration::ZERO, true, NOW);
        let heard = [lost, first, second, brief_return]
            .map(|report| (report.notice.is_some(), report.alert.is_some()));
        assert_eq!(heard, [(true, true), (true, false), (false, false), (true, false)]);
        assert!(dialer.failed(&refusal(), false, NOW).alert.is_some());
    }

    #[test]
    fn only_a_stop_that_is_not_for_good_outlasts_a_reboot() {
        let returns = [true, false].map(|for_good| {
            let mut dialer = connected();
            dialer.stop("stopped", for_good);
            let mut next = Dialer::new(dialer.saved().clone());
            next.start_afresh(true, false);
            next.resume(NOW)
        });
        assert_eq!(returns, [false, true]);
    }
}
