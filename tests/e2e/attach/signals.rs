//! Alerts, questions, links, media and hostile text.

use std::fs;

use moomux_tests::eventually;
use moomux_tests::keys::{DOWN, ENTER, UP, alt};
use moomux_tests::packages::DIALOGS;

use super::*;
use crate::commands::{HOSTILE, script};

fn ask(moo: &mut Moo, mcp: &Mcp, kind: &str, choices: &str) {
    let about =
        [("id", kind), ("kind", kind), ("title", "Door"), ("text", "Well?"), ("choices", choices)];
    mcp.send(&mut moo.peer, &format!("{DIALOGS}-ask"), &about);
}

#[test]
fn a_burst_of_pages_rings_and_notifies_once_and_a_replay_never() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST, PAGES]);
    moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    let ui = moo.ui(120, 40);
    for text in ["one", "two", "three"] {
        moo.page_from(&mcp, "#1", text);
    }
    ui.wait_for("three");
    let raw = raw_text(&ui);
    assert_eq!((raw.matches('\x07').count(), raw.matches("\x1b]9;Page from Bo").count()), (1, 1));

    let late = moo.ui(120, 40);
    late.wait_for("3 for you");
    assert!(!raw_text(&late).contains('\x07'));
}

#[test]
fn hostile_text_reaches_neither_mode_as_anything_but_text() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST, PAGES, SIMPLEEDIT]);
    let mut terminals = [moo.ui(120, 40), moo.plain(120, 40)];
    moo.list_users(&mcp, &format!(r#"{{#1, "Bo{HOSTILE}", 1}}"#));
    moo.page_from(&mcp, "#1", &format!("psst{HOSTILE}"));
    mcp.send_verb(&mut moo.peer, "r", &format!("note{HOSTILE}"), &["x"]);
    for (terminal, clears) in terminals.iter_mut().zip([1, 0]) {
        terminal.wait_for("is ready");
        terminal.type_line("/search psst");
        terminal.wait_for("Matches");
        let raw = raw_text(terminal);
        for sequence in ["\x1b]52", "\x1b(0", "\x0e", "\u{9b}"] {
            assert!(!raw.contains(sequence), "{sequence:?}");
        }
        assert_eq!(raw.matches("\x1b[2J").count(), clears);
    }
}

#[test]
fn a_question_waits_for_the_player_and_a_password_is_masked() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[DIALOGS]);
    let (mut ui, mut plain) = (moo.ui(80, 24), moo.plain(80, 24));
    let answer = |moo: &mut Moo| {
        mcp.expect(&mut moo.peer, &format!("{DIALOGS}-answer")).args["value"].clone()
    };

    ask(&mut moo, &mcp, "choice", r#"{"Knock", "Kick"}"#);
    ui.wait_for("moo asks: Door: Well?");
    moo.expect_silence(&mut ui);
    ui.send([&alt('q'), DOWN, ENTER].concat());
    assert_eq!(answer(&mut moo), "2");
    ui.wait_for_no("moo asks");

    for (terminal, is_plain) in [(&mut ui, false), (&mut plain, true)] {
        ask(&mut moo, &mcp, "password", "{}");
        terminal.wait_until("the question", |screen| match is_plain {
            true => screen.contents().matches("/answer takes").count() == 3,
            false => screen.contents().contains("moo asks"),
        });
        terminal.type_line("/answer");
        terminal.send("zq-canary");
        terminal.wait_for("*********");
        terminal.send([ENTER, UP, ENTER].concat());
        assert_eq!(answer(&mut moo), "zq-canary");
        moo.peer.expect_line("that was all");
        assert!(!raw_text(terminal).contains("canary"));
    }
}

#[test]
fn a_typed_number_or_initial_answers_a_menu_and_is_not_sent_as_a_command() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[DIALOGS]);
    let mut ui = moo.ui(80, 24);
    let twelve = format!("{{{}}}", [r#""tea""#; 12].join(", "));
    for (kind, choices, keys, answer) in [
        ("choice", r#"{"Knock", "Kick"}"#, "2", "2"),
        ("confirm", "{}", "y", "1"),
        ("choice", &twelve, "12\r", "12"),
    ] {
        ask(&mut moo, &mcp, kind, choices);
        ui.wait_for("Alt-Q answers");
        ui.send([&alt('q'), keys].concat());
        assert_eq!(mcp.expect(&mut moo.peer, &format!("{DIALOGS}-answer")).args["value"], answer);
        moo.expect_silence(&mut ui);
        ui.wait_for_no("moo asks");
    }
}

#[test]
fn a_link_opens_only_on_the_players_word() {
    let mut moo = Moo::new();
    let browser = script(&moo.home, "browser", r#"echo "$1" >> "$HOME/opened""#);
    moo.home.set_env("BROWSER", browser);
    let opened = moo.home.scratch().join("opened");
    let expect_opened = |urls: &[&str]| {
        let lines = || {
            Some(fs::read_to_string(&opened).ok()?.lines().map(String::from).collect::<Vec<_>>())
        };
        assert_eq!(eventually("the browser", || lines().filter(|it| it.len() >= urls.len())), urls);
    };
    let (a, b, c) = ("http://moo.example/a", "http://moo.example/b", "http://moo.example/c");
    let mcp = moo.negotiate(&["dns-com-awns-displayurl"]);
    let mut ui = moo.ui(120, 40);
    moo.store([format!("See ({a}), {b}.")]);
    mcp.send(&mut moo.peer, "dns-com-awns-displayurl", &[("url", c)]);
    ui.wait_for("/open opens it");
    click(&mut ui, b);
    expect_opened(&[b]);
    ui.type_line("/open");
    expect_opened(&[b, c]);
    ui.send([&alt('l'), DOWN, ENTER].concat());
    expect_opened(&[b, c, a]);
    ui.type_line("/open file:///nothing");
    ui.wait_for("does not open file:");
}

#[test]
fn media_of_a_world_that_opts_in_is_played_and_acknowledged() {
    let (home, server, web) = (Home::new(), Server::new(), Server::new());
    let player = script(&home, "player", r#"cat "$1" > "$HOME/played""#);
    let address = server.address();
    home.write_config(format!(
        "[media]\nplayer = [{player:?}]\n[worlds.moo]\naddress = '{address}'\nmedia = true\n"
    ));
    let ui = home.terminal(&["connect", "moo"], 80, 24);
    let mut peer = server.accept();
    ui.wait_for("moo/main");
    let mcp = peer.negotiate(&[("dns-com-vmoo-mmedia", "2.0")]);
    let url = format!("http://{}/bell.wav", web.address());
    mcp.send(&mut peer, "dns-com-vmoo-mmedia-play", &[("ack-id", "7"), ("file", &url)]);
    let mut download = web.accept();
    download.wait_until("the end of the request", str::is_empty);
    download.send("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\nding");
    assert_eq!(mcp.expect(&mut peer, "dns-com-vmoo-mmedia-ack-done").args["ack-id"], "7");
    assert_eq!(fs::read_to_string(home.scratch().join("played")).unwrap(), "ding");
}
