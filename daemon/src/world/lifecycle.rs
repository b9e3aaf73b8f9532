//! Connecting, disconnecting and reconnecting.

use moomux_shared::{AlertKind, Error, ErrorCode, Time, WorldState};

use super::connection::Connection;
use super::login::{KeyringRetry, Unattended};
use super::{Attempt, Env, Link, Waiter, World, backoff};
use crate::config::secrets::Password;
use crate::config::{Address, Scheme};
use crate::keeper::protocol::{ConnectError, Endpoint, HeldLink, ToKeeper};
use crate::session::{Command, Ending, RosterInfo};

/// The length of a TLS alert, which is the most that a TLS port says to plain text.
const TLS_ALERT_BYTES: u64 = 7;

/// What an attempt to connect had to wait for.
pub struct Prepared {
    pub endpoint: Endpoint,
    /// Or why the saved login must not go to this address.
    pub password: Result<Password, Error>,
}

impl World {
    /// Connects on the player's word. A failure is theirs to hear, and is not retried.
    pub fn connect(&mut self, waiter: Waiter, env: &mut Env) {
        // The player may have mended the password, and only a new attempt fetches it.
        if let Some(problem) = self.login_problem().filter(|_| self.settings.user.is_some()) {
            self.disconnect(&format!("{problem}, and is tried afresh"), true, env);
        }
        if self.state() == WorldState::Connected {
            let _ = waiter.send(Ok(self.info().into()));
            return;
        }
        self.connect_waiters.push(waiter);
        if matches!(self.link, Link::Down) {
            self.standing.failures = 0;
            self.attempt(env);
        }
    }

    fn attempt(&mut self, env: &mut Env) {
        let number = rand::random();
        self.link = Link::Preparing(number);
        self.standing.retry_at = None;
        env.outbox.attempts.push(Attempt {
            world: self.name().into(),
            number,
            settings: self.settings.clone(),
        });
    }

    pub fn prepared(
        &mut self,
        attempt: &Attempt,
        prepared: Result<Prepared, Error>,
        env: &mut Env,
    ) {
        if self.link().is_some_and(|link| link.0 == attempt.number) {
            if let Ok(Prepared { password: Ok(Password::Found(password)), .. }) = prepared {
                self.password_came(password, env);
            }
            return;
        }
        if !matches!(self.link, Link::Preparing(current) if current == attempt.number) {
            return;
        }
        let Prepared { endpoint, password } = match prepared {
            Ok(prepared) => prepared,
            Err(error) => return self.fail(error, false, env),
        };
        let address = match &attempt.settings.address {
            Address::Demo => format!("{}:{}", endpoint.host, endpoint.port),
            address => address.to_string(),
        };
        let mut connection = Connection::new(address, password.is_ok(), &attempt.settings);
        if self.connect_waiters.is_empty() && connection.protocol.is_moo() {
            connection.unattended = Some(Unattended::Untold);
        }
        if matches!(password, Ok(Password::Unavailable(_))) && connection.protocol.is_moo() {
            connection.keyring_retry = Some(KeyringRetry::new(env.now));
        }
        env.outbox.keeper.push(ToKeeper::Open { link: connection.link, endpoint });
        self.link = Link::Up(Box::new(connection));
        match password {
            Ok(Password::Found(password)) => self.secrets.set_password(Some(password)),
            Ok(Password::Unsaved) => self.secrets.set_password(None),
            Ok(Password::Unavailable(cause)) => {
                self.secrets.set_password(None);
                // One notice for an outage, however many attempts it takes.
                if self.standing.failures <= 1 {
                    let text = format!(
                        "The system keyring gave no password ({cause}), so the login goes without \
                         one. If the server wants one, the keyring is asked again later."
                    );
                    self.notice(&text, env);
                }
            }
            Err(why) => self.notice(&format!("Not logging in: {why}"), env),
        }
        self.remember_secrets(env);
    }

    pub fn opened(&mut self, env: &mut Env) {
        // A new daemon hears of the opening again.
        let Some(connection) = self.connection_mut().filter(|c| c.opened.is_none()) else { return };
        connection.opened = Some(env.now);
        let (text, logs_in) = (format!("Connected to {}.", connection.address), connection.logs_in);
        (self.standing.wanted, self.standing.reason) = (true, None);
        self.notice(&text, env);
        self.send_size(env);
        if logs_in {
            self.start_login(env);
        }
        for waiter in std::mem::take(&mut self.connect_waiters) {
            let _ = waiter.send(Ok(self.info().into()));
        }
    }

    pub fn failed(&mut self, cause: ConnectError, env: &mut Env) {
        let code = match cause.fingerprint {
            Some(_) => ErrorCode::UntrustedCertificate,
            None => ErrorCode::ConnectFailed,
        };
        let mut error = Error::new(code, cause.message);
        error.fingerprint = cause.fingerprint;
        self.fail(error, cause.lasting, env);
    }

    fn fail(&mut self, error: Error, lasting: bool, env: &mut Env) {
        self.drop_link(env);
        let repeated =
            self.standing.reason.replace(error.message.clone()).as_ref() == Some(&error.message);
        let retries = self.standing.wanted && !lasting && self.settings.reconnect;
        // Whoever waits is asked about the certificate, and may well accept it.
        let is_asked =
            error.code == ErrorCode::UntrustedCertificate && !self.connect_waiters.is_empty();
        if !(is_asked || (retries && repeated)) {
            self.notice(&format!("Not connected: {}", error.message), env);
        }
        if retries {
            self.wait(env.now);
        } else if std::mem::take(&mut self.standing.wanted) {
            self.alert_world(AlertKind::Disconnected, &error.message, env);
        }
        for waiter in self.connect_waiters.drain(..) {
            let _ = waiter.send(Err(error.clone()));
        }
    }

    fn wait(&mut self, now: Time) {
        self.standing.retry_at = Some(now + backoff::delay(self.standing.failures, rand::random()));
        self.standing.failures = self.standing.failures.saturating_add(1);
    }

    /// The keeper reports the end of the connection; `error` if the server did not close it.
    pub fn closed(&mut self, error: Option<String>, env: &mut Env) {
        let ending = self.tell(env, |session, cx| session.closed(error.is_none(), cx));
        let lacks_password = self.connection().is_some_and(|it| it.keyring_retry.is_some());
        let ending = match (ending.unwrap_or(Ending::Unexplained), error) {
            (Ending::Unexplained, Some(error)) => Ending::Passing(error),
            // The password that was missing may be there for the next attempt.
            (Ending::Final(reason), _) if lacks_password => Ending::Passing(reason),
            (ending, _) => ending,
        };
        self.suggest_tls(env);
        self.end(ending, env);
    }

    fn suggest_tls(&mut self, env: &mut Env) {
        let said_nothing = self.offset().is_some_and(|offset| offset <= TLS_ALERT_BYTES);
        if let Address::Remote { scheme: Scheme::Tcp, host, port } = self.settings.address.clone()
            && said_nothing
            && self.standing.failures == 0
        {
            let address = Address::Remote { scheme: Scheme::Tls, host, port };
            let text = format!(
                "The server hung up without a word. If this port is for TLS, use {address}."
            );
            self.notice(&text, env);
        }
    }

    pub(super) fn end(&mut self, ending: Ending, env: &mut Env) {
        let lasted = self.connection().and_then(|c| c.opened).map(|opened| env.now.since(opened));
        self.standing.failures =
            backoff::failures_after(self.standing.failures, lasted.unwrap_or_default());
        self.drop_link(env);
        let (reason, retries, alerts) = match ending {
            Ending::Unexplained => ("the server closed the connection".into(), true, true),
            Ending::Passing(reason) => (reason, true, true),
            Ending::Final(reason) => (reason, false, true),
            Ending::Quit => ("you quit".into(), false, false),
        };
        let retries = retries && self.settings.reconnect;
        let reason = super::brief(&reason, 500);
        let next = if retries { "Reconnecting" } else { "Not reconnecting" };
        let text = format!("Disconnected: {}. {next}.", reason.trim_end_matches('.'));
        self.notice(&text, env);
        // One alert for an outage, however many attempts it takes.
        if alerts && (self.standing.failures == 0 || !retries) {
            self.alert_world(AlertKind::Disconnected, &text, env);
        }
        (self.standing.wanted, self.standing.reason) = (retries, Some(reason));
        if retries {
            self.wait(env.now);
        }
    }

    /// Disconnects on the player's word, or for the daemon's end. With
    /// `for_good` false, the world connects again when a daemon next starts.
    pub fn disconnect(&mut self, reason: &str, for_good: bool, env: &mut Env) {
        if self.state() == WorldState::Disconnected {
            return;
        }
        let _ = self.command(Command::Leave, env);
        self.tell(env, |session, cx| session.closed(false, cx));
        self.drop_link(env);
        self.standing.wanted &= !for_good;
        (self.standing.retry_at, self.standing.reason) = (None, Some(reason.into()));
        self.notice(&format!("Disconnected: {reason}."), env);
        for waiter in std::mem::take(&mut self.connect_waiters) {
            let _ = waiter.send(Err(Error::new(ErrorCode::ConnectFailed, reason)));
        }
    }

    /// Forgets all that belonged to the connection.
    fn drop_link(&mut self, env: &mut Env) {
        self.close_questions(env);
        if let Link::Up(connection) = std::mem::replace(&mut self.link, Link::Down) {
            env.outbox.keeper.push(ToKeeper::Close { link: connection.link });
        }
        self.screens.close_server_screens();
        self.roster.clear();
        *self.roster.info_mut() = RosterInfo::default();
        self.spool.clear();
        self.end_uploads(env);
        for (_, waiter) in std::mem::take(&mut self.tickets) {
            let _ = waiter.send(Err(self.not_connected()));
        }
    }

    /// Takes up where the last daemon left off. `first` is true under a new keeper.
    pub fn resume(&mut self, held: &[HeldLink], first: bool, env: &mut Env) {
        let link = self.link();
        if let Some(held) = held.iter().find(|held| Some(held.link) == link) {
            self.secrets.recall(&held.memo, env.now);
            return self.resume_stream(env);
        }
        let unreadable = self.written.take_unreadable();
        if unreadable {
            self.notice("Disconnected: this daemon cannot read the connection's saved state.", env);
        } else if self.state() == WorldState::Connected {
            self.notice("Disconnected: moomux was ended, perhaps by a reboot.", env);
        }
        if unreadable || link.is_some() {
            self.drop_link(env);
        }
        if first {
            let is_demo = self.settings.address == Address::Demo;
            self.standing.wanted = (self.standing.wanted && !is_demo) || self.settings.autoconnect;
            (self.standing.failures, self.standing.retry_at) = (0, None);
        }
        // An earlier release saved it by the wall clock, which may have gone back since.
        self.standing.retry_at =
            self.standing.retry_at.map(|due| due.min(env.now + backoff::LONGEST));
        if self.standing.wanted && self.standing.retry_at.is_none() {
            self.attempt(env);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        let session = self.connection().and_then(|connection| connection.protocol.get().deadline());
        let (login, who) = (self.login_deadline(), self.refresh_due());
        let (drafts, prune) = (self.edits.retry_at(), self.prune_due());
        [session, login, who, self.standing.retry_at, drafts, prune].into_iter().flatten().min()
    }

    pub fn tick(&mut self, env: &mut Env) {
        if self.standing.retry_at.is_some_and(|due| due <= env.now) {
            self.attempt(env);
        }
        if self.prune_due().is_some_and(|due| due <= env.now) {
            self.prune(env);
        }
        self.retry_drafts(env);
        self.tick_login(env);
        self.hear(env, |session, cx| session.tick(cx));
        if self.refresh_due().is_some_and(|due| due <= env.now) {
            self.refresh_who(env);
        }
    }
}
