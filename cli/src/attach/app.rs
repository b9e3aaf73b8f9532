//! What both modes share, and what each must supply.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::time::Duration;

use moomux_shared::{
    EditInfo, Error, ErrorCode, Event, Line, Request, Response, ScreenInfo, ScreenName, SplitView,
    Styled,
};
use tokio::time::Instant;

use super::compose::{Completed, Composer};
use super::desk::Kept;
use super::keys::Action;
use super::listing::Listing;
use super::review::Review;
use super::settings::Settings;
use super::state::{State, World, place_of};
use super::subscription::Subscription;
use super::terminal::{Input, Modes};
use super::upload::Upload;
use crate::local::media::Player;

/// More would let a long paste fill the socket both ways.
const MAX_IN_FLIGHT: usize = 64;
/// The longest that the keyboard waits for a reply.
const MAX_HOLD: Duration = Duration::from_secs(2);
pub const AWAY: &str = "The daemon is away. This picks up when it is back; /connect starts one.";

/// One way of showing the [`App`].
pub trait Face: Sized + 'static {
    /// The terminal settings that it needs just now.
    fn modes(&self) -> Modes;
    /// The terminal is ours: at first, and again after another program or a resize.
    fn refresh(app: &mut App<Self>);
    /// Brings the terminal up to date.
    fn present(app: &mut App<Self>) -> io::Result<()>;
    /// Sends what must follow a change, such as read markers, and says when to present again.
    fn settle(app: &mut App<Self>) -> Option<Duration>;
    /// The terminal is about to go to another program, or back to the shell.
    fn leave(&mut self) {}

    fn input(app: &mut App<Self>, input: Input);
    /// An action that is about the display.
    fn act(app: &mut App<Self>, action: Action);
    /// Called after the state has taken the event in.
    fn observe(app: &mut App<Self>, event: Event);
    /// [`App::place`] has changed.
    fn moved(app: &mut App<Self>);
    /// Shows a stored line among its neighbours.
    fn reveal(app: &mut App<Self>, line: &Line);
    /// A line of the player's is on its way to the world.
    fn sent(app: &mut App<Self>, text: &str);

    /// The split view to come back to.
    fn split(&self) -> Option<SplitView>;
    fn restore_split(app: &mut App<Self>, split: SplitView);
    /// A setting has been saved, and [`App::settings`] has it.
    fn reconfigured(app: &mut App<Self>, key: &str);
    /// Tab has been pressed, with this result.
    fn completed(&mut self, result: Completed);

    fn tell(&mut self, tone: Tone, text: &str);
    fn report(&mut self, title: &str, lines: Vec<Styled>);
    fn offer(app: &mut App<Self>, title: &str, choices: Vec<Choice<Self>>);
    /// Whether the player can see that screen's new lines.
    fn is_watching(app: &App<Self>, world: &str, screen: &str) -> bool;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    /// What is plain to see anyway, or can be missed.
    Aside,
    Info,
    Error,
}

pub type Task<F, T = ()> = Box<dyn FnOnce(&mut App<F>, T)>;
type Then<F> = Task<F, Result<Response, Error>>;

/// An entry of a menu.
pub struct Choice<F> {
    pub label: String,
    /// The byte offset in `label` of the letter that picks it.
    pub shortcut: Option<usize>,
    /// `None` is a separator.
    pub run: Option<Task<F>>,
}

impl<F> Choice<F> {
    pub fn new(label: impl Into<String>, run: impl FnOnce(&mut App<F>) + 'static) -> Self {
        Self { label: label.into(), shortcut: None, run: Some(Box::new(|app, ()| run(app))) }
    }

    /// Its shortcut, in lower case.
    pub fn letter(&self) -> Option<char> {
        self.label.get(self.shortcut?..)?.chars().next()?.to_lowercase().next()
    }

    pub fn separator() -> Self {
        Self { label: String::new(), shortcut: None, run: None }
    }
}

/// What needs the terminal to itself.
pub enum Errand {
    Edit(Box<EditInfo>),
    EditInput,
    Suspend,
    Detach,
}

struct Call<F> {
    then: Then<F>,
    /// Later keys depend on the reply, so they wait for it until then.
    holds_until: Option<Instant>,
}

pub struct App<F> {
    pub face: F,
    pub link: Subscription,
    pub state: State,
    pub settings: Settings,
    /// Where typing goes; `None` while there is no world.
    pub place: Option<ScreenName>,
    /// Where it went before.
    pub previous: Option<ScreenName>,
    pub composer: Composer<F>,
    /// `None` for a script, and with a daemon that keeps no place.
    pub kept: Option<Kept>,
    pub review: Review,
    pub upload: Option<Upload>,
    pub errands: VecDeque<Errand>,
    pub media: Player,
    /// Addresses that servers have offered, newest last.
    pub offered_links: VecDeque<String>,
    /// The size that the daemon was last told.
    pub size: Option<(u16, u16)>,
    /// What to do when the daemon that we are starting is there.
    pub when_back: Option<Task<F>>,
    queued: VecDeque<(Request, Call<F>)>,
    in_flight: HashMap<u64, Call<F>>,
}

impl<F: Face> App<F> {
    pub fn new(face: F, link: Subscription, state: State, settings: Settings) -> Self {
        Self {
            face,
            link,
            state,
            settings,
            place: None,
            previous: None,
            composer: Composer::default(),
            kept: None,
            review: Review::default(),
            upload: None,
            errands: VecDeque::new(),
            media: Player::default(),
            offered_links: VecDeque::new(),
            size: None,
            when_back: None,
            queued: VecDeque::new(),
            in_flight: HashMap::new(),
        }
    }

    pub fn world(&self) -> Option<&World> {
        self.state.world(&self.place.as_ref()?.world)
    }

    pub fn listing(&self) -> Listing<'_> {
        Listing::new(&self.state, &self.settings, |it| {
            self.is_at(&it.world, &it.screen) || self.composer.has_draft(&it.world, &it.screen)
        })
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

    /// Moves to a screen, or to none. Each keeps its own draft.
    pub fn go(&mut self, place: Option<ScreenName>) {
        self.composer.switch(self.place.as_ref(), place.as_ref());
        if self.place != place {
            self.previous = std::mem::replace(&mut self.place, place);
            self.review = Review::default();
            self.kept.iter_mut().for_each(Kept::touch);
        }
        self.guard_secret();
        F::moved(self);
    }

    /// Moves to a screen that [`State::resolve`] accepted, beginning a conversation if need be.
    pub fn visit(&mut self, place: ScreenName) {
        if self.state.screen(&place).is_some() {
            return self.go(Some(place));
        }
        let who = place.screen.trim_start_matches('@').into();
        let request = Request::OpenConversation { world: place.world, who };
        self.call(request, |app, screen| app.enter(screen));
        self.hold();
    }

    /// Moves to a screen that a reply named, which may be ahead of its event.
    pub fn enter(&mut self, screen: ScreenInfo) {
        let place = place_of(&screen);
        if self.state.screen(&place).is_none() {
            self.state.apply(&Event::Screen(screen));
        }
        self.go(Some(place));
    }

    pub fn resize(&mut self, cols: u16, rows: u16) {
        if self.link.is_up() && self.size.replace((cols, rows)) != Some((cols, rows)) {
            self.send_quietly(Request::Resize { cols, rows });
        }
    }

    /// Sends a request, and hands its reply or refusal to `then`.
    pub fn attempt<T: TryFrom<Response>>(
        &mut self,
        request: Request,
        then: impl FnOnce(&mut Self, Result<T, Error>) + 'static,
    ) {
        let then: Then<F> = Box::new(|app, reply| {
            let odd = |_| Error::new(ErrorCode::Other, "the daemon's reply is of another kind");
            then(app, reply.and_then(|response| T::try_from(response).map_err(odd)));
        });
        self.queued.push_back((request, Call { then, holds_until: None }));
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

    pub fn send(&mut self, request: Request) {
        self.call(request, |_, _: Response| {});
    }

    /// Sends a request, and says `done` when it is.
    pub fn send_and_say(&mut self, request: Request, done: impl AsRef<str> + 'static) {
        self.call(request, |app, _: Response| app.info(done));
    }

    pub fn send_quietly(&mut self, request: Request) {
        self.attempt(request, |_, _: Result<Response, Error>| {});
    }

    /// Makes the keyboard wait for the reply to the request just made, so that
    /// keys typed ahead mean what they would have meant after it.
    pub fn hold(&mut self) {
        if let Some((_, call)) = self.queued.back_mut() {
            call.holds_until = Some(Instant::now() + MAX_HOLD);
        }
    }

    pub fn held_until(&self) -> Option<Instant> {
        let latest = self.in_flight.values().filter_map(|call| call.holds_until).max();
        latest.filter(|&until| until > Instant::now())
    }

    pub fn is_waiting(&self) -> bool {
        !self.in_flight.is_empty() || !self.queued.is_empty()
    }

    /// Submits what is queued. Returns whether any of it failed on the spot.
    pub async fn flush(&mut self) -> bool {
        let mut failed = false;
        while self.in_flight.len() < MAX_IN_FLIGHT
            && let Some((request, call)) = self.queued.pop_front()
        {
            match self.link.submit(request).await {
                Ok(id) => drop(self.in_flight.insert(id, call)),
                Err(error) => {
                    let cause = if self.link.is_up() { error.to_string() } else { AWAY.into() };
                    (call.then)(self, Err(Error::new(ErrorCode::Other, cause)));
                    failed = true;
                }
            }
        }
        failed
    }

    pub fn answered(&mut self, id: u64, reply: Result<Response, Error>) {
        if let Some(call) = self.in_flight.remove(&id) {
            (call.then)(self, reply);
        }
    }

    pub fn abandon_calls(&mut self) {
        let cause =
            "The daemon went away before it answered, so that may or may not have happened.";
        for (_, call) in std::mem::take(&mut self.in_flight) {
            (call.then)(self, Err(Error::new(ErrorCode::Other, cause)));
        }
    }
}
