//! One front end's conversation with the daemon.

use std::future::ready;
use std::io;
use std::rc::Rc;

use futures_util::future::{LocalBoxFuture, OptionFuture};
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt, TryFutureExt};
use moomux_shared::frame::{Encoding, Greeting, Splitter};
use moomux_shared::{Call, Error, ErrorCode, Event, Message, Request, Response, VERSION};
use tokio::io::{AsyncWriteExt, WriteHalf};
use tokio::sync::mpsc;
use tokio_util::codec::FramedRead;

use crate::commands::{self, Reach};
use crate::hub::{FrontEnd, Reply};
use crate::platform::LocalStream;

/// Past this many unanswered requests, no more are read.
const MAX_PENDING: usize = 256;

struct Connection {
    front_end: Rc<FrontEnd>,
    writer: WriteHalf<LocalStream>,
    encoding: Encoding,
    pending: FuturesUnordered<LocalBoxFuture<'static, Message>>,
    events: Option<mpsc::Receiver<Event>>,
}

pub async fn serve(stream: LocalStream, front_end: FrontEnd) -> io::Result<()> {
    let (reader, writer) = tokio::io::split(stream);
    let mut frames = FramedRead::new(reader, Splitter::default());
    let mut connection = Connection {
        front_end: Rc::new(front_end),
        writer,
        encoding: Encoding::Json,
        pending: FuturesUnordered::new(),
        events: None,
    };
    connection.write(&Greeting::ours()).await?;
    let (mut greeted, mut reading) = (false, true);
    // A script may close its end and still wait for answers and events.
    while reading || !connection.pending.is_empty() || connection.events.is_some() {
        tokio::select! {
            biased;
            Some(message) = connection.pending.next() => connection.send(message).await?,
            frame = frames.next(), if reading && connection.pending.len() < MAX_PENDING => match frame {
                Some(Ok(frame)) => {
                    let greeting = (!std::mem::replace(&mut greeted, true)).then(|| Encoding::Json.decode::<Greeting>(&frame));
                    if let Some(Ok(greeting)) = greeting {
                        connection.encoding = greeting.encoding();
                        frames.decoder_mut().encoding = connection.encoding;
                    } else {
                        connection.handle(&frame).await?;
                    }
                }
                Some(Err(error)) => {
                    let error = Error::new(ErrorCode::BadRequest, error.to_string());
                    return connection.send(Message::Error { id: 0, error }).await;
                }
                // An empty write tells a closed socket from a half-closed one.
                None => reading = connection.writer.write(&[]).await.map(|_| false)?,
            },
            Some(event) = OptionFuture::from(connection.events.as_mut().map(mpsc::Receiver::recv)) => {
                connection.send_events(event.ok_or(io::ErrorKind::BrokenPipe)?).await?;
            }
        }
    }
    Ok(())
}

fn answer(id: u64, result: Result<Response, Error>) -> Message {
    match result {
        Ok(response) => Message::Reply { id, response },
        Err(error) => Message::Error { id, error },
    }
}

/// Why a frame is no request. `json` is null if it is not JSON either.
fn explain(cause: &str, json: &serde_json::Value) -> String {
    // The cause may list every known request.
    let cause = cause.split(", expected one of").next().unwrap_or(cause);
    let advice = if cause.starts_with("unknown variant") {
        "If it is older than this front end, `moomux restart` upgrades it and keeps the connections"
    } else if json.is_null() {
        "Send one JSON object a line"
    } else {
        r#"Write a request without fields as "NAME", and any other as {"NAME":{...}}"#
    };
    format!("the daemon ({VERSION}) does not understand this request: {cause}. {advice}")
}

impl Connection {
    async fn handle(&mut self, frame: &[u8]) -> io::Result<()> {
        match self.encoding.decode_call(frame) {
            Ok(Call { id, request: Request::Follow(follow) }) => {
                let started = self.front_end.follow(follow).map(|(after, events)| {
                    self.events = Some(events);
                    Response::Following(after)
                });
                self.send(answer(id, started)).await
            }
            Ok(Call { id, request }) => {
                self.pending
                    .push(self.start(request).map(move |result| answer(id, result)).boxed_local());
                Ok(())
            }
            Err(cause) => {
                let json = serde_json::from_slice(frame).unwrap_or(serde_json::Value::Null);
                let error = Error::new(ErrorCode::BadRequest, explain(&cause, &json));
                self.send(Message::Error { id: json["id"].as_u64().unwrap_or(0), error }).await
            }
        }
    }

    /// Typed commands are taken here and not by the hub, so that no port can reach as far by them.
    fn start(&self, request: Request) -> Reply {
        match request {
            Request::Command(typed) => {
                let front_end = self.front_end.clone();
                let ask = move |request| front_end.request(request);
                commands::start(typed, Reach::Local, ask).ok_into().boxed_local()
            }
            Request::Commands => ready(Ok(commands::list(Reach::Local).into())).boxed_local(),
            request => self.front_end.request(request),
        }
    }

    async fn send(&mut self, message: Message) -> io::Result<()> {
        match (self.write(&message).await, message) {
            (Err(cause), Message::Reply { id, .. })
                if cause.kind() == io::ErrorKind::InvalidData =>
            {
                self.write(&Message::Error {
                    id,
                    error: Error::new(ErrorCode::Other, cause.to_string()),
                })
                .await
            }
            (written, _) => written,
        }
    }

    /// Sends `first` and those queued behind it, in one write.
    async fn send_events(&mut self, first: Event) -> io::Result<()> {
        let queued = std::iter::from_fn(|| self.events.as_mut()?.try_recv().ok());
        let mut frames = Vec::new();
        for event in std::iter::once(first).chain(queued) {
            self.encoding.encode(&Message::Event(event), &mut frames)?;
        }
        self.writer.write_all(&frames).await
    }

    async fn write(&mut self, value: &impl serde::Serialize) -> io::Result<()> {
        let mut frame = Vec::new();
        self.encoding.encode(value, &mut frame)?;
        self.writer.write_all(&frame).await
    }
}
