//! When the saved login is sent.

use std::time::Duration;

use super::{Env, World};

/// How long a server may take over its banner. Some send none.
const BANNER_WAIT: Duration = Duration::from_secs(2);

impl World {
    /// ToastStunt gets its banner by running an empty line for the player. If a login that
    /// prompts for its password is there first, that line is taken for the password.
    pub(super) fn start_login(&mut self, env: &mut Env) {
        let prompts = self.settings.user.is_some() && self.secrets.password().is_none();
        match self.connection_mut() {
            Some(connection) if prompts => connection.login_due = Some(env.now + BANNER_WAIT),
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
        self.secrets.expect_echo(env.now);
        self.tell(env, |session, cx| session.opened(password.as_deref(), cx));
    }
}
