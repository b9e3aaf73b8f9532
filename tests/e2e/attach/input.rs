//! The input line.

use moomux_tests::keys::{self, BACKSPACE, DOWN, ENTER, LEFT, TAB, UP, ctrl};

use super::*;
use crate::commands::script;

#[test]
fn text_goes_exactly_as_typed_and_commands_never_leak() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    for (typed, sent) in [(";1; 2  ", ";1; 2  "), ("", ""), ("//me waves", "/me waves")] {
        ui.type_line(typed);
        moo.peer.expect_line(sent);
    }
    ui.type_line("/conect foo");
    ui.wait_for("Did you mean /connect?");
    ui.wait_for("› /conect foo");
    moo.expect_silence(&mut ui);
}

#[test]
fn readline_keys_edit_the_line() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    let (cut_word, start, yank, end, swap) =
        (ctrl('w'), ctrl('a'), ctrl('y'), ctrl('e'), ctrl('t'));
    ui.send(
        [
            "hello say",
            &cut_word,
            &start,
            &yank,
            " ",
            &end,
            "Bx",
            BACKSPACE,
            "o!",
            LEFT,
            &ctrl('k'),
            "ht",
            &swap,
            ENTER,
        ]
        .concat(),
    );
    moo.peer.expect_line("say hello Both");
}

#[test]
fn typed_lines_come_back_in_another_terminal() {
    let mut moo = Moo::new();
    let mut first = moo.ui(80, 24);
    for line in ["look lamp", "say hi", "look bell"] {
        first.type_line(line);
        moo.peer.expect_line(line);
    }
    let mut second = moo.ui(80, 24);
    second.send([UP, UP, ENTER].concat());
    moo.peer.expect_line("say hi");
    second.send([&ctrl('r'), "LOOK", &ctrl('r'), ENTER].concat());
    moo.peer.expect_line("look lamp");
    second.send(["draft", UP, DOWN, ENTER].concat());
    moo.peer.expect_line("draft");
}

#[test]
fn a_secret_is_masked_and_cannot_be_recalled() {
    let mut moo = Moo::new();
    let (mut ui, other) = (moo.ui(80, 24), moo.ui(120, 40));
    moo.peer.send(WILL_ECHO);
    ui.wait_for("hidden ›");
    ui.send(["/zq-canary", &ctrl('u'), &ctrl('y'), UP, DOWN, TAB].concat());
    ui.wait_for("hidden › **********");
    ui.send(ENTER);
    moo.peer.expect_line("/zq-canary");
    ui.send("zq-canary-unsent");
    ui.wait_for(&"*".repeat(16));
    moo.peer.send(WONT_ECHO);
    ui.wait_for_no("hidden ›");
    ui.send([&ctrl('y'), UP, UP, DOWN, DOWN].concat());
    ui.type_line("look");
    moo.peer.expect_line("look");
    assert!(!raw_text(&ui).contains("canary"));

    for line in ["co Wren zq-canary", "@password zq-canary x"] {
        ui.type_line(line);
        moo.peer.expect_line(line);
    }
    ui.send([UP, ENTER].concat());
    moo.peer.expect_line("look");
    moo.peer.send_line("the end");
    assert!(!ui.wait_for("the end").contains("canary"));
    other.wait_for("the end");
    assert!(!raw_text(&other).contains("canary"));
}

#[test]
fn tab_completes_players_words_and_commands() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST]);
    moo.list_users(&mcp, r#"{#1, "Lancelot", 1}"#);
    moo.store(["You see a lantern."]);
    let mut ui = moo.ui(80, 24);
    ui.wait_for("lantern");
    ui.send(["poke lan", TAB, ENTER, "get lan", TAB, TAB, ENTER].concat());
    moo.peer.expect_line("poke Lancelot");
    moo.peer.expect_line("get lantern");
    ui.send(["/disc", TAB, " m", TAB].concat());
    ui.wait_for("› /disconnect moo");
}

#[test]
fn tab_asks_the_server_first() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&["dns-com-awns-rehash"]);
    mcp.send(&mut moo.peer, "dns-com-awns-rehash-commands", &[("list", "ex*amine look")]);
    moo.store(["An exit."]);
    let mut ui = moo.ui(80, 24);
    ui.send(["ex", TAB, " me", ENTER].concat());
    moo.peer.expect_line("examine me");
}

#[test]
fn a_paste_of_several_lines_waits_for_the_players_word() {
    let mut moo = Moo::new();
    for mut ui in [moo.ui(80, 24), moo.plain(80, 24)] {
        ui.send(paste("look\ry\r/quit\r"));
        assert!(ui.wait_for("Send these 3 lines").contains("/quit"));
        ui.type_line("n");
        moo.expect_silence(&mut ui);

        ui.send("\x1b[200~look\n/quit\n");
        ui.wait_for("Send these 2 lines");
        ui.type_line("y");
        moo.peer.expect_line("look");
        moo.peer.expect_line("/quit");

        ui.send(["say ", &paste("one\x1b line\n"), "!", ENTER].concat());
        moo.peer.expect_line("say one line!");
        assert!(ui.screen().bracketed_paste());
        ui.send(ctrl('c'));
        assert_eq!(ui.wait_for_exit(), Some(0));
        assert!(!ui.screen().bracketed_paste());
    }
}

#[test]
fn wide_characters_keep_a_true_cursor_and_are_erased_whole() {
    // Each has its own world, or the notice about non-ASCII text would break into the second's typing.
    for attach in [Moo::ui, Moo::plain] {
        let mut moo = Moo::new();
        let mut ui = attach(&moo, 9, 12);
        let wait_for_row = |ui: &Terminal, row: &str, column| {
            ui.wait_until(row, |screen| {
                let (y, x) = screen.cursor_position();
                rows(screen)[usize::from(y)] == row && x == column
            });
        };
        ui.send("ab漢字漢字e\u{301}");
        wait_for_row(&ui, "字e\u{301}", 3);
        ui.send(["👩‍🔬", BACKSPACE, "x"].concat());
        wait_for_row(&ui, "字e\u{301}x", 4);
        ui.resize(1, 12);
        ui.send(["👩‍🔬", BACKSPACE].concat());
        ui.resize(9, 12);
        ui.send([BACKSPACE, BACKSPACE, BACKSPACE, &ctrl('l')].concat());
        wait_for_row(&ui, "ab漢字漢", 8);
        ui.send(ENTER);
        moo.peer.expect_line("ab漢字漢");
    }
}

#[test]
fn the_input_can_be_written_in_the_editor() {
    let mut moo = Moo::new();
    let editor = script(&moo.home, "editor", r#"echo "say $(cat "$1"), world" > "$1""#);
    moo.home.set_env("EDITOR", editor);
    let mut ui = moo.ui(80, 24);
    ui.send(["hello", &keys::alt('e')].concat());
    ui.wait_for("› say hello, world");
    ui.send(ENTER);
    moo.peer.expect_line("say hello, world");
}

#[test]
fn lines_from_the_editor_that_did_not_go_out_are_there_next_time() {
    let mut moo = Moo::new();
    let editor = script(&moo.home, "editor", r#"echo more >> "$1""#);
    moo.home.set_env("EDITOR", editor);
    let mut ui = moo.ui(120, 24);
    ui.send(["first", &keys::alt('e')].concat());
    ui.wait_for("Send these 2 lines");
    ui.send(["n", ENTER, &keys::alt('e')].concat());
    ui.wait_for("Send these 3 lines");
    moo.home.ok(&["disconnect", "moo"]);
    ui.type_line("y");
    ui.wait_for("Lines not sent: 3. Alt-E opens them");

    moo.home.ok(&["connect", "moo", "--detach"]);
    moo.peer = moo.server.accept();
    ui.send(keys::alt('e'));
    ui.wait_for("Send these 4 lines");
    ui.type_line("y");
    for line in ["first", "more", "more", "more"] {
        moo.peer.expect_line(line);
    }
    ui.send(keys::alt('e'));
    ui.wait_for("Send these 2 lines");
}

#[test]
fn words_that_could_not_go_come_back_as_they_were_typed() {
    let mut moo = Moo::new();
    moo.store(["Bo pages, \"psst\""]);
    let _other = moo.home.connect("other", &Server::new());
    moo.home.ok(&["disconnect", "moo"]);
    let mut ui = moo.ui(120, 24);
    ui.wait_for("other/main");
    // The last page came on another world, so the reply goes nowhere.
    let lines = [
        ("/reply a secret", "other has no page to reply to"),
        ("/send moo say hello", "moo is not connected"),
    ];
    for (line, error) in lines {
        ui.type_line(line);
        ui.wait_until("the line, under its error", |screen| {
            let shown = screen.contents();
            shown.contains(error) && shown.contains(&format!("› {line}"))
        });
        ui.send([&ctrl('u'), CANCEL].concat());
        ui.wait_for_no(error);
    }
}

#[test]
fn keys_macros_and_colours_come_from_the_config() {
    let config =
        "[ui.keys]\ndetach = 'ctrl-q'\n[ui.macros]\nf5 = 'look'\n[ui.colors]\nstatus = 'red'\n";
    let mut moo = Moo::in_home(Home::with_config(config));
    let mut ui = moo.ui(80, 24);
    ui.wait_for("Ctrl-Q detach");
    let [(row, _)] = locate_all(&ui, ["moo/main"]);
    assert_eq!(ui.screen().cell(row, 79).unwrap().fgcolor(), moomux_tests::vt100::Color::Idx(1));
    ui.send(ctrl('c'));
    ui.wait_for("Ctrl-Q detaches.");
    ui.send(["\x1b[15~", &ctrl('q')].concat());
    moo.peer.expect_line("look");
    assert_eq!(ui.wait_for_exit(), Some(0));
}

#[test]
fn an_unknown_setting_is_a_warning_and_a_bad_value_an_error() {
    let home =
        Home::with_config("[ui]\nmouze = true\n[ui.keys]\nhelp = 'f9'\nnext_un = 'ctrl-n'\n");
    for shown in [home.ok(&["attach"]), home.ok(&["doctor"])] {
        for warning in [
            "line 2, column 1: unknown key `mouze`; did you mean `mouse`?",
            "line 5, column 1: unknown key `next_un`; did you mean `next_unread`?",
        ] {
            assert!(shown.contains(warning), "{shown}");
        }
    }
    for (config, fault) in [
        ("[ui.keys]\nhelp = 'f9'\ntop = 'ctl-t'", "line 3, column 7: `ctl-t` is not a key"),
        ("[ui]\nnotify = 'loud'", "line 2, column 10: unknown variant `loud`"),
    ] {
        home.write_config(config);
        let error = home.fails(&["attach"]);
        assert!(error.contains(fault), "{error}");
    }
}
