//! `connect`, `ls`, `screens`, `close`, `forget`, `password` and `proxy`.

use moomux_tests::packages::MULTIPLEX;
use moomux_tests::{Home, Peer, Server, free_port};

use super::{HOSTILE, connected, receive, shown_harmlessly};

#[test]
fn the_port_may_be_a_word_of_its_own() {
    let (home, server) = (Home::new(), Server::new());
    let port = server.port().to_string();
    let world = home.json(&["connect", "127.0.0.1", &port, "--name", "moo", "--detach"]);
    assert_eq!([&world[0]["world"], &world[0]["state"]], ["moo", "connected"]);
    assert!(home.ok(&["ls"]).starts_with("moo  connected  "));
}

#[test]
fn a_script_is_told_how_to_trust_a_certificate() {
    let (home, server) = (Home::new(), Server::tls());
    let fingerprint = server.certificate().unwrap().fingerprint();
    let error = home.fails(&["connect", &server.address(), "--detach"]);
    assert!(error.contains(&fingerprint) && error.contains("--trust"), "{error}");
    home.ok(&["connect", &server.address(), "--detach", "--trust", &fingerprint]);
}

#[test]
fn a_person_is_asked_to_trust_a_certificate() {
    let (home, server) = (Home::new(), Server::tls());
    for (answer, status) in [("", 1), ("y", 0)] {
        let args = ["connect", &server.address(), "--name", "moo", "--detach"];
        let mut terminal = home.terminal(&args, 400, 24);
        assert!(terminal.wait_for("[y/N]").contains(&server.certificate().unwrap().fingerprint()));
        terminal.type_line(answer);
        assert_eq!(terminal.wait_for_exit(), Some(status), "{}", terminal.text());
    }
    home.wait_for_state("moo", "connected");
}

#[test]
fn forget_asks_first() {
    let (home, _peer) = connected();
    assert!(home.fails(&["forget", "moo"]).contains("--yes"));
    let mut terminal = home.terminal(&["forget", "moo"], 120, 24);
    terminal.wait_for("[y/N]");
    terminal.type_line("no");
    assert_eq!(terminal.wait_for_exit(), Some(1));
    assert_eq!(home.json(&["ls"]).len(), 1);
    home.ok(&["forget", "moo", "--yes"]);
    assert_eq!(home.ok(&["ls"]), "");
}

#[test]
fn screens_are_listed_and_closed() {
    let (home, mut peer) = connected();
    let mcp = peer.negotiate(&[(MULTIPLEX, "1.0")]);
    let title = format!("Public{HOSTILE}");
    mcp.send(&mut peer, &format!("{MULTIPLEX}-open"), &[("tag", "chat"), ("name", &title)]);
    home.wait_for_json(&["screens", "moo"], |info| {
        info["screen"] == "chat" && info["open"] == true
    });
    assert!(shown_harmlessly(&home, &["screens", "moo"]).contains("moo/chat  open"));
    home.ok(&["close", "moo/CHAT"]);
    assert_eq!(mcp.expect(&mut peer, &format!("{MULTIPLEX}-close")).args["tag"], "chat");
}

#[test]
fn ls_reports_a_broken_config_and_still_lists() {
    let (home, _peer) = connected();
    home.write_config(home.read_config() + "\nnot toml\n");
    home.wait_for_json(&["status"], |status| status["warnings"][0].is_string());
    let output = home.run(&["ls"]);
    assert!(output.stderr.contains("config.toml"), "{output:?}");
    assert!(output.ok().starts_with("moo"));
}

#[test]
fn a_missing_keyring_is_explained_and_the_password_goes_nowhere() {
    let (home, _peer) = connected();
    assert!(home.fails(&["password", "moo"]).contains("no password was given"));
    let error = home.run_with_input(&["password", "moo", "--user", "Ada"], "zq-canary\n").fails(1);
    assert!(error.contains("keyring") && !error.contains("zq-canary"), "{error}");
    assert!(!home.read_config().contains("zq-canary"));
}

#[test]
fn proxy_prints_a_login_that_works() {
    let (home, mut peer) = connected();
    receive(&home, &mut peer, &["Welcome."]);
    let port = free_port();
    let printed = home.ok(&["proxy", "moo", "--listen", &port.to_string()]);
    assert!(printed.contains(&format!("Port   {port}\n")), "{printed}");
    assert_eq!(home.ok(&["proxy", "moo"]), printed);
    let mut client = Peer::connect(("127.0.0.1", port));
    client.send_line(
        printed.lines().map(str::trim).find(|line| line.starts_with("connect ")).unwrap(),
    );
    client.wait_for("Welcome.");
}
