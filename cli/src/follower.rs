//! A subscription with no gap, whatever happens to the daemon.

use anyhow::{Result, bail};
use moomux_shared::{ClientError, Event, Follow, Request, Seq};

use crate::daemon_link::Link;
use crate::reader_watch::ReaderWatch;

pub struct Follower {
    link: Link,
    /// Its `after` is kept at the last line seen.
    follow: Follow,
    reader: ReaderWatch,
}

impl Follower {
    pub async fn new(link: Link, follow: Follow) -> Result<Self> {
        let mut follower = Self { link, follow, reader: ReaderWatch::new() };
        follower.subscribe().await?;
        Ok(follower)
    }

    /// `None` once the daemon is stopped, or nobody reads standard output any more.
    pub async fn next(&mut self) -> Result<Option<Event>> {
        loop {
            let event = tokio::select! {
                event = self.link.event() => event,
                () = self.reader.gone() => return Ok(None),
            };
            match event {
                Ok(Event::Stopping) => return Ok(None),
                Ok(event) => {
                    if let Event::Lines(lines) = &event {
                        self.follow.after = self.follow.after.max(lines.last().map(|l| l.seq));
                    }
                    return Ok(Some(event));
                }
                Err(error @ ClientError::Refused(_)) => return Err(error.into()),
                // A daemon that dies in mid-frame leaves some other error than `Closed`.
                Err(_) => self.resume().await?,
            }
        }
    }

    async fn resume(&mut self) -> Result<()> {
        match self.link.reconnect().await {
            Err(ClientError::NotRunning) => bail!("the daemon ended, and none took its place"),
            result => result?,
        }
        self.subscribe().await
    }

    async fn subscribe(&mut self) -> Result<()> {
        let start: Seq = self.link.insist(Request::Follow(self.follow.clone())).await?;
        self.follow.after.get_or_insert(start);
        Ok(())
    }
}
