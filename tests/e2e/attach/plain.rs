//! Plain mode.

use moomux_tests::keys::ENTER;

use super::*;

#[test]
fn a_screen_reader_hears_each_line_once() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST]);
    let change = moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    moo.home.set_env("TERM", "dumb");
    let mut plain = moo.home.terminal(&[], 80, 24);
    plain.wait_for("Connected");
    let before = plain.raw().len();
    plain.send("say hal");
    plain.wait_for("say hal");
    moo.store(numbered(1..=25));
    moo.store([format!(r#"{change}+{{#2, "Cy", 1}}"#)]);
    moo.store(numbered(26..=50));
    plain.wait_for("line 00050.");
    plain.send(["f", ENTER].concat());
    moo.peer.expect_line("say half");
    moo.peer.send_line("Heard.");
    plain.wait_for_raw("Heard.\r\n");

    let lines: String = numbered(1..=50).map(|line| line + "\r\n").collect();
    assert_eq!(raw_text(&plain)[before..], format!("say hal\r\n{lines}f\r\nHeard.\r\n"));
    assert!(!plain.raw().contains(&0x1b));
}

#[test]
fn catch_up_is_capped_keeps_pages_and_says_what_it_left_out() {
    let mut moo = Moo::in_home(Home::with_config("[ui]\ncatch_up = 3\n"));
    let mcp = moo.negotiate(&[USERLIST, PAGES]);
    moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    moo.home.ok(&["attach"]);
    moo.page_from(&mcp, "#1", "psst");
    moo.store(numbered(1..=100));
    let shown = moo.home.ok(&["attach"]);
    let lines: Vec<_> = shown.lines().skip(1).collect();
    assert!(lines[0].starts_with("Left out 97 earlier unread lines"), "{shown}");
    assert!(lines[1].starts_with("[@Bo] ") && lines[1].contains("psst"), "{shown}");
    assert_eq!(lines[2..], numbered(98..=100).collect::<Vec<_>>());
    assert_eq!(moo.home.ok(&["attach"]).lines().count(), 1);
    assert!(moo.home.run_with_input(&["attach"], "/pages 1\n").ok().contains("\nBo: psst (moo, "));
}

#[test]
fn catch_up_has_each_in_band_page_once() {
    let mut moo = Moo::in_home(Home::with_config("[ui]\ncatch_up = 3\n"));
    moo.store(["Bo pages, \"early\""]);
    moo.store(numbered(1..=10).chain(["Bo pages, \"late\"".into()]));
    let shown = moo.home.ok(&["attach"]);
    assert_eq!(["early\"", "late\""].map(|page| shown.matches(page).count()), [1, 1], "{shown}");
}

#[test]
fn other_screens_have_a_prefix_and_lines_can_be_repeated() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[MULTIPLEX]);
    let mut plain = moo.home.spawn(&["attach"]);
    plain.wait_for("Connected");
    moo.post(&mcp, "chat", "anyone?");
    moo.store(["Bo pages, \"first\"", "Bo pages, \"second\"", "It rains."]);
    let heard: Vec<_> = (0..4).map(|_| plain.line()).collect();
    assert_eq!(heard[0], "[chat] anyone?");
    assert!(heard[1].ends_with("\"first\"") && heard[2].ends_with("\"second\""), "{heard:?}");
    assert_eq!(heard[3], "It rains.");

    plain.write_line("/go chat");
    assert_eq!(plain.line(), "On moo/chat.");
    plain.write_line("me");
    assert_eq!(mcp.expect(&mut moo.peer, &format!("{MULTIPLEX}-command")).args["line"], "me");
    assert_eq!(plain.line(), "> me");
    let page = moo.home.wait_for_line("moo/@Bo", "first");
    let paged = page["time"].as_str().unwrap();
    for (command, said) in [
        ("/line", "It rains."),
        ("/line 4", "anyone?"),
        ("/pages 2", &format!("Bo pages, \"first\" (moo, {})", &paged[11..16])),
        ("/pages 3", "There are not that many."),
    ] {
        plain.write_line(command);
        assert_eq!(plain.line(), said);
    }
    moo.store(["Thunder."]);
    assert_eq!(plain.line(), "[main] Thunder.");
    plain.finish().ok();
}

#[test]
fn a_prompt_shows_at_once_and_is_not_repeated_when_its_line_ends() {
    let mut moo = Moo::new();
    moo.peer.send("Wren wa");
    let mut plain = moo.plain(80, 24);
    plain.wait_for("Wren wa");
    moo.peer.send("ves.\r\nContinue? ");
    plain.wait_for("Continue?");
    plain.type_line("yes");
    moo.peer.expect_line("yes");
    moo.peer.send("\r\nDone.\r\n");
    plain.wait_for("Wren waves.\nContinue? yes\nDone.");
}

#[test]
fn piped_lines_are_all_sent_before_it_leaves() {
    let mut moo = Moo::new();
    moo.home.run_with_input(&["attach", "moo"], "one\r\n/conect x\n//two\nthree").ok();
    for line in ["one", "/two", "three"] {
        moo.peer.expect_line(line);
    }
}
