//! Colour, wrapping, scrolling and searching.

use moomux_tests::keys::{self, PAGE_DOWN, PAGE_UP, UP};
use moomux_tests::process::{self, Signal};
use moomux_tests::vt100::Color;

use super::*;

#[test]
fn every_kind_of_colour_is_shown_unless_it_is_unwanted() {
    let mut moo = Moo::new();
    moo.store(["\x1b[31mcherry \x1b[38;5;208mamber \x1b[1;48;2;1;2;3mnight\x1b[0;37m chalk"]);
    let ui = moo.ui(120, 40);
    assert_eq!(cell_at(&ui, "cherry").fgcolor(), Color::Idx(1));
    assert_eq!(cell_at(&ui, "amber").fgcolor(), Color::Idx(208));
    assert_eq!(cell_at(&ui, "night").bgcolor(), Color::Rgb(1, 2, 3));
    assert_eq!(cell_at(&ui, "chalk").fgcolor(), Color::Default);

    moo.home.set_env("NO_COLOR", "1");
    let ui = moo.ui(120, 40);
    assert!(cell_at(&ui, "night").bold() && cell_at(&ui, "moo/main").inverse());
    assert!(!raw_text(&ui).contains("38;5;208"));
}

#[test]
fn a_line_cut_inside_a_character_and_an_escape_is_whole_in_both_uis() {
    let mut moo = Moo::new();
    let first = moo.ui(120, 40);
    moo.peer.send(b"tea \xE2\x98");
    first.wait_for("tea");
    moo.peer.send(b"\x95 time \x1b[38;5;2");
    first.wait_for("time");
    let second = moo.ui(80, 24);
    second.wait_for("tea ☕ time");
    moo.peer.send("08mamber\x1b[0m\r\n");
    for ui in [first, second] {
        ui.wait_until("one whole line", |screen| {
            let text = screen.contents();
            text.contains("tea ☕ time amber") && text.matches("tea").count() == 1
        });
        assert!(raw_text(&ui).contains("38;5;208") && !ui.text().contains("08m"));
    }
}

#[test]
fn lines_wrap_between_words_and_reflow() {
    let mut moo = Moo::new();
    moo.store(["the quick brown fox jumps over the 漢字 dog"]);
    let mut ui = moo.ui(80, 24);
    ui.wait_for("the quick brown fox jumps over the 漢字 dog");
    ui.resize(20, 24);
    ui.wait_until("three rows", |screen| {
        rows(screen)
            .windows(3)
            .any(|it| it == ["the quick brown fox", "  jumps over the 漢", "  字 dog"])
    });
    ui.resize(80, 24);
    ui.send(keys::alt('t'));
    let timed = regex::Regex::new(r"\d\d:\d\d  the quick").unwrap();
    ui.wait_until("a time", |screen| timed.is_match(&screen.contents()));
}

#[test]
fn everything_works_at_every_size_down_to_one_cell() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST, MULTIPLEX]);
    moo.list_users(&mcp, r#"{#1, "漢字漢字漢字漢字漢字", 1}"#);
    moo.post(&mcp, "chat", "hello\tthere 漢字");
    moo.store(numbered(1..=50));
    moo.peer.send("A prompt? ");
    let mut ui = moo.ui(1, 1);
    let (f1, f2, f3, split) = ("\x1bOP", "\x1bOQ", "\x1bOR", "\x1bs");
    let tour = [
        f1, PAGE_DOWN, CANCEL, split, PAGE_UP, f2, f3, "\x0f", "\r", CANCEL, CANCEL, "\x13", "1",
        CANCEL,
    ];
    let sizes = [(1, 1), (1, 30), (2, 2), (200, 1), (3, 3), (9, 4), (25, 10), (33, 5), (52, 11)];
    for (cols, rows) in sizes {
        ui.resize(cols, rows);
        for key in tour {
            // A redraw proves that a frame was made in this state.
            let frames = raw_text(&ui).matches("\x1b[2J").count();
            ui.send([key, "\x0c"].concat());
            moomux_tests::eventually("a frame", || {
                (raw_text(&ui).matches("\x1b[2J").count() > frames).then_some(())
            });
        }
        moo.expect_silence(&mut ui);
    }
}

#[test]
fn scrolling_holds_still_over_the_live_end_and_reaches_the_first_line() {
    let mut moo = Moo::new();
    moo.store(numbered(1..=2000));
    let mut ui = moo.ui(80, 24);
    ui.wait_for("line 02000.");
    ui.send(PAGE_UP);
    let held = rows(&ui.wait_until("the rule", |screen| screen.contents().contains("↓ live")));
    moo.store(numbered(2001..=2500));
    ui.wait_for("500 new");
    ui.wait_for("line 02500.");
    assert_eq!(rows(&ui.screen())[1..10], held[1..10]);

    ui.send(PAGE_UP.repeat(170));
    ui.wait_for("line 00001.");
    ui.send(PAGE_DOWN.repeat(100));
    let middle = ui.wait_until("line 1305", |screen| screen.contents().contains("line 01305."));
    let numbers: Vec<u32> =
        rows(&middle)[1..15].iter().map(|row| row[6..11].parse().unwrap()).collect();
    assert!(numbers.windows(2).all(|pair| pair[1] == pair[0] + 1), "{numbers:?}");
    ui.send(PAGE_DOWN.repeat(100));
    ui.wait_for_no("↓ live");

    ui.send("\x1b[1;5H");
    ui.wait_for("line 00001.");
    ui.type_line("look");
    ui.wait_for_no("↓ live");
    ui.send("\x1b[<64;5;5M");
    ui.wait_for("↓ live");
}

#[test]
fn search_finds_matches_anywhere_in_history_as_it_is_typed() {
    let mut moo = Moo::new();
    moo.store(["the oldest Needle"]);
    moo.store(numbered(1..=1500).chain(["a later needle".into()]).chain(numbered(1501..=3000)));
    let mut ui = moo.ui(120, 40);
    ui.send([&keys::ctrl('s'), "NEED"].concat());
    assert_ne!(cell_at(&ui, "needle").bgcolor(), Color::Default);
    ui.wait_for("line 01501.");
    ui.send(UP);
    ui.wait_for("the oldest Needle");
    ui.send(UP);
    ui.wait_for("no more matches");
    ui.send("x");
    ui.wait_for("no match › NEEDx");
    ui.send(CANCEL);
    ui.wait_for_no("↓ live");

    ui.type_line("/search needle");
    ui.wait_for("moo/main: the oldest Needle");
    ui.send([keys::DOWN, keys::ENTER].concat());
    ui.wait_for("line 00002.");
    moo.expect_silence(&mut ui);
}

#[test]
fn the_search_command_finds_a_hidden_line_in_either_mode() {
    let mut moo = Moo::new();
    moo.home.ok(&["route", "add", "moo", "^A rat", "--hide"]);
    moo.store(["A rat squeaks.", "All is quiet."]);
    let mut ui = moo.ui(80, 24);
    assert!(!ui.wait_for("All is quiet.").contains("squeaks"));
    ui.type_line("/search RAT SQ");
    ui.wait_for("moo/main, hidden: A rat squeaks.");
    ui.send(keys::ENTER);
    ui.wait_for("Hidden here: A rat squeaks.");
    let shown = moo.home.run_with_input(&["attach"], "/search RAT SQ\n").ok();
    assert!(shown.contains("moo/main, hidden: A rat squeaks."), "{shown}");
}

#[test]
fn a_redacted_line_leaves_the_screen() {
    let mut moo = Moo::new();
    moo.store(["my door code is 4711", "and so on"]);
    let ui = moo.ui(80, 24);
    ui.wait_for("4711");
    let seq = &moo.home.wait_for_line("moo", "4711")["seq"];
    moo.home.rpc().call(moomux_tests::json!({"redact": {"world": "moo", "seqs": [seq]}}));
    ui.wait_for_no("4711");
    ui.wait_for("and so on");
}

#[test]
fn a_line_redacted_while_the_ui_was_cut_off_leaves_too_and_the_scrolling_stays() {
    let mut moo = Moo::new();
    moo.store(numbered(1..=100).chain(["my door code is 4711".into(), "and so on".into()]));
    let mut ui = moo.ui(80, 24);
    ui.send(PAGE_UP.repeat(2));
    assert!(ui.wait_for("line 00060.").contains("4711"));
    let seq = moo.home.wait_for_line("moo", "4711")["seq"].to_string();
    process::signal(ui.pid(), Signal::STOP);
    moo.home.ok(&["restart"]);
    moo.home.ok(&["redact", "moo", &seq]);
    process::signal(ui.pid(), Signal::CONT);
    ui.wait_until("the same place without the line", |screen| {
        let shown = screen.contents();
        !shown.contains("4711") && shown.contains("and so on") && shown.contains("line 00060.")
    });
}

#[test]
fn a_redacted_word_is_completed_in_neither_mode() {
    let mut moo = Moo::new();
    let mut terminals = [moo.plain(80, 24), moo.ui(80, 24)];
    moo.store(["my word is zq-canary"]);
    terminals.iter().for_each(|terminal| _ = terminal.wait_for("zq-canary"));
    let seq = moo.home.wait_for_line("moo", "zq-canary")["seq"].to_string();
    moo.home.ok(&["redact", "moo", &seq]);
    moo.store(["afterwards"]);
    for terminal in &mut terminals {
        terminal.wait_for("afterwards");
        terminal.send(["say zq", keys::TAB, keys::ENTER].concat());
        moo.peer.expect_line("say zq");
    }
}

#[test]
fn typing_gets_through_during_a_flood() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(120, 40);
    moo.peer.send_lines(numbered(1..=30_000));
    ui.type_line("still here");
    moo.peer.send_lines(numbered(30_001..=60_000));
    moo.peer.expect_line("still here");
    ui.wait_for("line 60000.");
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
}

#[test]
fn nothing_is_written_unless_something_on_show_has_changed() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
    ui.send("x");
    ui.wait_for("› x");
    let frames = |ui: &Terminal| raw_text(ui).matches("\x1b[?25l").count();
    let before = frames(&ui);
    moo.negotiate(&[PAGES]);
    ui.send("y");
    ui.wait_for("› xy");
    assert_eq!(frames(&ui), before + 1);
}

#[test]
fn new_lines_scroll_the_terminal_and_leave_what_a_fresh_ui_draws() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST]);
    moo.list_users(&mcp, r#"{#1, "漢字", 1}, {#2, "Bo", 1}"#);
    moo.home.ok(&["read", "moo", "--unread"]);
    let ui = moo.ui(130, 20);
    ui.wait_for("Bo");
    let mut written = 0;
    for number in 0..30 {
        let words = format!("\x1b[4{}m{number} 漢字 words\x1b[0m ", number % 8).repeat(number % 13);
        written = ui.raw().len();
        moo.store([format!("{words}end {number}.")]);
        ui.wait_for(&format!(" {number}."));
    }
    let last_frame = String::from_utf8_lossy(&ui.raw()[written..]).into_owned();
    assert!(last_frame.contains("29") && !last_frame.contains("end 27"), "{last_frame:?}");
    assert!(last_frame.contains("\x1b[1;17r"), "{last_frame:?}");

    moo.home.wait_for_json(&["ls"], |world| world["unread"] == 0);
    let fresh = moo.ui(130, 20);
    fresh.wait_for(" 29.");
    let cells = |screen: &Screen| {
        let cell = |row, col| {
            screen.cell(row, col).map(|it| (it.contents().trim().to_owned(), it.bgcolor()))
        };
        (0..20).flat_map(|row| (0..130).map(move |col| cell(row, col))).collect::<Vec<_>>()
    };
    ui.wait_until("what the fresh UI shows", |screen| cells(screen) == cells(&fresh.screen()));
}
