//! Logging in, and why the server let the player go.

use std::time::Duration;

use moomux_shared::Time;
use serde::{Deserialize, Serialize};

use super::line::ServerLine;
use crate::dialect::{Entry, Heard, login_line};
use crate::session::{Context, Effect, Ending, LoginState};

/// Any player can imitate a farewell, so it counts only just before the close.
const FAREWELL_WINDOW: Duration = Duration::from_secs(5);
const BLANK_LINE_WINDOW: Duration = Duration::from_secs(1);
/// On a server whose welcome is reworded, how long it takes for no refusal to mean success.
const LOGIN_WAIT: Duration = Duration::from_secs(3);
/// The same for a saved login without a password, since `after_login` must not meet a prompt.
const PROMPT_WAIT: Duration = Duration::from_secs(10);
/// A refusal counts only this soon after a login.
const REFUSAL_WINDOW: Duration = Duration::from_secs(10);
const BOOTED: &str = "the server booted the character";
/// Lines that may come between a prompt and its answer.
const INTERRUPTIONS: [Entry; 7] = [
    Entry::Question,
    Entry::Talk,
    Entry::Whisper,
    Entry::Page,
    Entry::PageOrigin,
    Entry::Arrival,
    Entry::Departure,
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Login {
    #[default]
    Unknown,
    Refused,
    /// A login was met with neither a welcome nor a refusal.
    Assumed,
    Done,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
enum Password {
    #[default]
    NotWanted,
    /// A login without one has been sent, so a prompt may be on its way.
    MayBeWanted,
    Wanted,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Presence {
    login: Login,
    /// While a login awaits its answer: when to take no refusal for success.
    #[serde(rename = "after_login_due")]
    assume_at: Option<Time>,
    /// When a login was last sent.
    tried_at: Option<Time>,
    #[serde(default)]
    was_typed: bool,
    #[serde(default)]
    password: Password,
    farewell: Option<(Ending, Time)>,
    /// When the latest line came, if it was empty and this server boots that way.
    blank_at: Option<Time>,
    quit_at: Option<Time>,
}

impl Presence {
    pub fn state(&self) -> LoginState {
        match self.login {
            Login::Done => LoginState::Welcomed,
            Login::Assumed => LoginState::Presumed,
            Login::Refused => LoginState::Refused,
            Login::Unknown if self.assume_at.is_some() => LoginState::Trying,
            Login::Unknown if self.password == Password::MayBeWanted => LoginState::Trying,
            Login::Unknown => LoginState::Waiting,
        }
    }

    pub fn awaits_line(&self) -> bool {
        self.expects_password()
            || self.tried_at.is_some()
            || self.farewell.is_some()
            || self.blank_at.is_some()
    }

    pub fn expects_password(&self) -> bool {
        self.password != Password::NotWanted
    }

    /// Sends the saved login, or just its password if the server is asking for that.
    pub fn log_in(&mut self, password: Option<&str>, line: &ServerLine, cx: &mut Context) {
        let (user, form) = (cx.settings.user.as_deref(), &cx.settings.login);
        if user.is_none() && (password.is_none() || form.contains("{user}")) {
            return;
        }
        let command = match password {
            Some(password) if self.password == Password::Wanted => password.into(),
            _ => login_line(cx.dialect(), form, user.unwrap_or(""), password.unwrap_or("")),
        };
        if !command.is_empty() {
            line.send_text(&command, cx);
        }
        self.tried(password.is_some() || !form.contains("{password}"), false, cx.now);
    }

    fn tried(&mut self, has_password: bool, was_typed: bool, now: Time) {
        // `after_login` has gone already, if an earlier login was taken for a success.
        if self.login != Login::Assumed {
            self.login = Login::Unknown;
        }
        (self.tried_at, self.was_typed) = (Some(now), was_typed);
        self.assume_at = has_password.then(|| now + LOGIN_WAIT);
        self.password = if has_password { Password::NotWanted } else { Password::MayBeWanted };
    }

    pub fn typed(&mut self, text: &str, cx: &Context) {
        let (state, dialect) = (self.state(), cx.dialect());
        let found = state.credentials(text, cx.character, dialect, cx.settings);
        let is_answer = std::mem::take(&mut self.password) != Password::NotWanted;
        if found.is_login {
            self.tried(found.hidden.is_some(), true, cx.now);
        } else if is_answer && !state.is_in() {
            self.tried(true, true, cx.now);
        }
        if dialect.has_word(Entry::QuitCommands, text.trim()) {
            self.quit_at = Some(cx.now);
        }
    }

    /// The server asks for a password, so the login is not over, however long that takes.
    pub fn prompted(&mut self) {
        (self.password, self.assume_at) = (Password::Wanted, None);
    }

    /// `was_prompt` if the line's start has been seen, and perhaps answered, as a prompt.
    pub fn observe(&mut self, line: Heard, was_prompt: bool, cx: &mut Context) {
        let is_blank = line.text.is_empty();
        self.blank_at = (is_blank && cx.dialect().blank_line_boots()).then_some(cx.now);
        if is_blank || self.observe_farewell(line, cx.now) {
            return;
        }
        if line.is(Entry::PasswordPrompt) {
            if !was_prompt {
                self.prompted();
            }
        } else if self.login != Login::Done || self.password != Password::NotWanted {
            self.observe_login(line, cx);
        }
    }

    fn observe_login(&mut self, line: Heard, cx: &mut Context) {
        let is_trying = self.state() == LoginState::Trying;
        self.tried_at.take_if(|tried| !is_trying && cx.now.since(*tried) > REFUSAL_WINDOW);
        if line.is(Entry::Welcome) {
            self.enter(Login::Done, cx);
        } else if self.tried_at.is_some() && line.is(Entry::LoginRefused) {
            (self.login, self.assume_at) = (Login::Refused, None);
            (self.password, self.tried_at) = (Password::NotWanted, None);
            if !self.was_typed {
                cx.notice(
                    "The server refused the saved login. Check `user` and the password, and \
                     connect again.",
                );
            }
        } else if !self.state().is_in() && line.is(Entry::CommandAnswered) {
            self.enter(Login::Assumed, cx);
        } else if self.password == Password::MayBeWanted {
            let wait = if self.was_typed { LOGIN_WAIT } else { PROMPT_WAIT };
            self.assume_at.get_or_insert(cx.now + wait);
        } else if self.password == Password::Wanted && !line.is_any(&INTERRUPTIONS) {
            self.password = Password::NotWanted;
        }
    }

    fn enter(&mut self, login: Login, cx: &mut Context) {
        if !self.state().is_in() {
            cx.emit(Effect::LoggedIn);
        }
        (self.login, self.assume_at, self.password) = (login, None, Password::NotWanted);
        self.tried_at.take_if(|_| login == Login::Done);
    }

    /// Says whether the line is a farewell.
    fn observe_farewell(&mut self, line: Heard, now: Time) -> bool {
        let ending = farewell(line);
        let is_farewell = ending.is_some();
        // A server that goes down boots everyone, and they see each other go. Otherwise the
        // first words say the most, and any others show that they were a player's.
        let stands = self.farewell.as_ref().is_some_and(|(earlier, time)| {
            now.since(*time) <= FAREWELL_WINDOW
                && match (earlier, &ending) {
                    (Ending::Passing(_), _) => true,
                    (_, Some(Ending::Passing(_))) => false,
                    _ => is_farewell || line.is(Entry::AfterFarewell),
                }
        });
        if !stands {
            self.farewell = ending.map(|ending| (ending, now));
        }
        is_farewell
    }

    pub fn deadline(&self) -> Option<Time> {
        self.assume_at
    }

    pub fn tick(&mut self, cx: &mut Context) {
        if cx.is_due(self.assume_at) {
            self.enter(Login::Assumed, cx);
        }
    }

    /// `dismissal` is the server's out-of-band word that it means to close.
    pub fn ending(&mut self, dismissal: Option<String>, cleanly: bool, now: Time) -> Ending {
        let within = |time: Option<Time>, window| time.is_some_and(|it| now.since(it) <= window);
        let farewell = self.farewell.take().filter(|&(_, at)| within(Some(at), FAREWELL_WINDOW));
        if within(self.quit_at, 2 * FAREWELL_WINDOW) {
            Ending::Quit
        } else if let Some(reason) = dismissal {
            Ending::Final(reason)
        } else if self.login == Login::Refused {
            Ending::Final("the server refused the login".into())
        } else if let Some((ending, _)) = farewell {
            ending
        } else if cleanly && self.state().is_in() && within(self.blank_at, BLANK_LINE_WINDOW) {
            Ending::Final(BOOTED.into())
        } else {
            Ending::Unexplained
        }
    }
}

fn farewell(line: Heard) -> Option<Ending> {
    Some(if line.is(Entry::Shutdown) {
        Ending::Passing("the server shut down".into())
    } else if line.is(Entry::Full) {
        Ending::Passing("the server is full".into())
    } else if line.is(Entry::Redirected) {
        Ending::Final("the server redirected the character to another connection".into())
    } else if line.is(Entry::LoginTimeout) {
        Ending::Final("the server timed out waiting for a login".into())
    } else if line.is(Entry::Booted) {
        let words: String = line.text.trim_matches(['*', ' ', '.']).chars().take(200).collect();
        Ending::Final(format!("{BOOTED} ({words})"))
    } else {
        return None;
    })
}
