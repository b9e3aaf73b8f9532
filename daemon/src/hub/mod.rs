//! The one owner of all state: the worlds, the store and the feed of events.
//!
//! The daemon has one thread for this. With a single owner, "commit, then send
//! and show" and "snapshot, then changes" need no locks and no hand-offs.

mod attempts;
mod desk;
mod disk;
mod follow;
mod handle;
mod history;
mod links;
mod requests;
mod restart;
mod settle;
mod storage;
#[cfg(test)]
mod tests;
mod worlds;

use std::collections::HashMap;
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use moomux_shared::{Error, Event, Paths, ProxyInfo, Seq, Snapshot, Status, VERSION, same_name};
use tokio::sync::{broadcast, mpsc};

pub use handle::{Device, FrontEnd, HubHandle, Reply};

use crate::clock::Clock;
use crate::config::Config;
use crate::draft_files::DraftFolder;
use crate::hooks::Hooks;
use crate::keeper::protocol::{self, Hello, ToKeeper};
use crate::platform::FileId;
use crate::refusal::no_world;
use crate::store::{Store, WorldId};
use crate::world::{ClientId, Env, Outbox, Size, Waiter, World};

/// How the daemon is to end.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Stop,
    Restart,
    /// The home was deleted, and whatever is at its path is another's.
    Homeless,
}

/// Work for the task that owns the proxy ports and the web port.
pub enum ProxyJob {
    FollowConfig,
    Web { request: moomux_shared::WebRequest, waiter: Waiter },
    SetUp { world: String, wanted: ProxyInfo, waiter: Waiter },
}

#[derive(Default)]
struct Client {
    size: Option<Size>,
    interactive: bool,
    tracing: bool,
    /// When it last said that the player is looking at it.
    focused: Option<moomux_shared::Time>,
}

/// All that the hub is given from outside, and so all that a test needs to run one.
pub struct Surroundings {
    pub paths: Paths,
    pub store: Store,
    pub clock: Clock,
    pub hello: Hello,
    /// Sends the keeper a message.
    pub keeper: Box<dyn Fn(ToKeeper)>,
    pub proxy_jobs: mpsc::UnboundedSender<ProxyJob>,
}

pub struct Hub {
    this: Weak<handle::Shared>,
    paths: Paths,
    store: Store,
    clock: Clock,
    drafts: DraftFolder,
    worlds: Vec<World>,
    /// The worlds that may have changed since the last commit.
    touched: Vec<WorldId>,
    outbox: Outbox,
    config: Config,
    config_error: Option<Error>,
    /// False while the config is broken and there is no earlier one to go by.
    has_config: bool,
    keeper: Box<dyn Fn(ToKeeper)>,
    hello: Hello,
    clients: HashMap<u64, Client>,
    last_client: u64,
    feed: broadcast::Sender<Rc<follow::Item>>,
    hooks: Hooks,
    proxy_jobs: mpsc::UnboundedSender<ProxyJob>,
    disk: disk::Disk,
    /// The newest line that followers have been told of.
    shown: Seq,
    /// The last daemon ended with bytes that it had acted on and could not commit.
    follows_unsaved: bool,
    keeper_lock: Option<FileId>,
    unwatched: Vec<String>,
    announced_warnings: Vec<String>,
    exit: Option<Exit>,
}

impl Hub {
    fn new(this: Weak<handle::Shared>, surroundings: Surroundings) -> Self {
        let Surroundings { paths, store, clock, hello, keeper, proxy_jobs } = surroundings;
        let disk = disk::Disk::new(&paths, store.is_damaged(), store.set_aside());
        Self {
            follows_unsaved: disk.is_marked(),
            disk,
            shown: Seq(0),
            drafts: DraftFolder(paths.drafts()),
            keeper_lock: FileId::of(&paths.lock()),
            this,
            paths,
            store,
            clock,
            worlds: Vec::new(),
            touched: Vec::new(),
            outbox: Outbox::default(),
            config: Config::default(),
            config_error: None,
            has_config: false,
            keeper,
            hello,
            clients: HashMap::new(),
            last_client: 0,
            feed: broadcast::Sender::new(follow::FEED_LENGTH),
            hooks: Hooks::default(),
            proxy_jobs,
            unwatched: Vec::new(),
            announced_warnings: Vec::new(),
            exit: None,
        }
    }

    fn position(&self, name: &str) -> Result<usize, Error> {
        self.worlds
            .iter()
            .position(|world| same_name(world.name(), name))
            .ok_or_else(|| self.config_error.clone().unwrap_or_else(|| no_world(name)))
    }

    fn world(&self, name: &str) -> Result<&World, Error> {
        Ok(&self.worlds[self.position(name)?])
    }

    fn in_world<R>(
        &mut self,
        name: &str,
        call: impl FnOnce(&mut World, &mut Env) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.at(self.position(name)?, call)
    }

    fn at<R>(&mut self, position: usize, call: impl FnOnce(&mut World, &mut Env) -> R) -> R {
        let (id, typist) = (self.worlds[position].id(), self.worlds[position].last_typist());
        if !self.touched.contains(&id) {
            self.touched.push(id);
        }
        let interactive = || {
            self.clients
                .iter()
                .filter(|(_, client)| client.interactive)
                .map(|(&id, _)| ClientId(id))
        };
        let player = interactive().max_by_key(|&id| (Some(id) == typist, id.0));
        self.with_env(id, player, |worlds, env| call(&mut worlds[position], env))
    }

    /// Lends the [`Env`] of the world with this id.
    fn with_env<R>(
        &mut self,
        world: WorldId,
        player: Option<ClientId>,
        call: impl FnOnce(&mut Vec<World>, &mut Env) -> R,
    ) -> R {
        let tracing = self.clients.values().any(|client| client.tracing);
        let Self { worlds, store, clock, drafts, outbox, .. } = self;
        let storage = &mut storage::WorldStorage { store, world };
        call(worlds, &mut Env { now: clock.now(), clock, storage, drafts, outbox, tracing, player })
    }

    fn in_each_world(&mut self, mut call: impl FnMut(&mut World, &mut Env)) {
        for position in 0..self.worlds.len() {
            self.at(position, &mut call);
        }
    }

    fn next_client(&mut self) -> ClientId {
        self.last_client += 1;
        ClientId(self.last_client)
    }

    fn client(&mut self, id: ClientId) -> &mut Client {
        self.clients.entry(id.0).or_default()
    }

    fn size(&self, id: ClientId) -> Option<Size> {
        self.clients.get(&id.0)?.size
    }

    fn detach(&mut self, id: ClientId) {
        self.clients.remove(&id.0);
        self.worlds.iter_mut().for_each(|world| world.detach(id));
    }

    /// How long until the next [tick](Self::tick) that the hub's clock calls for.
    pub fn time_to_deadline(&self) -> Option<Duration> {
        let deadlines = self.worlds.iter().filter_map(World::deadline).chain(self.disk.retry_at());
        deadlines.min().map(|due| due.since(self.clock.now()))
    }

    /// When the store next wants a [tick](Self::tick). It waits for the disk, so its time is real.
    pub fn checkpoint_due(&self) -> Option<Instant> {
        self.store.checkpoint_due()
    }

    pub fn tick(&mut self) {
        self.store.checkpoint_if_due();
        let now = self.clock.now();
        for position in 0..self.worlds.len() {
            if self.worlds[position].deadline().is_some_and(|deadline| deadline <= now) {
                self.at(position, World::tick);
            }
        }
    }

    /// Whether there is work for when nothing else waits.
    pub fn has_chores(&self) -> bool {
        self.store.has_packing_to_do()
    }

    pub fn do_chore(&mut self) {
        self.store.pack_some();
    }

    pub fn exit(&self) -> Option<Exit> {
        self.exit
    }

    /// Ends every connection. After a signal, such as at shutdown, they come back with the next daemon.
    pub fn stop(&mut self, for_good: bool) {
        self.in_each_world(|world, env| world.disconnect("moomux was stopped", for_good, env));
        self.outbox.events.push((None, Event::Stopping));
        self.exit = Some(Exit::Stop);
    }

    /// After files in the home have gone. No command could find a daemon whose home is deleted,
    /// and the next would start another beside it.
    pub fn check_home(&mut self) {
        let has_lock = FileId::of(&self.paths.lock()) == self.keeper_lock;
        match (has_lock, self.store.is_deleted()) {
            (_, false) => {}
            (true, true) => {
                self.replace_database();
                self.warn_everywhere("The history database was deleted, and a new one is in use.");
            }
            (false, true) => {
                self.stop(false);
                self.exit = Some(Exit::Homeless);
            }
        }
    }

    pub fn close_store(&mut self) {
        if let Err(error) = self.store.close() {
            tracing::warn!("cannot save at exit: {error}");
        }
    }

    pub fn report_unwatched(&mut self, what: &str, error: &notify::Error) {
        self.unwatched.push(format!(
            "cannot watch {what} ({error}), so saves go unnoticed; raise the system's limit on \
             file watches and run `moomux restart`"
        ));
        self.announce_warnings();
    }

    /// Call it after a change to anything that [`Hub::warnings`] reads.
    fn announce_warnings(&mut self) {
        let warnings = self.warnings();
        if warnings != self.announced_warnings {
            self.announced_warnings = warnings.clone();
            self.outbox.events.push((None, Event::Warnings(warnings)));
        }
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<_> =
            self.config_error.iter().map(|error| error.message.clone()).collect();
        warnings.extend(self.config.warnings.iter().cloned());
        warnings.extend(self.disk.warnings().chain(self.unwatched.iter().cloned()));
        warnings.extend(self.hello.fallback.iter().map(|cause| {
            format!("the installed moomux could not take over ({cause}), so the one before it carries on")
        }));
        let keeper = &self.hello.version;
        if keeper != VERSION || self.hello.protocol != protocol::VERSION {
            warnings.push(format!(
                "the keeper is from another release ({keeper}), most likely an older one. It works; \
                 `moomux restart` replaces it while no world is connected, and `moomux stop` at any time"
            ));
        }
        warnings
    }

    fn status(&self) -> Status {
        let mut status = Status::default();
        (status.version, status.pid, status.socket) =
            (VERSION.into(), std::process::id(), self.paths.socket());
        (status.keeper_version, status.keeper_pid) = (self.hello.version.clone(), self.hello.pid);
        (status.keeper_protocol, status.fallback) =
            (self.hello.protocol, self.hello.fallback.clone());
        (status.warnings, status.unsaved) = (self.warnings(), self.store.waiting().len() as u64);
        status
    }

    fn snapshot(&self, covers: impl Fn(&str) -> bool) -> Snapshot {
        let mut snapshot = Snapshot::default();
        snapshot.worlds = self
            .worlds
            .iter()
            .filter(|world| covers(world.name()))
            .map(|world| world.snapshot(&self.clock))
            .collect();
        snapshot.warnings = self.warnings();
        snapshot
    }
}
