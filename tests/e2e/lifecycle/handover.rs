//! A new daemon takes over the connection, and the MOO notices nothing.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::thread::{scope, sleep};
use std::time::Duration;

use moomux_tests::packages::{SIMPLEEDIT, USERLIST};
use moomux_tests::process::{self, Signal};
use moomux_tests::{Mcp, Output, binary, eventually};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

const PING: &str = "dns-com-awns-ping";
const LINES_A_ROUND: usize = 10;

/// Negotiates, and opens the userlist's endless message. Returns its tag.
fn start_mcp(peer: &mut Peer) -> (Mcp, String) {
    let mcp = peer.negotiate(&[(USERLIST, "1.2"), (SIMPLEEDIT, "1.0"), (PING, "1.0")]);
    let tag = mcp.open(peer, USERLIST, &[], &["icons", "fields", "d"]);
    peer.send_line(format!(r#"#$#* {tag} fields: {{"Object", "Name", "Icon"}}"#));
    peer.send_line(format!(r#"#$#* {tag} icons: {{"Player"}}"#));
    peer.send_line(format!("#$#* {tag} d: ={{}}"));
    (mcp, tag)
}

fn arrival(tag: &str, id: usize) -> String {
    format!(r#"#$#* {tag} d: +{{#{id}, "Player{id}", 1}}"#)
}

/// Kills daemons at random moments, some as they start, and sends a command through each.
fn kill_fifty_times(home: &Home) {
    let mut random = StdRng::seed_from_u64(1);
    let keeper = home.keeper_pid().unwrap();
    for kill in 0..50 {
        home.ok(&["send", WORLD, &format!("typed {kill}")]);
        let pid = home.daemon_pid();
        sleep(Duration::from_micros(random.random_range(0..30_000)));
        process::signal(pid, Signal::KILL);
        process::wait_for_exit(pid);
        if cfg!(target_os = "linux") && kill % 5 == 0 {
            let starting = eventually("the next daemon", || {
                process::children(keeper).into_iter().find(|&child| child != pid)
            });
            sleep(Duration::from_micros(random.random_range(0..20_000)));
            process::signal(starting, Signal::KILL);
            process::wait_for_exit(starting);
        }
    }
}

fn survives_fifty_kills(server: Server) {
    let home = Home::new();
    let mut peer = home.connect(WORLD, &server);
    let (mcp, tag) = start_mcp(&mut peer);
    peer.drain();

    let mut rounds = 0;
    let mut random = StdRng::seed_from_u64(2);
    scope(|scope| {
        let killer = scope.spawn(|| kill_fifty_times(&home));
        while !killer.is_finished() {
            let mut lines = numbered(rounds * LINES_A_ROUND..(rounds + 1) * LINES_A_ROUND);
            lines.insert(3, mcp.line(PING, &[("id", &rounds.to_string())]));
            lines.insert(7, arrival(&tag, rounds));
            let bytes = (lines.join("\r\n") + "\r\n").into_bytes();
            // The pause falls within a line, so that most kills find one half received.
            let (first, second) = bytes.split_at(random.random_range(1..bytes.len()));
            peer.send(first);
            sleep(Duration::from_millis(5));
            peer.send(second);
            rounds += 1;
        }
    });

    let (replies, typed): (Vec<_>, Vec<_>) =
        peer.drain_lines().into_iter().partition(|line| line.starts_with("#$#"));
    let reply = |id| format!("#$#{PING}-reply {} id: {id}", mcp.key);
    let own_ping = format!("#$#{PING} ");
    let replies = replies.iter().filter(|line| !line.starts_with(&own_ping));
    let replies: Vec<_> = replies.map(|line| line.replace('"', "")).collect();
    assert_same_lines(&replies, &(0..rounds).map(reply).collect::<Vec<_>>());
    assert_same_lines(&typed, &(0..50).map(|kill| format!("typed {kill}")).collect::<Vec<_>>());
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..rounds * LINES_A_ROUND));
    assert_eq!(home.json(&["who", WORLD]).len(), rounds);
    assert_eq!(server.accepted(), 1);
}

#[test]
fn fifty_kills_lose_and_repeat_nothing_over_tcp() {
    survives_fifty_kills(Server::new());
}

#[test]
fn fifty_kills_lose_and_repeat_nothing_over_tls() {
    survives_fifty_kills(Server::tls());
}

fn carries_everything_over(replace_daemon: fn(&Home)) {
    let (home, server, mut peer) = connected();
    let (mcp, users) = start_mcp(&mut peer);
    peer.send_line(arrival(&users, 1));
    let about = [("reference", "#5:rub"), ("name", "lamp:rub"), ("type", "moo-code")];
    let edit = mcp.open(&mut peer, &format!("{SIMPLEEDIT}-content"), &about, &["content"]);
    peer.send_line(format!("#$#* {edit} content: first;"));
    peer.send(b"\x1b[31mtea \xE2\x98");
    peer.drain();
    let packages = home.wait_for_state(WORLD, "connected")["packages"].take();

    replace_daemon(&home);

    peer.send(b"\x95 time\r\n");
    peer.send_lines([format!("#$#* {edit} content: second;"), format!("#$#: {edit}")]);
    peer.send_line(arrival(&users, 2));
    assert_eq!(peer.drain().escape_ascii().to_string(), "", "the server hears nothing of it");
    assert_eq!(home.texts(WORLD, "output"), ["tea ☕ time"]);
    assert_mentions(&home.ok(&["read", WORLD, "--color", "always"]), &["31mtea ☕ time"]);
    assert_eq!(home.wait_for_state(WORLD, "connected")["packages"], packages);
    let names: Vec<_> = home.json(&["who", WORLD]).iter().map(|u| u["name"].clone()).collect();
    assert_eq!(names, ["Player1", "Player2"]);
    let draft = home.wait_for_json(&["edit", "list"], |edit| edit["name"] == "lamp:rub");
    let path = text(&draft["path"]);
    assert_eq!(fs::read_to_string(path).unwrap(), "first;\nsecond;\n");

    replace_daemon(&home);

    peer.sync();
    fs::write(path, "third;\n").unwrap();
    let upload = mcp.expect(&mut peer, &format!("{SIMPLEEDIT}-set"));
    assert_eq!(upload.multiline["content"], ["third;"]);
    assert_eq!(server.accepted(), 1);
}

#[test]
fn a_kill_keeps_the_half_line_the_half_edit_the_userlist_and_the_key() {
    carries_everything_over(Home::kill_daemon);
}

#[test]
fn a_restart_keeps_the_half_line_the_half_edit_the_userlist_and_the_key() {
    carries_everything_over(|home| _ = home.ok(&["restart"]));
}

#[test]
fn a_new_daemon_does_not_log_in_again() {
    let (home, _server, mut peer) = logged_in();
    home.kill_daemon();
    home.ok(&["restart"]);
    peer.send_line("Still here?");
    assert_eq!(peer.drain_lines(), [""; 0]);
}

/// Puts a binary that differs from every other at `path`, as an installer would.
pub fn install(home: &Home, path: &Path, release: &str) -> u64 {
    // A file that this process had open for writing could be busy in another test's fork.
    let script = r#"cp "$1" "$2.new" && echo "$3" >> "$2.new" && mv "$2.new" "$2""#;
    let mut shell = home.program("sh");
    Output::of(shell.args(["-c", script, "sh"]).arg(binary()).arg(path).arg(release), "").ok();
    fs::metadata(path).unwrap().ino()
}

#[test]
#[cfg(target_os = "linux")]
fn a_restart_runs_the_binary_now_installed_or_else_the_keepers_own() {
    let (mut home, server) = (Home::new(), Server::tls());
    let program = home.scratch().join("installed");
    let old = install(&home, &program, "old");
    home.set_program(&program);
    let mut peer = home.connect(WORLD, &server);
    let keeper = home.keeper_pid();
    let image =
        |home: &Home| fs::metadata(format!("/proc/{}/exe", home.daemon_pid())).unwrap().ino();
    assert_eq!(image(&home), old);

    let new = install(&home, &program, "new");
    peer.send("before, ");
    home.ok(&["restart"]);
    assert_eq!(image(&home), new);

    home.set_program(binary());
    fs::remove_file(&program).unwrap();
    home.ok(&["restart"]);
    assert_eq!(image(&home), old);
    peer.send_line("and after");
    home.wait_for_line(WORLD, "before, and after");
    assert_eq!((home.keeper_pid(), server.accepted()), (keeper, 1));
}

#[test]
fn a_follower_has_no_gap_across_restarts_and_kills() {
    let (home, _server, mut peer) = connected();
    let mut follower = follower(&home, &mut peer);
    for round in 0..6 {
        peer.send_lines(numbered(round * 500..round * 500 + 250));
        if round % 2 == 0 {
            home.kill_daemon();
        } else {
            home.ok(&["restart"]);
        }
        peer.send_lines(numbered(round * 500 + 250..(round + 1) * 500));
    }
    assert_same_lines(&next_output(&mut follower, 3000), &numbered(0..3000));
}

#[test]
fn attached_front_ends_carry_on() {
    for args in [&["attach", WORLD][..], &["attach", WORLD, "--plain"]] {
        let (home, _server, mut peer) = connected();
        let mut terminal = home.terminal(args, 80, 24);
        peer.send_line("Before.");
        terminal.wait_for("Before.");
        terminal.send("say half");
        terminal.wait_for("say half");
        home.kill_daemon();
        peer.send_line("After.");
        assert_eq!(terminal.wait_for("After.").matches("Before.").count(), 1);
        terminal.type_line(" typed");
        peer.expect_line("say half typed");
    }
}

#[test]
fn what_the_server_said_before_closing_reaches_the_next_daemon() {
    let (home, _server, mut peer) = logged_in();
    let pid = home.daemon_pid();
    process::signal(pid, Signal::STOP);
    peer.send_line("*** Redirecting connection to new port ***");
    drop(peer);
    process::signal(pid, Signal::KILL);
    home.wait_for_line(WORLD, "Redirecting connection");
    home.wait_for_state(WORLD, "disconnected");
}

#[test]
#[cfg(debug_assertions)]
fn a_line_that_crashes_every_daemon_is_skipped_with_a_notice() {
    let (mut home, server) = (Home::new(), Server::new());
    home.set_env("MOOMUX_CRASH_ON", "hemlock");
    let mut peer = home.connect(WORLD, &server);
    peer.send_lines(["before", "a cup of hemlock", "after"]);
    wait_for_notice(&home, "Skipped");
    peer.send_line("later");
    peer.sync();
    assert_eq!(home.texts(WORLD, "output"), ["before", "after", "later"]);
    assert_eq!(server.accepted(), 1);
}

#[test]
fn saved_state_that_cannot_be_read_is_reported_and_the_world_reconnects() {
    let (home, server, mut peer) = logged_in();
    let pid = home.daemon_pid();
    process::signal(pid, Signal::STOP);
    let database = rusqlite::Connection::open(home.paths().database()).unwrap();
    let unreadable = r#"UPDATE records SET value = '{"version": 9999}' WHERE kind = 'connection'"#;
    let changed = database.execute(unreadable, []);
    assert_eq!(changed, Ok(1));
    drop(database);
    process::signal(pid, Signal::KILL);

    peer.expect_close();
    await_login(&server);
    wait_for_notice(&home, "saved state");
    home.wait_for_line(WORLD, "*** Connected ***");
}
