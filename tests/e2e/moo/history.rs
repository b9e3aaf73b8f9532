use moomux_tests::{json, process};

use super::*;

#[test]
fn a_redacted_page_is_gone_from_both_screens_and_from_the_disk() {
    let mut moo = Moo::with(&[]);
    moo.say("before\nBo pages, \"zq-canary\"\nafter");
    let seq = moo.home.wait_for_line("moo", "zq-canary")["seq"].to_string();
    assert!(moo.home.fails(&["redact", "moo", &seq, "999", "--yes"]).contains("999"));
    assert!(is_on_disk(moo.home.path(), "zq-canary"));
    moo.home.ok(&["redact", "moo", &seq, "--yes"]);
    assert_eq!(moo.output(), ["before", "after"]);
    assert_eq!(moo.column(&["screens", "moo"], "unread"), [3, 0]);
    assert!(!is_on_disk(moo.home.path(), "zq-canary"));
}

#[test]
fn forgetting_a_world_erases_its_history_and_no_other() {
    let mut moo = Moo::with(&[]);
    moo.home.connect("other", &moo.server).send_line("kept");
    moo.home.wait_for_line("other", "kept");
    moo.say("zq-canary");
    moo.home.ok(&["forget", "moo", "--yes"]);
    moo.peer.expect_close();
    assert!(!is_on_disk(moo.home.path(), "zq-canary"));
    assert_eq!(moo.home.texts("other", "output"), ["kept"]);
}

#[test]
fn a_marker_in_the_middle_leaves_the_rest_unread() {
    let mut moo = Moo::with(&[]);
    moo.peer.send_lines((1..=300).map(|n| format!("line {n}.")));
    for (read, unread) in [(10, 290), (290, 10), (20, 10)] {
        let seq = &moo.home.wait_for_line("moo", &format!("line {read}."))["seq"];
        moo.peer.sync();
        moo.home.rpc().call(json!({"mark_read": {"world": "moo", "screen": "main", "seq": seq}}));
        assert_eq!(moo.column(&["ls"], "unread"), [unread]);
    }
}

#[test]
fn retention_prunes_what_is_older_than_its_days() {
    let mut moo = Moo::with(&[]);
    moo.say("old");
    moo.say("new");
    let old = moo.home.wait_for_line("moo", "old")["seq"].as_i64().unwrap();
    let database = rusqlite::Connection::open(moo.home.paths().database()).unwrap();
    database.execute("UPDATE lines SET time = time - 3 * 86400000 WHERE seq <= ?", [old]).unwrap();
    moo.home.write_config(moo.home.read_config() + "keep_days = 2\n");
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 1);
    assert_eq!(moo.column(&["read", "moo"], "text"), ["new"]);
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn a_million_lines_come_back_in_order_within_bounded_memory() {
    let mut moo = Moo::with(&[]);
    let text = |n| format!("{n:07} {}", "x".repeat(74));
    for thousand in 0..1000 {
        moo.peer
            .send_lines((0..1000).map(|n| format!("\x1b[33m{}\x1b[0m", text(thousand * 1000 + n))));
    }
    moo.peer.sync();
    let mut read = moo.home.spawn(&["read", "moo", "--all"]);
    read.wait_for("*** Connected ***");
    (0..1_000_000).for_each(|n| assert_eq!(read.line(), text(n)));
    let peak_kib = process::figure(moo.home.daemon_pid(), "status", "VmHWM");
    assert!(peak_kib < 40 << 10, "{peak_kib} KiB");
}
