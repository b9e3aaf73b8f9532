//! What is done in another way on Windows, under Wine. `.ci/windows` runs these.

mod console;
mod desktop;
mod drafts;
mod lifecycle;

use std::fs;

use moomux_tests::{Home, Output, Peer, Server, wine};

/// A home that runs the Windows build.
fn home() -> Home {
    assert!(wine::binary().is_some(), "run this through .ci/windows");
    Home::new()
}

/// Writes a batch file in the test's folder, and returns its Windows path.
fn script(home: &Home, name: &str, lines: &[&str]) -> String {
    let path = home.scratch().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, format!("@echo off\r\n{}\r\n", lines.join("\r\n"))).unwrap();
    wine::path(&path)
}

/// Runs one of Windows's own programs.
fn run(home: &Home, words: &[&str]) -> Output {
    Output::of(home.program("wine").args(words), "")
}

/// The same connection still carries a line each way.
#[track_caller]
fn talk(home: &Home, peer: &mut Peer, words: &str) {
    peer.send_line(words);
    home.wait_for_line("moo", words);
    home.ok(&["send", "moo", words]);
    peer.expect_line(words);
}
