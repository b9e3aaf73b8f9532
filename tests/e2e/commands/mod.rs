//! The command line.

mod conventions;
mod daemon;
mod editing;
mod export;
mod import;
mod import_rules;
mod people;
mod questions;
mod reading;
mod routes;
mod search;
mod sending;
mod setup;
mod typed;
mod worlds;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use moomux_tests::{Home, Peer, Server, Value, binary};

/// Sequences that would write the clipboard, clear the screen and switch the character set.
pub const HOSTILE: &str = "\x1b]52;c;aGk=\x07\x1b[2J\x1b(0\x0e\u{9b}2J";

/// A home with the connected world `moo`, and the server's end.
pub fn connected() -> (Home, Peer) {
    let home = Home::new();
    let peer = home.connect("moo", &Server::new());
    (home, peer)
}

/// Has the server send `lines`, and waits until they are stored.
pub fn receive(home: &Home, peer: &mut Peer, lines: &[&str]) {
    peer.send_lines(lines);
    home.wait_for_line("moo", lines.last().unwrap());
}

fn texts(lines: &[Value]) -> Vec<&str> {
    lines.iter().map(|line| line["text"].as_str().unwrap()).collect()
}

/// Writes the shell script `bin/NAME`, and returns its path.
pub fn script(home: &Home, name: &str, body: &str) -> PathBuf {
    let path = home.scratch().join("bin").join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    // Written by another process: a file that this one had open might still be busy when it runs.
    let write = ["-c", r#"printf '#!/bin/sh\n%s\n' "$1" > "$0" && chmod +x "$0""#];
    assert!(home.program("sh").args(write).arg(&path).arg(body).status().unwrap().success());
    path
}

/// A command for `--via` that reaches `remote`, as ssh would reach another machine.
pub fn via(remote: &Home) -> String {
    let bin = binary().parent().unwrap().display().to_string();
    format!("env PATH='{bin}' MOOMUX_HOME='{}'", remote.path().display())
}

fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().permissions().mode() & 0o777
}

/// Runs `moomux ARGS` on a terminal without colour, and asserts that only text reaches it.
fn shown_harmlessly(home: &Home, args: &[&str]) -> String {
    let mut terminal = home.terminal(&[&["--color", "never"], args].concat(), 200, 50);
    assert_eq!(terminal.wait_for_exit(), Some(0), "{}", terminal.text());
    let raw = String::from_utf8(terminal.raw()).unwrap();
    assert!(!raw.contains(|c: char| c.is_control() && !"\r\n\t".contains(c)), "{raw:?}");
    raw
}
