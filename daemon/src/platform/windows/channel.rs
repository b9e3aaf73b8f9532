//! The private channel between a keeper and its daemon, which is a pipe.
#![expect(unsafe_code, reason = "no safe call takes over standard input")]

use std::fs::File;
use std::io;
use std::os::windows::io::{AsRawHandle, IntoRawHandle};
use std::process::{Command, Stdio};
use std::ptr::null_mut;
use std::sync::Arc;

use bytes::BytesMut;
use moomux_shared::internal::pipe_pair;
pub use tokio::net::windows::named_pipe::NamedPipeServer as Channel;
use windows_sys::Win32::Foundation::{HANDLE_FLAG_INHERIT, SetHandleInformation};
use windows_sys::Win32::System::Console::{STD_INPUT_HANDLE, SetStdHandle};
use windows_sys::Win32::System::Pipes::GetNamedPipeInfo;

/// No process can turn into another program, so a keeper stays as it was started.
pub const CAN_REPLACE_PROCESS: bool = false;

pub type ChannelReader = Arc<Channel>;
pub type ChannelWriter = Arc<Channel>;

pub fn split_channel(channel: Channel) -> (ChannelReader, ChannelWriter) {
    let channel = Arc::new(channel);
    (channel.clone(), channel)
}

/// Safe to cancel.
pub async fn read_channel(reader: &mut ChannelReader, buffer: &mut BytesMut) -> io::Result<usize> {
    loop {
        reader.readable().await?;
        match reader.try_read_buf(buffer) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            result => return result,
        }
    }
}

/// Our end, and the other as a child's standard input.
pub fn channel_to_child() -> io::Result<(Channel, Stdio)> {
    let (ours, theirs) = pipe_pair()?;
    Ok((ours, theirs.into()))
}

/// Takes the channel from standard input, so that no child inherits it. `None` if it is not there.
pub fn inherited_channel() -> io::Result<Option<Channel>> {
    let (handle, nothing, none) = (io::stdin().as_raw_handle(), File::open("NUL")?, null_mut());
    // SAFETY: Once another has taken its place as standard input, nothing else owns the handle.
    unsafe {
        if GetNamedPipeInfo(handle, none, none, none, none) == 0 {
            return Ok(None);
        }
        SetHandleInformation(handle, HANDLE_FLAG_INHERIT, 0);
        SetStdHandle(STD_INPUT_HANDLE, nothing.into_raw_handle());
        // A shell's pipe is refused here, as it was not opened for overlapped use.
        Ok(Channel::from_raw_handle(handle).ok())
    }
}

pub fn inherited_lock() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

pub fn replace_process(_: Command, _: &Channel, _: &File) -> io::Error {
    io::ErrorKind::Unsupported.into()
}
