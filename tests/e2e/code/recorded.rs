//! The day's work against what each core answered. `live.rs` makes the recordings.
//!
//! A line is `> ` and what moomux sent, or `< ` and what the server did. A program stands there as
//! its checksum, so one that changes must be run on the real cores again.

use std::thread;

use moomux_tests::{Peer, Server};

use super::workday::{Colleague, work};
use super::*;

const PROGRAM_START: &str = " notify(player, mark + ";

pub fn recording(core: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/e2e/code/{core}.txt"))
}

pub fn abridged(line: &str, is_sent: bool) -> String {
    let line = MARK.replace(line, "MARK");
    match line.rsplit_once(PROGRAM_START) {
        _ if !is_sent => format!("< {line}"),
        None => format!("> {line}"),
        Some((input, program)) => {
            let sum = program
                .bytes()
                .fold(0, |sum: u32, byte| sum.wrapping_mul(31).wrapping_add(byte.into()));
            format!("> {input} [{sum:08x}]")
        }
    }
}

/// What they did is in the recording.
struct Recorded;

impl Colleague for Recorded {
    fn program(&mut self, _: &str) {}

    fn program_just_before_the_write(&mut self, _: &str) {}
}

pub fn logged_in(dialect: &str) -> (Home, Peer) {
    let server = Server::new();
    let config = format!("[worlds.moo]\naddress = '{}'\ndialect = '{dialect}'\n", server.address());
    let home = Home::with_config(&config);
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    peer.send_line("*** Connected ***");
    peer.sync();
    (home, peer)
}

/// Plays the server's part, with `answer` to send each of its lines.
fn play(peer: &mut Peer, lines: &[&str], mut answer: impl FnMut(&mut Peer, String)) {
    let mut mark = String::new();
    for line in lines {
        if let Some(text) = line.strip_prefix("< ") {
            answer(peer, text.replace("MARK", &mark));
        } else {
            let sent = peer.line();
            assert_eq!(abridged(&sent, true), *line);
            mark = MARK.find(&sent).unwrap().as_str().into();
        }
    }
}

fn replay(core: &str) {
    let ((home, mut peer), text) = (logged_in(core), read(recording(core)));
    let lines: Vec<_> = text.lines().collect();
    thread::scope(|scope| {
        scope.spawn(|| play(&mut peer, &lines, |peer, line| peer.send_line(line)));
        work(&home, &mut Recorded);
    });
    assert_eq!(peer.drain_lines(), [""; 0]);
    assert_eq!(home.texts("moo", "output"), ["*** Connected ***"]);
}

#[test]
fn toastcore() {
    replay("toastcore");
}

#[test]
fn jhcore() {
    replay("jhcore");
}

#[test]
fn lambdacore() {
    replay("lambdacore");
}

/// Runs the day's first pull, with `trouble` in place of the second line of its long answer.
fn pull_through(trouble: impl Fn(&Home, &mut Peer, String) + Sync) -> (Home, Output) {
    let ((home, mut peer), text) = (logged_in("lambdacore"), read(recording("lambdacore")));
    let sent: Vec<_> = text.lines().enumerate().filter(|it| it.1.starts_with('>')).collect();
    let lines = &text.lines().collect::<Vec<_>>()[sent[1].0..sent[4].0];
    let objects = Regex::new("#[0-9]+").unwrap();
    let mut args = vec!["code", "pull", "--dir", "code", "moo"];
    args.extend(objects.find_iter(lines[0]).map(|id| id.as_str()));
    let output = thread::scope(|scope| {
        let answer = |peer: &mut Peer, line: String| match line.contains(" 2 data ")
            && line.contains("~7E")
        {
            true => trouble(&home, peer, line),
            false => peer.send_line(line),
        };
        let server = scope.spawn(move || {
            play(&mut peer, lines, answer);
            peer
        });
        let output = home.run(&args);
        server.join().unwrap().sync();
        output
    });
    assert!(!home.ok(&["read", "moo"]).contains("moomux-eval"));
    (home, output)
}

#[test]
fn a_link_that_stalls_in_mid_line_only_delays_a_pull() {
    let (home, output) = pull_through(|home, peer, line| {
        peer.send_line("Bo knocks.");
        peer.send(&line[..2000]);
        home.wait_for_line("moo", "Bo knocks.");
        // Long enough for an unfinished line to be shown as a prompt, if it were going to be.
        thread::sleep(std::time::Duration::from_millis(300));
        assert!(home.json(&["ls"])[0]["prompt"].is_null());
        peer.send_line(&line[2000..]);
    });
    output.ok();
    let files = tree(&home.scratch().join("code"));
    assert_eq!(files.iter().find(|it| it.0.ends_with("shine.moo")).unwrap().1.lines().count(), 401);
}

#[test]
fn a_lost_or_cut_line_is_an_error_and_never_a_short_file() {
    let overflow = ">> Network buffer overflow: 1 line of output to you has been lost <<";
    for kept in [0, 2000] {
        let (home, output) =
            pull_through(|_, peer, line| peer.send_lines([&line[..kept], overflow]));
        assert!(output.fails(1).contains("part of the server's answer was lost"));
        assert_eq!(tree(&home.scratch().join("code")).len(), 1, "only moomux.toml is written");
    }
}
