//! A disk that is full, and a database that cannot be used.

use std::fs;

use moomux_tests::{json, process};

use super::*;

fn has_warnings(status: &Value) -> bool {
    status["warnings"].as_array().is_some_and(|warnings| !warnings.is_empty())
}

/// Checks what happens between `fill` and `free`, and that nothing is lost.
pub fn rides_out_a_full_disk(home: &Home, fill: impl FnOnce(), free: impl FnOnce()) {
    let server = Server::new();
    let mut peer = home.connect(WORLD, &server);
    let mut follower = follower(home, &mut peer);
    peer.sync();
    assert!(!has_warnings(&home.status()));
    let mut front_end = home.rpc();
    front_end.call(json!({"follow": {"state": true}}));

    fill();
    // More than the files have room for in pages that they already hold.
    let lines = numbered(0..20_000);
    peer.send_lines(&lines);
    assert_same_lines(&next_output(&mut follower, lines.len()), &lines);
    assert_eq!(home.wait_for_line(WORLD, "line 19999")["unsaved"], true);
    assert_mentions(&home.status()["warnings"].to_string(), &["disk"]);
    home.ok(&["send", WORLD, "say still here"]);
    peer.expect_line("say still here");
    front_end.wait_for_event("warnings", |warnings| warnings.to_string().contains("disk"));

    free();
    front_end.wait_for_event("warnings", |warnings| *warnings == json!([]));
    assert!(!has_warnings(&home.status()));
    home.kill_all();
    assert_same_lines(&home.texts(WORLD, "output")[1..], &lines);
}

/// Every write to a file fails, as on a full disk, with no need for root.
#[cfg(target_os = "linux")]
fn limit_file_size(pid: u32, bytes: Option<u64>) {
    use rustix::process::{Resource, Rlimit, getrlimit, prlimit};
    let maximum = getrlimit(Resource::Fsize).maximum;
    let limit = Rlimit { current: bytes.or(maximum), maximum };
    prlimit(Some(process::id(pid)), Resource::Fsize, limit).unwrap();
}

#[test]
#[cfg(target_os = "linux")]
fn lines_wait_for_a_full_disk_and_storing_resumes_by_itself() {
    let home = Home::new();
    let limit = |bytes| limit_file_size(home.daemon_pid(), bytes);
    rides_out_a_full_disk(&home, || limit(Some(0)), || limit(None));
}

#[test]
#[cfg(target_os = "linux")]
fn lines_that_were_never_saved_survive_a_kill() {
    let (home, server, mut peer) = connected();
    peer.sync();
    limit_file_size(home.daemon_pid(), Some(0));
    peer.send_lines(numbered(0..100));
    assert_eq!(home.wait_for_line(WORLD, "line 99")["unsaved"], true);
    home.kill_daemon();
    peer.sync();
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..100));
    assert_eq!(server.accepted(), 1);
}

/// A home with some history, whose daemon has stopped.
fn stopped_home() -> Home {
    let (home, _server, mut peer) = connected();
    peer.send_lines(numbered(0..2000));
    peer.sync();
    let keeper = home.keeper_pid().unwrap();
    home.ok(&["disconnect", WORLD]);
    home.ok(&["stop"]);
    process::wait_for_exit(keeper);
    // Opening and closing it folds the write-ahead log into the file.
    let database = rusqlite::Connection::open(home.paths().database()).unwrap();
    database.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    home
}

#[test]
fn a_damaged_database_is_set_aside_and_never_overwritten() {
    let damages: [fn(&mut Vec<u8>); 2] =
        [|file| file[..100].fill(b'?'), |file| file.truncate(5000)];
    for damage in damages {
        let (home, server) = (stopped_home(), Server::new());
        let paths = home.paths();
        let mut damaged = fs::read(paths.database()).unwrap();
        damage(&mut damaged);
        fs::write(paths.database(), &damaged).unwrap();

        home.connect("other", &server).send_line("A fresh start.");
        home.wait_for_line("other", "A fresh start.");
        let mut files = fs::read_dir(paths.state()).unwrap().map(|entry| entry.unwrap().path());
        let kept = files.find(|path| fs::read(path).is_ok_and(|bytes| bytes == damaged));
        let kept = kept.expect("the damaged file, unchanged");
        assert_mentions(&home.status()["warnings"].to_string(), &[kept.to_str().unwrap()]);
    }
}

#[test]
fn a_database_from_a_newer_release_is_refused_and_left_alone() {
    let home = stopped_home();
    let path = home.paths().database();
    rusqlite::Connection::open(&path).unwrap().pragma_update(None, "user_version", 9999).unwrap();
    let before = fs::read(&path).unwrap();
    assert_mentions(&home.fails(&["ls"]), &["newer"]);
    assert_eq!(home.keeper_pid(), None);
    assert_mentions(&home.fails(&["daemon"]), &["newer"]);
    assert!(fs::read(&path).unwrap() == before);
}
