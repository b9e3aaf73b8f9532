//! Logging in by itself, and where the password may go.

use std::fs;

use moomux_tests::{Home, Output, Peer, Running, Server, json};

use super::world;

const PASSWORD: &str = "zq-canary";

fn greet(server: &Server) -> Peer {
    let mut peer = server.accept();
    peer.send_line("Welcome to the MOO.");
    peer
}

fn connect(home: &Home, server: &Server) -> Peer {
    home.ok(&["connect", "moo", "--detach"]);
    greet(server)
}

fn assert_nothing_keeps_the_password(home: &Home) {
    let log = fs::read_to_string(home.paths().log()).unwrap_or_default();
    let kept = log + &home.ok(&["read", "moo", "--all"]);
    assert!(!kept.contains(PASSWORD), "{kept}");
}

#[test]
fn the_password_comes_from_the_command_or_else_the_file() {
    for (settings, login) in [
        ("password = 'zq-canary'", "connect Ada zq-canary"),
        (r"password_command = ['printf', 'zq-canary\r\nnotes']", "connect Ada zq-canary"),
        (
            "password = 'old'\npassword_command = ['echo', 'zq-canary; $x']",
            r#"connect Ada "zq-canary; $x""#,
        ),
        (r#"password = '"zq-canary x"'"#, r#"connect Ada "zq-canary x""#),
        ("password = 'zq-canary x'\nlogin = 'auth {user}:{password}'", "auth Ada:zq-canary x"),
        ("password = 'zq-canary{user}'\nlogin = 'co {password} {user}'", "co zq-canary{user} Ada"),
    ] {
        let server = Server::new();
        let home = Home::with_config(&world(&server, &format!("user = 'Ada'\n{settings}")));
        connect(&home, &server).expect_line(login);
        assert_nothing_keeps_the_password(&home);
    }
}

#[test]
fn autoconnect_logs_in_and_then_sends_the_later_commands() {
    let server = Server::new();
    let settings =
        "user = 'Ada'\npassword = 'zq-canary'\nautoconnect = true\nafter_login = ['home', '@who']";
    let home = Home::with_config(&world(&server, settings));
    home.ok(&["ls"]);
    let mut peer = greet(&server);
    peer.expect_line("connect Ada zq-canary");
    peer.send_line("*** Connected ***");
    peer.expect_line("home");
    peer.expect_line("@who");

    home.ok(&["restart"]);
    assert_eq!(peer.drain_lines(), [""; 0]);
}

#[test]
fn a_login_without_a_password_waits_for_the_banner_but_not_for_ever() {
    let server = Server::new();
    let home = Home::with_config(&world(&server, "user = 'Ada'"));
    home.ok(&["connect", "moo", "--detach"]);
    server.accept().expect_line("connect Ada");

    home.ok(&["disconnect", "moo"]);
    let mut rpc = home.rpc();
    rpc.call(json!({"connect": {"target": "moo"}}));
    rpc.call(json!({"disconnect": {"world": "moo"}}));
    assert_eq!(server.accept().expect_close(), b"", "nothing goes before the banner");

    rpc.call(json!({"connect": {"target": "moo"}}));
    home.ok(&["send", "moo", "look"]);
    assert_eq!(server.accept().drain_lines(), ["connect Ada", "look"]);
}

#[test]
fn connecting_again_after_a_refusal_tries_the_mended_password() {
    let server = Server::new();
    let home = Home::with_config(&world(&server, "user = 'Ada'\npassword = 'wrong'"));
    let mut peer = connect(&home, &server);
    peer.send_line("Either that player does not exist, or has a different password.");
    home.wait_for_line("moo", "refused the saved login");
    assert!(home.ok(&["ls"]).contains("the login was refused"));
    home.write_config(world(&server, "user = 'Ada'\npassword = 'zq-canary'"));
    let mut peer = connect(&home, &server);
    peer.expect_line("connect Ada zq-canary");
    home.ok(&["connect", "moo", "--detach"]);
    assert_eq!((peer.drain_lines(), server.accepted()), (vec![], 2));
}

#[test]
fn a_failing_password_command_is_explained_and_nothing_is_sent() {
    let server = Server::new();
    let settings =
        "user = 'Ada'\npassword_command = ['sh', '-c', 'echo zq-canary; echo locked >&2; exit 1']";
    let home = Home::with_config(&world(&server, settings));
    let message = home.fails(&["connect", "moo", "--detach"]);
    assert!(message.ends_with("`sh` failed (exit status: 1): locked\n"), "{message}");
    assert_eq!(server.accepted(), 0);
    assert_nothing_keeps_the_password(&home);
}

#[test]
fn a_saved_password_does_not_follow_its_world_to_another_address() {
    for settings in ["password = 'zq-canary'", "login = 'connect Ada zq-canary'"] {
        let (server, elsewhere) = (Server::new(), Server::new());
        let home = Home::with_config(&world(&server, &format!("user = 'Ada'\n{settings}")));
        let mut stranger = home.connect("moo", &elsewhere);
        stranger.send_line("Welcome to another MOO.");
        home.wait_for_line("moo", "remove `password_address`");
        assert_eq!(stranger.drain_lines(), [""; 0]);

        home.ok(&["disconnect", "moo"]);
        home.ok(&["connect", &server.address(), "--name", "moo", "--detach"]);
        greet(&server).expect_line("connect Ada zq-canary");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_host_with_no_keyring_says_so_and_still_connects() {
    let server = Server::new();
    let home = Home::with_config(&world(&server, "user = 'Ada'"));
    let message = home.run_with_input(&["password", "moo"], PASSWORD).fails(1);
    assert!(
        message.contains("no system keyring") && message.contains("password_command"),
        "{message}"
    );
    let mut peer = connect(&home, &server);
    home.ok(&["send", "moo", "look"]);
    peer.wait_for("look");
}

#[test]
#[ignore = "needs dbus-daemon and gnome-keyring-daemon"]
fn the_keyring_keeps_a_password_for_one_address() {
    let (server, elsewhere) = (Server::new(), Server::new());
    let mut home = Home::with_config(&world(&server, "user = 'Ada'"));
    let listen = format!("--address=unix:path={}/bus", home.scratch().display());
    let mut bus =
        Running::spawn(home.program("dbus-daemon").args(["--session", "--print-address", &listen]));
    home.set_env("DBUS_SESSION_BUS_ADDRESS", bus.line());
    let mut keyring = home.program("gnome-keyring-daemon");
    let mut keyring =
        Running::spawn(keyring.args(["--foreground", "--unlock", "--components=secrets"]));
    keyring.write_line("passphrase");
    keyring.close_stdin();
    // Asking for the service before it is there would make the bus start a second, locked one.
    moomux_tests::eventually("the keyring", || {
        let mut ask = home.program("dbus-send");
        ask.args([
            "--print-reply",
            "--dest=org.freedesktop.DBus",
            "/",
            "org.freedesktop.DBus.ListNames",
        ]);
        Output::of(&mut ask, "").ok().contains("org.freedesktop.secrets").then_some(())
    });

    home.run_with_input(&["password", "moo"], PASSWORD).ok();
    connect(&home, &server).expect_line("connect Ada zq-canary");
    assert!(!home.read_config().contains(PASSWORD));
    assert_nothing_keeps_the_password(&home);

    home.ok(&["disconnect", "moo"]);
    let mut stranger = home.connect("moo", &elsewhere);
    stranger.send_line("Welcome to another MOO.");
    home.ok(&["send", "moo", "look"]);
    stranger.wait_for("look");
    assert!(!String::from_utf8_lossy(stranger.transcript()).contains(PASSWORD));
}
