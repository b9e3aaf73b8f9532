//! An attached front end's subscription to the daemon.

use moomux_shared::{
    ClientError, Desk, Event, Follow, Message, Request, Seq, Snapshot, Target, Update,
};

use super::advice;

#[expect(clippy::large_enum_variant, reason = "nearly all news is a message, and none is kept")]
pub enum News {
    Message(Message),
    Lost,
    Back(Snapshot),
    /// [`Subscription::revive`] failed.
    CannotStart(ClientError),
}

pub struct Subscription {
    pub target: Target,
    inner: moomux_shared::Subscription,
    is_starting: bool,
}

impl Subscription {
    /// Also asks where the player left off, which an older daemon does not keep.
    pub async fn open(target: &Target) -> Result<(Self, Snapshot, Option<Desk>), ClientError> {
        let mut follow = Follow::everything();
        follow.interactive = true;
        let mut client = target.connect().await?;
        let desk = client.call(Request::Desk).await.ok();
        let (inner, snapshot) = moomux_shared::Subscription::start(target, client, follow).await?;
        Ok((Self { target: target.clone(), inner, is_starting: false }, reworded(snapshot), desk))
    }

    pub fn is_up(&self) -> bool {
        self.inner.greeting().is_some()
    }

    pub fn last(&self) -> Seq {
        self.inner.last()
    }

    /// The daemon's version, if it is older than this program.
    pub fn older_daemon(&self) -> Option<&str> {
        self.inner.greeting().filter(|it| it.is_older()).map(|it| it.version.as_str())
    }

    pub async fn submit(&mut self, request: Request) -> Result<u64, ClientError> {
        self.inner.submit(request).await
    }

    /// Starts a daemon, instead of waiting for one.
    pub fn revive(&mut self) {
        self.is_starting = true;
        self.inner.start_daemon();
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> News {
        loop {
            return match self.inner.next().await {
                Update::Message(mut message) => {
                    advice::reword_message(&mut message);
                    News::Message(message)
                }
                Update::Lost => News::Lost,
                Update::Resumed(snapshot) => {
                    self.is_starting = false;
                    News::Back(reworded(snapshot))
                }
                Update::Unreachable(error) if std::mem::take(&mut self.is_starting) => {
                    News::CannotStart(error)
                }
                _ => continue,
            };
        }
    }
}

fn reworded(snapshot: Option<Snapshot>) -> Snapshot {
    let mut event = Event::Snapshot(snapshot.unwrap_or_default());
    advice::reword_event(&mut event);
    if let Event::Snapshot(snapshot) = event { snapshot } else { Snapshot::default() }
}
