//! A follower is a cursor. Near the end it takes lines from the feed; behind,
//! it reads them from the store. So it misses none, gets none twice, and costs
//! nothing when it stalls.

use std::rc::Rc;
use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Event, Follow, Line, Query, Seq};
use tokio::sync::broadcast::{self, error::RecvError};
use tokio::sync::mpsc;

use super::{FrontEnd, HubHandle, history};
use crate::world::ClientId;

pub const FEED_LENGTH: usize = 512;
/// Room for the events of one change, so that they reach a front end together, in one frame of its UI.
const QUEUE_LENGTH: usize = 4;
/// After this long without reading, a follower lets go of the feed.
const STALL: Duration = Duration::from_secs(2);

#[expect(clippy::large_enum_variant, reason = "every item is behind an `Rc` already")]
pub enum Item {
    /// For one front end, or for all.
    Event(Option<ClientId>, Event),
    /// History now reaches `head`. A large batch is left in the store.
    Lines { head: Seq, lines: Option<Vec<Line>> },
}

struct Follower {
    hub: HubHandle,
    client: ClientId,
    follow: Follow,
    /// `None` when it has fallen off, and must start again from a snapshot.
    feed: Option<broadcast::Receiver<Rc<Item>>>,
    /// Every line up to here has been sent.
    cursor: Seq,
    events: mpsc::Sender<Event>,
}

/// The front end is gone, or history cannot be read.
struct Ended;

pub fn start(front_end: &FrontEnd, follow: Follow) -> Result<(Seq, mpsc::Receiver<Event>), Error> {
    let (hub, client) = (front_end.hub.clone(), front_end.id);
    let head = hub.with(|hub| {
        follow.world.iter().try_for_each(|world| hub.world(world).map(drop))?;
        let client = hub.client(client);
        (client.interactive, client.tracing) = (follow.interactive, follow.trace);
        Ok::<_, Error>(hub.store.head())
    })?;
    let cursor = follow.after.unwrap_or(head);
    let (events, receiver) = mpsc::channel(QUEUE_LENGTH);
    let mut follower = Follower { hub, client, follow, feed: None, cursor, events };
    // Joining here and now means that no event after this request is missed.
    let joined = follower.join();
    tokio::task::spawn_local(async move { follower.run(joined).await });
    Ok((cursor, receiver))
}

impl Follower {
    fn join(&mut self) -> (Option<Event>, Seq) {
        let (feed, snapshot, head) = self.hub.look(|hub| {
            let snapshot =
                self.follow.state.then(|| hub.snapshot(|world| self.follow.covers_world(world)));
            (hub.feed.subscribe(), snapshot, hub.store.head())
        });
        self.feed = Some(feed);
        (snapshot.map(Event::Snapshot), head)
    }

    async fn run(&mut self, mut joined: (Option<Event>, Seq)) -> Result<(), Ended> {
        loop {
            let (snapshot, head) = joined;
            if let Some(snapshot) = snapshot {
                self.room(QUEUE_LENGTH).await?;
                self.send(snapshot).await?;
            }
            self.catch_up(head).await?;
            while let Some(feed) = &mut self.feed {
                let received = tokio::select! {
                    received = feed.recv() => received,
                    () = self.events.closed() => return Err(Ended),
                };
                match received {
                    Ok(item) => self.forward(&item).await?,
                    Err(RecvError::Lagged(_)) => break,
                    Err(RecvError::Closed) => return Err(Ended),
                }
            }
            joined = self.join();
        }
    }

    async fn forward(&mut self, item: &Item) -> Result<(), Ended> {
        match item {
            Item::Event(client, event) if self.wants(*client, event) => {
                self.send(event.clone()).await
            }
            Item::Event(..) => Ok(()),
            Item::Lines { head, lines: None } => self.catch_up(*head).await,
            Item::Lines { head, lines: Some(lines) } => {
                let wanted = lines
                    .iter()
                    .filter(|line| line.seq > self.cursor && self.follow.covers_line(line));
                let lines = wanted.cloned().collect();
                self.cursor = self.cursor.max(*head);
                self.send_lines(lines).await
            }
        }
    }

    fn wants(&self, client: Option<ClientId>, event: &Event) -> bool {
        let follow = &self.follow;
        let kind_wanted = match event {
            Event::Stopping | Event::WorldForgotten { .. } => true,
            Event::Gmcp(_) => follow.gmcp,
            Event::Trace { .. } => follow.trace,
            Event::Redacted { .. } => follow.lines || follow.state,
            _ => follow.state,
        };
        kind_wanted
            && client.is_none_or(|client| client == self.client)
            && event.world().is_none_or(|world| follow.covers_world(world))
    }

    async fn catch_up(&mut self, head: Seq) -> Result<(), Ended> {
        while self.follow.lines && self.cursor < head {
            let mut query = Query::default();
            (query.world, query.screen) = (self.follow.world.clone(), self.follow.screen.clone());
            (query.after, query.before) = (Some(self.cursor), Some(Seq(head.0 + 1)));
            let page = match history::read(&self.hub, query).await {
                Ok(page) => page,
                // The screen may yet appear.
                Err(error) if error.code == ErrorCode::NotFound => break,
                Err(error) => {
                    tracing::warn!("a follower cannot catch up: {error}");
                    return Err(Ended);
                }
            };
            self.cursor = page.lines.last().filter(|_| page.more).map_or(head, |last| last.seq);
            // A page is large, so a stalled front end has only one in its queue.
            self.room(QUEUE_LENGTH).await?;
            self.send_lines(page.lines).await?;
        }
        self.cursor = self.cursor.max(head);
        Ok(())
    }

    async fn send_lines(&mut self, lines: Vec<Line>) -> Result<(), Ended> {
        if lines.is_empty() { Ok(()) } else { self.send(Event::Lines(lines)).await }
    }

    async fn send(&mut self, event: Event) -> Result<(), Ended> {
        self.room(1).await?;
        self.events.try_send(event).map_err(|_| Ended)
    }

    /// Waits until the queue could take this many events.
    async fn room(&mut self, events: usize) -> Result<(), Ended> {
        if self.events.capacity() < events
            && tokio::time::timeout(STALL, self.events.reserve_many(events)).await.is_err()
        {
            self.feed = None;
            self.events.reserve_many(events).await.map(drop).map_err(|_| Ended)?;
        }
        Ok(())
    }
}
