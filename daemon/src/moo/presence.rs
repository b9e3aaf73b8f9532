//! Logging in, and why the server let the player go.

use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use super::line::ServerLine;
use crate::session::{Context, Ending};
use crate::template;

/// Any player can imitate a farewell, so it counts only just before the close.
const FAREWELL_WINDOW: Duration = Duration::from_secs(5);
/// On a server whose login banner is reworded, how long silence takes to mean success.
const LOGIN_WAIT: Duration = Duration::from_secs(3);
/// Talk can hold a refusal's words, so they count only this soon after a line of ours.
const REFUSAL_WINDOW: Duration = Duration::from_secs(10);
const WELCOMES: [&str; 3] =
    ["*** Connected ***", "*** Created ***", "*** Redirecting old connection to this port ***"];
const REFUSALS: [&str; 6] = [
    "either that player does not exist",
    "has a different password",
    "invalid password",
    "incorrect password",
    "password is incorrect",
    "login incorrect",
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Login {
    #[default]
    Unknown,
    Refused,
    /// The saved login was met with neither a banner nor a refusal.
    Assumed,
    Done,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Presence {
    login: Login,
    /// While the automatic login awaits its answer: when to take silence for one.
    after_login_due: Option<Time>,
    /// When a line that may have been a login was last sent.
    tried_at: Option<Time>,
    farewell: Option<(Ending, Time)>,
    /// When the latest line came, if it was empty.
    blank_at: Option<Time>,
    quit_at: Option<Time>,
}

impl Presence {
    pub fn logged_in(&self) -> bool {
        matches!(self.login, Login::Assumed | Login::Done)
    }

    pub fn is_refused(&self) -> bool {
        self.login == Login::Refused
    }

    pub fn log_in(&mut self, password: Option<&str>, line: &ServerLine, cx: &mut Context) {
        let user = cx.settings.user.as_deref();
        if user.is_none() && (password.is_none() || cx.settings.login.contains("{user}")) {
            return;
        }
        self.tried_at = Some(cx.now);
        let values = [("user", user.unwrap_or("")), ("password", password.unwrap_or(""))];
        let command = template::fill(&cx.settings.login, &values);
        if !command.is_empty() {
            line.send_text(if password.is_some() { &command } else { command.trim_end() }, cx);
        }
        self.after_login_due = Some(cx.now + LOGIN_WAIT);
    }

    pub fn typed(&mut self, text: &str, now: Time) {
        if !self.logged_in() {
            (self.login, self.tried_at) = (Login::Unknown, Some(now));
        }
        let text = text.trim();
        if ["@quit", "@qui", "@q", "quit"].iter().any(|quit| text.eq_ignore_ascii_case(quit)) {
            self.quit_at = Some(now);
        }
    }

    pub fn observe(&mut self, text: &str, line: &ServerLine, cx: &mut Context) {
        self.blank_at = text.is_empty().then_some(cx.now);
        if text.starts_with("*** ") {
            if WELCOMES.contains(&text) {
                self.welcome(Login::Done, line, cx);
            }
            self.farewell = farewell(text).map(|ending| (ending, cx.now));
        } else if self.tried_at.is_some_and(|tried| cx.now.since(tried) <= REFUSAL_WINDOW)
            && is_refusal(text)
        {
            self.login = Login::Refused;
            if self.after_login_due.take().is_some() {
                cx.notice("The server refused the saved login. Check `user` and the password, and connect again.");
            }
        } else if !text.is_empty() {
            self.farewell = None;
        }
    }

    fn welcome(&mut self, login: Login, line: &ServerLine, cx: &mut Context) {
        if !self.logged_in() {
            cx.settings.after_login.iter().for_each(|command| line.send_text(command, cx));
        }
        (self.login, self.after_login_due) = (login, None);
        self.tried_at.take_if(|_| login == Login::Done);
    }

    pub fn deadline(&self) -> Option<Time> {
        self.after_login_due
    }

    pub fn tick(&mut self, line: &ServerLine, cx: &mut Context) {
        if cx.is_due(self.after_login_due) {
            self.welcome(Login::Assumed, line, cx);
        }
    }

    /// `dismissal` is the server's out-of-band word that it means to close.
    pub fn ending(&mut self, dismissal: Option<String>, cleanly: bool, now: Time) -> Ending {
        let recent = |time: Time| now.since(time) <= FAREWELL_WINDOW;
        let farewell = self.farewell.take().filter(|&(_, time)| recent(time));
        if self.quit_at.is_some_and(|time| now.since(time) <= 2 * FAREWELL_WINDOW) {
            Ending::Quit
        } else if let Some(reason) = dismissal {
            Ending::Final(reason)
        } else if self.login == Login::Refused {
            Ending::Final("the server refused the login".into())
        } else if let Some((ending, _)) = farewell {
            ending
        } else if cleanly && self.logged_in() && self.blank_at.is_some_and(is_just_before(now)) {
            // ToastCore's boot message is an empty line.
            Ending::Final(BOOTED.into())
        } else {
            Ending::Unexplained
        }
    }
}

const BOOTED: &str = "the server booted the character";

fn is_just_before(now: Time) -> impl Fn(Time) -> bool {
    move |time| now.since(time) <= Duration::from_secs(1)
}

fn is_refusal(text: &str) -> bool {
    // The quick checks spare most lines the copy.
    text.len() < 200 && (text.contains("assword") || text.contains("ncorrect")) && {
        let text = text.to_ascii_lowercase();
        REFUSALS.iter().any(|refusal| text.contains(refusal))
    }
}

fn farewell(text: &str) -> Option<Ending> {
    let last = |reason: &str| Some(Ending::Final(reason.into()));
    match text {
        "*** Redirecting connection to new port ***" => {
            last("the server redirected the character to another connection")
        }
        "*** Disconnected ***" => last(BOOTED),
        "*** Recycled ***" => last("the character was recycled"),
        "*** Timed-out waiting for login. ***" => last("the server timed out waiting for a login"),
        "*** Please try again later." => Some(Ending::Passing("the server is full".into())),
        _ => text
            .starts_with("*** Shutting down: ")
            .then(|| Ending::Passing("the server shut down".into())),
    }
}
