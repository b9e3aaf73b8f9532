//! `send`, `page`, `run` and `ping`.

use moomux_tests::Peer;

use super::connected;

#[test]
fn words_go_as_one_line_even_if_they_look_like_options() {
    let (home, mut peer) = connected();
    assert_eq!(home.ok(&["send", "moo", "say", "a;b", "--json", "-n", " c "]), "");
    peer.expect_line("say a;b --json -n  c ");
    home.ok(&["send", "moo", "-Bo hello"]);
    peer.expect_line("-Bo hello");
    home.ok(&["page", "moo", "Bo", "try", "--help"]);
    peer.expect_line("page Bo with try --help");
}

#[test]
fn standard_input_goes_line_by_line() {
    let (home, mut peer) = connected();
    home.run_with_input(&["send", "moo"], "\u{feff}one\r\n\n  two \n/three").ok();
    for line in ["one", "", "  two ", "/three"] {
        peer.expect_line(line);
    }
    let error = home.run_with_input(&["send", "moo"], b"four\n\xff\nfive\n").fails(1);
    assert!(error.contains("line 2"), "{error}");
    peer.expect_line("four");
    assert_eq!(peer.drain_lines(), [""; 0]);
}

#[test]
fn a_long_lived_send_outlives_a_restart() {
    let (home, mut peer) = connected();
    let mut send = home.spawn(&["send", "moo"]);
    send.write_line("before");
    peer.expect_line("before");
    home.ok(&["restart"]);
    send.write_line("after");
    peer.expect_line("after");
    send.finish().ok();
}

#[test]
fn sending_fails_when_not_connected() {
    let (home, _peer) = connected();
    home.ok(&["disconnect", "moo"]);
    assert!(home.fails(&["send", "moo", "hello"]).contains("not connected"));
}

/// Answers `command` as a server with PREFIX and SUFFIX does, amid other talk.
pub fn answer(peer: &mut Peer, command: &str, output: &str) {
    let mut marker = |name: &str| peer.wait_for(name)[name.len()..].to_owned();
    let (prefix, suffix) = (marker("PREFIX "), marker("SUFFIX "));
    peer.expect_line(command);
    peer.send_lines(["Bo waves.", &prefix, output, &suffix, "Bo leaves."]);
}

#[test]
fn run_prints_just_the_output() {
    let (home, mut peer) = connected();
    let run = home.spawn(&["run", "moo", ";1", "+", "-1"]);
    answer(&mut peer, ";1 + -1", "\x1b[1m=> 0\x1b[0m");
    assert_eq!(run.finish().ok(), "=> 0\n");
    assert!(home.fails(&["run", "moo", "look", "--timeout", "0.1"]).starts_with("moomux: "));
}

#[test]
fn ping_prints_the_round_trip() {
    let (home, mut peer) = connected();
    home.fails(&["ping", "moo"]);
    let mcp = peer.negotiate(&[("dns-com-awns-ping", "1.0")]);
    peer.drain();
    let ping = home.spawn(&["ping", "moo"]);
    let id = mcp.expect(&mut peer, "dns-com-awns-ping").args["id"].clone();
    mcp.send(&mut peer, "dns-com-awns-ping-reply", &[("id", &id)]);
    let printed = ping.finish().ok();
    assert!(printed.starts_with("moo: ") && printed.ends_with(" ms\n"), "{printed}");
}
