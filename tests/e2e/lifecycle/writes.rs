//! Each kind of write fails, at a random point, for want of room and by an I/O error.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;

use moomux_tests::faults::{DISK_ERRORS, Faults, rounds};
use moomux_tests::{eventually, json};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rustix::io::Errno;

use super::*;

pub fn faulty() -> (Home, Faults) {
    let mut home = Home::new();
    let faults = Faults::install(&mut home);
    (home, faults)
}

/// Each error in turn, with how many bytes go through before it.
pub fn failures(most_room: usize) -> impl Iterator<Item = (Errno, usize)> {
    (0..rounds(4)).map(move |round| {
        (DISK_ERRORS[round as usize % 2], StdRng::seed_from_u64(round).random_range(0..most_room))
    })
}

#[track_caller]
pub fn assert_names(message: &str, error: Errno) {
    let words =
        if error == Errno::NOSPC { ["No space", "is full"] } else { ["Input/output", "I/O"] };
    assert!(words.iter().any(|words| message.contains(words)), "no {error} in: {message}");
}

fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: fs::DirEntry| entry.file_name().into_string().unwrap();
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().flatten().map(name).collect();
    names.sort();
    names
}

fn with_history() -> (Home, Faults, Peer) {
    let (home, faults) = faulty();
    let mut peer = home.connect(WORLD, &Server::new());
    peer.send_lines(numbered(0..3000));
    peer.sync();
    (home, faults, peer)
}

#[test]
fn the_database() {
    for (error, room) in failures(40_000).take(rounds(2) as usize) {
        let (home, faults) = faulty();
        storage::rides_out_a_full_disk(
            &home,
            || faults.fail("history.db", error, room),
            || faults.mend(),
        );
        assert!(home.ok(&["repair"]).contains("sound"));
    }
}

#[test]
fn a_backup_or_an_export_leaves_the_last_one_and_nothing_else() {
    let (home, faults, _peer) = with_history();
    let folder = home.scratch().join("out");
    fs::create_dir(&folder).unwrap();
    fs::write(folder.join("file"), "the last one").unwrap();
    for (error, room) in failures(80_000) {
        faults.fail(&folder, error, room);
        assert_names(&home.fails(&["backup", "out/file", "--yes"]), error);
        assert_names(&home.fails(&["export", WORLD, "-o", "out/file", "--yes"]), error);
        assert_eq!(names_in(&folder), ["file"]);
        assert_eq!(fs::read_to_string(folder.join("file")).unwrap(), "the last one");
    }
}

#[test]
fn the_config_stays_as_it_was() {
    let (home, faults, _peer) = with_history();
    let (config, files) = (home.read_config(), names_in(home.path()));
    for (error, room) in failures(config.len()) {
        faults.fail(home.path().join(".tmp"), error, room);
        assert_names(&home.fails(&["route", "add", WORLD, "x", "--hide"]), error);
        assert_names(&home.fails(&["connect", "127.0.0.1:1", "--name", "new", "--detach"]), error);
        assert_eq!((home.read_config(), names_in(home.path())), (config.clone(), files.clone()));
    }
    faults.fail(home.path().join(".tmp"), Errno::NOSPC, 0);
    home.fails(&["forget", WORLD, "--yes"]);
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..3000));
}

#[test]
fn the_logs_hold_nothing_up() {
    let (home, faults, mut peer) = with_history();
    for (error, room) in failures(100) {
        faults.fail(".log", error, room);
        home.kill_daemon();
        peer.sync();
    }
    faults.mend();
    fs::write(home.paths().log(), "").unwrap();
    home.ok(&["restart"]);
    assert_mentions(&fs::read_to_string(home.paths().log()).unwrap(), &["started"]);
}

#[test]
fn a_restore_or_a_repair_changes_nothing() {
    let (home, faults, mut peer) = with_history();
    home.ok(&["backup", "backup"]);
    peer.send_line("After the backup.");
    peer.sync();
    let aside = home.paths().state().join("history.damaged-1.db");
    fs::copy(home.scratch().join("backup"), aside).unwrap();
    let files = names_in(home.paths().state());
    for (error, room) in failures(80_000) {
        faults.fail("restoring", error, room);
        assert_names(&home.fails(&["restore", "backup", "--yes"]), error);
        faults.fail("repairing", error, room);
        assert_names(&home.fails(&["repair", "--yes"]), error);
        home.wait_for_line(WORLD, "After the backup.");
        assert_eq!(names_in(home.paths().state()), files);
        peer.sync();
    }
    // This one fails at its last step, and has to move everything back.
    faults.fail(home.path().join(".tmp"), Errno::IO, 0);
    assert_names(&home.fails(&["restore", "backup", "--yes"]), Errno::IO);
    home.wait_for_line(WORLD, "After the backup.");
    assert_eq!(names_in(home.paths().state()), files);
}

#[test]
fn leaving_with_lines_unsaved_asks_first_and_marks_the_gap() {
    let (home, faults, mut peer) = with_history();
    faults.fail(home.path(), Errno::NOSPC, 0);
    peer.send_lines(["never", "saved"]);
    peer.sync();
    let pid = home.daemon_pid();
    for command in ["stop", "restart"] {
        assert_mentions(&home.fails(&[command]), &["is full", "lines that wait", "--yes"]);
    }
    assert_eq!(home.daemon_pid(), pid);
    home.ok(&["stop", "--yes"]);
    assert_names(&home.fails(&["ls"]), Errno::NOSPC);

    faults.mend();
    wait_for_notice(&home, "There may be a gap here");
    home.ok(&["restart"]);
    let notices = home.texts(WORLD, "notice");
    assert_eq!(notices.iter().filter(|notice| notice.contains("a gap")).count(), 1);
}

#[test]
fn a_plain_copy_of_a_quiet_database_is_whole() {
    let (home, _faults, _peer) = with_history();
    let copy = home.scratch().join("copy.db");
    eventually("a checkpoint", || {
        fs::copy(home.paths().database(), &copy).unwrap();
        let sql = "SELECT 1 FROM lines WHERE instr(rest, CAST('line 2999' AS BLOB)) OR text = 'line 2999'";
        rusqlite::Connection::open(&copy).unwrap().query_row(sql, [], |_| Ok(())).ok()
    });
}

#[test]
fn erasing_while_someone_reads_says_so_and_finishes_later() {
    let (home, _server, mut peer) = connected();
    peer.send_line(PASSWORD);
    let seq = home.wait_for_line(WORLD, PASSWORD)["seq"].clone();
    let reader = rusqlite::Connection::open(home.paths().database()).unwrap();
    reader.execute_batch("BEGIN").unwrap();
    reader.query_row("SELECT count(*) FROM lines", [], |_| Ok(())).unwrap();
    let error =
        home.rpc().try_call(json!({"redact": {"world": WORLD, "seqs": [seq]}})).unwrap_err();
    assert_mentions(text(&error["message"]), &["a copy is still", "reading"]);
    assert_eq!(home.texts(WORLD, "output"), [""; 0]);
    drop(reader);
    eventually("the copy to go", || {
        let holds = |name| {
            String::from_utf8_lossy(&fs::read(home.paths().state().join(name)).unwrap())
                .contains(PASSWORD)
        };
        (!holds("history.db-wal") && !holds("history.db")).then_some(())
    });
}
