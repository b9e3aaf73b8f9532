//! The relay between real sockets, with the test as both daemon and server.

use std::time::Duration;

use bytes::Bytes;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream, UdpSocket, UnixStream};
use tokio::sync::mpsc;
use tokio::time::timeout;

use super::protocol::*;
use super::relay::Relay;

const LINK: LinkId = LinkId(1);

/// A relay that takes each new daemon once the last has gone.
struct Keeper(mpsc::UnboundedSender<UnixStream>);

struct Daemon {
    hello: Hello,
    receiver: Receiver,
    sender: Sender,
}

impl Keeper {
    fn start() -> Self {
        let (sender, mut daemons) = mpsc::unbounded_channel();
        tokio::spawn(async move {
            let mut relay = Relay::new();
            while let Some(socket) = relay.serve_during(daemons.recv()).await {
                relay.attach(socket, 0, None);
                relay.serve_daemon().await;
            }
        });
        Self(sender)
    }

    async fn daemon(&self) -> Daemon {
        let (ours, theirs) = UnixStream::pair().unwrap();
        self.0.send(theirs).unwrap();
        let (hello, receiver, sender) = Sender::over(ours).await;
        Daemon { hello, receiver, sender }
    }
}

impl Daemon {
    async fn next(&mut self) -> ToDaemon {
        timeout(Duration::from_secs(30), self.receiver.next()).await.unwrap().unwrap()
    }

    fn open(&self, link: LinkId, port: u16, transport: Transport) {
        let endpoint = Endpoint { host: "localhost".into(), port, transport };
        self.sender.send(ToKeeper::Open { link, endpoint });
    }

    /// Returns the server's end.
    async fn connect(&mut self, link: LinkId) -> TcpStream {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        self.open(link, listener.local_addr().unwrap().port(), Transport::Tcp);
        assert_eq!(self.next().await, ToDaemon::Opened { link });
        listener.accept().await.unwrap().0
    }

    fn write(&self, link: LinkId, offset: Option<u64>, bytes: &[u8]) {
        self.sender.send(ToKeeper::Write { link, offset, bytes: Bytes::copy_from_slice(bytes) });
    }
}

fn data(link: LinkId, offset: u64, bytes: &'static [u8]) -> ToDaemon {
    ToDaemon::Data { link, offset, bytes: bytes.into() }
}

async fn rest(mut server: TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    server.read_to_end(&mut bytes).await.unwrap();
    bytes
}

#[tokio::test]
async fn a_new_daemon_hears_the_story_again_from_the_earliest_byte_held() {
    let keeper = Keeper::start();
    let mut first = keeper.daemon().await;
    let mut server = first.connect(LINK).await;
    server.write_all(b"one two").await.unwrap();
    drop(server);
    assert_eq!(first.next().await, data(LINK, 0, b"one two"));
    assert_eq!(first.next().await, ToDaemon::Closed { link: LINK, error: None });
    first.sender.send(ToKeeper::Confirm { link: LINK, offset: 4 });
    first.sender.send(ToKeeper::Remember { link: LINK, memo: vec!["secret".into()] });
    drop(first);

    let mut second = keeper.daemon().await;
    let held = HeldLink { link: LINK, received: 7, memo: vec!["secret".into()] };
    assert_eq!(second.hello.links, [held]);
    // The next message is about this link, so nothing came of the held one.
    let _other = second.connect(LinkId(2)).await;
    for (asked, given) in [(0, data(LINK, 4, b"two")), (5, data(LINK, 5, b"wo"))] {
        second.sender.send(ToKeeper::Resume { link: LINK, offset: asked });
        assert_eq!(second.next().await, ToDaemon::Opened { link: LINK });
        assert_eq!(second.next().await, given);
        assert_eq!(second.next().await, ToDaemon::Closed { link: LINK, error: None });
    }
    second.sender.send(ToKeeper::Close { link: LINK });
    drop(second);
    let links = keeper.daemon().await.hello.links;
    assert_eq!(links.iter().map(|held| held.link).collect::<Vec<_>>(), [LinkId(2)]);
}

#[tokio::test]
async fn each_daemon_is_the_first_until_one_has_been_ready() {
    let keeper = Keeper::start();
    for (first, gets_ready) in [(true, false), (true, true), (false, false), (false, false)] {
        let daemon = keeper.daemon().await;
        assert_eq!(daemon.hello.first, first);
        if gets_ready {
            daemon.sender.send(ToKeeper::Ready);
        }
    }
}

#[tokio::test]
async fn numbered_bytes_go_once_and_a_close_flushes_them() {
    let mut daemon = Keeper::start().daemon().await;
    let server = daemon.connect(LINK).await;
    for (offset, bytes, taken) in [(0, "abc", 3), (1, "bcde", 5), (0, "ab", 5), (9, "z", 10)] {
        daemon.write(LINK, Some(offset), bytes.as_bytes());
        assert_eq!(daemon.next().await, ToDaemon::Wrote { link: LINK, offset: taken });
    }
    daemon.write(LINK, None, b" typed");
    daemon.sender.send(ToKeeper::Close { link: LINK });
    assert_eq!(rest(server).await, b"abcdez typed");
}

#[tokio::test]
async fn unconfirmed_bytes_are_bounded_and_hold_up_no_other_link() {
    const LIMIT: usize = 4 << 20;
    let keeper = Keeper::start();
    let mut daemon = keeper.daemon().await;
    let (mut loud, mut quiet) = (daemon.connect(LINK).await, daemon.connect(LinkId(2)).await);
    let flood: Vec<u8> = (0..3 * LIMIT).map(|index| (index % 251) as u8).collect();
    let sent = flood.clone();
    tokio::spawn(async move { loud.write_all(&sent).await });

    let mut got = Vec::new();
    let mut take = |message| {
        let ToDaemon::Data { link: LINK, offset, bytes } = message else { return None };
        assert!(offset == got.len() as u64 && bytes.len() <= 64 << 10);
        got.extend_from_slice(&bytes);
        Some(got.len())
    };
    let mut count = 0;
    while count < LIMIT - (65 << 10) {
        count = take(daemon.next().await).unwrap();
    }
    for _ in 0..50 {
        quiet.write_all(b"x").await.unwrap();
        while let Some(more) = take(daemon.next().await) {
            count = more;
        }
    }
    assert!(count <= LIMIT, "{count} bytes were read");
    while count < flood.len() {
        daemon.sender.send(ToKeeper::Confirm { link: LINK, offset: count as u64 });
        count = take(daemon.next().await).unwrap();
    }
    assert!(got == flood);
}

#[tokio::test]
async fn a_server_that_does_not_read_holds_up_no_other_link() {
    let mut daemon = Keeper::start().daemon().await;
    let (mut stalled, other) = (daemon.connect(LINK).await, daemon.connect(LinkId(2)).await);
    let upload = vec![b'u'; 16 << 20];
    daemon.write(LINK, None, &upload);
    daemon.write(LinkId(2), None, b"hello");
    daemon.sender.send(ToKeeper::Close { link: LinkId(2) });
    assert_eq!(rest(other).await, b"hello");
    let mut got = vec![0; upload.len()];
    stalled.read_exact(&mut got).await.unwrap();
    assert!(got == upload);
}

#[tokio::test]
async fn a_reset_is_told_after_the_last_words() {
    let mut daemon = Keeper::start().daemon().await;
    let mut server = daemon.connect(LINK).await;
    server.write_all(b"bye").await.unwrap();
    socket2::SockRef::from(&server).set_linger(Some(Duration::ZERO)).unwrap();
    drop(server);
    assert_eq!(daemon.next().await, data(LINK, 0, b"bye"));
    let error = Some("connection reset".into());
    assert_eq!(daemon.next().await, ToDaemon::Closed { link: LINK, error });
}

#[tokio::test]
async fn a_failure_is_held_for_the_next_daemon() {
    let keeper = Keeper::start();
    let mut first = keeper.daemon().await;
    let unheard = tokio::net::TcpSocket::new_v4().unwrap();
    unheard.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    first.open(LINK, unheard.local_addr().unwrap().port(), Transport::Tcp);
    let failure = first.next().await;
    let ToDaemon::Failed { error, .. } = &failure else { panic!("{failure:?}") };
    assert!(error.message.contains("refused") && !error.lasting, "{error:?}");
    drop(first);
    let mut second = keeper.daemon().await;
    second.sender.send(ToKeeper::Resume { link: LINK, offset: 0 });
    assert_eq!(second.next().await, failure);
}

#[tokio::test]
async fn datagrams_keep_their_bounds_however_the_stream_is_cut() {
    let mut daemon = Keeper::start().daemon().await;
    let server = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    daemon.open(LINK, server.local_addr().unwrap().port(), Transport::Udp);
    assert_eq!(daemon.next().await, ToDaemon::Opened { link: LINK });
    let mut buffer = [0; 16];
    for (piece, datagram) in [(&b"\0\x02hi\0\x03y"[..], "hi"), (b"ou", "you")] {
        daemon.write(LINK, None, piece);
        let (length, from) = server.recv_from(&mut buffer).await.unwrap();
        assert_eq!(&buffer[..length], datagram.as_bytes());
        server.connect(from).await.unwrap();
    }
    server.send(b"").await.unwrap();
    assert_eq!(daemon.next().await, data(LINK, 0, b"\0\0"));
    server.send(b"back").await.unwrap();
    assert_eq!(daemon.next().await, data(LINK, 2, b"\0\x04back"));
}

/// With the fingerprint of its certificate.
fn tls_acceptor() -> (tokio_rustls::TlsAcceptor, String) {
    let made = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    let fingerprint = super::fingerprint(made.cert.der());
    let key = rustls::pki_types::PrivateKeyDer::Pkcs8(made.signing_key.serialize_der().into());
    let config = rustls::ServerConfig::builder_with_provider(super::crypto_provider());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = config.with_single_cert(vec![made.cert.der().clone()], key).unwrap();
    (std::sync::Arc::new(config).into(), fingerprint)
}

#[tokio::test]
async fn no_tls_record_is_over_a_thousand_bytes() {
    let (acceptor, fingerprint) = tls_acceptor();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut daemon = Keeper::start().daemon().await;
    let transport = Transport::Tls { pin: Some(fingerprint) };
    daemon.open(LINK, listener.local_addr().unwrap().port(), transport);
    let server = acceptor.accept(listener.accept().await.unwrap().0).await.unwrap();
    assert_eq!(daemon.next().await, ToDaemon::Opened { link: LINK });
    daemon.write(LINK, None, &[b'x'; 20_000]);
    daemon.sender.send(ToKeeper::Close { link: LINK });

    let sent = rest(server.into_inner().0).await;
    assert!(sent.len() > 20_000);
    let mut records = &sent[..];
    while let [_, _, _, high, low, ..] = *records {
        let length = 5 + usize::from(u16::from_be_bytes([high, low]));
        assert!(length <= 1000, "a record has {length} bytes");
        records = &records[length..];
    }
}

#[tokio::test]
async fn a_pin_matches_in_any_spelling_and_only_its_certificate() {
    let (acceptor, fingerprint) = tls_acceptor();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let mut daemon = Keeper::start().daemon().await;

    let bare = format!("SHA256:{}", fingerprint.replace(':', "").to_lowercase());
    for (pin, accepted) in
        [(None, false), (Some(super::fingerprint(b"")), false), (Some(bare), true)]
    {
        daemon.open(LINK, listener.local_addr().unwrap().port(), Transport::Tls { pin });
        let server = acceptor.accept(listener.accept().await.unwrap().0).await;
        assert_eq!(server.is_ok(), accepted);
        match daemon.next().await {
            ToDaemon::Failed { error, .. } if !accepted => {
                assert!(error.lasting && error.fingerprint.as_ref() == Some(&fingerprint));
            }
            other => assert!(accepted && other == ToDaemon::Opened { link: LINK }, "{other:?}"),
        }
    }
}
