//! Always on: the connection outlives the daemon, and comes back after the network.

mod clock;
mod connecting;
mod drafts;
mod handover;
mod isolated;
mod keeper;
mod live;
mod power;
mod readers;
mod reconnecting;
mod socket;
mod storage;
mod tls;
mod upgrading;
mod upkeep;
mod writes;

use std::ops::Range;

use moomux_tests::{Home, Peer, Running, Server, Value};

const WORLD: &str = "moo";
const PASSWORD: &str = "zq-canary";
const LOGIN: &str = "connect Wren zq-canary";

/// A home with one world, connected to the returned server and peer.
fn connected() -> (Home, Server, Peer) {
    let (home, server) = (Home::new(), Server::new());
    let peer = home.connect(WORLD, &server);
    (home, server, peer)
}

/// The config of a world that logs in by itself.
fn login_config(address: &str) -> String {
    format!("[worlds.{WORLD}]\naddress = '{address}'\nuser = 'Wren'\npassword = '{PASSWORD}'\n")
}

/// Welcomes the next connection, and waits for its login.
#[track_caller]
fn await_login(server: &Server) -> Peer {
    let mut peer = server.accept();
    peer.send_line("Welcome.");
    peer.expect_line(LOGIN);
    peer
}

/// Like [`connected`], for a world that has logged in by itself.
fn logged_in() -> (Home, Server, Peer) {
    let server = Server::new();
    let home = Home::with_config(&login_config(&server.address()));
    home.ok(&["connect", WORLD, "--detach"]);
    let mut peer = await_login(&server);
    peer.send_line("*** Connected ***");
    peer.sync();
    (home, server, peer)
}

fn numbered(numbers: Range<usize>) -> Vec<String> {
    numbers.map(|number| format!("line {number}")).collect()
}

/// Unlike `assert_eq`, it shows only the first difference.
#[track_caller]
fn assert_same_lines(actual: &[String], expected: &[String]) {
    for index in 0..actual.len().max(expected.len()) {
        assert_eq!(actual.get(index), expected.get(index), "at index {index}");
    }
}

/// A `read --follow --json` that has been given its first line.
fn follower(home: &Home, peer: &mut Peer) -> Running {
    let mut follower = home.spawn(&["read", WORLD, "--follow", "--json"]);
    let greeting = format!("Hello, {}.", follower.pid());
    peer.send_line(&greeting);
    follower.wait_for(&greeting);
    follower
}

/// The texts of the next `count` lines from the server that a [`follower`] prints.
#[track_caller]
fn next_output(follower: &mut Running, count: usize) -> Vec<String> {
    let lines = std::iter::repeat_with(|| follower.json()).filter(|line| line["kind"] == "output");
    lines.take(count).map(|line| text(&line["text"]).into()).collect()
}

#[track_caller]
fn wait_for_notice(home: &Home, words: &str) -> Value {
    let line = home.wait_for_line(WORLD, words);
    assert_eq!(line["kind"], "notice", "{line}");
    line
}

#[track_caller]
fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string"))
}

#[track_caller]
fn assert_mentions(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "no {part:?} in: {message}");
    }
}
