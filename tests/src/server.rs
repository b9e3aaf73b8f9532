//! A server on loopback, whose part the test plays.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use crate::{Certificate, PATIENCE, Peer};

/// A loopback port on which nothing listens just now.
pub fn free_port() -> u16 {
    TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port()
}

/// It accepts connections, and does any TLS handshake, in the background.
/// Dropping it closes the port and leaves its peers connected.
pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
    peers: Mutex<Receiver<Peer>>,
    acceptor: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    certificate: Mutex<Option<Certificate>>,
    accepted: AtomicUsize,
    closed: AtomicBool,
}

impl Default for Server {
    fn default() -> Self {
        Self::new()
    }
}

impl Server {
    /// Plain TCP on 127.0.0.1.
    pub fn new() -> Self {
        Self::on(Ipv4Addr::LOCALHOST, 0)
    }

    pub fn ipv6() -> Self {
        Self::on(Ipv6Addr::LOCALHOST, 0)
    }

    /// TLS on 127.0.0.1, with a self-signed certificate for that and `localhost`.
    pub fn tls() -> Self {
        let server = Self::new();
        server.set_certificate(Some(Certificate::new(&["localhost", "127.0.0.1"])));
        server
    }

    /// Port 0 is any free one.
    #[track_caller]
    pub fn on(host: impl Into<IpAddr>, port: u16) -> Self {
        let listener = TcpListener::bind((host.into(), port)).expect("a loopback port");
        let address = listener.local_addr().unwrap();
        let shared = Arc::new(Shared::default());
        let (sender, peers) = channel();
        let acceptor = thread::spawn({
            let shared = shared.clone();
            move || shared.accept_all(&listener, &sender)
        });
        Self { address, shared, peers: peers.into(), acceptor: Some(acceptor) }
    }

    pub fn port(&self) -> u16 {
        self.address.port()
    }

    /// As `moomux connect` and the config take it: `127.0.0.1:PORT`, after `tls://` if need be.
    pub fn address(&self) -> String {
        let scheme = if self.certificate().is_some() { "tls://" } else { "" };
        format!("{scheme}{}", self.address)
    }

    pub fn certificate(&self) -> Option<Certificate> {
        self.shared.certificate.lock().unwrap().clone()
    }

    /// For later connections. `None` is plain TCP.
    pub fn set_certificate(&self, certificate: Option<Certificate>) {
        *self.shared.certificate.lock().unwrap() = certificate;
    }

    /// The next connection. One whose TLS handshake failed is passed over.
    #[track_caller]
    pub fn accept(&self) -> Peer {
        let peer = self.peers.lock().unwrap().recv_timeout(PATIENCE);
        let Ok(peer) = peer else {
            panic!("timed out waiting for a connection; {} so far", self.accepted())
        };
        peer
    }

    /// A connection that is already waiting.
    pub fn try_accept(&self) -> Option<Peer> {
        self.peers.lock().unwrap().try_recv().ok()
    }

    /// How many TCP connections have come.
    pub fn accepted(&self) -> usize {
        self.shared.accepted.load(Ordering::SeqCst)
    }
}

impl Shared {
    fn accept_all(&self, listener: &TcpListener, peers: &Sender<Peer>) {
        for socket in listener.incoming().flatten() {
            if self.closed.load(Ordering::SeqCst) {
                return;
            }
            self.accepted.fetch_add(1, Ordering::SeqCst);
            let tls = self.certificate.lock().unwrap().as_ref().map(Certificate::server_config);
            if let Ok(peer) = Peer::accepted(socket, tls) {
                let _ = peers.send(peer);
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.closed.store(true, Ordering::SeqCst);
        // A last connection wakes the thread, which then closes the port.
        if let (Ok(_), Some(acceptor)) = (TcpStream::connect(self.address), self.acceptor.take()) {
            let _ = acceptor.join();
        }
    }
}
