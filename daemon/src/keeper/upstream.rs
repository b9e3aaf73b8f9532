//! One connection to a server: its socket, the bytes waiting in each direction, and how much of
//! them the present daemon has been sent. The protocol calls it a link.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::{Buf, BytesMut};
use futures_util::future::BoxFuture;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::time::timeout;

use super::backlog::Backlog;
use super::connect::{Stream, connect, describe};
use super::datagrams::MAX_FRAMED;
use super::protocol::{ConnectError, Endpoint, HeldLink, LinkId, ToDaemon};

pub const MAX_PAYLOAD: usize = 64 << 10;
/// A server that leaves this much unread is given up.
const MAX_OUTGOING: usize = 64 << 20;
const FLUSH_PATIENCE: Duration = Duration::from_secs(1);
const LINGER: Duration = Duration::from_millis(50);

enum Phase {
    Connecting(BoxFuture<'static, Result<Stream, ConnectError>>),
    Open(Stream),
    Failed(ConnectError),
    Closed(Option<String>),
}

/// What the present daemon is to be sent next.
#[derive(Clone, Copy)]
enum Delivery {
    Paused,
    /// How connecting went, and then the data from this offset.
    Outcome(u64),
    Data(u64),
}

pub struct Upstream {
    id: LinkId,
    phase: Phase,
    backlog: Backlog,
    delivery: Delivery,
    outgoing: BytesMut,
    /// Reading goes on after a write fails: the server's last words may say why.
    write_error: Option<io::Error>,
    /// The offset after the last numbered byte taken.
    taken: u64,
    owes_acknowledgement: bool,
    pub memo: Vec<String>,
}

impl Upstream {
    pub fn open(id: LinkId, endpoint: Endpoint) -> Self {
        Self::new(id, Phase::Connecting(Box::pin(connect(endpoint))))
    }

    fn new(id: LinkId, phase: Phase) -> Self {
        Self {
            id,
            phase,
            backlog: Backlog::default(),
            delivery: Delivery::Outcome(0),
            outgoing: BytesMut::new(),
            write_error: None,
            taken: 0,
            owes_acknowledgement: false,
            memo: Vec::new(),
        }
    }

    /// Stands in for a link that a daemon resumes but the keeper does not hold.
    pub fn unknown(id: LinkId) -> Self {
        Self::new(id, Phase::Closed(Some("the keeper does not hold this connection".into())))
    }

    /// Sends nothing more until the new daemon resumes it.
    pub fn hand_over(&mut self) -> HeldLink {
        self.delivery = Delivery::Paused;
        self.owes_acknowledgement = false;
        HeldLink { link: self.id, received: self.backlog.end(), memo: self.memo.clone() }
    }

    pub fn resume(&mut self, offset: u64) {
        self.delivery = Delivery::Outcome(offset);
    }

    pub fn confirm(&mut self, offset: u64) {
        self.backlog.drop_before(offset);
    }

    pub fn write(&mut self, offset: Option<u64>, mut bytes: &[u8]) {
        if let Some(offset) = offset {
            let repeated = self.taken.saturating_sub(offset).min(bytes.len() as u64);
            self.taken = self.taken.max(offset.saturating_add(bytes.len() as u64));
            self.owes_acknowledgement = true;
            bytes = &bytes[repeated as usize..];
        }
        if self.write_error.is_some() || matches!(self.phase, Phase::Failed(_) | Phase::Closed(_)) {
            return;
        }
        if self.outgoing.len() + bytes.len() > MAX_OUTGOING {
            return self.end(Phase::Closed(Some("the server has stopped reading".into())));
        }
        self.outgoing.extend_from_slice(bytes);
    }

    /// The next message for the daemon, if there is one yet.
    pub fn next_message(&mut self) -> Option<ToDaemon> {
        let link = self.id;
        match (self.delivery, &self.phase) {
            (Delivery::Paused, _) | (_, Phase::Connecting(_)) => None,
            (_, Phase::Failed(error)) => {
                self.delivery = Delivery::Paused;
                Some(ToDaemon::Failed { link, error: error.clone() })
            }
            (Delivery::Outcome(offset), _) => {
                self.delivery = Delivery::Data(offset);
                Some(ToDaemon::Opened { link })
            }
            _ if self.owes_acknowledgement => {
                self.owes_acknowledgement = false;
                Some(ToDaemon::Wrote { link, offset: self.taken })
            }
            (Delivery::Data(next), phase) => {
                let (offset, bytes) = self.backlog.read(next, MAX_PAYLOAD);
                self.delivery = Delivery::Data(offset + bytes.len() as u64);
                if !bytes.is_empty() {
                    return Some(ToDaemon::Data { link, offset, bytes });
                }
                let Phase::Closed(error) = phase else { return None };
                self.delivery = Delivery::Paused;
                Some(ToDaemon::Closed { link, error: error.clone() })
            }
        }
    }

    /// Does one round of the I/O that is possible now, and says whether there was any.
    pub fn advance(&mut self, cx: &mut Context, scratch: &mut [u8]) -> bool {
        if let Phase::Connecting(attempt) = &mut self.phase {
            match attempt.as_mut().poll(cx) {
                Poll::Ready(Ok(stream)) => self.phase = Phase::Open(stream),
                Poll::Ready(Err(error)) => self.end(Phase::Failed(error)),
                Poll::Pending => return false,
            }
            return true;
        }
        self.send(cx) | self.receive(cx, scratch)
    }

    fn send(&mut self, cx: &mut Context) -> bool {
        let (Phase::Open(stream), None) = (&mut self.phase, &self.write_error) else {
            return false;
        };
        let mut stream = Pin::new(stream);
        let mut sent = Poll::Ready(Ok(0));
        if !self.outgoing.is_empty() {
            sent = stream.as_mut().poll_write(cx, &self.outgoing);
        }
        // TLS may hold on to what it has taken.
        match (sent, stream.poll_flush(cx)) {
            (Poll::Ready(Err(error)), _) | (_, Poll::Ready(Err(error))) => {
                self.write_error = Some(error);
                self.outgoing = BytesMut::new();
            }
            (Poll::Ready(Ok(0)) | Poll::Pending, _) => return false,
            (Poll::Ready(Ok(count)), _) if count < self.outgoing.len() => {
                self.outgoing.advance(count);
            }
            _ => self.outgoing = BytesMut::new(),
        }
        true
    }

    fn receive(&mut self, cx: &mut Context, scratch: &mut [u8]) -> bool {
        let Phase::Open(stream) = &mut self.phase else { return false };
        if !self.backlog.has_room_for(scratch.len()) {
            return false;
        }
        let mut buffer = ReadBuf::new(scratch);
        let Poll::Ready(result) = Pin::new(stream).poll_read(cx, &mut buffer) else { return false };
        if result.is_ok() && !buffer.filled().is_empty() {
            self.backlog.push(buffer.filled());
            return true;
        }
        // Many servers close without TLS's farewell, and a write may cross their close.
        let is_fault = |error: &io::Error| {
            !matches!(error.kind(), io::ErrorKind::UnexpectedEof | io::ErrorKind::BrokenPipe)
        };
        let fault = result.err().into_iter().chain(self.write_error.take()).find(is_fault);
        self.end(Phase::Closed(fault.as_ref().map(describe)));
        true
    }

    fn end(&mut self, phase: Phase) {
        self.phase = phase;
        self.outgoing = BytesMut::new();
    }

    pub async fn close(self) {
        let Self { phase: Phase::Open(mut stream), outgoing, .. } = self else { return };
        let flush = async {
            stream.write_all(&outgoing).await?;
            stream.shutdown().await
        };
        if let Ok(Ok(())) = timeout(FLUSH_PATIENCE, flush).await {
            // Closing with input unread resets the connection, which can cost the
            // server our last line.
            let mut unread = vec![0; MAX_FRAMED];
            let drain = async { while let Ok(1..) = stream.read(&mut unread).await {} };
            let _ = timeout(LINGER, drain).await;
        }
    }
}
