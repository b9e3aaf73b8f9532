//! A UDP socket as a byte stream: each datagram follows its length, as two big-endian bytes.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::UdpSocket;

const PREFIX: usize = 2;
/// The room that a read must offer.
pub const MAX_FRAMED: usize = PREFIX + u16::MAX as usize;

pub struct Datagrams(pub UdpSocket);

impl AsyncRead for Datagrams {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context,
        out: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let (prefix, body) = out.initialize_unfilled_to(MAX_FRAMED).split_at_mut(PREFIX);
        let mut body = ReadBuf::new(body);
        ready!(self.0.poll_recv(cx, &mut body))?;
        let length = body.filled().len();
        prefix.copy_from_slice(&(length as u16).to_be_bytes());
        out.advance(PREFIX + length);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Datagrams {
    /// Takes one datagram, or nothing until `bytes` starts with a whole one.
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let whole = bytes
            .split_first_chunk()
            .and_then(|(prefix, rest)| rest.get(..u16::from_be_bytes(*prefix).into()));
        let Some(datagram) = whole else { return Poll::Ready(Ok(0)) };
        // One that cannot be sent is lost, as any datagram may be.
        self.0.poll_send(cx, datagram).map(|_| Ok(PREFIX + datagram.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
