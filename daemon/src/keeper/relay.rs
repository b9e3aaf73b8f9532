//! Moves bytes between the links and whichever daemon is running.
//!
//! One task polls everything in rounds and never waits on any one socket, so
//! a stalled server or daemon holds up nothing else.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::{Buf, BytesMut};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::task::{JoinSet, coop, yield_now};

use super::datagrams::MAX_FRAMED;
use super::protocol::frame::Frame;
use super::protocol::{Hello, LinkId, ToDaemon, ToKeeper, VERSION};
use super::upstream::{MAX_PAYLOAD, Upstream};
use crate::platform::Channel;

/// What a daemon has said of its own life.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    #[default]
    Starting,
    Ready,
    Restarting,
    Stopping,
}

/// The socket to the present daemon.
struct Daemon {
    socket: Channel,
    inbox: BytesMut,
    outbox: BytesMut,
    can_adopt: bool,
}

pub struct Relay {
    links: BTreeMap<LinkId, Upstream>,
    /// The link that was served last, so that each gets its turn.
    served: LinkId,
    closing: JoinSet<()>,
    daemon: Option<Daemon>,
    stage: Stage,
    /// Whether any earlier daemon got past starting.
    has_started: bool,
    /// For the next daemon, if the last has asked for a change.
    environment: Option<Vec<(String, String)>>,
    /// Every read goes through here, so a quiet link needs no buffer of its own.
    scratch: Vec<u8>,
}

impl Relay {
    pub fn new() -> Self {
        Self {
            links: BTreeMap::new(),
            served: LinkId(0),
            closing: JoinSet::new(),
            daemon: None,
            stage: Stage::default(),
            has_started: false,
            environment: None,
            scratch: vec![0; MAX_FRAMED],
        }
    }

    /// Greets a new daemon.
    pub fn attach(&mut self, socket: Channel, crashes: u32, fallback: Option<String>) {
        self.has_started |= self.stage != Stage::Starting;
        let hello = Hello {
            protocol: VERSION,
            version: moomux_shared::VERSION.into(),
            pid: std::process::id(),
            first: !self.has_started,
            crashes,
            links: self.links.values_mut().map(Upstream::hand_over).collect(),
            fallback,
        };
        self.greet(socket, hello, Stage::Starting);
    }

    /// Takes over a daemon from the keeper that this process was before.
    pub fn adopt(&mut self, socket: Channel) {
        let message =
            ToDaemon::Renewed { protocol: VERSION, version: moomux_shared::VERSION.into() };
        self.greet(socket, message, Stage::Ready);
    }

    fn greet(&mut self, socket: Channel, greeting: impl Frame, stage: Stage) {
        let mut outbox = BytesMut::new();
        greeting.encode(&mut outbox);
        self.daemon = Some(Daemon { socket, inbox: BytesMut::new(), outbox, can_adopt: false });
        self.stage = stage;
    }

    pub fn take_environment(&mut self) -> Option<Vec<(String, String)>> {
        self.environment.take()
    }

    /// The daemon's socket, if another keeper could take it over now and lose nothing.
    pub fn idle_channel(&self) -> Option<&Channel> {
        let daemon = self.daemon.as_ref().filter(|daemon| daemon.can_adopt)?;
        let is_idle = self.stage == Stage::Ready
            && self.environment.is_none()
            && (self.links.is_empty() && self.closing.is_empty())
            && (daemon.inbox.is_empty() && daemon.outbox.is_empty());
        is_idle.then_some(&daemon.socket)
    }

    /// That of the present daemon, or else the last.
    pub fn stage(&self) -> Stage {
        self.stage
    }

    pub fn ask_to_stop(&mut self) {
        if let Some(daemon) = &mut self.daemon {
            ToDaemon::Stop.encode(&mut daemon.outbox);
        }
    }

    /// Relays until the daemon has hung up and all that it wrote is read. Safe to cancel.
    pub async fn serve_daemon(&mut self) {
        self.serve_until(|_| false).await;
    }

    /// [`Relay::serve_daemon`], but it ends early and says so once `is_done`.
    pub async fn serve_until(&mut self, is_done: impl Fn(&Self) -> bool) -> bool {
        while self.daemon.is_some() {
            if is_done(self) {
                return true;
            }
            self.round().await;
        }
        false
    }

    /// Relays while `task` runs, with or without a daemon.
    pub async fn serve_during<T>(&mut self, task: impl Future<Output = T>) -> T {
        let mut task = std::pin::pin!(task);
        loop {
            tokio::select! {
                biased;
                output = &mut task => return output,
                () = self.round() => {}
            }
        }
    }

    pub async fn close_all(mut self) {
        self.closing.extend(self.links.into_values().map(Upstream::close));
        self.closing.join_all().await;
    }

    /// Waits until there is work, and does some for everyone who has any.
    async fn round(&mut self) {
        // The runtime's budget would cut a round short, always at the same links.
        coop::unconstrained(poll_fn(|cx| {
            let mut worked = self.read_daemon(cx);
            for link in self.links.values_mut() {
                worked |= link.advance(cx, &mut self.scratch);
            }
            worked |= self.write_daemon(cx);
            while let Poll::Ready(Some(_)) = self.closing.poll_join_next(cx) {
                worked = true;
            }
            if worked { Poll::Ready(()) } else { Poll::Pending }
        }))
        .await;
        yield_now().await;
    }

    fn read_daemon(&mut self, cx: &mut Context) -> bool {
        let Some(daemon) = &mut self.daemon else { return false };
        let mut buffer = ReadBuf::new(&mut self.scratch);
        if Pin::new(&mut daemon.socket).poll_read(cx, &mut buffer).is_pending() {
            return false;
        }
        if buffer.filled().is_empty() {
            self.daemon = None;
            return true;
        }
        daemon.inbox.extend_from_slice(buffer.filled());
        while let Some(message) = self.daemon.as_mut().and_then(Daemon::next_message) {
            self.handle(message);
        }
        true
    }

    fn handle(&mut self, message: ToKeeper) {
        match message {
            ToKeeper::Open { link, endpoint } => {
                let replaced = self.links.insert(link, Upstream::open(link, endpoint));
                self.closing.extend(replaced.map(Upstream::close));
            }
            ToKeeper::Resume { link, offset } => {
                self.links.entry(link).or_insert_with(|| Upstream::unknown(link)).resume(offset);
            }
            ToKeeper::Confirm { link, offset } => self.change(link, |link| link.confirm(offset)),
            ToKeeper::Write { link, offset, bytes } => {
                self.change(link, |link| link.write(offset, &bytes));
            }
            ToKeeper::Remember { link, memo } => self.change(link, |link| link.memo = memo),
            ToKeeper::Close { link } => {
                self.closing.extend(self.links.remove(&link).map(Upstream::close));
            }
            ToKeeper::Environment(variables) => self.environment = Some(variables),
            ToKeeper::CanAdopt => self.daemon.iter_mut().for_each(|daemon| daemon.can_adopt = true),
            ToKeeper::Ready => self.stage = self.stage.max(Stage::Ready),
            ToKeeper::Restart => self.stage = self.stage.max(Stage::Restarting),
            ToKeeper::Stop => self.stage = Stage::Stopping,
        }
    }

    fn change(&mut self, link: LinkId, change: impl FnOnce(&mut Upstream)) {
        self.links.get_mut(&link).map(change);
    }

    fn write_daemon(&mut self, cx: &mut Context) -> bool {
        let Some(daemon) = &mut self.daemon else { return false };
        // Messages are fetched only for an empty outbox: a quiet link never queues behind a flood.
        if daemon.outbox.is_empty() {
            let last = self.served;
            for later in [true, false] {
                for (&id, link) in self.links.iter_mut().filter(|(id, _)| (**id > last) == later) {
                    if daemon.outbox.len() < MAX_PAYLOAD
                        && let Some(message) = link.next_message()
                    {
                        message.encode(&mut daemon.outbox);
                        self.served = id;
                    }
                }
            }
        }
        if daemon.outbox.is_empty() {
            return false;
        }
        match Pin::new(&mut daemon.socket).poll_write(cx, &daemon.outbox) {
            Poll::Ready(Ok(count)) if count < daemon.outbox.len() => daemon.outbox.advance(count),
            // After an error the daemon is dead, but what it wrote is still to be read.
            Poll::Ready(_) => daemon.outbox.clear(),
            Poll::Pending => return false,
        }
        true
    }
}

impl Daemon {
    fn next_message(&mut self) -> Option<ToKeeper> {
        let message = ToKeeper::decode(&mut self.inbox);
        if self.inbox.is_empty() {
            // One huge upload must not size the buffer for good.
            self.inbox = BytesMut::new();
        }
        message
    }
}
