//! Owns when the saved login is sent, and what is due while a connection waits at its login.

use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use crate::session::LoginState;
use crate::world::backoff;

/// How long a server may take over its banner. Some send none.
const BANNER_WAIT: Duration = Duration::from_secs(2);
/// A server that has no login says so by then.
const WELCOME_WAIT: Duration = Duration::from_secs(1);

/// A connection that moomux made by itself, and in which the player has sent nothing yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Unattended {
    /// The player has not been alerted that it waits at the login.
    Untold,
    Told,
}

/// The keyring could not be asked for the password, and will be again.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct KeyringRetry {
    due: Time,
    failures: u32,
}

impl KeyringRetry {
    fn postpone(&mut self, now: Time) {
        self.due = now + backoff::delay(self.failures, rand::random());
        self.failures = self.failures.saturating_add(1);
    }
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Login {
    /// False when the saved login was made for another address.
    logs_in: bool,
    /// While the login waits for the banner: when to send it regardless.
    login_due: Option<Time>,
    unattended: Option<Unattended>,
    keyring_retry: Option<KeyringRetry>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoginStep {
    LogIn,
    /// Tell the player of this problem.
    Alert(&'static str),
    AskKeyring,
}

impl Login {
    pub fn new(logs_in: bool, is_unattended: bool) -> Self {
        Self { logs_in, unattended: is_unattended.then_some(Unattended::Untold), ..Self::default() }
    }

    pub fn ask_keyring_later(&mut self, now: Time) {
        self.keyring_retry.get_or_insert_default().postpone(now);
    }

    pub fn lacks_password(&self) -> bool {
        self.keyring_retry.is_some()
    }

    /// The connection is up. Says whether to log in now.
    pub fn start(&mut self, needs_banner: bool, now: Time) -> bool {
        self.login_due = (self.logs_in && needs_banner).then(|| now + BANNER_WAIT);
        self.logs_in && !needs_banner
    }

    /// The banner has come, or the player's own line must come second. Says whether to log in now.
    pub fn stop_waiting(&mut self) -> bool {
        self.login_due.take().is_some()
    }

    /// The keyring, or a config that was mended, has given the password. Says whether to log in now.
    pub fn password_came(&mut self) -> bool {
        let was_awaited = self.keyring_retry.take().is_some();
        self.login_due.take_if(|_| was_awaited);
        was_awaited
    }

    /// The login is over, or is the player's business now.
    pub fn attended(&mut self) {
        (self.unattended, self.keyring_retry) = (None, None);
    }

    /// Why an open connection is not logged in, where that is news to the player.
    pub fn problem(&self, state: LoginState) -> Option<&'static str> {
        let is_alone = self.unattended.is_some() || self.keyring_retry.is_some();
        match state {
            LoginState::Refused => Some("the login was refused"),
            LoginState::Waiting if is_alone && self.login_due.is_none() => {
                Some("it waits at the login")
            }
            _ => None,
        }
    }

    /// The next step and its time, in a connection that was `opened` then.
    pub fn next_step(&self, state: LoginState, opened: Time) -> Option<(Time, LoginStep)> {
        let problem = self.problem(state);
        let untold = problem.filter(|_| self.unattended == Some(Unattended::Untold));
        let steps = [
            self.login_due.map(|due| (due, LoginStep::LogIn)),
            untold.map(|problem| (opened + WELCOME_WAIT, LoginStep::Alert(problem))),
            problem.and(self.keyring_retry.as_ref()).map(|it| (it.due, LoginStep::AskKeyring)),
        ];
        steps.into_iter().flatten().min_by_key(|&(due, _)| due)
    }

    /// Takes the next step, if its time has come.
    pub fn take_step(&mut self, state: LoginState, opened: Time, now: Time) -> Option<LoginStep> {
        let (_, step) = self.next_step(state, opened).filter(|&(due, _)| due <= now)?;
        match step {
            LoginStep::LogIn => self.login_due = None,
            LoginStep::Alert(_) => self.unattended = Some(Unattended::Told),
            LoginStep::AskKeyring => self.ask_keyring_later(now),
        }
        Some(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps of the first ten seconds, in a connection that stays at its login.
    fn steps(login: &mut Login) -> Vec<LoginStep> {
        std::iter::from_fn(|| {
            let (due, _) = login.next_step(LoginState::Waiting, Time(0))?;
            login.take_step(LoginState::Waiting, Time(0), due.min(Time(10_000)))
        })
        .collect()
    }

    #[test]
    fn with_no_banner_the_login_goes_all_the_same_and_then_the_player_is_told_once() {
        let mut login = Login::new(true, true);
        assert!(!login.start(true, Time(0)));
        assert_eq!(
            steps(&mut login),
            [LoginStep::LogIn, LoginStep::Alert("it waits at the login")]
        );
    }

    #[test]
    fn the_keyring_is_asked_ever_more_seldom_until_it_answers() {
        let mut login = Login::new(true, false);
        login.ask_keyring_later(Time(0));
        assert!(login.start(false, Time(0)));
        let steps = steps(&mut login);
        assert!((2..=3).contains(&steps.len()), "{steps:?}");
        assert!(steps.iter().all(|step| *step == LoginStep::AskKeyring));
        assert!(login.password_came() && !login.password_came());
        assert_eq!(login.next_step(LoginState::Waiting, Time(0)), None);
    }

    #[test]
    fn a_login_for_another_address_is_never_sent() {
        let mut login = Login::new(false, false);
        assert!(
            !login.start(false, Time(0)) && !login.start(true, Time(0)) && !login.stop_waiting()
        );
    }
}
