//! Opens a connection, and explains a failure to.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;
use std::{fmt, io};

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpStream, UdpSocket, lookup_host};
use tokio::time::timeout;

use super::datagrams::Datagrams;
use super::protocol::{ConnectError, Endpoint, Transport};
use super::tls;

/// For each step: the name look-up, the TCP connection and the TLS handshake.
pub const STEP_TIMEOUT: Duration = Duration::from_secs(20);
/// How long one address has to itself before the next is tried beside it.
const HEAD_START: Duration = Duration::from_millis(250);
/// A silent link is probed after 15 s, and given up after three probes 10 s apart.
const KEEPALIVE: TcpKeepalive =
    TcpKeepalive::new().with_time(Duration::from_secs(15)).with_interval(Duration::from_secs(10));
const PROBES: u32 = 3;

pub trait Duplex: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Duplex for T {}
pub type Stream = Box<dyn Duplex>;

pub async fn connect(endpoint: Endpoint) -> Result<Stream, ConnectError> {
    let addresses = resolve(&endpoint).await?;
    let explain = |error| endpoint.failure(unreachable_because(&error));
    if endpoint.transport == Transport::Udp {
        return Ok(Box::new(Datagrams(udp(addresses).await.map_err(explain)?)));
    }
    let attempt = timeout(STEP_TIMEOUT, tcp(addresses)).await;
    let socket = attempt.unwrap_or_else(|elapsed| Err(elapsed.into())).map_err(explain)?;
    match &endpoint.transport {
        Transport::Tls { pin } => tls::secure(socket, &endpoint, pin.clone()).await,
        _ => Ok(Box::new(socket)),
    }
}

impl Endpoint {
    /// A failure that may pass.
    pub(super) fn failure(&self, cause: impl fmt::Display) -> ConnectError {
        let Self { host, port, .. } = self;
        let host = if host.contains(':') { &format!("[{host}]") } else { host };
        let message = format!("cannot connect to {host}:{port}: {cause}");
        ConnectError { message, fingerprint: None, lasting: false }
    }
}

async fn resolve(endpoint: &Endpoint) -> Result<Vec<SocketAddr>, ConnectError> {
    match timeout(STEP_TIMEOUT, lookup_host((endpoint.host.as_str(), endpoint.port))).await {
        Ok(Ok(addresses)) => Ok(addresses.collect()),
        Ok(Err(_)) => Err(endpoint.failure("unknown host; check its spelling and your network")),
        Err(_) => Err(endpoint.failure("looking up the host timed out; check your network")),
    }
}

/// The first of the addresses to answer.
async fn tcp(addresses: Vec<SocketAddr>) -> io::Result<TcpStream> {
    let mut untried = addresses.into_iter();
    let mut attempts = FuturesUnordered::new();
    let mut failure = io::Error::from(io::ErrorKind::AddrNotAvailable);
    loop {
        attempts.extend(untried.next().map(TcpStream::connect));
        match timeout(HEAD_START, attempts.next()).await {
            Ok(Some(Ok(socket))) => return tune(&socket).map(|()| socket),
            // A refusal says more than another address's missing route.
            Ok(Some(Err(error))) if failure.kind() != io::ErrorKind::ConnectionRefused => {
                failure = error;
            }
            Ok(None) => return Err(failure),
            _ => {}
        }
    }
}

fn tune(socket: &TcpStream) -> io::Result<()> {
    socket.set_nodelay(true)?;
    // No probe is sent while data awaits its acknowledgement; this covers that case.
    crate::platform::set_send_timeout(socket, Duration::from_secs(45))?;
    let socket = SockRef::from(socket);
    // Early Windows 10 and Wine have a fixed number of probes.
    socket
        .set_tcp_keepalive(&KEEPALIVE.with_retries(PROBES))
        .or_else(|_| socket.set_tcp_keepalive(&KEEPALIVE))
}

/// Nothing tells which address of a UDP server works, so IPv4 is the first guess.
async fn udp(mut addresses: Vec<SocketAddr>) -> io::Result<UdpSocket> {
    addresses.sort_by_key(SocketAddr::is_ipv6);
    let mut failure = io::Error::from(io::ErrorKind::AddrNotAvailable);
    for address in addresses {
        let any: IpAddr = match address {
            SocketAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            SocketAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let attempt = async {
            let socket = UdpSocket::bind((any, 0)).await?;
            socket.connect(address).await.map(|()| socket)
        };
        match attempt.await {
            Ok(socket) => return Ok(socket),
            Err(error) => failure = error,
        }
    }
    Err(failure)
}

fn unreachable_because(error: &io::Error) -> String {
    let advice = match error.kind() {
        io::ErrorKind::ConnectionRefused => "check the port, and that the server is up",
        _ => "check the address and your network",
    };
    format!("{}; {advice}", describe(error))
}

/// A socket's error, without its number.
pub fn describe(error: &io::Error) -> String {
    use io::ErrorKind::*;
    match error.kind() {
        kind @ (ConnectionRefused | ConnectionReset | ConnectionAborted | TimedOut
        | HostUnreachable | NetworkUnreachable | NetworkDown | AddrNotAvailable) => {
            kind.to_string()
        }
        _ => error.to_string(),
    }
}
