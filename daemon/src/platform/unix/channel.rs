//! The private channel between a keeper and its daemon, and how it passes to another program.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use bytes::BytesMut;
use tokio::io::AsyncReadExt;
pub use tokio::net::UnixStream as Channel;
pub use tokio::net::unix::{OwnedReadHalf as ChannelReader, OwnedWriteHalf as ChannelWriter};

pub const CAN_REPLACE_PROCESS: bool = true;

pub fn split_channel(channel: Channel) -> (ChannelReader, ChannelWriter) {
    channel.into_split()
}

/// Safe to cancel.
pub async fn read_channel(reader: &mut ChannelReader, buffer: &mut BytesMut) -> io::Result<usize> {
    reader.read_buf(buffer).await
}

/// Our end, and the other as a child's standard input.
pub fn channel_to_child() -> io::Result<(Channel, Stdio)> {
    let (ours, theirs) = UnixStream::pair()?;
    Ok((register(ours)?, OwnedFd::from(theirs).into()))
}

/// Takes the channel from standard input, so that no child inherits it. `None` if it is not there.
pub fn inherited_channel() -> io::Result<Option<Channel>> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    if socket.local_addr().is_err() {
        return Ok(None);
    }
    rustix::stdio::dup2_stdin(null_device()?)?;
    register(socket).map(Some)
}

/// Takes the lock that [`replace_process`] left as standard output.
pub fn inherited_lock() -> io::Result<File> {
    let lock = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdout(null_device()?)?;
    Ok(lock)
}

/// Runs `command` in place of this process, with the same id, children, channel and lock.
/// It returns only if that fails.
pub fn replace_process(mut command: Command, channel: &Channel, lock: &File) -> io::Error {
    match (channel.as_fd().try_clone_to_owned(), lock.try_clone()) {
        (Ok(channel), Ok(lock)) => {
            let error = command.stdin(channel).stdout(lock).exec();
            super::detach::ignore_broken_pipes();
            error
        }
        (Err(error), _) | (_, Err(error)) => error,
    }
}

fn register(socket: UnixStream) -> io::Result<Channel> {
    socket.set_nonblocking(true)?;
    Channel::from_std(socket)
}

fn null_device() -> io::Result<File> {
    File::options().read(true).write(true).open("/dev/null")
}
