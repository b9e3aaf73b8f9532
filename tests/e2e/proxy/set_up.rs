use std::net::TcpListener;

use moomux_tests::{Home, Peer, Server, eventually, free_port};

use super::{PASSWORD, Proxied, attach, config};

#[test]
fn the_command_sets_up_a_port_and_says_what_to_type() {
    let (home, server) = (Home::new(), Server::new());
    let _moo = home.connect("moo", &server);
    let printed = home.ok(&["proxy", "moo", "--listen", "0"]);
    let info = home.json(&["proxy", "moo"]).remove(0);
    let listen = info["listen"].as_str().unwrap();
    assert!(listen.starts_with("127.0.0.1:") && home.read_config().contains(listen));
    let mut client = Peer::connect(listen);
    client.send_line(printed.lines().find(|line| line.contains("connect ")).unwrap());
    client.wait_for("Attached to moo");
}

#[test]
fn a_port_in_use_is_refused_or_waited_for() {
    let squatter = TcpListener::bind("127.0.0.1:0").unwrap();
    let (server, port) = (Server::new(), squatter.local_addr().unwrap().port());
    let home = Home::new();
    let _moo = home.connect("moo", &server);
    assert!(home.fails(&["proxy", "moo", "--listen", &port.to_string()]).contains("cannot listen"));
    assert!(!home.read_config().contains("proxy"));

    home.write_config(config(&server.address(), port, ""));
    home.wait_for_line("moo", "The proxy port is not open");
    drop(squatter);
    home.wait_for_line("moo", "The proxy port is open now");
    attach(port, "a");
}

#[test]
fn a_new_password_drops_clients_and_other_changes_do_not() {
    let proxied = Proxied::new();
    let (mut client, address) = (proxied.attach("a"), proxied.server.address());
    proxied.home.write_config(config(&address, proxied.port, "command_prefix = '%'"));
    eventually("the new prefix", || {
        client.send_lines([",,help", "%help"]);
        client.wait_for("replay on|off").contains('%').then_some(())
    });
    let command = config(&address, proxied.port, "password_command = ['echo', 'other']");
    proxied.home.write_config(command.replace(&format!("password = '{PASSWORD}'"), ""));
    client.expect_close();
    assert!(proxied.home.json(&["proxy", "moo"])[0]["password"].is_null());
    let mut client = proxied.stranger();
    client.send_lines([PASSWORD, "other"]);
    client.wait_for("Wrong password");
    client.wait_for("Attached");
}

#[test]
fn tls_shows_the_certificate_whose_fingerprint_was_printed() {
    let (home, server, port) = (Home::new(), Server::new(), free_port());
    home.write_config(config(&server.address(), port, ""));
    let fingerprint = home.json(&["proxy", "moo", "--tls"])[0]["fingerprint"].clone();
    home.ok(&["restart"]);
    assert_eq!(home.json(&["proxy", "moo"])[0]["fingerprint"], fingerprint);

    // moomux is a TLS client that pins by fingerprint.
    let (other, address) = (Home::new(), format!("tls://localhost:{port}"));
    other.ok(&[
        "connect",
        &address,
        "--name",
        "p",
        "--detach",
        "--trust",
        fingerprint.as_str().unwrap(),
    ]);
    other.ok(&["send", "p", PASSWORD]);
    other.wait_for_line("p", "Attached to moo");

    let mut plain = Peer::connect(("127.0.0.1", port));
    plain.send_line(PASSWORD);
    assert!(!super::has(&plain.expect_close(), "moomux"));
}

#[test]
fn tls_uses_the_players_own_certificate() {
    let maker = Proxied::with("tls = true");
    let made = maker.home.paths().state().join("proxy.pem");
    let (home, server, port) = (Home::new(), Server::new(), free_port());
    home.write_config(config(&server.address(), port, "certificate = 'c.pem'\nkey = 'k.pem'"));
    assert!(home.fails(&["proxy", "moo"]).contains("c.pem"));
    for name in ["k.pem", "c.pem"] {
        std::fs::copy(&made, home.path().join(name)).unwrap();
    }
    home.wait_for_line("moo", "The proxy port is open now");

    let mut other = Home::new();
    other.set_env("SSL_CERT_FILE", home.path().join("c.pem"));
    other.ok(&["connect", &format!("tls://localhost:{port}"), "--name", "p", "--detach"]);
    other.wait_for_line("p", "moomux proxy");
}
