//! What the portable socket libraries leave to the system.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use interprocess::local_socket::tokio::{Listener, Stream};
use interprocess::local_socket::traits::StreamCommon;
use moomux_shared::Paths;
use tokio::net::TcpStream;

/// Listens for front ends. The caller has removed any stale socket.
pub fn listen(paths: &Paths) -> io::Result<Listener> {
    let socket = OwnedFd::from(paths.bind_socket()?.into_std()?);
    Ok(Listener::UdSocket(socket.try_into()?))
}

/// Whether the other end runs as the same user as we do.
pub fn is_same_user(stream: &Stream) -> bool {
    stream.peer_creds().is_ok_and(|peer| peer.euid() == Some(rustix::process::geteuid().as_raw()))
}

/// Fails the connection once sent data has gone unacknowledged for this long. Only Linux can.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn set_send_timeout(socket: &TcpStream, limit: Duration) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    socket2::SockRef::from(socket).set_tcp_user_timeout(Some(limit))?;
    Ok(())
}
