//! What a session tells its world.

use std::time::Duration;

use moomux_shared::{
    AlertKind, Diagnostic, Direction, EditId, Error, MediaKind, PeopleList, Person, Question,
    Response, Styled,
};

use super::{EditOrigin, Ending, Ticket};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Place {
    #[default]
    Main,
    /// The server's screen with this tag, which opens if need be.
    Screen(String),
    /// The page conversation with this player.
    Conversation(Box<Person>),
    /// The screen of this name, which opens if need be and which only the player closes.
    Channel(Box<Channel>),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Channel {
    pub name: String,
    /// What speaks on it, if the server has said.
    pub command: Option<String>,
}

impl Channel {
    /// How far apart a channel's message and the same line in the ordinary text may come.
    pub const WINDOW: Duration = Duration::from_millis(500);
}

/// A file to play now or never. Unlike [`Effect::Media`], it is too common to be worth a link.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Cue {
    pub id: String,
    pub kind: MediaKind,
    /// Always http or https.
    pub url: String,
    pub volume: Option<u8>,
    pub repeat: Option<u32>,
    /// It is skipped if a front end is still playing any of these.
    pub yields_to: Vec<String>,
}

/// Whether a line alerts. A route may make any line do so.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Attention {
    #[default]
    IfMentioned,
    Never,
    /// As a mention if it is one, and otherwise as this.
    AtLeast(AlertKind),
    Always(AlertKind),
}

/// A line from the server.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Output {
    pub place: Place,
    pub text: Styled,
    /// Who wrote it, where that is known: a gagged player's line is hidden.
    pub from: Option<Box<Person>>,
    /// It does not count as unread, and raises no alert.
    pub quiet: bool,
    pub attention: Attention,
    pub hidden: bool,
    /// It repeats the line before it.
    pub copy: bool,
    pub via: Option<Box<Via>>,
}

/// How a player's line came, where that is more than by talk or a page.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Via {
    /// It was said on the channel of this name.
    Channel(String),
    /// It is in a paste. Who made that is a guess, so nothing is hidden for it.
    Paste { by: String },
}

impl Output {
    pub fn new(place: Place, text: Styled) -> Self {
        Self { place, text, ..Self::default() }
    }

    pub fn channel(&self) -> Option<&str> {
        let Via::Channel(name) = self.via.as_deref()? else { return None };
        Some(name)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IncomingEdit {
    pub name: String,
    pub origin: EditOrigin,
    pub lines: Vec<String>,
}

/// How the server took an upload.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Outcome {
    Saved(String),
    Failed(String, Vec<Diagnostic>),
    Unknown,
}

/// Ids on the server's copy of a list. Apply in the order of the fields.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct PeopleChange {
    pub all: Option<Vec<String>>,
    pub added: Vec<String>,
    pub removed: Vec<String>,
}

/// The world makes every plain string in these printable.
#[derive(Debug, Clone, PartialEq)]
pub enum Effect {
    Output(Output),
    /// A page to the player. `copy` if its line is already on the main screen.
    Page {
        from: Person,
        lines: Vec<Styled>,
        copy: bool,
    },
    /// The line just sent from the main screen was a page.
    Paged {
        to: Person,
        text: String,
    },
    /// A page has come whose sender is in doubt.
    UnsignedPage,
    /// The line just sent may have been a page, with this text. The answer will tell.
    PageTyped {
        ticket: Ticket,
        text: String,
    },
    /// The page with this ticket belongs in a conversation.
    PageFiled {
        ticket: Ticket,
        under: Person,
        /// The name is the server's or the userlist's, not just what the player wrote.
        confirmed: bool,
    },
    /// The server has shown that a name or number which the player used means this player.
    Identified {
        used: String,
        name: String,
    },
    /// The server knows nobody by a name or number which the player used.
    NoSuchPlayer(String),
    LoggedIn,
    /// The player's character has a new name.
    Renamed(String),
    Notice {
        place: Place,
        text: String,
    },
    NoticeOnce(String),
    /// The player sent characters that this server may drop.
    SentBeyondAscii,
    /// A line and an alert that no route can hide.
    Announcement(String),

    /// Opens the screen `tag`, or retitles it. A new screen is named after its tag.
    OpenScreen {
        tag: String,
        title: String,
    },
    ClearScreen {
        tag: String,
    },
    CloseScreen {
        tag: String,
    },

    Prompt(Option<Styled>),
    Masked(bool),
    Status(Option<String>),
    ServerInfo {
        home_url: Option<String>,
        help_url: Option<String>,
    },
    RoundTrip {
        millis: u32,
    },
    People(PeopleList, PeopleChange),

    /// The world fills in the question's id and world. A repeated key replaces it.
    Ask {
        key: String,
        question: Box<Question>,
    },
    Unask {
        key: String,
    },

    /// The line just sent asks the server for an edit.
    EditAsked {
        target: String,
    },
    Edit(Box<IncomingEdit>),
    /// The server answered an editing command with something other than a text.
    EditRefused(String),
    EditResult(EditId, Outcome),

    Link(String),
    /// `url` is http or https. The world answers with `Command::MediaDone`.
    Media {
        id: String,
        kind: MediaKind,
        url: String,
    },
    /// The world answers with `Command::MediaDone`.
    Cue(Box<Cue>),
    StopMedia {
        kind: MediaKind,
        id: Option<String>,
    },
    OutOfBand(String),
    /// A GMCP message, cleaned. `talker` is the player whose words it holds.
    Gmcp {
        name: String,
        data: Box<serde_json::Value>,
        talker: Option<String>,
    },

    Answer(Ticket, Box<Result<Response, Error>>),
    Trace(Direction, String),
    /// Something was skipped: for the log file.
    Log(String),
    /// Send what is in `out`, then close the connection.
    HangUp(Ending),
}
