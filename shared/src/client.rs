//! One connection to the daemon.

use std::collections::VecDeque;
use std::io;

use futures_util::StreamExt;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::process::Child;
use tokio_util::codec::FramedRead;

use crate::frame::{Encoding, Greeting, Splitter};
use crate::{Call, Error, ErrorCode, Event, Message, Request, Response};

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClientError {
    #[error("no daemon is running; `moomux connect` or `moomux demo` starts one")]
    NotRunning,
    #[error(
        "the daemon is not responding; if it was suspended, resume it with `kill -CONT`, or else end it"
    )]
    NotResponding,
    #[error("the daemon could not start: {0}")]
    CannotStart(String),
    #[error("`{0}` did not reach a moomux daemon; it must run `moomux rpc` on the other machine")]
    Via(String),
    #[error("the daemon went away")]
    Closed,
    #[error("the daemon's answer is not understood ({0}); `moomux restart` brings it up to date")]
    NotUnderstood(String),
    /// The daemon refused the request. The connection is still good.
    #[error(transparent)]
    Refused(#[from] Error),
    #[error(transparent)]
    Io(io::Error),
}

impl From<io::Error> for ClientError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe | io::ErrorKind::ConnectionReset => Self::Closed,
            _ => Self::Io(error),
        }
    }
}

pub struct Client {
    reader: FramedRead<Box<dyn AsyncRead + Send + Unpin>, Splitter>,
    writer: Box<dyn AsyncWrite + Send + Unpin>,
    greeting: Greeting,
    last_id: u64,
    /// What arrived while [`Client::request`] waited for its own reply.
    passed_over: VecDeque<Message>,
    /// The command that carries the connection, which ends with it.
    pub(crate) carrier: Option<Child>,
}

impl Client {
    /// Exchanges greetings over any byte stream. See [`Target`](crate::Target) for the usual ones.
    pub async fn greet(
        reader: impl AsyncRead + Send + Unpin + 'static,
        writer: impl AsyncWrite + Send + Unpin + 'static,
    ) -> Result<Self, ClientError> {
        let mut client = Self {
            reader: FramedRead::new(Box::new(reader), Splitter::default()),
            writer: Box::new(writer),
            greeting: Greeting::ours(),
            last_id: 0,
            passed_over: VecDeque::new(),
            carrier: None,
        };
        client.write(&Greeting::ours()).await?;
        let frame = client.reader.next().await.ok_or(ClientError::Closed)??;
        client.greeting = Encoding::Json.decode(&frame).map_err(ClientError::NotUnderstood)?;
        client.reader.decoder_mut().encoding = client.greeting.encoding();
        Ok(client)
    }

    /// What the daemon said of itself.
    pub fn greeting(&self) -> &Greeting {
        &self.greeting
    }

    /// Sends a request without waiting. Its reply comes from [`Client::next`], with this id.
    pub async fn submit(&mut self, request: Request) -> Result<u64, ClientError> {
        self.last_id += 1;
        self.write(&Call { id: self.last_id, request }).await?;
        Ok(self.last_id)
    }

    /// Sends a request and waits for its reply. Other messages wait for [`Client::next`].
    pub async fn request(&mut self, request: Request) -> Result<Response, ClientError> {
        let ours = self.submit(request).await?;
        loop {
            match self.read().await? {
                Message::Reply { id, response } if id == ours => return Ok(response),
                Message::Error { id, error } if id == ours => return Err(error.into()),
                other => self.passed_over.push_back(other),
            }
        }
    }

    /// [`Client::request`], for a reply of a known kind.
    pub async fn call<T: TryFrom<Response>>(&mut self, request: Request) -> Result<T, ClientError> {
        T::try_from(self.request(request).await?)
            .map_err(|_| ClientError::NotUnderstood("a reply of another kind".into()))
    }

    /// The next reply or event. Safe to cancel.
    pub async fn next(&mut self) -> Result<Message, ClientError> {
        match self.passed_over.pop_front() {
            Some(message) => Ok(message),
            None => self.read().await,
        }
    }

    /// The next event, skipping replies. Safe to cancel.
    pub async fn event(&mut self) -> Result<Event, ClientError> {
        loop {
            if let Message::Event(event) = self.next().await? {
                return Ok(event);
            }
        }
    }

    async fn write(&mut self, value: &impl serde::Serialize) -> io::Result<()> {
        let mut frame = Vec::new();
        self.reader.decoder().encoding.encode(value, &mut frame)?;
        self.writer.write_all(&frame).await?;
        self.writer.flush().await
    }

    async fn read(&mut self) -> Result<Message, ClientError> {
        loop {
            let frame = self.reader.next().await.ok_or(ClientError::Closed)??;
            if let Some(message) = understand(&frame, self.reader.decoder().encoding) {
                return Ok(message);
            }
        }
    }
}

/// It is not `async`, or every crate that awaits a message would compile the decoders again.
fn understand(frame: &[u8], encoding: Encoding) -> Option<Message> {
    let cause = match encoding.decode(frame) {
        Ok(message) => return Some(message),
        Err(cause) => cause,
    };
    // A newer daemon's event is skipped, but a reply has someone waiting for it.
    let json: serde_json::Value = serde_json::from_slice(frame).ok()?;
    let id = json["reply"]["id"].as_u64()?;
    let message = ClientError::NotUnderstood(cause).to_string();
    Some(Message::Error { id, error: Error::new(ErrorCode::Other, message) })
}
