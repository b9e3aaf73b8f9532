//! One world. [`World`] only wires together the owners of its state, each of which is a module
//! here that a unit test can build. Nothing here knows the protocol, which is behind
//! [`Session`](crate::session::Session), or touches a file or the database but through the [`Env`].
//!
//! The wiring is in this file and four more: `incoming` from the server, `outgoing` from the
//! player, `lifecycle` for connecting and time, and `saving`.

mod alerts;
mod automation;
mod backoff;
mod connection;
mod conversations;
mod dialer;
mod draft;
pub mod edits;
mod env;
mod incoming;
mod lifecycle;
mod media;
mod mentions;
mod outgoing;
mod people;
mod profile;
mod retention;
mod saving;
mod screens;
mod secrets;
mod size;
mod sorting;
#[cfg(test)]
mod testing;
mod text;
mod tickets;
mod typing;

use std::rc::Rc;
use std::sync::Arc;

use moomux_shared::{
    AlertKind, Error, ErrorCode, Event, Group, Question, ScreenInfo, Userlist, WorldInfo,
    WorldSnapshot, WorldState,
};

pub use automation::SoundCue;
use connection::Connection;
use conversations::Conversations;
pub use draft::{Draft, DraftFiles, Stamp};
use edits::{Action, Edits};
pub use env::{Attempt, ClientId, Env, ONLY, Outbox, Size, SoundOrder, Storage, Waiter};
pub use lifecycle::Prepared;
use people::{People, UserlistView};
pub use saving::{SavedConnection, SavedWorld, WorldRecord};
pub use screens::safe_name;
use screens::{MAIN, Screens};

use crate::advice::{self, Sentence, advise};
use crate::clock::Clock;
use crate::config::WorldSettings;
use crate::dialect::Dialect;
use crate::keeper::protocol::LinkId;
use crate::session::{Command, Spool};
use crate::store::WorldId;

pub struct World {
    id: WorldId,
    name: String,
    settings: Rc<WorldSettings>,
    profile: profile::Profile,
    dialer: dialer::Dialer,
    connection: Option<Box<Connection>>,
    spool: Spool,
    tickets: tickets::Tickets,
    screens: Screens,
    conversations: Conversations,
    people: People,
    edits: Edits,
    secrets: secrets::Secrets,
    alerts: alerts::Alerts,
    automation: automation::Automation,
    typed: typing::TypedLines,
    window: size::WindowSize,
    playing: media::Playing,
    pruning: retention::Pruning,
    published: saving::Published,
}

/// What the hub may ask.
impl World {
    pub fn id(&self) -> WorldId {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn settings(&self) -> &Rc<WorldSettings> {
        &self.settings
    }

    pub fn dialect(&self) -> &Arc<Dialect> {
        self.settings.wording.dialect(self.profile.dialect())
    }

    pub fn screens(&self) -> &Screens {
        &self.screens
    }

    pub fn people(&self) -> &People {
        &self.people
    }

    pub fn edits(&self) -> &Edits {
        &self.edits
    }

    pub fn typed(&self) -> Vec<String> {
        self.typed.list()
    }

    pub fn groups(&self) -> Vec<Group> {
        self.automation.groups(&self.settings)
    }

    /// The front end that typed last.
    pub fn last_typist(&self) -> Option<ClientId> {
        self.window.owner()
    }

    /// The keeper's name for the connection, and how many of its bytes have been taken in.
    pub fn link(&self) -> Option<(LinkId, u64)> {
        self.connection.as_ref().map(|it| (it.stream.link(), it.stream.offset()))
    }

    pub fn state(&self) -> WorldState {
        match &self.connection {
            Some(connection) if connection.opened().is_some() => WorldState::Connected,
            Some(_) => WorldState::Connecting,
            None if self.dialer.preparing().is_some() => WorldState::Connecting,
            None if self.dialer.retry_at().is_some() => WorldState::Waiting,
            None => WorldState::Disconnected,
        }
    }

    pub fn info(&self, clock: &Clock) -> WorldInfo {
        let connection = self.connection.as_deref();
        let mut info = connection.map(Connection::info).unwrap_or_default();
        if connection.is_none() {
            info.address = self.profile.address().into();
        }
        (info.world, info.ordinal) = (self.name.clone(), self.id.0.unsigned_abs());
        info.state = self.state();
        (info.reason, info.remedies) = match connection.and_then(Connection::login_problem) {
            Some(problem) => (Some(problem.into()), Vec::new()),
            None => self.dialer.reason(),
        };
        let dialect = self.settings.wording.id(self.profile.dialect());
        (info.dialect, info.is_moo) =
            (dialect.is_known().then(|| dialect.to_string()), dialect.is_moo());
        info.retry_at = self.dialer.retry_at().map(|due| clock.on_wall(due));
        (info.unread, info.alerts) = self.screens.totals();
        info
    }

    pub fn userlist(&self, clock: &Clock) -> Userlist {
        self.userlist_view(clock).whole()
    }

    pub fn questions(&self) -> Vec<Question> {
        self.connection.iter().flat_map(|it| it.questions.waiting()).cloned().collect()
    }

    pub fn snapshot(&self, clock: &Clock) -> WorldSnapshot {
        let mut snapshot = WorldSnapshot::default();
        (snapshot.info, snapshot.userlist) = (self.info(clock), self.userlist(clock));
        (snapshot.screens, snapshot.edits) = (self.screens.list(), self.edits.list(false));
        snapshot.questions = self.questions();
        snapshot
    }
}

/// What the hub may change without the server's knowing.
impl World {
    pub fn set_settings(&mut self, settings: Rc<WorldSettings>, env: &mut Env) {
        self.profile.set_address(settings.address.to_string(), self.connection.is_some());
        self.conversations.set_has_screens(settings.conversations);
        settings.routes.fixed_destinations().for_each(|to| self.screens.provide(to, env));
        // What would have stopped a loop may have gone with the route that started it.
        if self.settings.routes.looping().any(|old| settings.routes.looping().all(|it| it != old)) {
            self.automation.stop_loops();
        }
        self.settings = settings;
    }

    pub fn screens_mut(&mut self) -> &mut Screens {
        &mut self.screens
    }

    pub fn people_mut(&mut self) -> &mut People {
        &mut self.people
    }

    pub fn open_conversation(&mut self, who: &str, env: &mut Env) -> Result<ScreenInfo, Error> {
        self.with_conversations(env, |conversations, cx| conversations.open(who, cx))
    }

    /// Returns the groups as they then are.
    pub fn switch_group(&mut self, name: &str, on: bool) -> Result<Vec<Group>, Error> {
        self.automation.switch(name, on, &self.settings).map(|()| self.groups())
    }

    /// While they are muted, routes sort lines as usual, and neither send nor play anything.
    pub fn mute_routes(&mut self, is_muted: bool) {
        self.automation.set_muted(is_muted);
    }

    pub fn detach(&mut self, client: ClientId) {
        self.window.detach(client);
        self.playing.detach(client);
    }

    /// moomux's own words, on the main screen.
    pub fn notice(&mut self, sentence: impl Into<Sentence>, env: &mut Env) {
        self.screens.notice(sentence, env);
    }

    /// Raises an alert that is about the world as a whole.
    pub fn alert(&mut self, kind: AlertKind, text: &str, env: &mut Env) {
        self.alerts.raise(kind, self.screens.info(MAIN), None, text, env);
    }

    /// Calls the edits, and carries out what they ask for.
    pub fn with_edits<R>(
        &mut self,
        env: &mut Env,
        call: impl FnOnce(&mut Edits, &mut edits::Context) -> R,
    ) -> R {
        let (now, wall, files) = (env.now, env.wall(), env.drafts);
        let mut cx = edits::Context { now, wall, storage: env.storage, files, actions: Vec::new() };
        let result = call(&mut self.edits, &mut cx);
        let actions = cx.actions;
        actions.into_iter().for_each(|action| self.act_for_edit(action, env));
        result
    }
}

/// What the wiring shares.
impl World {
    fn act_for_edit(&mut self, action: Action, env: &mut Env) {
        match action {
            Action::Notice(text) => self.notice(text, env),
            Action::NoticeOnce(text) => self.notice_once(text, env),
            Action::Changed(info) => env.announce(Event::Edit(info)),
            Action::Open(client, info) => {
                env.outbox.events.push((Some(client), Event::OpenEdit(info)));
            }
            Action::Upload(upload) => {
                let (id, edit, insist) = (upload.id, &upload.origin, upload.insist);
                let lines = &Vec::from_iter(upload.text.lines());
                let taken = self.command(Command::Upload { id, edit, lines, insist }, env);
                let taken = taken.map_err(|error| match error.code {
                    ErrorCode::NotConnected => format!("{} is not connected", self.name),
                    _ => error.message,
                });
                self.with_edits(env, |edits, cx| {
                    edits.get_mut(id).map(|edit| edit.upload_began(upload, taken, cx))
                });
            }
        }
    }

    fn with_conversations<R>(
        &mut self,
        env: &mut Env,
        call: impl FnOnce(&mut Conversations, &mut conversations::Context) -> R,
    ) -> R {
        let Self { conversations, screens, people, alerts, .. } = self;
        call(conversations, &mut conversations::Context { screens, people, alerts, env })
    }

    fn userlist_view<'a>(&'a self, clock: &'a Clock) -> UserlistView<'a> {
        let is_moo = self.connection.as_ref().is_some_and(|connection| connection.is_moo());
        UserlistView { people: &self.people, dialect: self.dialect(), is_moo, clock }
    }

    /// The player's own name, as far as their login shows it.
    fn character(&self) -> Option<&str> {
        self.profile.character(self.secrets.character().or(self.settings.user.as_deref()))
    }

    /// A notice that is given only once in a connection.
    fn notice_once(&mut self, sentence: impl Into<Sentence>, env: &mut Env) {
        let sentence = sentence.into();
        if self.connection.as_mut().is_some_and(|connection| connection.is_news(&sentence.text)) {
            self.notice(sentence, env);
        }
    }

    fn not_connected(&self) -> Error {
        let name = &self.name;
        advise!("{name} is not connected; run {}", advice::connect(name))
            .into_error(ErrorCode::NotConnected)
    }
}
