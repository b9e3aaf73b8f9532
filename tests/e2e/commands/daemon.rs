//! `status`, `restart`, `stop`, `rpc` and `--via`.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use moomux_tests::{Home, Value, json};

use super::{connected, receive, via};

#[test]
fn status_and_stop_start_no_daemon() {
    let home = Home::new();
    assert!(home.fails(&["status"]).contains("no daemon is running"));
    assert_eq!(home.ok(&["stop"]), "");
    assert_eq!(home.ok(&["ls", "--format"]), "\n");
    home.fails(&["rpc", "--no-start"]);
    assert_eq!(home.keeper_pid(), None);
}

#[test]
fn restart_and_stop_return_once_they_have_happened() {
    let (home, mut peer) = connected();
    let before = home.status();
    assert_eq!(before["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(before["socket"], json!(home.paths().socket()));
    let after = home.json(&["restart"]).remove(0);
    assert_ne!(after["pid"], before["pid"]);
    assert_eq!(after["keeper_pid"], before["keeper_pid"]);
    home.ok(&["send", "moo", "still here"]);
    peer.expect_line("still here");
    home.ok(&["stop"]);
    assert!(!home.paths().is_locked());
}

#[test]
fn rpc_answers_after_its_input_ends() {
    let replies = Home::new().run_with_input(&["rpc"], r#"{"id":7,"request":"worlds"}"#).json();
    assert_eq!(replies[0]["moomux"], 1);
    assert_eq!(replies[1..], [json!({"reply": {"id": 7, "response": {"worlds": []}}})]);
}

#[test]
fn via_uses_the_other_daemon_and_starts_none_here() {
    let ((remote, mut peer), home) = (connected(), Home::new());
    let via = via(&remote);
    home.ok(&["--via", &via, "send", "moo", "from afar"]);
    peer.expect_line("from afar");
    receive(&remote, &mut peer, &["one"]);
    let mut read = home.spawn(&["--via", &via, "read", "moo", "-n", "1", "--follow"]);
    assert_eq!(read.line(), "one");
    home.ok(&["--via", &via, "restart"]);
    peer.send_line("two");
    read.wait_for("two");
    assert_eq!(home.keeper_pid(), None);
    assert!(home.fails(&["--via", "false", "ls"]).contains("`false` did not reach"));
    assert!(home.fails(&["--via", &via, "doctor"]).contains("other machine"));
}

/// Plays a daemon of an earlier release, with whatever pid is stored in the result.
fn old_daemon(home: &Home) -> Arc<AtomicU32> {
    home.paths().create().unwrap();
    let listener = UnixListener::bind(home.paths().socket()).unwrap();
    let pid = Arc::new(AtomicU32::new(1));
    let current = pid.clone();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            writeln!(stream, "{}", json!({"moomux": 1, "version": "0.0.1"})).unwrap();
            for line in BufReader::new(&stream).lines().skip(1).map_while(Result::ok) {
                let call: Value = serde_json::from_str(&line).unwrap();
                let response = match call["request"].as_str() {
                    Some("worlds") => json!({"worlds": []}),
                    _ => {
                        json!({"status": {"version": "0.0.1", "pid": current.load(Ordering::SeqCst)}})
                    }
                };
                let reply = json!({"reply": {"id": call["id"], "response": response}});
                writeln!(&stream, "{reply}").unwrap();
            }
        }
    });
    pid
}

#[test]
fn an_older_daemon_is_mentioned_once() {
    let home = Home::new();
    let pid = old_daemon(&home);
    let mentions = || {
        let output = home.run(&["ls"]);
        assert_eq!(output.code, Some(0), "{output:?}");
        output.stderr.matches("moomux restart").count()
    };
    assert_eq!([mentions(), mentions()], [1, 0]);
    pid.store(2, Ordering::SeqCst);
    assert_eq!([mentions(), mentions()], [1, 0]);
}
