//! Wires the owners together: the state, the face and the requests to the daemon.
//!
//! It keeps what is to happen after a reply, an answer or a menu's pick. It touches neither the
//! socket nor the keyboard, which are the event loop's, so a test can drive it.

use std::collections::VecDeque;

use moomux_shared::{
    Error, Event, Request, Response, ScreenInfo, ScreenName, ShortName, Styled, Target,
};
use tokio::time::Instant;

use super::desk::DeskSaver;
use super::face::{Face, MenuEntry, Reply, Tone, payload};
use super::links::OfferedLinks;
use super::presence::Presence;
use super::requests::Requests;
use super::review::Review;
use super::screens::place_of;
use super::state::State;
use super::terminal::Input;
use crate::local::editor::Opening;
use crate::local::media::Player;
use crate::prompt::is_yes;

type Task<T = ()> = Box<dyn FnOnce(&mut App, T)>;

/// An entry of a menu, with what picking it does.
pub struct Choice {
    entry: MenuEntry,
    run: Option<Task>,
}

impl Choice {
    pub fn new(label: impl Into<String>, run: impl FnOnce(&mut App) + 'static) -> Self {
        let entry = MenuEntry { label: label.into(), shortcut: None, is_separator: false };
        Self { entry, run: Some(Box::new(|app, ()| run(app))) }
    }

    /// The letter at this byte offset of the label picks it.
    pub fn with_shortcut(mut self, offset: Option<usize>) -> Self {
        self.entry.shortcut = offset;
        self
    }

    pub fn separator() -> Self {
        let entry = MenuEntry { label: String::new(), shortcut: None, is_separator: true };
        Self { entry, run: None }
    }
}

/// Why the terminal must be given up, for a while or for good.
pub enum Handover {
    Edit(Box<Opening>),
    EditInput,
    Suspend,
    Detach,
}

pub struct App {
    pub state: State,
    pub face: Box<dyn Face>,
    pub requests: Requests<Task<Reply>>,
    /// Where the daemon is.
    pub target: Target,
    /// `None` for a script, and with a daemon that keeps no place.
    pub desk: Option<DeskSaver>,
    pub review: Review,
    pub links: OfferedLinks,
    pub player: Player,
    handovers: VecDeque<Handover>,
    menu: Vec<Option<Task>>,
    /// Gets `None` if the player cancels.
    on_answer: Option<Task<Option<String>>>,
    on_daemon: Option<Task>,
    wants_daemon: bool,
    is_same_build: bool,
    /// The size that the daemon was last told.
    size: Option<(u16, u16)>,
    presence: Presence,
}

impl App {
    pub fn new(state: State, face: Box<dyn Face>, target: Target) -> Self {
        Self {
            state,
            face,
            requests: Requests::new(),
            target,
            desk: None,
            review: Review::default(),
            links: OfferedLinks::default(),
            player: Player::default(),
            handovers: VecDeque::new(),
            menu: Vec::new(),
            on_answer: None,
            on_daemon: None,
            wants_daemon: false,
            is_same_build: true,
            size: None,
            presence: Presence::default(),
        }
    }

    pub fn is_full_screen(&self) -> bool {
        self.face.modes().full_screen
    }

    /// Whether the daemon is this very program, and so has the same commands.
    pub fn is_same_build(&self) -> bool {
        self.is_same_build
    }

    pub fn set_same_build(&mut self, is_same: bool) {
        self.is_same_build = is_same;
    }

    pub fn is_watching(&self, world: &str, screen: &str) -> bool {
        self.face.is_watching(&self.state, world, screen)
    }

    pub fn info(&mut self, text: impl AsRef<str>) {
        self.face.tell(Tone::Info, text.as_ref());
    }

    pub fn error(&mut self, text: impl AsRef<str>) {
        self.face.tell(Tone::Error, text.as_ref());
    }

    /// Reports plain lines, or says `if_none`.
    pub fn list(&mut self, title: &str, lines: impl IntoIterator<Item = String>, if_none: &str) {
        let lines: Vec<_> = lines.into_iter().map(|line| Styled::plain(&line)).collect();
        if lines.is_empty() { self.info(if_none) } else { self.face.report(title, lines) }
    }

    /// Shows a menu, in place of any other.
    pub fn offer(&mut self, title: &str, choices: Vec<Choice>) {
        let entries;
        (entries, self.menu) = choices.into_iter().map(|it| (it.entry, it.run)).unzip();
        self.face.offer(title, entries);
    }

    pub fn choose(&mut self, index: usize) {
        if let Some(run) = std::mem::take(&mut self.menu).into_iter().nth(index).flatten() {
            run(self, ());
        }
    }

    /// Takes the next line as the answer.
    pub fn ask(
        &mut self,
        label: &str,
        secret: bool,
        then: impl FnOnce(&mut Self, Option<String>) + 'static,
    ) {
        self.answer(None);
        self.state.composer.begin_question(label, secret);
        self.on_answer = Some(Box::new(then));
    }

    /// Only a whole line says yes, so that no stray key or pasted text can.
    pub fn confirm(&mut self, question: &str, then: impl FnOnce(&mut Self) + 'static) {
        self.ask(&format!("{question} (y/n)"), false, |app, answer| match answer {
            Some(answer) if is_yes(&answer) => then(app),
            _ => app.info("Cancelled."),
        });
    }

    /// Ends what [`App::ask`] began. `None` cancels it.
    pub fn answer(&mut self, answer: Option<String>) {
        if let Some(then) = self.on_answer.take() {
            self.state.composer.end_question();
            then(self, answer);
        }
    }

    /// Moves to a screen, or to none.
    pub fn go(&mut self, place: Option<ScreenName>) {
        if self.state.move_to(place) {
            self.review = Review::default();
            self.desk.iter_mut().for_each(|desk| desk.touch(Instant::now()));
        }
        self.face.moved(&self.state);
    }

    /// Moves to a screen that was resolved, beginning a conversation if need be.
    pub fn visit(&mut self, place: ScreenName) {
        if self.state.mirror.screen(&place).is_some() {
            return self.go(Some(place));
        }
        let who = ShortName::player(&place.screen).into();
        self.open_conversation(place.world, who);
    }

    pub fn open_conversation(&mut self, world: String, who: String) {
        self.call(Request::OpenConversation { world, who }, Self::enter);
        self.hold();
    }

    /// Moves to a screen that a reply named, which may be ahead of its event.
    pub fn enter(&mut self, screen: ScreenInfo) {
        let place = place_of(&screen);
        if self.state.mirror.screen(&place).is_none() {
            self.state.apply(&Event::Screen(screen));
        }
        self.go(Some(place));
    }

    /// Sends a request, and hands its reply or refusal to `then`.
    pub fn attempt<T: TryFrom<Response>>(
        &mut self,
        request: Request,
        then: impl FnOnce(&mut Self, Result<T, Error>) + 'static,
    ) {
        self.requests.push(request, Box::new(|app, reply| then(app, payload(reply))));
    }

    /// [`App::attempt`], showing a refusal to the player.
    pub fn call<T: TryFrom<Response>>(
        &mut self,
        request: Request,
        then: impl FnOnce(&mut Self, T) + 'static,
    ) {
        self.attempt(request, |app, reply| match reply {
            Ok(reply) => then(app, reply),
            Err(error) => app.error(error.message),
        });
    }

    /// Sends a request, and says `done` when it is.
    pub fn send_and_say(&mut self, request: Request, done: impl AsRef<str> + 'static) {
        self.call(request, |app, _: Response| app.info(done));
    }

    pub fn send_quietly(&mut self, request: Request) {
        self.attempt(request, |_, _: Reply| {});
    }

    /// Makes the keyboard wait for the reply to the request just made, so that
    /// keys typed ahead mean what they would have meant after it.
    pub fn hold(&mut self) {
        self.requests.hold(Instant::now());
    }

    pub fn resize(&mut self, cols: u16, rows: u16) {
        if self.state.is_online() && self.size.replace((cols, rows)) != Some((cols, rows)) {
            self.send_quietly(Request::Resize { cols, rows });
        }
    }

    pub fn note_presence(&mut self, input: &Input) {
        if self.state.is_online()
            && let Some(focused) = self.presence.handle_input(input, Instant::now())
        {
            self.send_quietly(Request::Focus { focused });
        }
    }

    /// Has the event loop start a daemon, and runs `then` when it is there.
    pub fn start_daemon(&mut self, then: impl FnOnce(&mut Self) + 'static) {
        self.wants_daemon = true;
        self.on_daemon = Some(Box::new(|app, ()| then(app)));
    }

    pub fn poll_start_daemon(&mut self) -> bool {
        std::mem::take(&mut self.wants_daemon)
    }

    /// A daemon is there that knows nothing of this front end.
    pub fn daemon_came(&mut self) {
        (self.size, self.presence) = (None, Presence::default());
        if let Some(then) = self.on_daemon.take() {
            then(self, ());
        }
    }

    /// Only an attempt that the player asked for is reported.
    pub fn daemon_failed(&mut self, cause: &str) {
        if self.on_daemon.take().is_some() {
            self.error(cause);
        }
    }

    pub fn hand_over(&mut self, handover: Handover) {
        self.handovers.push_back(handover);
    }

    pub fn poll_handover(&mut self) -> Option<Handover> {
        self.handovers.pop_front()
    }
}
