//! A world's plain-text log.

use std::fs;
use std::path::Path;

use moomux_tests::{Home, Server, eventually};

/// Its lines without their times, once it has `last`.
fn logged(path: &Path, last: &str) -> Vec<String> {
    let text = eventually(last, || fs::read_to_string(path).ok().filter(|it| it.contains(last)));
    text.lines().map(|line| line["2026-01-01 00:00:00 ".len()..].into()).collect()
}

#[test]
fn it_has_each_line_once_across_crashes_and_no_secret() {
    let server = Server::new();
    let config =
        format!("[worlds.moo]\naddress = '{}'\nlog = '~/logs/100%%.txt'\n", server.address());
    let home = Home::with_config(&config);
    let path = home.scratch().join("logs/100%.txt");
    let mut peer = home.connect("moo", &server);
    home.ok(&["send", "moo", "connect Ada hunter22"]);
    peer.expect_line("connect Ada hunter22");
    let flood = Vec::from_iter((0..20_000).map(|number| format!("line {number}.")));
    for lines in flood.chunks(5000) {
        peer.send_lines(lines);
        logged(&path, &lines[0]);
        home.kill_daemon();
    }
    peer.send_line("\x1b[31mBo pages, \"the end\"");
    let lines = logged(&path, "the end");
    assert!(lines[0].starts_with("Connected to"));
    assert_eq!(lines[1], "> connect Ada ********");
    assert_eq!(lines[2..], [&flood[..], &["Bo pages, \"the end\"".into()]].concat());
}

#[test]
fn it_begins_when_it_is_set_and_catches_up_after_a_failure() {
    let (home, server) = (Home::new(), Server::new());
    let mut peer = home.connect("moo", &server);
    let set = |command: &str| home.run_with_input(&["attach"], format!("{command}\n")).ok();
    assert!(set("/set log ~/%Q").contains("a % begins"));
    fs::create_dir(home.scratch().join("taken")).unwrap();
    set("/set log ~/taken");
    peer.send_line("one");
    home.wait_for_line("moo", "The log cannot be written");
    set("/set log ~/log-%Y");
    let year = &home.wait_for_line("moo", "one")["time"].as_str().unwrap()[..4].to_owned();
    let path = home.scratch().join(format!("log-{year}"));
    assert_eq!(logged(&path, "catches up")[0], "one");
    set("/unset log");
    peer.send_line("unlogged");
    peer.sync();
    set("/set log ~/log-%Y");
    peer.send_line("two");
    assert_eq!(logged(&path, " two\n")[2..], ["two"]);
}
