//! The wiring for connecting, logging in and disconnecting, and for the passing of time.

use moomux_shared::{AlertKind, Error, ErrorCode, Time, WorldState};

use super::automation::{Readiness, TimerWork};
use super::connection::{Connection, Delivery, Login, LoginStep};
use super::dialer::Report;
use super::edits::Edits;
use super::{Attempt, Env, Waiter, World};
use crate::advice;
use crate::config::secrets::Password;
use crate::config::{Address, Scheme};
use crate::keeper::protocol::{ConnectError, Endpoint, HeldLink, ToKeeper};
use crate::session::{Command, Ending};

/// The length of a TLS alert, which is the most that a TLS port says to plain text.
const TLS_ALERT_BYTES: u64 = 7;

/// What an attempt to connect had to wait for.
pub struct Prepared {
    pub endpoint: Endpoint,
    /// Or why the saved login must not go to this address.
    pub password: Result<Password, Error>,
}

/// Connecting.
impl World {
    /// Connects on the player's word. A failure is theirs to hear, and is not retried.
    pub fn connect(&mut self, waiter: Waiter, env: &mut Env) {
        // The player may have mended the password, and only a new attempt fetches it.
        let problem = self.connection.as_deref().and_then(Connection::login_problem);
        if let Some(problem) = problem.filter(|_| self.settings.user.is_some()) {
            self.disconnect(&format!("{problem}, and is tried afresh"), true, env);
        }
        self.dialer.add_waiter(waiter);
        match self.state() {
            WorldState::Connected => self.dialer.answer_waiters(Ok(&self.info(env.clock))),
            WorldState::Connecting => {}
            _ => self.begin_attempt(env),
        }
    }

    fn begin_attempt(&mut self, env: &mut Env) {
        let number = self.dialer.begin();
        self.fetch_password(number, env);
    }

    /// The hub answers with [`World::prepared`].
    fn fetch_password(&self, number: u64, env: &mut Env) {
        let (world, settings) = (self.name.clone(), self.settings.clone());
        env.outbox.attempts.push(Attempt { world, number, settings });
    }

    pub fn prepared(
        &mut self,
        attempt: &Attempt,
        prepared: Result<Prepared, Error>,
        env: &mut Env,
    ) {
        let is_for_login = self.link().is_some_and(|(link, _)| link.0 == attempt.number);
        match prepared {
            Ok(Prepared { password: Ok(Password::Found(password)), .. }) if is_for_login => {
                if self.connection.as_mut().is_some_and(|it| it.login.password_came()) {
                    self.secrets.set_password(Some(password));
                    self.notice("The password is to hand now; logging in.", env);
                    self.log_in(env);
                }
            }
            _ if self.dialer.preparing() != Some(attempt.number) => {}
            Ok(prepared) => self.open_connection(attempt, prepared, env),
            Err(error) => self.fail(&error, false, env),
        }
    }

    fn open_connection(&mut self, attempt: &Attempt, prepared: Prepared, env: &mut Env) {
        let Prepared { endpoint, password } = prepared;
        let address = match &attempt.settings.address {
            Address::Demo => format!("{}:{}", endpoint.host, endpoint.port),
            address => address.to_string(),
        };
        let mut login = Login::new(password.is_ok(), !self.dialer.is_awaited());
        match password {
            Ok(Password::Found(password)) => self.secrets.set_password(Some(password)),
            Ok(Password::Unsaved) => self.secrets.set_password(None),
            Ok(Password::Unavailable(cause)) => {
                self.secrets.set_password(None);
                login.ask_keyring_later(env.now);
                // One notice for an outage, however many attempts it takes.
                if self.dialer.failures() <= 1 {
                    let text = format!(
                        "The system keyring gave no password ({cause}), so the login goes without \
                         one. If the server wants one, the keyring is asked again later."
                    );
                    self.notice(text, env);
                }
            }
            Err(why) => self.notice(format!("Not logging in: {why}"), env),
        }
        let mut connection = Connection::new(address, login, &attempt.settings);
        if !connection.is_moo() {
            // Only a MOO is left waiting at a login.
            connection.login.attended();
        }
        env.outbox.keeper.push(ToKeeper::Open { link: connection.stream.link(), endpoint });
        self.connection = Some(Box::new(connection));
        self.dialer.prepared();
        self.secrets.mark_changed();
    }

    pub fn opened(&mut self, env: &mut Env) {
        // ToastStunt gets its banner by running an empty line for the player. If a login that
        // prompts for its password is there first, that line is taken for the password. Evennia
        // drops a line that comes while it holds a new connection back.
        let prompts = self.settings.user.is_some() && self.secrets.password().is_none();
        let needs_banner = prompts || self.dialect().id().is_moo() == Some(false);
        // A new daemon hears of the opening again.
        let Some(connection) = self.connection.as_mut().filter(|it| it.opened().is_none()) else {
            return;
        };
        connection.open(env.now);
        let logs_in_now = connection.login.start(needs_banner, env.now);
        self.screens.notice(format!("Connected to {}.", connection.address()), env);
        self.dialer.opened();
        self.send_size(env);
        if logs_in_now {
            self.log_in(env);
        }
        self.dialer.answer_waiters(Ok(&self.info(env.clock)));
    }

    pub fn failed(&mut self, cause: ConnectError, env: &mut Env) {
        let mut error = Error::new(ErrorCode::ConnectFailed, cause.message);
        if let Some(fingerprint) = cause.fingerprint {
            error.remedies.push(advice::trust(&self.name, &fingerprint));
            (error.code, error.fingerprint) = (ErrorCode::UntrustedCertificate, Some(fingerprint));
        }
        self.fail(&error, cause.lasting, env);
    }

    fn fail(&mut self, error: &Error, is_lasting: bool, env: &mut Env) {
        self.drop_connection(env);
        let report = self.dialer.failed(error, self.settings.reconnect && !is_lasting, env.now);
        self.report(report, env);
    }

    fn report(&mut self, report: Report, env: &mut Env) {
        report.notice.into_iter().for_each(|notice| self.notice(notice, env));
        report.alert.iter().for_each(|text| self.alert(AlertKind::Disconnected, text, env));
    }
}

/// Logging in.
impl World {
    /// The banner has come, or the player's own line must come second.
    pub(super) fn log_in_if_waiting(&mut self, env: &mut Env) {
        if self.connection.as_mut().is_some_and(|connection| connection.login.stop_waiting()) {
            self.log_in(env);
        }
    }

    fn log_in(&mut self, env: &mut Env) {
        let password = self.secrets.log_in(self.settings.user.is_some(), env.now);
        self.call_session(Delivery::AtMostOnce, env, |session, cx| {
            session.opened(password.as_deref(), cx);
        });
    }

    /// These lines may hold a password too, so they go as the player's do, and are not stored.
    pub(super) fn logged_in(&mut self, env: &mut Env) {
        self.connection.iter_mut().for_each(|connection| connection.login.attended());
        let (settings, dialect) = (self.settings.clone(), self.dialect().clone());
        for line in &settings.after_login {
            self.profile.line_sent(line, &dialect);
            let _ = self.command(Command::Line(line), env);
        }
        for pack in &settings.packs {
            if !self.automation.groups_off().contains(&pack.info.name.to_lowercase()) {
                self.send_unasked(&format!("The pack {}", pack.info.name), &pack.after_login, env);
            }
        }
    }

    fn take_login_step(&mut self, step: LoginStep, env: &mut Env) {
        match step {
            LoginStep::LogIn => self.log_in(env),
            LoginStep::AskKeyring => {
                self.link().into_iter().for_each(|(link, _)| self.fetch_password(link.0, env));
            }
            LoginStep::Alert(problem) => {
                let name = &self.name;
                let text = format!("{name} is connected, but {problem}.");
                let advice = format!(
                    "{text} To have it log in by itself, run `moomux password {name} --user NAME`, \
                     or set `user` and `password` in the config."
                );
                self.notice(advice, env);
                self.alert(AlertKind::Announcement, &text, env);
            }
        }
    }
}

/// Disconnecting.
impl World {
    /// The keeper reports the end of the connection; `error` if the server did not close it.
    pub fn closed(&mut self, error: Option<String>, env: &mut Env) {
        let ending = self.call_session(Delivery::AtMostOnce, env, |session, cx| {
            session.closed(error.is_none(), cx)
        });
        let lacks_password = self.connection.as_ref().is_some_and(|it| it.login.lacks_password());
        let ending = match (ending.unwrap_or(Ending::Unexplained), error) {
            (Ending::Unexplained, Some(error)) => Ending::Passing(error),
            // The password that was missing may be there for the next attempt.
            (Ending::Final(reason), _) if lacks_password => Ending::Passing(reason),
            (ending, _) => ending,
        };
        if let Address::Remote { scheme: Scheme::Tcp, host, port } = self.settings.address.clone()
            && self.link().is_some_and(|(_, received)| received <= TLS_ALERT_BYTES)
            && self.dialer.failures() == 0
        {
            let address = Address::Remote { scheme: Scheme::Tls, host, port };
            let text = format!(
                "The server hung up without a word. If this port is for TLS, use {address}."
            );
            self.notice(text, env);
        }
        self.end_connection(ending, env);
    }

    pub(super) fn end_connection(&mut self, ending: Ending, env: &mut Env) {
        let opened = self.connection.as_deref().and_then(Connection::opened);
        let lasted = opened.map(|opened| env.now.since(opened)).unwrap_or_default();
        self.drop_connection(env);
        let report = self.dialer.ended(ending, lasted, self.settings.reconnect, env.now);
        self.report(report, env);
    }

    /// Disconnects on the player's word, or for the daemon's end. With
    /// `for_good` false, the world connects again when a daemon next starts.
    pub fn disconnect(&mut self, reason: &str, for_good: bool, env: &mut Env) {
        if self.state() == WorldState::Disconnected {
            return;
        }
        let _ = self.command(Command::Leave, env);
        self.call_session(Delivery::AtMostOnce, env, |session, cx| session.closed(false, cx));
        self.drop_connection(env);
        self.dialer.stop(reason, for_good);
        self.notice(format!("Disconnected: {reason}."), env);
    }

    /// Has each owner forget what belonged to the connection.
    fn drop_connection(&mut self, env: &mut Env) {
        self.close_questions(None, env);
        let link = self.connection.take().map(|connection| connection.stream.link());
        env.outbox.keeper.extend(link.map(|link| ToKeeper::Close { link }));
        Connection::unsave(env.storage);
        self.screens.disconnected();
        self.people.disconnected();
        self.automation.stop_loops();
        self.spool.clear();
        self.with_edits(env, Edits::disconnected);
        self.tickets.fail_all(&self.not_connected());
    }
}

/// Time.
impl World {
    /// Takes up where the last daemon left off. `first` is true under a new keeper.
    pub fn resume(&mut self, held: &[HeldLink], first: bool, env: &mut Env) {
        if let Some(connection) = &self.connection {
            if let Some(held) = held.iter().find(|held| held.link == connection.stream.link()) {
                self.secrets.recall(&held.memo, env.now);
                return env.outbox.keeper.extend(connection.stream.resume());
            }
            if connection.opened().is_some() {
                self.notice("Disconnected: moomux was ended, perhaps by a reboot.", env);
            }
            self.drop_connection(env);
        }
        if first {
            let may_return = self.settings.address != Address::Demo;
            self.dialer.start_afresh(may_return, self.settings.autoconnect);
        }
        if self.dialer.resume(env.now) {
            self.begin_attempt(env);
        }
    }

    pub(super) fn abandon_unreadable_connection(&mut self, env: &mut Env) {
        self.notice("Disconnected: this daemon cannot read the connection's saved state.", env);
        self.drop_connection(env);
    }

    fn who_refresh_due(&self) -> Option<Time> {
        let every = self.settings.refresh_who.filter(|_| !self.people.roster().info().available)?;
        self.connection.as_ref()?.who_refresh_due(every)
    }

    /// `None` if no timer is running.
    fn readiness(&self) -> Option<Readiness> {
        let connection = self.connection.as_ref().filter(|it| !it.timers.is_unused())?;
        Some(if connection.awaits_input(self.dialect()) {
            Readiness::Asking
        } else if connection.session().owes_answer() {
            Readiness::Unanswered
        } else {
            Readiness::Ready
        })
    }

    fn timers_due(&self) -> Option<Time> {
        self.connection.as_ref()?.timers.deadline(&self.settings.timers, self.readiness()?)
    }

    fn run_timers(&mut self, env: &mut Env) {
        let Some((server, connection)) = self.readiness().zip(self.connection.as_mut()) else {
            return;
        };
        match connection.timers.tick(&self.settings.timers, server, env.now) {
            Some(TimerWork::Send(lines)) => self.send_unasked("A timer", &lines, env),
            Some(TimerWork::ReportHold) => {
                self.notice("Timers are held, as the server seems to be waiting for input.", env);
            }
            None => {}
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        let deadlines = [
            self.connection.as_deref().and_then(Connection::deadline),
            self.who_refresh_due(),
            self.timers_due(),
            self.dialer.retry_at(),
            self.edits.deadline(),
            self.pruning.deadline(self.settings.keep_days),
        ];
        deadlines.into_iter().flatten().min()
    }

    pub fn tick(&mut self, env: &mut Env) {
        let now = env.now;
        if self.dialer.retry_at().is_some_and(|due| due <= now) {
            self.begin_attempt(env);
        }
        self.pruning.tick(self.settings.keep_days, &mut self.screens, env);
        self.with_edits(env, Edits::tick);
        while let Some(step) = self.connection.as_mut().and_then(|it| it.take_login_step(now)) {
            self.take_login_step(step, env);
        }
        self.call_session(Delivery::ExactlyOnce, env, |session, cx| session.tick(cx));
        self.run_timers(env);
        if self.who_refresh_due().is_some_and(|due| due <= now) {
            self.connection.iter_mut().for_each(|connection| connection.set_who_refreshed(now));
            let text = match self.command(Command::RefreshWho, env) {
                Ok(()) => "`refresh_who` is on: asking who is on resets your idle time.".into(),
                Err(error) => format!("`refresh_who` has no effect: {}.", error.message),
            };
            self.notice_once(text, env);
        }
    }
}
