//! `backup`, `restore` and `repair`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::thread::scope;

use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{json, process};

use super::*;

const LINES: usize = 20_000;
const PAGE: usize = 8192;

/// A world with lines, a friend, and an edit of two versions.
fn lived_in() -> (Home, Server, Peer) {
    let (home, server, mut peer) = connected();
    let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
    for code in ["return 1;", "return 2;"] {
        mcp.send_verb(&mut peer, "#1:v", "v", &[code]);
    }
    peer.send_lines(numbered(0..LINES));
    peer.sync();
    home.ok(&["friends", WORLD, "add", "Bo"]);
    (home, server, peer)
}

#[track_caller]
fn assert_has_friend_and_versions(home: &Home) {
    assert_eq!(home.json(&["friends", WORLD])[0]["name"], "Bo");
    let first = home.rpc().call(json!({"edit_text": {"id": 1, "version": 1}}));
    assert_eq!(first["text"], "return 1;\n");
    assert_eq!(home.json(&["edit", "history", "1"]).len(), 2);
    let draft = &home.json(&["edit", "list"])[0]["path"];
    assert!(text(draft).starts_with(home.path().to_str().unwrap()));
    assert_eq!(fs::read_to_string(text(draft)).unwrap(), "return 2;\n");
}

#[test]
fn a_backup_made_in_a_flood_is_restored_on_another_machine() {
    let (home, server, mut peer) = lived_in();
    fs::write(home.paths().drafts().join("notes.txt"), "mine").unwrap();
    let mut sent = LINES;
    let said = scope(|scope| {
        let backup = scope.spawn(|| home.ok(&["backup", "backup"]));
        while !backup.is_finished() {
            peer.send_lines(numbered(sent..sent + 200));
            peer.sync();
            sent += 200;
        }
        backup.join().unwrap()
    });
    assert_mentions(&said, &["may hold a password"]);
    let backup = home.scratch().join("backup");
    assert_eq!(fs::metadata(&backup).unwrap().permissions().mode() & 0o777, 0o600);
    assert_mentions(&home.fails(&["backup", "backup"]), &["replace", "--yes"]);
    home.fails(&["backup", home.paths().database().to_str().unwrap(), "--yes"]);

    let other = Home::new();
    assert_eq!(other.json(&["restore", backup.to_str().unwrap()])[0]["kept"], Value::Null);
    let lines = other.texts(WORLD, "output");
    assert!(lines.len() >= LINES);
    assert_same_lines(&lines, &numbered(0..lines.len()));
    assert_has_friend_and_versions(&other);
    assert_eq!(other.read_config(), home.read_config());
    assert_eq!(fs::read_to_string(other.paths().drafts().join("notes.txt")).unwrap(), "mine");
    assert_eq!((&other.json(&["ls"])[0]["state"], server.accepted()), (&json!("disconnected"), 1));
}

#[test]
fn a_restore_keeps_what_was_there_and_reuses_no_seq() {
    let (home, server, mut peer) = lived_in();
    home.ok(&["backup", "backup"]);
    peer.send_lines(numbered(0..50_000));
    peer.send_line("Later.");
    let later = home.wait_for_line(WORLD, "Later.")["seq"].as_u64();
    assert_mentions(&home.fails(&["restore", "backup"]), &["disconnect", "--yes"]);
    let restored = home.json(&["restore", "backup", "--yes"]).remove(0);
    peer.expect_close();
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..LINES));
    home.connect(WORLD, &server).send_line("Again.");
    assert!(home.wait_for_line(WORLD, "Again.")["seq"].as_u64() > later);

    let kept = text(&restored["kept"]);
    let before = Home::new();
    fs::remove_dir(before.path()).unwrap();
    assert_mentions(&home.run(&["forget", WORLD, "--yes"]).stderr, &[kept]);
    fs::rename(kept, before.path()).unwrap();
    before.wait_for_line(WORLD, "Later.");
}

#[test]
fn a_cut_damaged_or_foreign_file_changes_nothing() {
    let (home, _server, mut peer) = lived_in();
    home.ok(&["backup", "backup"]);
    let (pid, whole) = (home.daemon_pid(), fs::read(home.scratch().join("backup")).unwrap());
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    let database = fs::read(home.paths().database()).unwrap();
    for (bytes, cause) in [
        (&whole[..whole.len() - 1], "cut short"),
        (&whole[..whole.len() / 2], "cut short"),
        (&whole[whole.len() / 2..], "damaged"),
        (&flipped, "damaged"),
        (&database, "not a backup"),
        (b"", "not a backup"),
    ] {
        fs::write(home.scratch().join("bad"), bytes).unwrap();
        assert_mentions(&home.fails(&["restore", "bad", "--yes"]), &[cause]);
    }
    peer.sync();
    assert_eq!(home.daemon_pid(), pid);
    assert_has_friend_and_versions(&home);
}

/// Changes the database between two daemons, while the connection stays up.
fn harm(home: &Home, change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let keeper = home.keeper_pid().unwrap();
    let (daemon, mut rpc) = (home.daemon_pid(), home.rpc());
    process::signal(keeper, process::Signal::STOP);
    rpc.call(json!("restart"));
    process::wait_for_exit(daemon);
    let database = rusqlite::Connection::open(home.paths().database()).unwrap();
    database.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    drop(database);
    let mut file = fs::read(home.paths().database()).unwrap();
    change(&mut file);
    fs::write(home.paths().database(), &file).unwrap();
    process::signal(keeper, process::Signal::CONT);
    file
}

#[test]
fn reading_goes_past_damage_and_a_repair_keeps_the_connection() {
    let (home, server, mut peer) = lived_in();
    harm(&home, |file| {
        for line in ["line 500[0-9]", "line 900[0-9]", "line 1300[0-9]"] {
            let found = regex::bytes::Regex::new(line);
            let at = found.unwrap().find(file).unwrap().start() / PAGE * PAGE;
            file[at..at + PAGE].iter_mut().for_each(|byte| *byte = !*byte);
        }
    });
    assert_mentions(&home.run(&["doctor"]).stdout, &["it is damaged", "moomux repair"]);
    let export = home.run(&["export", WORLD]);
    assert_mentions(&export.stderr, &["damaged", "moomux repair"]);
    assert_mentions(&export.ok(), &["There is a gap here", "line 19999\n"]);
    assert_mentions(&home.run(&["search", "line 19999"]).stderr, &["damaged"]);
    home.ok(&["restart"]);
    assert_mentions(&home.status()["warnings"].to_string(), &["moomux repair"]);
    assert_mentions(&home.fails(&["forget", WORLD, "--yes"]), &["moomux repair"]);
    assert!(home.json(&["backup", "backup"])[0]["damaged"] == true);
    let readable = home.texts(WORLD, "output").len();

    assert_mentions(&home.fails(&["repair"]), &["--yes"]);
    let repaired = home.json(&["repair", "--yes"]).remove(0);
    let lines = home.texts(WORLD, "output").len();
    assert!(lines >= readable && lines > LINES * 9 / 10, "{readable} became {lines}");
    // Some of moomux's own notices may be among them.
    let missing = repaired["lines_missing"].as_u64().unwrap() as usize;
    assert!((LINES - lines..LINES - lines + 5).contains(&missing), "{missing} of {lines}");
    assert_has_friend_and_versions(&home);
    assert_eq!(home.status()["warnings"], json!([]));
    assert_mentions(&home.ok(&["repair"]), &["sound"]);
    peer.send_line("Still here.");
    home.wait_for_line(WORLD, "Still here.");
    assert_eq!(server.accepted(), 1);
}

#[test]
fn a_database_that_was_set_aside_is_joined_to_the_one_that_followed() {
    let (home, server, _peer) = lived_in();
    let damaged = harm(&home, |file| file[..PAGE].fill(0));
    home.connect("other", &server).send_line("Elsewhere.");
    let mut peer = home.connect(WORLD, &server);
    peer.send_lines(numbered(LINES..LINES + 10));
    peer.sync();
    home.ok(&["friends", WORLD, "add", "Cy"]);
    home.ok(&["restart"]);
    assert_mentions(&home.status()["warnings"].to_string(), &["set aside", "moomux repair"]);

    let repaired = home.json(&["repair", "--yes"]).remove(0);
    assert!(fs::read(text(&repaired["originals"][0])).unwrap() == damaged);
    assert_eq!(json!([repaired["lines_missing"], home.status()["warnings"]]), json!([0, []]));
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..LINES + 10));
    assert_eq!(home.texts("other", "output"), ["Elsewhere."]);
    home.ok(&["friends", WORLD, "remove", "Cy"]);
    assert_has_friend_and_versions(&home);
    peer.sync();
}

#[test]
fn a_repair_that_is_killed_is_simply_run_again() {
    let (home, _server, mut peer) = lived_in();
    harm(&home, |file| file[PAGE..2 * PAGE].fill(0));
    home.ok(&["ls"]);
    let repair = home.spawn(&["repair", "--yes"]);
    let (unfinished, pid) = (home.paths().state().join("history.repairing"), repair.pid());
    moomux_tests::eventually("the repair to begin", || {
        (unfinished.exists() || !process::is_running(pid)).then_some(())
    });
    process::kill(pid);
    drop(repair);
    home.ok(&["repair", "--yes"]);
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..LINES));
    assert_has_friend_and_versions(&home);
    peer.expect_close();
}
