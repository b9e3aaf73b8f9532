//! A client's socket and its telnet.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use bytes::{Buf, BytesMut};
use moomux_wire::{Charset, Telnet, TelnetEvent};
use socket2::{SockRef, Socket, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, ReadBuf};
use tokio::net::TcpStream;
use tokio_rustls::TlsAcceptor;

/// Input waits while more than this is unsent, since input causes output.
const MAX_UNSENT: usize = 1 << 20;
const KEPT_BUFFER: usize = 16 << 10;
/// How soon a peer that has vanished, such as a phone out of reach, is probed.
const KEEPALIVE: Duration = Duration::from_secs(60);

trait Stream: AsyncRead + AsyncWrite + Unpin {}
impl<T: AsyncRead + AsyncWrite + Unpin> Stream for T {}

pub enum Activity {
    Telnet(TelnetEvent),
    /// All output has gone to the operating system.
    Flushed,
    /// The client closed in good order.
    Closed,
}

pub struct Downstream {
    pub telnet: Telnet,
    pub out: Vec<u8>,
    /// Reading fails once this many more bytes have come.
    pub allowance: Option<usize>,
    stream: Box<dyn Stream>,
    socket: Socket,
    /// How much of `out` the stream has taken.
    sent: usize,
    input: BytesMut,
}

impl Downstream {
    pub async fn accept(tcp: TcpStream, tls: Option<TlsAcceptor>) -> io::Result<Self> {
        tcp.set_nodelay(true)?;
        let socket = SockRef::from(&tcp).try_clone()?;
        socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE))?;
        let stream: Box<dyn Stream> = match tls {
            Some(tls) => Box::new(tls.accept(tcp).await?),
            None => Box::new(tcp),
        };
        let mut out = Vec::new();
        let telnet = Telnet::server(Charset::default(), &mut out);
        Ok(Self { telnet, out, allowance: None, stream, socket, sent: 0, input: BytesMut::new() })
    }

    pub fn write_line(&mut self, text: &str) {
        self.telnet.write_line(text, &mut self.out);
    }

    pub fn hide_input(&mut self, hidden: bool) {
        self.telnet.hide_input(hidden, &mut self.out);
    }

    pub fn is_flushed(&self) -> bool {
        self.out.is_empty()
    }

    pub fn is_local(&self) -> bool {
        let peer = self.socket.peer_addr().ok().and_then(|peer| peer.as_socket());
        peer.is_some_and(|peer| peer.ip().to_canonical().is_loopback())
    }

    /// Whether the client's system has refused bytes that came after it closed.
    pub fn was_reset(&self) -> bool {
        !matches!(self.socket.take_error(), Ok(None))
    }

    /// Writes, and reads if input is `wanted`, until something happens. It can be cancelled.
    pub async fn next(&mut self, wanted: bool) -> io::Result<Activity> {
        poll_fn(|cx| {
            loop {
                if !self.is_flushed() && self.poll_flush(cx)?.is_ready() {
                    return Poll::Ready(Ok(Activity::Flushed));
                }
                if !wanted || self.out.len() > MAX_UNSENT {
                    return Poll::Pending;
                }
                let mut rest = &self.input[..];
                let event = self.telnet.read(&mut rest, &mut self.out);
                self.input.advance(self.input.len() - rest.len());
                if let Some(event) = event {
                    return Poll::Ready(Ok(Activity::Telnet(event)));
                }
                if ready!(self.poll_fill(cx))? == 0 {
                    return Poll::Ready(Ok(Activity::Closed));
                }
            }
        })
        .await
    }

    /// Sends what is left, and closes.
    pub async fn close(&mut self) -> io::Result<()> {
        poll_fn(|cx| self.poll_flush(cx)).await?;
        self.stream.shutdown().await
    }

    fn poll_flush(&mut self, cx: &mut Context) -> Poll<io::Result<()>> {
        while self.sent < self.out.len() {
            match ready!(Pin::new(&mut self.stream).poll_write(cx, &self.out[self.sent..]))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                count => self.sent += count,
            }
        }
        ready!(Pin::new(&mut self.stream).poll_flush(cx))?;
        self.sent = 0;
        self.out.clear();
        self.out.shrink_to(KEPT_BUFFER);
        Poll::Ready(Ok(()))
    }

    fn poll_fill(&mut self, cx: &mut Context) -> Poll<io::Result<usize>> {
        let mut space = [0; 4096];
        let mut buffer = ReadBuf::new(&mut space);
        match ready!(Pin::new(&mut self.stream).poll_read(cx, &mut buffer)) {
            // Few clients end TLS properly before they close.
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {}
            result => result?,
        }
        let count = buffer.filled().len();
        if let Some(allowance) = &mut self.allowance {
            *allowance = allowance.checked_sub(count).ok_or(io::ErrorKind::QuotaExceeded)?;
        }
        self.input.extend_from_slice(buffer.filled());
        Poll::Ready(Ok(count))
    }
}
