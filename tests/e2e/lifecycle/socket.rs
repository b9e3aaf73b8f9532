//! Finding the daemon: its socket, its lock and its version.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};

use moomux_tests::process::{self, Signal};
use moomux_tests::{Rpc, json};

use super::*;

/// Starts twelve front ends together, each of which would start a daemon and ask for its status.
fn stampede(home: &Home) -> Vec<Running> {
    let mut herd: Vec<_> = (0..12).map(|_| home.spawn(&["rpc"])).collect();
    for front_end in &mut herd {
        front_end.write_line(r#"{"moomux": 1}"#);
        front_end.write_line(r#"{"id": 1, "request": "status"}"#);
    }
    herd
}

#[test]
fn a_stale_socket_and_twelve_front_ends_make_one_daemon() {
    let (home, server, _peer) = logged_in();
    home.kill_all();
    assert!(home.paths().socket().exists());
    let pid_seen = |mut front_end: Running| {
        front_end.line();
        front_end.json()["reply"]["response"]["status"]["pid"].as_u64().unwrap() as u32
    };
    let pids: BTreeSet<_> = stampede(&home).into_iter().map(pid_seen).collect();
    assert_eq!(pids, [home.daemon_pid()].into());
    await_login(&server).sync();
    assert_eq!(server.accepted(), 2);
}

#[test]
fn a_paused_daemon_is_reported_and_not_replaced() {
    let (home, server, mut peer) = connected();
    let status = home.status();
    let pid = home.daemon_pid();
    process::signal(pid, Signal::STOP);
    let herd: Vec<_> = (0..12).map(|_| home.spawn(&["ls"])).collect();
    for front_end in herd {
        assert_mentions(&front_end.finish().fails(1), &["not responding"]);
    }
    process::signal(pid, Signal::CONT);
    peer.sync();
    assert_eq!((home.status(), server.accepted()), (status, 1));
}

#[test]
fn the_runtime_directory_may_go() {
    let (mut home, server) = (Home::new(), Server::new());
    let runtime = home.scratch().join("runtime");
    fs::create_dir(&runtime).unwrap();
    home.unset_env("MOOMUX_HOME");
    home.set_env("XDG_RUNTIME_DIR", &runtime);
    // In the foreground it ends with the test, wherever the platform puts its lock.
    let _keeper = home.spawn(&["daemon"]);
    let status = home.wait_for_json(&["status"], |_| true);
    let mut peer = home.connect(WORLD, &server);

    fs::remove_dir_all(&runtime).unwrap();
    home.unset_env("XDG_RUNTIME_DIR");
    assert_eq!(home.status(), status);
    peer.send_line("Still here.");
    home.terminal(&["attach", WORLD], 80, 24).wait_for("Still here.");
    assert_eq!(server.accepted(), 1);
}

#[test]
fn a_vanished_socket_is_made_again() {
    let (home, server, _peer) = connected();
    let status = home.status();
    for _ in 0..2 {
        fs::remove_file(home.paths().socket()).unwrap();
        assert_eq!(home.status(), status);
    }
    assert_eq!(server.accepted(), 1);
}

#[test]
fn a_home_too_deep_for_a_socket_address_works() {
    let (home, server) = (Home::nested("a long folder name/".repeat(12)), Server::new());
    let mut peer = home.connect(WORLD, &server);
    home.ok(&["restart"]);
    peer.send_line("From the depths.");
    home.wait_for_line(WORLD, "From the depths.");
}

#[test]
fn a_relative_home_is_the_same_home_for_the_daemon() {
    let (mut home, server) = (Home::new(), Server::new());
    let relative = home.path().strip_prefix(home.scratch()).unwrap().to_owned();
    home.set_env("MOOMUX_HOME", relative);
    home.connect(WORLD, &server).sync();
    assert_mentions(&home.read_config(), &[&server.address()]);
}

#[test]
fn a_front_end_from_the_future_is_served() {
    let (home, server, mut peer) = connected();
    let socket = UnixStream::connect(home.paths().socket()).unwrap();
    let greeting = json!({"moomux": 99, "version": "99.0.0", "build": "other", "wings": true});
    let mut rpc = Rpc::greet(socket, greeting);
    let version = rpc.call(json!("status"))["status"]["version"].take();
    assert_eq!(rpc.greeting["version"], version);
    for (request, advice) in [("teleport", "moomux restart"), ("worlds", "without fields")] {
        let error = rpc.try_call(json!({request: {}})).unwrap_err();
        assert_eq!(error["code"], "bad_request");
        assert_mentions(text(&error["message"]), &[advice]);
    }
    peer.sync();
    assert_eq!(server.accepted(), 1);
    rpc.call(json!("stop"));
    peer.expect_close();
}

/// Plays a daemon of an early release, for one front end.
fn serve_as_old_daemon(socket: &UnixStream) {
    let answer = |message: Value| writeln!(&*socket, "{message}").unwrap();
    answer(json!({"moomux": 1, "version": "0.0.1"}));
    for call in BufReader::new(socket).lines().map_while(Result::ok).skip(1) {
        let call: Value = serde_json::from_str(&call).unwrap();
        let response = match text(&call["request"]) {
            "status" => json!({"status": {"version": "0.0.1", "pid": 7}}),
            _ => json!({"worlds": [{"world": "elder"}]}),
        };
        answer(json!({"reply": {"id": call["id"], "response": response}}));
    }
}

#[test]
fn a_front_end_newer_than_the_daemon_works_and_mentions_restart_once() {
    let home = Home::new();
    home.paths().create().unwrap();
    let listener = UnixListener::bind(home.paths().socket()).unwrap();
    std::thread::spawn(move || {
        listener.incoming().take(2).for_each(|socket| serve_as_old_daemon(&socket.unwrap()));
    });
    let [first, second] = [(); 2].map(|()| home.run(&["ls"]));
    assert_mentions(&first.stderr, &["0.0.1", moomux_shared::VERSION, "moomux restart"]);
    assert_eq!(second.stderr, "");
    for output in [first, second] {
        assert_mentions(&output.ok(), &["elder"]);
    }
}
