//! Several screens, several terminals, and what has been read.

use moomux_tests::keys::{ENTER, alt};

use super::*;

#[test]
fn the_next_unread_screen_is_a_page_and_reading_it_counts_everywhere() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST, MULTIPLEX, PAGES]);
    moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    for line in ["one", "two", "three"] {
        moo.post(&mcp, "chat", line);
    }
    moo.page_from(&mcp, "#1", "psst");
    let (wide, mut narrow) = (moo.ui(120, 40), moo.ui(80, 24));
    wide.wait_for("chat         3 │");
    wide.wait_for("@Bo         ●1 │");
    narrow.wait_for("chat +3 │ 3 @Bo  ●1");

    narrow.send(alt('a'));
    assert!(narrow.wait_for("psst").contains("moo/@Bo"));
    wide.wait_for_no("●1");
    narrow.type_line("what?");
    assert_eq!(mcp.expect(&mut moo.peer, &format!("{PAGES}-send")).args["msg"], "what?");
    narrow.send(alt('a'));
    narrow.wait_for("three");
    wide.wait_for("chat           │");
    assert!(wide.text().contains("moo/main"));
}

#[test]
fn a_rule_shows_where_the_unread_lines_begin() {
    let mut moo = Moo::new();
    moo.store(["seen before"]);
    let first = moo.ui(80, 24);
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
    drop(first);
    moo.store(["missed"]);
    let second = moo.ui(80, 24);
    expect_adjacent(&second, "seen before", "── unread");
    expect_adjacent(&second, "── unread", "missed");
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
    drop(second);

    moo.store(numbered(1..=1000));
    let mut third = moo.ui(80, 24);
    third.wait_for("unread lines begin above");
    third.send(alt('u'));
    expect_adjacent(&third, "── unread", "line 00001.");
}

#[test]
fn a_terminal_without_the_focus_reads_nothing() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(120, 40);
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
    ui.send("x\x1b[O\x1b[<65;1;1M");
    ui.wait_for("› x");
    moo.store(["while you were out"]);
    ui.wait_for("moo           1 │");
    ui.send("\x1b[I");
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
    expect_adjacent(&ui, "── unread", "while you were out");
}

#[test]
fn two_screens_show_at_once_and_each_keeps_its_draft() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[MULTIPLEX]);
    moo.post(&mcp, "chat", "in chat");
    moo.store(["in main"]);
    let mut ui = moo.ui(120, 40);
    ui.send(["for main", &alt('s')].concat());
    let [chat, main] = locate_all(&ui, ["in chat", "in main"]);
    assert!(chat.0 == main.0 && chat.1 > main.1);
    ui.send([&alt('s'), &alt('o'), "for chat"].concat());
    ui.wait_for("chat › for chat");
    let [chat, main] = locate_all(&ui, ["in chat", "in main"]);
    assert!(chat.0 > main.0 && chat.1 == main.1);

    click(&mut ui, "in main");
    ui.send(ENTER);
    moo.peer.expect_line("for main");
    ui.send([&alt('2'), ENTER, &alt('s')].concat());
    assert_eq!(mcp.expect(&mut moo.peer, &format!("{MULTIPLEX}-command")).args["line"], "for chat");
    ui.wait_for_no("in main");
}

#[test]
fn a_cleared_screen_keeps_its_history() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[MULTIPLEX]);
    moo.post(&mcp, "map", "the old map");
    let mut ui = moo.home.terminal(&["attach", "MOO/Map"], 80, 24);
    ui.wait_for("the old map");
    mcp.send(&mut moo.peer, &format!("{MULTIPLEX}-cls"), &[("tag", "map")]);
    moo.post(&mcp, "map", "the new map");
    assert!(!ui.wait_for("the new map").contains("the old map"));
    ui.send(moomux_tests::keys::PAGE_UP);
    ui.wait_for("the old map");
    assert!(moo.home.fails(&["attach", "moo/mop"]).contains("it has main, map"));
}

#[test]
fn side_panes_fold_by_width_and_by_key_and_the_mouse_can_be_let_go() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST, MULTIPLEX]);
    moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    moo.post(&mcp, "chat", "hello");
    let mut ui = moo.ui(120, 40);
    ui.wait_for("1 online");
    click(&mut ui, "chat");
    ui.wait_for("hello");
    ui.resize(80, 24);
    assert!(!ui.wait_for("1 moo │ 2 chat").contains("online"));
    ui.send("\x1bOR\x1bOQ");
    ui.wait_for("1 online");
    ui.wait_for("2  chat");

    let has_mouse = |screen: &Screen| screen.mouse_protocol_mode() != Default::default();
    assert!(has_mouse(&ui.screen()));
    ui.send("\x1bOS");
    ui.wait_until("no mouse", |screen| !has_mouse(screen));
}

#[test]
fn the_server_gets_the_size_of_whoever_typed_last_and_only_changes() {
    let mut moo = Moo::new();
    let mut terminals = [moo.ui(120, 40), moo.ui(80, 24)];
    moo.peer.send(b"\xff\xfd\x1f");
    moo.peer.sync();
    let sizes = |peer: &Peer| -> Vec<(u8, u8)> {
        let reports = peer.transcript().windows(7).filter(|it| it.starts_with(b"\xff\xfa\x1f"));
        reports.map(|report| (report[4], report[6])).collect()
    };
    let mut type_in = |index: usize| {
        terminals[index].type_line("look");
        moo.peer.expect_line("look");
        moo.peer.sync();
        sizes(&moo.peer)
    };
    let before = type_in(0);
    assert_eq!(before.last(), Some(&(99, 37)));
    let after = [0, 1, 1, 0].map(type_in);
    assert_eq!(after[3][before.len()..], [(80, 20), (99, 37)]);
}
