//! When the saved login is sent, and what is done while a world waits at its login.

use std::time::Duration;

use moomux_shared::{AlertKind, Time};
use serde::{Deserialize, Serialize};

use super::{Attempt, Env, World, backoff};
use crate::session::{Command, LoginState};

/// How long a server may take over its banner. Some send none.
const BANNER_WAIT: Duration = Duration::from_secs(2);
/// A server that has no login says so by then.
const WELCOME_WAIT: Duration = Duration::from_secs(1);

/// A connection that moomux made by itself, and in which the player has sent nothing yet.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unattended {
    Untold,
    Told,
}

/// The keyring could not be asked for the password, and will be again.
#[derive(Debug, Serialize, Deserialize)]
pub struct KeyringRetry {
    due: Time,
    failures: u32,
}

impl KeyringRetry {
    pub fn new(now: Time) -> Self {
        Self { due: now + backoff::delay(0, rand::random()), failures: 1 }
    }

    fn postpone(&mut self, now: Time) {
        self.due = now + backoff::delay(self.failures, rand::random());
        self.failures = self.failures.saturating_add(1);
    }
}

impl World {
    pub(super) fn login_state(&self) -> LoginState {
        self.connection().map_or(LoginState::Waiting, |it| it.protocol.get().login())
    }

    /// ToastStunt gets its banner by running an empty line for the player. If a login that
    /// prompts for its password is there first, that line is taken for the password. Evennia
    /// drops a line that comes while it holds a new connection back.
    pub(super) fn start_login(&mut self, env: &mut Env) {
        let prompts = self.settings.user.is_some() && self.secrets.password().is_none();
        let waits = prompts || self.dialect().id().is_moo() == Some(false);
        match self.connection_mut() {
            Some(connection) if waits => connection.login_due = Some(env.now + BANNER_WAIT),
            _ => self.log_in(env),
        }
    }

    /// The banner has come, or the wait is over, or the player's own line must come second.
    pub(super) fn finish_login(&mut self, env: &mut Env) {
        if self.connection_mut().and_then(|connection| connection.login_due.take()).is_some() {
            self.log_in(env);
        }
    }

    pub fn look_for_banner(&mut self, bytes: &[u8], env: &mut Env) {
        if bytes.contains(&b'\n') {
            self.finish_login(env);
        }
    }

    fn log_in(&mut self, env: &mut Env) {
        let password = self.secrets.password().map(String::from);
        if self.settings.user.is_some() {
            self.secrets.set_character(None);
        }
        self.secrets.expect_echo(env.now);
        self.remember_secrets(env);
        self.tell(env, |session, cx| session.opened(password.as_deref(), cx));
    }

    /// These lines may hold a password too, so they go as the player's do, and are not stored.
    pub(super) fn logged_in(&mut self, env: &mut Env) {
        self.attended();
        for line in &self.settings.clone().after_login {
            self.look_for_line_length(line);
            let _ = self.command(Command::Line(line), env);
        }
    }

    /// The login is over, or is the player's business now.
    pub(super) fn attended(&mut self) {
        if let Some(connection) = self.connection_mut() {
            (connection.unattended, connection.keyring_retry) = (None, None);
        }
    }

    /// Why a connected world is not logged in, where that is news to the player.
    pub(super) fn login_problem(&self) -> Option<&'static str> {
        let connection = self.connection().filter(|it| it.opened.is_some())?;
        let is_alone = connection.unattended.is_some() || connection.keyring_retry.is_some();
        match self.login_state() {
            LoginState::Refused => Some("the login was refused"),
            LoginState::Waiting if is_alone && connection.login_due.is_none() => {
                Some("it waits at the login")
            }
            _ => None,
        }
    }

    /// The keyring, or a config that was mended meanwhile, has given the password.
    pub(super) fn password_came(&mut self, password: String, env: &mut Env) {
        if self.connection_mut().and_then(|it| it.keyring_retry.take()).is_some() {
            self.secrets.set_password(Some(password));
            self.connection_mut().into_iter().for_each(|connection| connection.login_due = None);
            self.notice("The password is to hand now; logging in.", env);
            self.log_in(env);
        }
    }

    fn alert_due(&self) -> Option<Time> {
        let connection =
            self.connection().filter(|it| it.unattended == Some(Unattended::Untold))?;
        self.login_problem().and(connection.opened).map(|opened| opened + WELCOME_WAIT)
    }

    fn keyring_due(&self) -> Option<Time> {
        let retry = self.connection()?.keyring_retry.as_ref()?;
        self.login_problem().map(|_| retry.due)
    }

    pub(super) fn login_deadline(&self) -> Option<Time> {
        let banner = self.connection().and_then(|connection| connection.login_due);
        [banner, self.alert_due(), self.keyring_due()].into_iter().flatten().min()
    }

    pub(super) fn tick_login(&mut self, env: &mut Env) {
        let now = env.now;
        let is_due = |due: Option<Time>| due.is_some_and(|due| due <= now);
        if is_due(self.connection().and_then(|connection| connection.login_due)) {
            self.finish_login(env);
        }
        if is_due(self.alert_due()) {
            self.alert_at_login(env);
        }
        if is_due(self.keyring_due())
            && let Some(connection) = self.connection_mut()
        {
            connection.keyring_retry.iter_mut().for_each(|retry| retry.postpone(now));
            let (number, world) = (connection.link.0, self.name().into());
            env.outbox.attempts.push(Attempt { world, number, settings: self.settings.clone() });
        }
    }

    fn alert_at_login(&mut self, env: &mut Env) {
        let (name, problem) = (self.name(), self.login_problem().unwrap_or_default());
        let text = format!("{name} is connected, but {problem}.");
        let advice = format!(
            "{text} To have it log in by itself, run `moomux password {name} --user NAME`, or set \
             `user` and `password` in the config."
        );
        self.notice(&advice, env);
        self.alert_world(AlertKind::Announcement, &text, env);
        self.connection_mut().into_iter().for_each(|it| it.unattended = Some(Unattended::Told));
    }
}
