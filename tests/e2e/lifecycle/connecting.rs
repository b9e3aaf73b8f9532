//! Reaching a server, and failing to.

use moomux_tests::free_port;

use super::*;

#[test]
fn an_ipv6_address_works() {
    let (home, server) = (Home::new(), Server::ipv6());
    home.connect(WORLD, &server).send_line("Over IPv6.");
    home.wait_for_line(WORLD, "Over IPv6.");
}

#[test]
fn a_name_reaches_a_server_that_listens_on_one_of_its_addresses() {
    let (home, server) = (Home::new(), Server::new());
    home.ok(&["connect", &format!("localhost:{}", server.port()), "--detach"]);
    server.accept().sync();
}

#[test]
fn an_unknown_host_is_named() {
    let error = Home::new().fails(&["connect", "moo.invalid:8888", "--detach"]);
    // With no resolver in reach, the look-up times out instead.
    assert_mentions(&error, &["moo.invalid", "host", "check"]);
    assert_eq!(error.lines().count(), 1, "{error}");
}

#[test]
fn a_refused_connection_is_named() {
    let address = format!("127.0.0.1:{}", free_port());
    let error = Home::new().fails(&["connect", &address, "--detach"]);
    assert_mentions(&error, &[&address, "refused", "check the port", "moomux forget local"]);
    assert_eq!(error.lines().count(), 1, "{error}");
}

#[test]
fn a_server_that_hangs_up_without_a_word_may_want_tls() {
    let (home, server) = (Home::new(), Server::new());
    home.ok(&["connect", &server.address(), "--name", WORLD, "--detach"]);
    drop(server.accept());
    home.wait_for_line(WORLD, &format!("use tls://{}.", server.address()));
}
