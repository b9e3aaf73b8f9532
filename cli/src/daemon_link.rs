//! A command's connection to the daemon, which outlives a restart.

use std::time::Duration;

use moomux_shared::frame::Greeting;
use moomux_shared::{
    Client, ClientError, Follow, Message, Request, Response, Snapshot, Subscription, Target,
};

/// How often a request is tried, in case it is what ends the daemon.
const ATTEMPTS: u32 = 5;
const VIA_PAUSE: Duration = Duration::from_millis(300);

pub struct Link {
    target: Target,
    client: Client,
}

impl Link {
    pub async fn start(target: &Target) -> Result<Self, ClientError> {
        Ok(Self { target: target.clone(), client: target.connect().await? })
    }

    pub async fn running(target: &Target) -> Result<Self, ClientError> {
        Ok(Self { target: target.clone(), client: target.connect_running().await? })
    }

    pub fn greeting(&self) -> &Greeting {
        self.client.greeting()
    }

    /// Waits for the daemon that takes the last one's place.
    pub async fn reconnect(&mut self) -> Result<(), ClientError> {
        let mut attempt = 1;
        self.client = loop {
            match self.target.connect_running().await {
                // The keeper lives, and is slow to start a daemon that keeps dying.
                Err(ClientError::NotResponding) => {}
                // The far end may have reached the daemon that was on its way out.
                Err(ClientError::Via(_)) if attempt < ATTEMPTS => {
                    attempt += 1;
                    tokio::time::sleep(VIA_PAUSE).await;
                }
                result => break result?,
            }
        };
        Ok(())
    }

    /// Makes a request at most once.
    pub async fn request(&mut self, request: Request) -> Result<Response, ClientError> {
        let id = self.submit(request).await?;
        self.reply(id).await
    }

    pub async fn call<T: TryFrom<Response>>(&mut self, request: Request) -> Result<T, ClientError> {
        payload(self.request(request).await?)
    }

    /// Makes a request that is safe to repeat, again if the daemon is replaced meanwhile.
    pub async fn insist<T: TryFrom<Response>>(
        &mut self,
        request: Request,
    ) -> Result<T, ClientError> {
        let id = self.submit(request.clone()).await?;
        self.collect(id, request).await
    }

    /// Starts a request, so that the daemon works on it while we do something else.
    pub async fn submit(&mut self, request: Request) -> Result<u64, ClientError> {
        match self.client.submit(request.clone()).await {
            // No daemon has seen it.
            Err(ClientError::Closed) => {
                self.reconnect().await?;
                self.client.submit(request).await
            }
            result => result,
        }
    }

    /// The second half of [`Link::insist`], for `request` submitted as `id`.
    pub async fn collect<T: TryFrom<Response>>(
        &mut self,
        mut id: u64,
        request: Request,
    ) -> Result<T, ClientError> {
        for _ in 1..ATTEMPTS {
            match self.reply(id).await {
                Err(ClientError::Closed) => self.reconnect().await?,
                result => return payload(result?),
            }
            id = self.submit(request.clone()).await?;
        }
        payload(self.reply(id).await?)
    }

    /// Turns the connection into a subscription.
    pub async fn subscribe(
        self,
        follow: Follow,
    ) -> Result<(Subscription, Option<Snapshot>), ClientError> {
        Subscription::start(&self.target, self.client, follow).await
    }

    /// Waits until this daemon is gone.
    pub async fn closed(&mut self) {
        while self.client.next().await.is_ok() {}
    }

    async fn reply(&mut self, ours: u64) -> Result<Response, ClientError> {
        loop {
            match self.client.next().await? {
                Message::Reply { id, response } if id == ours => return Ok(response),
                Message::Error { id, error } if id == ours => return Err(error.into()),
                _ => {}
            }
        }
    }
}

fn payload<T: TryFrom<Response>>(response: Response) -> Result<T, ClientError> {
    T::try_from(response).map_err(|_| ClientError::NotUnderstood("a reply of another kind".into()))
}
