//! Leaving, and things going away.

use moomux_tests::binary;
use moomux_tests::keys::{ENTER, ctrl};
use moomux_tests::process::{self, Signal};

use super::*;
use crate::commands::via;

#[test]
fn every_way_out_leaves_the_terminal_sane_and_the_world_connected() {
    let mut moo = Moo::new();
    let ways: [fn(&mut Terminal, u32); 5] = [
        |ui, _| ui.type_line("/detach"),
        |ui, _| ui.send(ctrl('c')),
        |ui, _| ui.send(ctrl('d')),
        |_, pid| process::signal(pid, Signal::HUP),
        |_, pid| process::signal(pid, Signal::TERM),
    ];
    let watch = r#"before=$(stty -g); sh -c 'echo $$ > pid; exec "$0"' "$0"
        echo "status $?"; [ "$before" = "$(stty -g)" ] && echo "as it was""#;
    for leave in ways {
        let mut ui =
            Terminal::spawn(moo.home.program("sh").args(["-c", watch]).arg(binary()), 80, 24);
        ui.wait_for("moo/main");
        let pid = std::fs::read_to_string(moo.home.scratch().join("pid")).unwrap();
        leave(&mut ui, pid.trim().parse().unwrap());
        ui.wait_for("status 0\nas it was");
        let screen = ui.screen();
        assert!(!screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste());
        assert_eq!(screen.mouse_protocol_mode(), Default::default());
    }
    moo.peer.sync();
    assert_eq!(moo.server.accepted(), 1);
}

#[test]
fn no_line_is_lost_or_repeated_across_a_crash_and_a_restart() {
    let mut moo = Moo::new();
    let (mut ui, plain) = (moo.ui(120, 40), moo.plain(80, 24));
    moo.peer.send_lines(numbered(1..=8));
    moo.home.kill_daemon();
    moo.peer.send_lines(numbered(9..=16));
    ui.wait_for("line 00016.");
    ui.wait_for("The daemon is back.");
    ui.type_line("/restart");
    moo.peer.send_lines(numbered(17..=24));
    plain.wait_for("line 00024.");
    for shown in [ui.wait_for("line 00024."), raw_text(&plain)] {
        let found: Vec<_> =
            shown.match_indices("line 0").map(|(at, _)| &shown[at..at + 11]).collect();
        assert_eq!(found, numbered(1..=24).collect::<Vec<_>>());
    }
    assert_eq!(moo.server.accepted(), 1);
}

#[test]
fn with_the_daemon_stopped_input_is_kept_and_connect_starts_another() {
    let moo = Moo::new();
    let mut ui = moo.ui(120, 40);
    moo.home.ok(&["stop"]);
    ui.wait_for("waiting for the daemon");
    ui.type_line("look");
    ui.wait_for("› look");
    ui.send([&ctrl('u'), "/connect", ENTER].concat());
    let mut peer = moo.server.accept();
    ui.wait_for("Connected to moo.");
    ui.type_line("hello");
    peer.expect_line("hello");
}

#[test]
fn the_status_line_counts_down_to_the_next_try() {
    let Moo { home, mut peer, server } = Moo::new();
    let mcp = peer.negotiate(&[("dns-com-awns-status", "1.0")]);
    mcp.send(&mut peer, "dns-com-awns-status", &[("text", "High tide")]);
    let mut ui = home.terminal(&[], 120, 40);
    ui.wait_for("connected │ High tide");
    drop(server);
    peer.close();
    ui.wait_for("retrying in 2 s");
    ui.wait_for("retrying in 1 s");
    ui.type_line("/disconnect");
    ui.wait_for("/connect reconnects");
    ui.type_line("look");
    ui.wait_for("› look");
}

#[test]
fn it_works_through_via_and_across_the_far_daemons_restart() {
    let mut moo = Moo::new();
    let here = Home::new();
    let mut ui = here.terminal(&["--via", &via(&moo.home)], 80, 24);
    ui.wait_for("moo/main");
    moo.home.ok(&["restart"]);
    moo.peer.send_line("from afar");
    ui.wait_for("from afar");
    ui.wait_for("The daemon is back.");
    ui.type_line("look");
    moo.peer.expect_line("look");
    assert_eq!(here.keeper_pid(), None);
}

#[test]
fn plain_mode_ends_quietly_when_its_reader_does() {
    let moo = Moo::new();
    let pipeline = r#"{ "$0" attach; echo "status $?" >&2; } | head -n 1"#;
    let mut shell =
        Terminal::spawn(moo.home.program("sh").args(["-c", pipeline]).arg(binary()), 80, 24);
    assert_eq!(shell.wait_for_exit(), Some(0));
    assert_eq!(shell.text(), "On moo/main. /help lists commands.\nstatus 0");
}
