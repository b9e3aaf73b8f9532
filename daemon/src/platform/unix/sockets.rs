//! What the portable socket libraries leave to the system.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use interprocess::local_socket::tokio::prelude::*;
pub use interprocess::local_socket::tokio::{Listener as LocalListener, Stream as LocalStream};
use moomux_shared::Paths;
use tokio::net::TcpStream;

/// Listens for front ends. The caller has removed any stale socket.
pub fn listen(paths: &Paths) -> io::Result<LocalListener> {
    let socket = OwnedFd::from(paths.bind_socket()?.into_std()?);
    Ok(LocalListener::UdSocket(socket.try_into()?))
}

/// The next front end, or `None` if it runs as another user.
pub async fn accept_own_user(listener: &mut LocalListener) -> io::Result<Option<LocalStream>> {
    let stream = listener.accept().await?;
    let user = rustix::process::geteuid().as_raw();
    Ok(stream.peer_creds().is_ok_and(|peer| peer.euid() == Some(user)).then_some(stream))
}

/// Fails the connection once sent data has gone unacknowledged for this long.
#[cfg(target_os = "linux")]
pub fn set_send_timeout(socket: &TcpStream, limit: Duration) -> io::Result<()> {
    socket2::SockRef::from(socket).set_tcp_user_timeout(Some(limit))
}

#[cfg(target_os = "macos")]
#[expect(unsafe_code, reason = "no crate sets this option")]
pub fn set_send_timeout(socket: &TcpStream, limit: Duration) -> io::Result<()> {
    const TCP_RXT_CONNDROPTIME: libc::c_int = 0x80;
    let (socket, seconds) = (std::os::fd::AsRawFd::as_raw_fd(socket), limit.as_secs() as i32);
    let value = (&raw const seconds).cast();
    // SAFETY: The socket is open, and the value is of that length. Where the option is refused,
    // the system's own limit on retransmissions holds.
    unsafe { libc::setsockopt(socket, libc::IPPROTO_TCP, TCP_RXT_CONNDROPTIME, value, 4) };
    Ok(())
}

/// The system's own limit on retransmissions holds.
#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub fn set_send_timeout(_: &TcpStream, _: Duration) -> io::Result<()> {
    Ok(())
}
