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
mod worlds;

use std::collections::HashMap;
use std::rc::{Rc, Weak};
use std::time::Instant;

use moomux_shared::{
    Error, Event, Paths, ProxyInfo, Seq, Snapshot, Status, Time, VERSION, same_name,
};
use tokio::sync::{broadcast, mpsc};

pub use handle::{Device, FrontEnd, HubHandle, Reply};

use crate::clock;
use crate::config::Config;
use crate::hooks::Hooks;
use crate::keeper::protocol::{self, Hello};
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

/// Work for the task that owns the proxy ports.
pub enum ProxyJob {
    FollowConfig,
    SetUp { world: String, wanted: ProxyInfo, waiter: Waiter },
}

#[derive(Default)]
struct Client {
    size: Option<Size>,
    interactive: bool,
    tracing: bool,
}

pub struct Hub {
    this: Weak<handle::Shared>,
    paths: Paths,
    store: Store,
    worlds: Vec<World>,
    /// The worlds that may have changed since the last commit.
    touched: Vec<WorldId>,
    outbox: Outbox,
    config: Config,
    config_error: Option<Error>,
    /// False while the config is broken and there is no earlier one to go by.
    has_config: bool,
    keeper: protocol::Sender,
    hello: Hello,
    clients: HashMap<u64, Client>,
    last_client: u64,
    feed: broadcast::Sender<Rc<follow::Item>>,
    hooks: Hooks,
    proxy_jobs: mpsc::UnboundedSender<ProxyJob>,
    disk: disk::Disk,
    /// The newest line that followers have been told of.
    shown: Seq,
    keeper_lock: Option<FileId>,
    /// As the database has it.
    saved_clock: Option<clock::Saved>,
    unwatched: Vec<String>,
    announced_warnings: Vec<String>,
    exit: Option<Exit>,
}

impl Hub {
    pub fn new(
        this: Weak<handle::Shared>,
        paths: Paths,
        store: Store,
        (hello, keeper): (Hello, protocol::Sender),
        proxy_jobs: mpsc::UnboundedSender<ProxyJob>,
    ) -> Self {
        Self {
            disk: disk::Disk::new(&paths, store.is_damaged(), store.set_aside()),
            shown: Seq(0),
            saved_clock: None,
            keeper_lock: FileId::of(&paths.lock()),
            this,
            paths,
            store,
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
        let (worlds, mut env) = self.env();
        env.player = player;
        call(&mut worlds[position], &mut env)
    }

    fn env(&mut self) -> (&mut Vec<World>, Env<'_>) {
        let tracing = self.clients.values().any(|client| client.tracing);
        let Self { worlds, paths, store, outbox, .. } = self;
        (worlds, Env { now: clock::now(), paths, store, outbox, tracing, player: None })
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

    pub fn deadline(&self) -> Option<Time> {
        self.worlds.iter().filter_map(World::deadline).min()
    }

    /// When the disk next wants a [tick](Self::tick).
    pub fn disk_deadline(&self) -> Option<Instant> {
        self.disk.retry_at().into_iter().chain(self.store.checkpoint_due()).min()
    }

    pub fn tick(&mut self) {
        self.store.checkpoint_if_due();
        let now = clock::now();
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
        snapshot.worlds =
            self.worlds.iter().filter(|world| covers(world.name())).map(World::snapshot).collect();
        snapshot.warnings = self.warnings();
        snapshot
    }
}
