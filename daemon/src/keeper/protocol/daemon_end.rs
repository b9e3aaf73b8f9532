//! The daemon's end of the socket to its keeper.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::{Buf, BytesMut};
use tokio::runtime::Handle;

use super::frame::Frame;
use super::{Hello, ToDaemon, ToKeeper};
use crate::platform::{self, Channel, ChannelReader, ChannelWriter};

/// Room for a few whole `Data` frames, so that a flood takes few reads.
const READ_BUFFER: usize = 192 << 10;
const LEAST_READ: usize = 4 << 10;

/// Takes the socket from standard input, which no child of the daemon then inherits.
pub async fn join() -> io::Result<(Hello, Receiver, Sender)> {
    greet(platform::inherited_channel()?.ok_or_else(no_keeper)?).await
}

async fn greet(socket: Channel) -> io::Result<(Hello, Receiver, Sender)> {
    // Until the runtime has seen the socket writable, it would refuse to try a write.
    socket.writable().await?;
    let (reader, writer) = platform::split_channel(socket);
    let mut receiver = Receiver { reader, buffer: BytesMut::new() };
    let hello = receiver.read().await.ok_or_else(no_keeper)?;
    let outbox = Outbox { writer, queue: Mutex::default(), runtime: Handle::current() };
    Ok((hello, receiver, Sender(Arc::new(outbox))))
}

fn no_keeper() -> io::Error {
    io::Error::other("only the keeper starts this role; run `moomux daemon` instead")
}

pub struct Receiver {
    reader: ChannelReader,
    buffer: BytesMut,
}

impl Receiver {
    /// `None` when the keeper is gone. Safe to cancel.
    pub async fn next(&mut self) -> Option<ToDaemon> {
        self.read().await
    }

    async fn read<T: Frame>(&mut self) -> Option<T> {
        loop {
            if let Some(message) = T::decode(&mut self.buffer) {
                return Some(message);
            }
            // Going back to the start when it can keeps a quiet daemon to a few pages.
            let room = self.buffer.capacity() - self.buffer.len();
            if !self.buffer.try_reclaim(READ_BUFFER) && room < LEAST_READ {
                self.buffer.reserve(READ_BUFFER);
            }
            let read = platform::read_channel(&mut self.reader, &mut self.buffer);
            read.await.ok().filter(|&count| count > 0)?;
        }
    }
}

#[derive(Clone)]
pub struct Sender(Arc<Outbox>);

struct Outbox {
    writer: ChannelWriter,
    /// What the socket would not take. While there is any, a task is flushing it.
    queue: Mutex<BytesMut>,
    runtime: Handle,
}

impl Sender {
    /// Never blocks, keeps the order, and writes at once if the socket has room.
    pub fn send(&self, message: ToKeeper) {
        let mut queue = self.queue();
        let being_flushed = !queue.is_empty();
        message.encode(&mut queue);
        if !being_flushed && !self.write(&mut queue) {
            let sender = self.clone();
            self.0.runtime.spawn(async move { sender.flush().await });
        }
    }

    /// Waits until the keeper can read all that was sent, or is gone.
    pub async fn flush(&self) {
        while !self.write(&mut self.queue()) && self.0.writer.writable().await.is_ok() {}
    }

    fn queue(&self) -> MutexGuard<'_, BytesMut> {
        self.0.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the queue is now empty.
    fn write(&self, queue: &mut BytesMut) -> bool {
        while !queue.is_empty() {
            match self.0.writer.try_write(queue) {
                Ok(count) => queue.advance(count),
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => return false,
                // The keeper is gone, as the receiver will report.
                Err(_) => queue.clear(),
            }
        }
        true
    }
}

#[cfg(test)]
impl Sender {
    /// [`join`], over a given socket.
    pub(in crate::keeper) async fn over(socket: Channel) -> (Hello, Receiver, Self) {
        greet(socket).await.unwrap()
    }
}
