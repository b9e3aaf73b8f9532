//! What the portable socket libraries leave to the system.

use std::io;
use std::os::windows::io::AsRawSocket;
use std::time::Duration;

use moomux_shared::Paths;
pub use moomux_shared::internal::{Pipe as LocalStream, PipeListener as LocalListener};
use tokio::net::TcpStream;
use windows_sys::Win32::Networking::WinSock::{IPPROTO_TCP, TCP_MAXRT, setsockopt};

/// Listens for front ends.
pub fn listen(paths: &Paths) -> io::Result<LocalListener> {
    paths.bind_socket()
}

/// The next front end. The pipe's access list has kept other users out, so it is never `None`.
pub async fn accept_own_user(listener: &mut LocalListener) -> io::Result<Option<LocalStream>> {
    listener.accept().await.map(Some)
}

/// Fails the connection once sent data has gone unacknowledged for this long.
#[expect(unsafe_code, reason = "no crate sets this option")]
pub fn set_send_timeout(socket: &TcpStream, limit: Duration) -> io::Result<()> {
    let seconds = (limit.as_secs() as u32).to_ne_bytes();
    // SAFETY: The socket is open, and the value is of that length. Where the option is refused,
    // the system's own limit on retransmissions holds.
    unsafe { setsockopt(socket.as_raw_socket() as _, IPPROTO_TCP, TCP_MAXRT, seconds.as_ptr(), 4) };
    Ok(())
}
