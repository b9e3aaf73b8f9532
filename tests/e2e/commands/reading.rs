//! `read`, `events` and `trace`.

use moomux_tests::{eventually, json};

use super::{connected, receive, texts};

#[test]
fn each_way_of_choosing_lines_crosses_pages_in_order() {
    let (home, mut peer) = connected();
    let sent: Vec<_> = (0..5000).map(|number| format!("line {number}")).collect();
    let sent: Vec<_> = sent.iter().map(String::as_str).collect();
    receive(&home, &mut peer, &sent);
    let read = |args: &[&str]| home.json(&[&["read", "MOO/Main"], args].concat());
    assert_eq!(texts(&read(&[])), sent[4900..]);
    for count in [0, 1, 2000, 2001, 4500] {
        assert_eq!(texts(&read(&["-n", &count.to_string()])), sent[5000 - count..], "{count}");
    }
    let all = read(&["--all"]);
    assert!(texts(&all).ends_with(&sent));
    assert_eq!(read(&["-n", "99999999999"]), all);
    assert_eq!(read(&["--since", "1h"]), all);
    assert_eq!(read(&["--until", "1h"]).len(), 0);
    assert!(home.fails(&["read", "moo", "--since", "1h", "--until", "2h"]).contains("later than"));
    let seq = all[all.len() - 3]["seq"].to_string();
    assert_eq!(texts(&read(&["--after", &seq])), sent[4998..]);
    assert_eq!(texts(&read(&["--after", &seq, "-n", "50"])), sent[4998..]);
    assert_eq!(texts(&read(&["--since", "1h", "-n", "2500"])), sent[2500..]);
    assert_eq!(read(&["--since", "now", "-n", "3"]).len(), 0);
}

#[test]
fn a_line_has_its_documented_shape() {
    let (home, mut peer) = connected();
    home.ok(&["send", "moo", "look"]);
    receive(&home, &mut peer, &["A room."]);
    assert_eq!(home.ok(&["read", "moo", "-n", "2"]), "> look\nA room.\n");
    let line = home.json(&["read", "moo", "-n", "1"]).remove(0);
    assert_eq!([&line["world"], &line["screen"], &line["kind"]], ["moo", "main", "output"]);
    let time = line["time"].as_str().unwrap();
    let long = format!("{} {} {} moo/main  A room.\n", line["seq"], &time[..10], &time[11..19]);
    assert_eq!(home.ok(&["read", "moo", "-n", "1", "--long"]), long);
}

#[test]
fn only_unread_moves_the_marker() {
    let (home, mut peer) = connected();
    receive(&home, &mut peer, &["one", "two"]);
    home.ok(&["read", "moo"]);
    assert!(home.ok(&["read", "moo", "--unread"]).ends_with("one\ntwo\n"));
    assert_eq!(home.ok(&["read", "moo", "--unread"]), "");
    receive(&home, &mut peer, &["three"]);
    assert_eq!(home.ok(&["ls", "--format"]), "moo:1\n");
    assert_eq!(home.ok(&["read", "moo", "--unread"]), "three\n");
    assert_eq!(home.ok(&["ls", "--format"]), "\n");
    assert_eq!(
        home.ok(&["ls", "--format", "{world} {state} {unread}", "--all"]),
        "moo connected 0\n"
    );
}

#[test]
fn following_has_no_gap_across_a_restart_or_a_crash_and_ends_at_stop() {
    let (home, mut peer) = connected();
    receive(&home, &mut peer, &["start"]);
    let mut read = home.spawn(&["read", "moo", "-n", "1", "--follow", "--json"]);
    assert_eq!(read.json()["text"], "start");
    let lines = |range: std::ops::Range<u32>| range.map(|number| number.to_string());
    peer.send_lines(lines(0..300));
    home.ok(&["restart"]);
    peer.send_lines(lines(300..600));
    home.kill_daemon();
    peer.send_lines(lines(600..900));
    let output = std::iter::repeat_with(|| read.json()).filter(|line| line["kind"] == "output");
    assert_eq!(texts(&output.take(900).collect::<Vec<_>>()), lines(0..900).collect::<Vec<_>>());
    home.ok(&["stop"]);
    read.finish().ok();
}

#[test]
fn following_waits_for_a_screen_that_does_not_exist_yet() {
    let (home, mut peer) = connected();
    home.ok(&["route", "add", "moo", "^(chat)", "--screen", "$1"]);
    home.fails(&["read", "moo/chat"]);
    let mut read = home.spawn(&["read", "moo/chat", "--follow"]);
    read.wait_for_stderr("waiting for it");
    peer.send_lines(["elsewhere", "chat begins"]);
    assert_eq!(read.line(), "chat begins");
    home.ok(&["forget", "moo", "--yes"]);
    read.wait_for_stderr("moo has been forgotten");
}

#[test]
fn following_fails_when_no_daemon_comes_back() {
    let (home, mut peer) = connected();
    let mut events = home.spawn(&["events"]);
    events.line();
    peer.send_line("last words");
    events.wait_for("last words");
    home.kill_all();
    assert!(events.finish().fails(1).contains("none took its place"));
    assert_eq!(home.keeper_pid(), None);
}

#[test]
fn events_begin_with_a_snapshot_and_go_on_after_a_restart() {
    let (home, mut peer) = connected();
    let mut events = home.spawn(&["events"]);
    assert_eq!(events.json()["snapshot"]["worlds"][0]["info"]["state"], "connected");
    home.kill_daemon();
    peer.send_line("meanwhile");
    events.wait_for("meanwhile");
    home.ok(&["stop"]);
    let rest = events.finish().json();
    assert!(rest.iter().all(|event| event.is_object()));
    assert!(!json!(rest).to_string().contains("meanwhile"));
}

#[test]
fn trace_shows_both_directions_without_the_key() {
    let (home, mut peer) = connected();
    let terminal = home.terminal(&["trace", "moo"], 200, 200);
    terminal.wait_for("tracing");
    let mcp = peer.negotiate(&[]);
    terminal.wait_for("<- #$#mcp version: 2.1");
    assert!(!terminal.wait_for("-> #$#mcp-negotiate-end").contains(&mcp.key));
    home.ok(&["restart"]);
    eventually("the trace to go on", || {
        mcp.send(&mut peer, "x-later", &[]);
        terminal.text().contains("x-later").then_some(())
    });
}
