//! One open page's WebSocket. It carries the local protocol's JSON, a message to a frame, and the
//! few calls and notes that only a browser needs. It is no public interface: the page that speaks
//! it comes from the same binary.

use std::future::ready;
use std::rc::Rc;
use std::time::Duration;

use futures_util::future::LocalBoxFuture;
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, SinkExt, StreamExt, TryFutureExt};
use moomux_shared::frame::Encoding;
use moomux_shared::{Error, ErrorCode, Event, Follow, Line, Message, Request, Response, Time};
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::Message as Frame;
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocketConfig};

use super::policy;
use super::push::Subscription;
use super::server::Server;
use crate::commands::{self, Reach};
use crate::hub::{FrontEnd, Reply};

/// Room for an edit's text.
const MAX_MESSAGE_BYTES: usize = 4 << 20;
/// Past this many unanswered calls, no more are read.
const MAX_PENDING: usize = 64;
/// A browser that is silent this long is pinged, and given up after as long again.
const SILENCE: Duration = Duration::from_secs(60);
/// More lines than this in one period are a flood. The page is then not sent them, but told of a
/// gap each period, and reads the few that it can show.
const FLOOD_LINES: usize = 500;
const FLOOD_PERIOD: Duration = Duration::from_millis(250);

/// What a page sends besides the protocol's calls.
#[derive(Deserialize)]
struct DeviceCall {
    id: u64,
    device: DeviceRequest,
}

/// What a browser may ask about itself, and about no other device.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum DeviceRequest {
    /// Only an answer shows a page that its connection still works.
    Ping,
    /// `Text`: the public key that a push subscription is made with.
    PushKey,
    Subscribe(Subscription),
    Unsubscribe,
    SignOut,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Note<'a> {
    Hello {
        page: &'a str,
        device: &'a str,
        push: bool,
    },
    /// Lines before this point were not sent. All after it are, until the next gap.
    Gap {},
}

/// The connection has ended, or must.
struct Ended;

/// The new lines of every world, except in a flood.
struct LineFeed {
    front_end: FrontEnd,
    /// `None` until the period ends.
    events: Option<mpsc::Receiver<Event>>,
    period_end: Instant,
    count: usize,
}

impl LineFeed {
    /// `None` is a gap. It is safe to cancel.
    async fn next(&mut self) -> Result<Option<Vec<Line>>, Ended> {
        while let Some(events) = &mut self.events {
            let Event::Lines(lines) = events.recv().await.ok_or(Ended)? else { continue };
            if Instant::now() > self.period_end {
                (self.period_end, self.count) = (Instant::now() + FLOOD_PERIOD, 0);
            }
            self.count += lines.len();
            if self.count <= FLOOD_LINES {
                return Ok(Some(lines));
            }
            self.events = None;
        }
        sleep_until(self.period_end).await;
        let mut follow = Follow::default();
        follow.lines = true;
        self.events = Some(self.front_end.follow(follow).map_err(|_| Ended)?.1);
        Ok(None)
    }
}

struct Session<S> {
    socket: WebSocketStream<S>,
    server: Rc<Server>,
    device: String,
    front_end: Rc<FrontEnd>,
    pending: FuturesUnordered<LocalBoxFuture<'static, Message>>,
}

pub async fn run(
    stream: impl AsyncRead + AsyncWrite + Unpin,
    unread: Vec<u8>,
    device: String,
    server: Rc<Server>,
) {
    let limits = WebSocketConfig::default()
        .read_buffer_size(8 << 10)
        .max_message_size(Some(MAX_MESSAGE_BYTES))
        .max_frame_size(Some(MAX_MESSAGE_BYTES));
    let socket =
        WebSocketStream::from_partially_read(stream, unread, Role::Server, Some(limits)).await;
    server.devices.borrow_mut().note_visit(&device, Time::now());
    let front_end = Rc::new(server.hub.front_end());
    let mut session = Session { socket, server, device, front_end, pending: Default::default() };
    let Err(Ended) = session.serve().await;
}

impl<S: AsyncRead + AsyncWrite + Unpin> Session<S> {
    async fn serve(&mut self) -> Result<std::convert::Infallible, Ended> {
        let (server, device) = (self.server.clone(), self.device.clone());
        let push = server.devices.borrow().named(&device).is_some_and(|it| it.push.is_some());
        self.send(&Note::Hello { page: server.assets.version(), device: &device, push }).await?;
        let mut follow = Follow::default();
        (follow.state, follow.interactive) = (true, true);
        let (_, mut changes) = self.front_end.follow(follow).map_err(|_| Ended)?;
        // The page needs the worlds before it can fill its first gap.
        self.send(&Message::Event(changes.recv().await.ok_or(Ended)?)).await?;
        let front_end = server.hub.front_end();
        let mut lines = LineFeed { front_end, events: None, period_end: Instant::now(), count: 0 };
        let (mut deadline, mut is_pinged) = (Instant::now() + SILENCE, false);
        loop {
            tokio::select! {
                Some(message) = self.pending.next() => self.send(&message).await?,
                frame = self.socket.next(), if self.pending.len() < MAX_PENDING => {
                    (deadline, is_pinged) = (Instant::now() + SILENCE, false);
                    if let Frame::Text(text) = frame.ok_or(Ended)?.map_err(|_| Ended)? {
                        self.take(&text);
                    }
                    // A revocation takes effect between one call and the next.
                    tokio::task::yield_now().await;
                }
                change = changes.recv() => {
                    let mut change = change.ok_or(Ended)?;
                    if let Event::Sound(media) = &mut change {
                        server.sounds.borrow_mut().offer(media);
                    }
                    self.send(&Message::Event(change)).await?;
                }
                next = lines.next() => match next? {
                    Some(lines) => self.send(&Message::Event(Event::Lines(lines))).await?,
                    None => self.send(&Note::Gap {}).await?,
                },
                () = sleep_until(deadline) => {
                    if is_pinged {
                        return Err(Ended);
                    }
                    (deadline, is_pinged) = (Instant::now() + SILENCE, true);
                    self.write(Frame::Ping(Default::default())).await?;
                }
            }
        }
    }

    fn take(&mut self, text: &str) {
        let (id, reply) = if let Ok(call) = Encoding::Json.decode_call(text.as_bytes()) {
            (call.id, self.request(call.request))
        } else if let Ok(DeviceCall { id, device }) = serde_json::from_str(text) {
            (id, answer_device(device, self.device.clone(), self.server.clone()).boxed_local())
        } else {
            let json: serde_json::Value = serde_json::from_str(text).unwrap_or_default();
            let message = "the daemon does not understand this request; reload the page";
            let error = Error::new(ErrorCode::BadRequest, message);
            (json["id"].as_u64().unwrap_or(0), ready(Err(error)).boxed_local())
        };
        let message = reply.map(move |result| match result {
            Ok(response) => Message::Reply { id, response },
            Err(error) => Message::Error { id, error },
        });
        self.pending.push(message.boxed_local());
    }

    fn request(&self, request: Request) -> Reply {
        let (front_end, server) = (self.front_end.clone(), self.server.clone());
        let guarded = move |request| match policy::check(&request, &server.hub.config()) {
            Ok(()) => front_end.request(request),
            Err(refusal) => ready(Err(refusal)).boxed_local(),
        };
        match request {
            Request::Command(typed) => {
                commands::start(typed, Reach::Browser, guarded).ok_into().boxed_local()
            }
            Request::Commands => ready(Ok(commands::list(Reach::Browser).into())).boxed_local(),
            request => guarded(request),
        }
    }

    async fn send(&mut self, message: &impl Serialize) -> Result<(), Ended> {
        self.write(Frame::text(serde_json::to_string(message).map_err(|_| Ended)?)).await
    }

    async fn write(&mut self, frame: Frame) -> Result<(), Ended> {
        timeout(SILENCE, self.socket.send(frame)).await.map_err(|_| Ended)?.map_err(|_| Ended)
    }
}

async fn answer_device(
    request: DeviceRequest,
    device: String,
    server: Rc<Server>,
) -> Result<Response, Error> {
    match request {
        DeviceRequest::Ping => {}
        DeviceRequest::PushKey => {
            return Ok(Response::Text(server.devices.borrow_mut().vapid_key()?.public_key()?));
        }
        DeviceRequest::Subscribe(subscription) => {
            subscription.check(&server.settings).await?;
            server.set_push(&device, Some(subscription))?;
        }
        DeviceRequest::Unsubscribe => server.set_push(&device, None)?,
        DeviceRequest::SignOut => server.revoke(&device)?,
    }
    Ok(Response::Done)
}
