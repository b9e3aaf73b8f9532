//! What a way of showing the front end must supply, and what it may ask for.
//!
//! A face owns what is on the terminal. It reads the [`State`] and cannot change it: whatever
//! else it wants done, it queues as an [`Intent`].

use std::collections::{HashMap, VecDeque};
use std::io;
use std::time::Duration;

use crossterm::event::KeyEvent;
use moomux_shared::{
    EditId, Error, ErrorCode, Event, Line, Request, Response, ScreenName, Seq, SplitView, Styled,
    User,
};

use super::composer::Completed;
use super::keys::Action;
use super::state::State;
use super::terminal::{Input, Modes};

/// The full-screen UI, or plain mode.
pub trait Face {
    /// The terminal settings that it needs just now.
    fn modes(&self) -> Modes;
    /// The terminal is ours: at first, and again after another program or a resize.
    fn refresh(&mut self, state: &State);
    /// Brings the terminal up to date.
    fn present(&mut self, state: &State) -> io::Result<()>;
    /// Asks for what must follow a frame, such as read markers, and says when to present again.
    fn after_present(&mut self, state: &State) -> Option<Duration>;
    /// The terminal is about to go to another program, or back to the shell.
    fn leave(&mut self) {}

    fn handle_input(&mut self, state: &State, input: Input);
    /// Takes an action that is about the display.
    fn handle_action(&mut self, state: &State, action: Action);
    /// The state has taken the event in already.
    fn handle_event(&mut self, state: &State, event: Event);
    /// Takes the outcome of an [`Intent::Request`].
    fn handle_reply(&mut self, state: &State, ticket: Ticket, reply: Reply);
    /// The next thing that it wants done.
    fn poll_intent(&mut self) -> Option<Intent>;

    /// The player has gone to [`State::place`].
    fn moved(&mut self, state: &State);
    /// Shows a stored line among its neighbours.
    fn reveal(&mut self, state: &State, place: &ScreenName, seq: Seq);
    /// A line of the player's is on its way to the world.
    fn sent(&mut self, state: &State, text: &str);
    /// Whether the player can see that screen's new lines.
    fn is_watching(&self, state: &State, world: &str, screen: &str) -> bool;

    /// The split view to come back to.
    fn split(&self) -> Option<SplitView>;
    fn restore_split(&mut self, state: &State, split: SplitView);
    /// This setting has been saved, and the state has it.
    fn reconfigured(&mut self, state: &State, key: &str);
    /// Tab has been pressed, with this result.
    fn completed(&mut self, result: Completed);

    fn tell(&mut self, tone: Tone, text: &str);
    fn report(&mut self, title: &str, lines: Vec<Styled>);
    /// The player's pick comes back as an [`Intent::Choose`].
    fn offer(&mut self, title: &str, entries: Vec<MenuEntry>);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    /// What is plain to see anyway, or can be missed.
    Aside,
    Info,
    Error,
}

/// A row of a menu, as it is shown.
pub struct MenuEntry {
    pub label: String,
    /// The byte offset in `label` of the letter that picks it.
    pub shortcut: Option<usize>,
    pub is_separator: bool,
}

impl MenuEntry {
    /// Its shortcut, in lower case.
    pub fn letter(&self) -> Option<char> {
        self.label.get(self.shortcut?..)?.chars().next()?.to_lowercase().next()
    }
}

/// What a face wants done beyond itself.
pub enum Intent {
    /// The face has no use of its own for this key.
    Key(KeyEvent),
    Action(Action),
    Paste(String),
    /// Enter this line, which came whole.
    Line(String),
    /// Enter the input line.
    Submit,
    /// The input line was meant for the face.
    ClearInput,
    Go(ScreenName),
    /// Run the entry of the last menu that has this index.
    Choose(usize),
    OpenLink(String),
    OpenEdit(EditId),
    /// Do something about a user of the current world.
    User(Box<User>, UserAction),
    ToggleCloaked,
    /// Detach, whatever is under way.
    Leave,
    /// Stored lines have come on show, so their words can be completed.
    Seen(Vec<Line>),
    /// The columns and rows that a server should lay its text out for.
    Resize(u16, u16),
    /// With `holds`, the keyboard waits for the reply.
    Request {
        request: Box<Request>,
        ticket: Ticket,
        holds: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UserAction {
    Menu,
    Page,
    ToggleFriend,
    ToggleGag,
}

pub type Reply = Result<Response, Error>;

/// The content of a reply whose kind is known.
pub fn payload<T: TryFrom<Response>>(reply: Reply) -> Result<T, Error> {
    let odd = |_| Error::new(ErrorCode::Other, "the daemon's reply is of another kind");
    T::try_from(reply?).map_err(odd)
}

/// Ties a reply to a face's request.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ticket(u64);

/// A face's queued intents, and the purpose `P` of each request that awaits its reply.
pub struct Outbox<P> {
    intents: VecDeque<Intent>,
    purposes: HashMap<Ticket, P>,
    tickets: u64,
}

impl<P> Outbox<P> {
    pub fn new() -> Self {
        Self { intents: VecDeque::new(), purposes: HashMap::new(), tickets: 0 }
    }

    pub fn push(&mut self, intent: Intent) {
        self.intents.push_back(intent);
    }

    pub fn push_first(&mut self, intent: Intent) {
        self.intents.push_front(intent);
    }

    pub fn pop(&mut self) -> Option<Intent> {
        self.intents.pop_front()
    }

    /// Makes a request that the keyboard waits for.
    pub fn fetch(&mut self, request: Request, purpose: P) {
        self.request(request, purpose, true);
    }

    /// Makes a request that typing need not wait for.
    pub fn send(&mut self, request: Request, purpose: P) {
        self.request(request, purpose, false);
    }

    pub fn take_purpose(&mut self, ticket: Ticket) -> Option<P> {
        self.purposes.remove(&ticket)
    }

    fn request(&mut self, request: Request, purpose: P, holds: bool) {
        self.tickets += 1;
        let ticket = Ticket(self.tickets);
        self.purposes.insert(ticket, purpose);
        self.push(Intent::Request { request: Box::new(request), ticket, holds });
    }
}
