//! Whom TLS trusts, and how it explains a failure.

use std::fs;

use moomux_tests::{Certificate, Output};

use super::*;

/// A fatal `handshake_failure`, as from a server that shares no cipher with its client.
const NO_SHARED_CIPHER: &[u8] = b"\x15\x03\x01\x00\x02\x02\x28";
/// A fatal `protocol_version`.
const NO_SHARED_VERSION: &[u8] = b"\x15\x03\x01\x00\x02\x02\x46";

fn fingerprint(server: &Server) -> String {
    server.certificate().unwrap().fingerprint()
}

fn connect(home: &Home, flags: &[&str]) -> Output {
    home.run(&[&["connect", WORLD, "--detach"], flags].concat())
}

/// A world that has trusted its server's certificate and logged in.
fn pinned() -> (Home, Server, Peer) {
    let server = Server::tls();
    let home = Home::with_config(&login_config(&server.address()));
    connect(&home, &["--trust", &fingerprint(&server)]).ok();
    let mut peer = await_login(&server);
    peer.send_line("*** Connected ***");
    (home, server, peer)
}

fn make_system_root(home: &mut Home, certificate: &Certificate) {
    let roots = home.scratch().join("roots.pem");
    fs::write(&roots, certificate.pem()).unwrap();
    home.set_env("SSL_CERT_FILE", roots);
}

#[test]
fn a_self_signed_certificate_is_shown_and_pinned_only_on_the_users_word() {
    let server = Server::tls();
    let home = Home::with_config(&login_config(&server.address()));
    let right = fingerprint(&server);
    assert_mentions(&connect(&home, &[]).fails(1), &["self-signed", &format!("--trust {right}")]);
    let wrong = Certificate::new(&["localhost"]).fingerprint();
    assert_mentions(&connect(&home, &["--trust", &wrong]).fails(1), &[&right]);
    assert!(server.try_accept().is_none(), "no handshake finished, so no password went out");

    connect(&home, &["--trust", &right.replace(':', "").to_lowercase()]).ok();
    let _peer = await_login(&server);
    home.ok(&["disconnect", WORLD]);
    home.ok(&["stop"]);
    connect(&home, &[]).ok();
    await_login(&server);
}

#[test]
fn a_changed_certificate_stops_reconnecting_until_it_is_trusted() {
    let (home, server, peer) = pinned();
    server.set_certificate(Some(Certificate::new(&["127.0.0.1"])));
    peer.close();
    let world = home.wait_for_state(WORLD, "disconnected");
    assert_mentions(text(&world["reason"]), &["has changed", &fingerprint(&server)]);
    assert_mentions(&connect(&home, &[]).fails(1), &["has changed"]);
    assert!(server.try_accept().is_none());

    connect(&home, &["--trust", &fingerprint(&server)]).ok();
    await_login(&server);
}

#[test]
fn a_failed_handshake_is_explained_and_never_falls_back_to_plain_text() {
    let (home, server, mut peer) = pinned();
    home.ok(&["disconnect", WORLD]);
    peer.expect_close();
    server.set_certificate(None);
    let cases = [
        (NO_SHARED_CIPHER, "obsolete"),
        (NO_SHARED_VERSION, "obsolete"),
        (b"Welcome to a plain MOO.\r\n", "does not speak TLS"),
        (b"\xff\xfb\x46Welcome.\r\n", "does not speak TLS"),
    ];
    for (answer, explanation) in cases {
        let attempt = home.spawn(&["connect", WORLD, "--detach"]);
        let mut peer = server.accept();
        peer.expect_bytes(b"\x16\x03");
        peer.send(answer);
        assert_mentions(&attempt.finish().fails(1), &[explanation]);
        assert!(!String::from_utf8_lossy(&peer.expect_close()).contains(PASSWORD));
        home.wait_for_state(WORLD, "disconnected");
    }
    assert_eq!(server.accepted(), 1 + cases.len());
}

#[test]
fn a_name_is_sent_by_sni_and_an_address_is_not() {
    let (mut home, server) = (Home::new(), Server::tls());
    make_system_root(&mut home, &server.certificate().unwrap());
    for (world, host, sent) in [("a", "localhost", Some("localhost")), ("b", "127.0.0.1", None)] {
        let address = format!("tls://{host}:{}", server.port());
        home.ok(&["connect", &address, "--name", world, "--detach"]);
        assert_eq!(server.accept().server_name(), sent);
        home.ok(&["disconnect", world]);
    }
}

#[test]
fn a_system_root_does_not_vouch_for_another_host() {
    let (mut home, server) = (Home::new(), Server::new());
    let certificate = Certificate::new(&["elsewhere.invalid"]);
    make_system_root(&mut home, &certificate);
    server.set_certificate(Some(certificate));
    assert_mentions(&home.fails(&["connect", &server.address(), "--detach"]), &["another host"]);
}

#[test]
fn a_pinned_world_refuses_even_a_certificate_that_the_system_trusts() {
    let (mut home, server) = (Home::new(), Server::tls());
    let successor = Certificate::new(&["127.0.0.1"]);
    make_system_root(&mut home, &successor);
    let _peer = home.connect(WORLD, &server);
    home.ok(&["disconnect", WORLD]);
    server.set_certificate(Some(successor));
    assert_mentions(&connect(&home, &[]).fails(1), &["has changed"]);
}
