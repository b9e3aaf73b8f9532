//! Named pipes that behave as local sockets do.
//!
//! All users share one space of pipe names, so a listener takes a random one and writes it in a
//! private file, where a socket would be. A pipe cannot be half closed, so a client sends an empty
//! message instead. That is why these are tokio's pipes: those of `interprocess`, which serves on
//! Unix, can be written as a stream or in messages, but not both.
#![expect(unsafe_code, reason = "tokio takes an access list only as a pointer")]

use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::path::Path;
use std::pin::Pin;
use std::ptr::null_mut;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::windows::named_pipe::{
    ClientOptions, NamedPipeClient, NamedPipeServer, PipeMode, ServerOptions,
};
use windows_sys::Win32::Foundation::ERROR_PIPE_BUSY;
use windows_sys::Win32::Storage::FileSystem::FILE_FLAG_OVERLAPPED;
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use super::security::{self, Descriptor};

const PREFIX: &str = r"\\.\pipe\moomux-";
/// A pipe is busy between one client's coming and the listener's next turn.
const BUSY_PAUSE: Duration = Duration::from_millis(2);
const BUSY_TRIES: u32 = 500;
/// A write that does not fit is lost if its process then exits, so a pair has ample room.
const PAIR_BYTES: u32 = 1 << 20;

/// One end of a connection to the daemon.
#[derive(Debug)]
pub struct Pipe(End);

#[derive(Debug)]
enum End {
    Server(NamedPipeServer),
    Client(NamedPipeClient),
}

#[derive(Debug)]
pub struct PipeListener {
    name: String,
    next: NamedPipeServer,
}

fn new_name() -> String {
    // The standard library keys each hasher from the system's random numbers.
    let random = || RandomState::new().hash_one(());
    format!("{PREFIX}{:016x}{:016x}", random(), random())
}

/// Remote clients are refused by default.
fn create(options: &ServerOptions, name: &str) -> io::Result<NamedPipeServer> {
    let descriptor = Descriptor::owner_only()?;
    let mut attributes = descriptor.attributes();
    // SAFETY: The attributes and their descriptor outlive the call.
    unsafe { options.create_with_security_attributes_raw(name, (&raw mut attributes).cast()) }
}

fn instance(name: &str, is_first: bool) -> io::Result<NamedPipeServer> {
    create(ServerOptions::new().pipe_mode(PipeMode::Message).first_pipe_instance(is_first), name)
}

pub fn listen(folder: &Path, file: &str) -> io::Result<PipeListener> {
    let name = new_name();
    let next = instance(&name, true)?;
    fs::write(folder.join(file), &name)?;
    Ok(PipeListener { name, next })
}

impl PipeListener {
    /// Only the user's own programs can have connected. Safe to cancel.
    pub async fn accept(&mut self) -> io::Result<Pipe> {
        let connected = self.next.connect().await;
        let pipe = std::mem::replace(&mut self.next, instance(&self.name, false)?);
        connected.map(|()| Pipe(End::Server(pipe)))
    }
}

pub async fn connect(folder: &Path, file: &str) -> io::Result<Pipe> {
    let name = fs::read_to_string(folder.join(file))?;
    let is_ours = |rest: &str| rest.bytes().all(|byte| byte.is_ascii_hexdigit());
    if !name.strip_prefix(PREFIX).is_some_and(is_ours) {
        return Err(ErrorKind::ConnectionRefused.into());
    }
    for _ in 0..BUSY_TRIES {
        // By default, the server cannot act as this client.
        match ClientOptions::new().open(&name) {
            Ok(pipe) if security::is_ours(pipe.as_handle())? => return Ok(Pipe(End::Client(pipe))),
            Err(error) if error.raw_os_error() == Some(ERROR_PIPE_BUSY as i32) => {
                tokio::time::sleep(BUSY_PAUSE).await;
            }
            // The daemon has gone, and anyone may have taken its name since.
            _ => break,
        }
    }
    Err(ErrorKind::ConnectionRefused.into())
}

/// A connected pipe of plain bytes. The second end is for another process's runtime.
pub fn pipe_pair() -> io::Result<(NamedPipeServer, File)> {
    let (name, mut options) = (new_name(), ServerOptions::new());
    options.first_pipe_instance(true).max_instances(1);
    let ours = create(options.in_buffer_size(PAIR_BYTES).out_buffer_size(PAIR_BYTES), &name)?;
    let theirs =
        File::options().read(true).write(true).custom_flags(FILE_FLAG_OVERLAPPED).open(name)?;
    // Reading starts with this call, which has nothing left to wait for.
    futures_util::FutureExt::now_or_never(tokio::task::unconstrained(ours.connect()))
        .unwrap_or(Ok(()))?;
    Ok((ours, theirs))
}

fn check_open(pipe: &impl AsRawHandle) -> io::Result<()> {
    let none = null_mut();
    // SAFETY: The handle is open, and nothing is asked for.
    match unsafe { PeekNamedPipe(pipe.as_raw_handle(), null_mut(), 0, none, none, none) } {
        0 => Err(ErrorKind::BrokenPipe.into()),
        _ => Ok(()),
    }
}

impl AsyncRead for Pipe {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        match &mut self.get_mut().0 {
            End::Server(pipe) => Pin::new(pipe).poll_read(cx, buffer),
            End::Client(pipe) => Pin::new(pipe).poll_read(cx, buffer),
        }
    }
}

impl AsyncWrite for Pipe {
    /// As on a socket, an empty write sends nothing, and fails if the other end has closed.
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        match &mut self.get_mut().0 {
            End::Server(pipe) if bytes.is_empty() => Poll::Ready(check_open(pipe).map(|()| 0)),
            End::Client(pipe) if bytes.is_empty() => Poll::Ready(check_open(pipe).map(|()| 0)),
            End::Server(pipe) => Pin::new(pipe).poll_write(cx, bytes),
            End::Client(pipe) => Pin::new(pipe).poll_write(cx, bytes),
        }
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        if let End::Client(pipe) = &mut self.get_mut().0 {
            ready!(Pin::new(pipe).poll_write(cx, &[]))?;
        }
        Poll::Ready(Ok(()))
    }
}
