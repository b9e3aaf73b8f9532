//! How the daemon's tasks reach the hub.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use futures_util::future::LocalBoxFuture;
use moomux_shared::{Error, Event, Follow, ProxyInfo, Request, Response, Seq};
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, mpsc};

use super::{Hub, Surroundings, follow, requests};
use crate::advice::Sentence;
use crate::config::{Change, Config};
use crate::session::Command;
use crate::store::Kind;
use crate::world::ClientId;

/// A window keeps the focus when its player walks away, so a claim to it lapses.
const FOCUS_LIFE: std::time::Duration = std::time::Duration::from_secs(5 * 60);

/// The rest of a request that has already taken effect.
pub type Reply = LocalBoxFuture<'static, Result<Response, Error>>;

pub struct Shared {
    hub: RefCell<Hub>,
    /// The hub's deadline may have moved.
    changed: Notify,
}

#[derive(Clone)]
pub struct HubHandle(Rc<Shared>);

/// What the proxy remembers of one of its clients.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Device {
    /// The last line that was written to it.
    pub written: Seq,
    /// The last line that it is known to have got.
    pub seen: Seq,
    pub no_replay: bool,
}

impl HubHandle {
    pub fn new(surroundings: Surroundings) -> Self {
        Self(Rc::new_cyclic(|this| Shared {
            hub: RefCell::new(Hub::new(this.clone(), surroundings)),
            changed: Notify::new(),
        }))
    }

    pub(super) fn upgrade(weak: &Weak<Shared>) -> Option<Self> {
        weak.upgrade().map(Self)
    }

    /// The one way to change the hub: the change is committed and published
    /// before any other task runs.
    pub fn with<R>(&self, change: impl FnOnce(&mut Hub) -> R) -> R {
        let mut hub = self.0.hub.borrow_mut();
        let head = hub.store.head();
        hub.clock.check_wall(head);
        let result = change(&mut hub);
        hub.settle();
        self.0.changed.notify_one();
        result
    }

    /// Loads the worlds. Nothing is committed unless all of it works.
    pub fn start(&self) -> rusqlite::Result<()> {
        self.0.hub.borrow_mut().start()?;
        self.with(|_| Ok(()))
    }

    pub fn look<R>(&self, look: impl FnOnce(&Hub) -> R) -> R {
        look(&self.0.hub.borrow())
    }

    pub async fn changed(&self) {
        self.0.changed.notified().await;
    }

    pub fn front_end(&self) -> FrontEnd {
        FrontEnd { id: self.0.hub.borrow_mut().next_client(), hub: self.clone() }
    }

    /// The newest line of any world.
    pub fn head(&self) -> Seq {
        self.look(|hub| hub.store.head())
    }

    /// Whether the player is looking at some front end.
    pub fn has_focus(&self) -> bool {
        self.look(|hub| {
            let mut claims = hub.clients.values().filter_map(|client| client.focused);
            claims.any(|when| hub.clock.now().since(when) < FOCUS_LIFE)
        })
    }

    /// The config in force.
    pub fn config(&self) -> Config {
        self.look(|hub| hub.config.clone())
    }

    /// moomux's own words, on a world's main screen.
    pub fn notice(&self, world: &str, text: impl Into<Sentence>) {
        let _ = self.with(|hub| {
            hub.in_world(world, |world, env| {
                world.notice(text, env);
                Ok(())
            })
        });
    }

    /// Writes the settings that are `Some` to the config file, and reloads it.
    pub fn save_proxy(&self, world: &str, proxy: ProxyInfo) -> Result<(), Error> {
        self.with(|hub| hub.change_config(world, Change::Proxy(proxy)))
    }

    pub fn device(&self, world: &str, name: &str) -> Option<Device> {
        self.look(|hub| {
            let id = hub.world(world).ok()?.id();
            hub.store.get(id, Kind::Device, &name.to_lowercase()).ok()?
        })
    }

    /// Each call is a commit, so save a position now and then, not for each line.
    pub fn save_device(&self, world: &str, name: &str, device: &Device) {
        let _ = self.with(|hub| {
            hub.in_world(world, |_, env| {
                env.storage.put(Kind::Device, &name.to_lowercase(), device);
                Ok(())
            })
        });
    }
}

/// One front end, on the local socket or inside the daemon.
pub struct FrontEnd {
    pub(super) id: ClientId,
    pub(super) hub: HubHandle,
}

impl FrontEnd {
    /// Takes effect at once, whether or not the reply is awaited.
    pub fn request(&self, request: Request) -> Reply {
        requests::dispatch(self, request)
    }

    /// Passes on a proxy client's own out-of-band line, unquoted and unstored.
    pub fn send_out_of_band(&self, world: &str, line: &str) {
        let _ = self.hub.with(|hub| {
            hub.in_world(world, |world, env| world.command(Command::OutOfBand(line), env))
        });
    }

    /// Moves one screen's marker and no other, for a client that may have missed earlier lines.
    pub fn mark_shown(&self, world: &str, screen: &str, seq: Seq) {
        let _ = self.hub.with(|hub| {
            hub.in_world(world, |world, env| {
                world.screens_mut().mark_read(screen, seq, Some(0), env.storage)
            })
        });
    }

    /// Subscribes, and says after which line. A receiver that is not read
    /// costs nothing: it catches up from the store, after a fresh snapshot.
    pub fn follow(&self, follow: Follow) -> Result<(Seq, mpsc::Receiver<Event>), Error> {
        follow::start(self, follow)
    }
}

impl Drop for FrontEnd {
    fn drop(&mut self) {
        self.hub.0.hub.borrow_mut().detach(self.id);
    }
}
