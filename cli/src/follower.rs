//! The events that a command prints, until the daemon stops or nobody reads them.

use anyhow::{Result, bail};
use moomux_shared::{ClientError, Event, Follow, Message, Snapshot, Subscription, Update};

use crate::daemon_link::Link;
use crate::platform::ReaderWatch;

/// The far end of `--via` may reach the daemon that is on its way out, so one failure proves nothing.
const MAX_FAILURES: u32 = 5;

pub struct Follower {
    subscription: Subscription,
    /// The state that the subscription began with, until it is handed over.
    snapshot: Option<Snapshot>,
    reader: ReaderWatch,
}

impl Follower {
    pub async fn new(link: Link, follow: Follow) -> Result<Self> {
        let (subscription, snapshot) = link.subscribe(follow).await?;
        Ok(Self { subscription, snapshot, reader: ReaderWatch::new() })
    }

    /// `None` once the daemon is stopped, or nobody reads standard output any more.
    pub async fn next(&mut self) -> Result<Option<Event>> {
        let mut failures = 0;
        loop {
            if let Some(snapshot) = self.snapshot.take() {
                return Ok(Some(Event::Snapshot(snapshot)));
            }
            let update = tokio::select! {
                update = self.subscription.next() => update,
                () = self.reader.gone() => return Ok(None),
            };
            match update {
                Update::Message(Message::Event(Event::Stopping)) => return Ok(None),
                Update::Message(Message::Event(event)) => return Ok(Some(event)),
                Update::Resumed(snapshot) => self.snapshot = snapshot,
                Update::Unreachable(error) => match error {
                    ClientError::NotRunning => bail!("the daemon ended, and none took its place"),
                    // The keeper lives, and is slow to start a daemon that keeps dying.
                    ClientError::NotResponding => {}
                    ClientError::Closed | ClientError::Via(_) if failures < MAX_FAILURES => {
                        failures += 1
                    }
                    error => return Err(error.into()),
                },
                _ => {}
            }
        }
    }
}
