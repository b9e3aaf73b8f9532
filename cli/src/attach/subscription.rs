//! An attached front end's subscription to the daemon, which comes back by itself and misses no line.

use std::pin::Pin;
use std::time::Duration;

use moomux_shared::{
    Client, ClientError, Desk, Event, Follow, Message, Request, Seq, Snapshot, Target,
};

use super::advice;

const FIRST_RETRY: Duration = Duration::from_millis(50);

type Attempt = Pin<Box<dyn Future<Output = Result<Joined, ClientError>>>>;

#[expect(clippy::large_enum_variant, reason = "nearly all news is a message, and none is kept")]
pub enum News {
    Message(Message),
    Lost,
    Back(Snapshot),
    /// [`Subscription::revive`] failed.
    CannotStart(ClientError),
}

enum Connection {
    Up(Box<Client>),
    Down(Attempt),
}

pub struct Subscription {
    pub target: Target,
    connection: Connection,
    /// The last line received.
    last: Seq,
}

struct Joined {
    client: Client,
    after: Seq,
    snapshot: Snapshot,
}

impl Subscription {
    pub async fn open(target: &Target) -> Result<(Self, Snapshot), ClientError> {
        let Joined { client, after, snapshot } = subscribe(target.connect().await?, None).await?;
        let connection = Connection::Up(Box::new(client));
        Ok((Self { target: target.clone(), connection, last: after }, snapshot))
    }

    pub fn is_up(&self) -> bool {
        matches!(self.connection, Connection::Up(_))
    }

    pub fn last(&self) -> Seq {
        self.last
    }

    /// The daemon's version, if it is older than this program.
    pub fn older_daemon(&self) -> Option<&str> {
        let Connection::Up(client) = &self.connection else { return None };
        client.greeting().is_older().then_some(&client.greeting().version)
    }

    /// Where the player left off. An older daemon does not keep that.
    pub async fn desk(&mut self) -> Option<Desk> {
        let Connection::Up(client) = &mut self.connection else { return None };
        client.call(Request::Desk).await.ok()
    }

    pub async fn submit(&mut self, request: Request) -> Result<u64, ClientError> {
        match &mut self.connection {
            Connection::Up(client) => client.submit(request).await,
            Connection::Down(_) => Err(ClientError::Closed),
        }
    }

    /// Starts a daemon, instead of waiting for one.
    pub fn revive(&mut self) {
        let (target, after) = (self.target.clone(), self.last);
        let attempt = async move { subscribe(target.connect().await?, Some(after)).await };
        self.connection = Connection::Down(Box::pin(attempt));
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> News {
        let mut news = match &mut self.connection {
            Connection::Up(client) => client.next().await.map_or(News::Lost, News::Message),
            Connection::Down(attempt) => match attempt.await {
                Ok(Joined { client, after, snapshot }) => {
                    self.connection = Connection::Up(Box::new(client));
                    self.last = after;
                    News::Back(snapshot)
                }
                Err(error) => News::CannotStart(error),
            },
        };
        if let News::Message(message) = &mut news {
            advice::reword_message(message);
        }
        match &news {
            News::Message(Message::Event(Event::Lines(lines))) => {
                self.last = lines.last().map_or(self.last, |line| line.seq);
            }
            News::Lost | News::CannotStart(_) => {
                let attempt = wait_for_daemon(self.target.clone(), self.last);
                self.connection = Connection::Down(Box::pin(attempt));
            }
            _ => {}
        }
        news
    }
}

async fn subscribe(mut client: Client, after: Option<Seq>) -> Result<Joined, ClientError> {
    let mut follow = Follow::everything();
    follow.interactive = true;
    follow.after = after;
    let after = client.call(Request::Follow(follow)).await?;
    loop {
        let mut event = client.event().await?;
        advice::reword_event(&mut event);
        if let Event::Snapshot(snapshot) = event {
            return Ok(Joined { client, after, snapshot });
        }
    }
}

async fn wait_for_daemon(target: Target, after: Seq) -> Result<Joined, ClientError> {
    // Each remote attempt is a login on another machine.
    let longest = Duration::from_secs(if matches!(target, Target::Via(_)) { 20 } else { 1 });
    let mut delay = FIRST_RETRY;
    loop {
        tokio::time::sleep(delay).await;
        if let Ok(client) = target.connect_running().await
            && let Ok(subscription) = subscribe(client, Some(after)).await
        {
            return Ok(subscription);
        }
        delay = longest.min(delay * 2);
    }
}
