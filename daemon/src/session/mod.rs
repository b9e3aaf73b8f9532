//! The seam between a world and the protocol that it speaks.
//!
//! A session lasts for one connection and does no I/O: it takes bytes, commands
//! and the time, and leaves [`Effect`]s and bytes to send in its [`Context`].
//! Its state is saved whole when it changes, so it must stay small; what is large
//! goes in the [`Roster`] or the [`Spool`], which are saved by their changes.

mod effect;
mod roster;
mod spool;
mod transient;

use moomux_shared::{EditId, Error, ErrorCode, MediaKind, PeopleList, Person, Response, Time};
use serde::{Deserialize, Serialize};

pub use effect::{
    Attention, Channel, Cue, Effect, IncomingEdit, Outcome, Output, PeopleChange, Place, Via,
};
pub use roster::{Flag, Member, Roster, RosterChanges, RosterInfo};
pub use spool::Spool;
pub use transient::Transient;

use crate::config::WorldSettings;
use crate::dialect::{self, Credentials, Dialect, DialectId, Stage};

pub trait Session {
    /// The connection is up. `password` must not be kept in the session's state.
    fn opened(&mut self, password: Option<&str>, cx: &mut Context);

    /// The next bytes of the stream, cut anywhere.
    fn receive(&mut self, bytes: &[u8], cx: &mut Context);

    /// Bytes were lost here: drop whatever was half received.
    fn gap(&mut self, cx: &mut Context);

    /// Fails with [`unsupported`] where the protocol has no such thing.
    fn command(&mut self, command: Command, cx: &mut Context) -> Result<(), Error>;

    /// Has the server run a MOO program. It is answered with `Text`.
    fn evaluate(
        &mut self,
        _ticket: Ticket,
        _program: &str,
        _input: &[String],
        _cx: &mut Context,
    ) -> Result<(), Error> {
        Err(unsupported("MOO code"))
    }

    /// When [`Session::tick`] is next due.
    fn deadline(&self) -> Option<Time>;

    fn tick(&mut self, cx: &mut Context);

    /// The connection has ended; `cleanly` if the server closed it.
    fn closed(&mut self, cleanly: bool, cx: &mut Context) -> Ending;

    /// The names of the protocol extensions in use.
    fn packages(&self) -> Vec<String> {
        Vec::new()
    }

    fn login(&self) -> LoginState;

    /// Whether the player's next line may well be a password, going by the server's words.
    fn expects_password(&self) -> bool {
        false
    }

    /// Whether the server has been seen to ask for input, which the next line would be taken for.
    fn awaits_input(&self) -> bool {
        false
    }

    /// Whether that input is a text of many lines, such as a paste or a verb.
    fn is_taking_lines(&self) -> bool {
        false
    }

    /// Whether the last command has had no answer, which may yet be a question.
    fn owes_answer(&self) -> bool {
        false
    }

    /// Whether a line that the player did not ask for would surely be taken as a command.
    fn is_between_commands(&self) -> bool {
        false
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoginState {
    /// The server waits for a login, or for its password.
    Waiting,
    Trying,
    Refused,
    /// The login was met with neither a welcome nor a refusal.
    Presumed,
    Welcomed,
}

impl LoginState {
    pub fn is_in(self) -> bool {
        matches!(self, Self::Presumed | Self::Welcomed)
    }

    /// The name and password in a line that is sent in this state.
    pub fn credentials(
        self,
        line: &str,
        character: Option<&str>,
        dialect: &Dialect,
        settings: &WorldSettings,
    ) -> Credentials {
        let stage = match self {
            Self::Waiting | Self::Refused => Stage::Before,
            Self::Trying | Self::Presumed => Stage::Presumed(character),
            Self::Welcomed => Stage::After,
        };
        dialect::credentials(dialect, &settings.login, line, stage)
    }
}

/// What a session sees of its world during one call.
pub struct Context<'a> {
    pub now: Time,
    pub settings: &'a WorldSettings,
    /// What the server has shown itself to be, in this connection or an earlier one.
    pub found: &'a mut DialectId,
    /// The player's own name, if that is known.
    pub character: Option<&'a str>,
    /// Gives the proper spelling of a name that the player has had to do with, on or not.
    pub acquaintance: &'a dyn Fn(&str) -> Option<String>,
    pub roster: &'a mut Roster,
    pub spool: &'a mut Spool,
    /// Whether anyone wants [`Effect::Trace`].
    pub tracing: bool,
    pub effects: Vec<Effect>,
    /// Bytes for the server. From `receive` and `tick` they are stored, and go
    /// exactly once; from the other calls they are not, and go at most once.
    pub out: Vec<u8>,
}

impl<'a> Context<'a> {
    pub fn dialect(&self) -> &'a Dialect {
        self.settings.wording.dialect(*self.found)
    }

    /// The proper spelling of `name`, if it is surely some player's whole name.
    pub fn known_name(&self, name: &str) -> Option<String> {
        let listed = self.roster.named(name).map(|(_, member)| member.name.clone());
        listed.or_else(|| (self.acquaintance)(name))
    }

    pub fn emit(&mut self, effect: Effect) {
        self.effects.push(effect);
    }

    pub fn answer(&mut self, ticket: Ticket, answer: Result<Response, Error>) {
        self.emit(Effect::Answer(ticket, Box::new(answer)));
    }

    pub fn is_due(&self, deadline: Option<Time>) -> bool {
        deadline.is_some_and(|deadline| deadline <= self.now)
    }

    /// moomux's own words, on the main screen.
    pub fn notice(&mut self, text: impl Into<String>) {
        self.emit(Effect::Notice { place: Place::Main, text: text.into() });
    }

    /// A notice that is given only once in a connection.
    pub fn notice_once(&mut self, text: impl Into<String>) {
        self.emit(Effect::NoticeOnce(text.into()));
    }
}

/// Pairs a command with the [`Effect::Answer`] that comes later.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Ticket(pub u64);

/// What the player wants. No text in it holds a line break.
#[derive(Debug)]
pub enum Command<'a> {
    /// A line for the main screen.
    Line(&'a str),
    /// An out-of-band line of another program's, to pass on as it is.
    OutOfBand(&'a str),
    /// A GMCP message of another program's.
    Gmcp(&'a moomux_wire::gmcp::Message),
    /// A line typed in the server's screen `tag`.
    ScreenLine {
        tag: &'a str,
        text: &'a str,
    },
    CloseScreen {
        tag: &'a str,
    },
    /// At least one of `to`'s fields is set. The session says where the page belongs with an
    /// [`Effect::PageFiled`], and then answers with `Done` or the server's refusal.
    Page {
        ticket: Ticket,
        to: &'a Person,
        text: &'a str,
        /// It belongs under `to`, whatever the server makes of the name.
        in_conversation: bool,
    },
    /// Asks who is on, and keeps the answer off the screens.
    RefreshWho,
    /// The player changed a list, which now holds `ids`.
    People {
        list: PeopleList,
        ids: &'a [String],
        added: &'a [String],
        removed: &'a [String],
    },
    /// `None` refuses. Otherwise it fits the question's kind: `1` or `0` to
    /// confirm, a position from 1 for a choice, an integer for a number.
    Answer {
        key: &'a str,
        answer: Option<&'a str>,
    },
    Resize {
        cols: u16,
        rows: u16,
    },
    /// Answered with `Output`.
    Run {
        ticket: Ticket,
        command: &'a str,
        quiet: bool,
        until: Time,
    },
    /// Answered with `Completions`.
    Complete {
        ticket: Ticket,
        before: &'a str,
        after: &'a str,
    },
    /// Answered with `Done`, after an [`Effect::RoundTrip`].
    Ping {
        ticket: Ticket,
    },
    /// Leads to an [`Effect::EditResult`]. Unless `insist`, it fails rather than risk harm.
    Upload {
        id: EditId,
        edit: &'a EditOrigin,
        lines: &'a [&'a str],
        insist: bool,
    },
    MediaDone {
        id: &'a str,
        kind: MediaKind,
        ok: bool,
    },
    /// The player is disconnecting: the last chance to say so.
    Leave,
}

/// What a session needs to send an edit back, perhaps in a later connection.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct EditOrigin {
    pub reference: String,
    pub content_type: String,
    /// The upload command of a legacy edit.
    pub upload: Option<String>,
    /// The text was not UTF-8, and goes back as it came.
    pub windows_1252: bool,
}

/// What a session knows of why its connection ended.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ending {
    Unexplained,
    /// Worth reconnecting. The reason is a clause, such as "the server shut down".
    Passing(String),
    /// Reconnecting would be wrong, and the player should be alerted.
    Final(String),
    /// The player asked for it.
    Quit,
}

/// "this server has no `what`".
pub fn unsupported(what: &str) -> Error {
    Error::new(ErrorCode::Unsupported, format!("this server has no {what}"))
}

#[cfg(test)]
pub mod testing;
