//! A subscription to the daemon that resumes by itself, with no line missed or repeated.
//!
//! It owns the connection and the place in the history. When to give up is the caller's choice.

use std::pin::Pin;
use std::time::Duration;

use crate::frame::Greeting;
use crate::{Client, ClientError, Event, Follow, Message, Request, Seq, Snapshot, Target};

const FIRST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_LOCAL_RETRY: Duration = Duration::from_secs(1);
/// Each remote attempt is a login on another machine.
const LONGEST_REMOTE_RETRY: Duration = Duration::from_secs(20);

/// What [`Subscription::next`] has to report.
#[derive(Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "nearly every update is a message, and none is kept")]
pub enum Update {
    Message(Message),
    /// The daemon has gone, and requests that it had not answered never will be.
    Lost,
    /// An attempt to resume has failed. Another follows after a longer pause.
    Unreachable(ClientError),
    /// A daemon is there again. This has its snapshot, if state is followed.
    Resumed(Option<Snapshot>),
}

/// A connection that follows the daemon and carries requests, through any number of restarts.
pub struct Subscription {
    target: Target,
    /// Its `after` is kept at the last line received.
    follow: Follow,
    connection: Connection,
    /// The next attempt starts a daemon if none runs.
    may_start: bool,
}

enum Connection {
    Up(Box<Client>),
    /// A write has failed. What the daemon sent before it went is still to be read.
    Draining(Box<Client>),
    Down {
        attempt: Attempt,
        pause: Duration,
    },
}

type Attempt = Pin<Box<dyn Future<Output = Result<Joined, ClientError>> + Send>>;

struct Joined {
    client: Client,
    after: Seq,
    snapshot: Option<Snapshot>,
}

impl Subscription {
    /// Subscribes on a connection to `target`. The snapshot is there if state is followed.
    pub async fn start(
        target: &Target,
        client: Client,
        mut follow: Follow,
    ) -> Result<(Self, Option<Snapshot>), ClientError> {
        let Joined { client, after, snapshot } = match join(client, follow.clone()).await {
            // That daemon was on its way out.
            Err(ClientError::Closed) => join(target.connect_running().await?, follow.clone()).await,
            joined => joined,
        }?;
        follow.after = Some(after);
        let connection = Connection::Up(Box::new(client));
        Ok((Self { target: target.clone(), follow, connection, may_start: false }, snapshot))
    }

    /// What the daemon said of itself, or `None` while there is none to take a request.
    pub fn greeting(&self) -> Option<&Greeting> {
        match &self.connection {
            Connection::Up(client) => Some(client.greeting()),
            _ => None,
        }
    }

    /// The last line received, or the one that the subscription began after.
    pub fn last(&self) -> Seq {
        self.follow.after.unwrap_or_default()
    }

    /// Sends a request without waiting. Its reply comes from [`Subscription::next`], with this id.
    /// After [`ClientError::Closed`], no daemon has acted on it.
    pub async fn submit(&mut self, request: Request) -> Result<u64, ClientError> {
        let Connection::Up(client) = &mut self.connection else { return Err(ClientError::Closed) };
        let outcome = client.submit(request).await;
        if matches!(outcome, Err(ClientError::Closed)) {
            let down = self.attempt_after(FIRST_RETRY);
            if let Connection::Up(client) = std::mem::replace(&mut self.connection, down) {
                self.connection = Connection::Draining(client);
            }
        }
        outcome
    }

    /// Starts a daemon instead of waiting for one. The outcome comes as an [`Update`].
    pub fn start_daemon(&mut self) {
        self.may_start = self.greeting().is_none();
        if matches!(self.connection, Connection::Down { .. }) {
            self.connection = self.attempt_after(Duration::ZERO);
        }
    }

    /// The next message, or change of the connection. Safe to cancel.
    pub async fn next(&mut self) -> Update {
        match &mut self.connection {
            Connection::Up(client) | Connection::Draining(client) => {
                // A daemon that dies in mid-frame leaves some other error than `Closed`.
                let Ok(message) = client.next().await else {
                    self.connection = self.attempt_after(FIRST_RETRY);
                    return Update::Lost;
                };
                if let Message::Event(Event::Lines(lines)) = &message {
                    self.follow.after = lines.last().map(|line| line.seq).or(self.follow.after);
                }
                Update::Message(message)
            }
            Connection::Down { attempt, pause } => {
                let (outcome, pause) = (attempt.await, *pause);
                self.may_start = false;
                match outcome {
                    Ok(Joined { client, after, snapshot }) => {
                        self.connection = Connection::Up(Box::new(client));
                        self.follow.after = Some(after);
                        Update::Resumed(snapshot)
                    }
                    Err(error) => {
                        self.connection = self.attempt_after(longer(pause, &self.target));
                        Update::Unreachable(error)
                    }
                }
            }
        }
    }

    fn attempt_after(&self, pause: Duration) -> Connection {
        let (target, follow) = (self.target.clone(), self.follow.clone());
        let may_start = self.may_start;
        let attempt = async move {
            tokio::time::sleep(pause).await;
            let client =
                if may_start { target.connect().await } else { target.connect_running().await };
            join(client?, follow).await
        };
        Connection::Down { attempt: Box::pin(attempt), pause }
    }
}

fn longer(pause: Duration, target: &Target) -> Duration {
    let is_remote = matches!(target, Target::Via(_));
    (pause * 2)
        .clamp(FIRST_RETRY, if is_remote { LONGEST_REMOTE_RETRY } else { LONGEST_LOCAL_RETRY })
}

async fn join(mut client: Client, follow: Follow) -> Result<Joined, ClientError> {
    let (has_state, mut snapshot) = (follow.state, None);
    let after = client.call(Request::Follow(follow)).await?;
    while has_state && snapshot.is_none() {
        if let Event::Snapshot(first) = client.event().await? {
            snapshot = Some(first);
        }
    }
    Ok(Joined { client, after, snapshot })
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncWriteExt, duplex};

    use super::*;
    use crate::frame::Encoding;
    use crate::{Line, Response};

    #[tokio::test]
    async fn a_failed_write_counts_as_down_at_once_and_loses_nothing_that_was_sent() {
        let ((reader, mut daemon), (writer, daemon_input)) = (duplex(4096), duplex(4096));
        let (greeting, mut frames) = (Greeting::ours(), Vec::new());
        let lines = Message::Event(Event::Lines(vec![Line { seq: Seq(8), ..Line::default() }]));
        Encoding::Json.encode(&greeting, &mut frames).unwrap();
        for message in [&Message::Reply { id: 1, response: Response::Following(Seq(7)) }, &lines] {
            greeting.encoding().encode(message, &mut frames).unwrap();
        }
        daemon.write_all(&frames).await.unwrap();
        let client = Client::greet(reader, writer).await.unwrap();
        let (target, follow) = (Target::Via("false".into()), Follow::default());
        let (mut subscription, _) = Subscription::start(&target, client, follow).await.unwrap();
        drop((daemon, daemon_input));

        assert!(matches!(subscription.submit(Request::Status).await, Err(ClientError::Closed)));
        assert!(subscription.greeting().is_none());
        assert!(matches!(subscription.next().await, Update::Message(message) if message == lines));
        assert!(matches!(subscription.next().await, Update::Lost));
        assert_eq!(subscription.last(), Seq(8));
    }
}
