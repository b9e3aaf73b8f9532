//! `/upload`, and the slash commands that are the server's.

use std::fs;

use moomux_tests::keys::{ENTER, ctrl};
use moomux_tests::process::{self, Signal};

use super::*;

fn with_file(rate: u32, text: &str) -> Moo {
    let moo = Moo::in_home(Home::with_config(&format!("[ui]\nupload_rate = {rate}\n")));
    fs::write(moo.home.scratch().join("my verb.moo"), text).unwrap();
    moo
}

#[test]
fn a_file_goes_exactly_and_to_main_even_from_a_conversation() {
    let lines = ["@program lamp:rub", "\tx = \"a\\b\";  ", "", "/quit", "//", "hi", "."];
    let mut moo = with_file(500, &format!("\u{feff}{}", lines.join("\r\n")));
    moo.home.write_config(moo.home.read_config() + "aliases.hi = 'wave'\n");
    moo.store(["Bo pages, \"hi\""]);
    let shown =
        moo.home.run_with_input(&["attach", "moo/@Bo"], "/upload ~/my verb.moo\nafter\n").ok();
    assert!(shown.contains("Sent all 7 lines of my verb.moo to moo."), "{shown}");
    for line in lines.into_iter().chain(["page Bo with after"]) {
        moo.peer.expect_line(line);
    }
}

#[test]
fn it_shows_progress_keeps_typing_out_stops_and_goes_on() {
    let mut moo = with_file(20, &numbered(1..=2000).map(|line| line + "\n").collect::<String>());
    let mut ui = moo.ui(80, 24);
    ui.type_line("/upload '~/my verb.moo'");
    ui.wait_for("/2000");
    ui.type_line("look");
    ui.wait_for("it would land in the middle");
    ui.send(ctrl('c'));
    let shown = ui.wait_for("/upload resume");
    let count = shown.split(" of 2000").next().unwrap().split_whitespace().last().unwrap();
    let count: u32 = count.parse().unwrap();
    ui.send(ENTER);
    for line in numbered(1..=count).chain(["look".into()]) {
        moo.peer.expect_line(&line);
    }
    ui.type_line("/upload resume");
    moo.peer.expect_line(&format!("line {:05}.", count + 1));

    moo.peer.close();
    ui.wait_for("/upload resume");
    moo.peer = moo.server.accept();
    moo.home.wait_for_state("moo", "connected");
    moo.expect_silence(&mut ui);
}

#[test]
fn it_carries_on_through_restarts_with_each_line_once() {
    let mut moo = with_file(200, &numbered(1..=300).map(|line| line + "\n").collect::<String>());
    let mut ui = moo.ui(80, 24);
    ui.type_line("look\r/upload ~/my verb.moo");
    moo.peer.expect_line("look");
    for (index, line) in numbered(1..=300).enumerate() {
        moo.peer.expect_line(&line);
        if index % 100 == 10 {
            moo.home.ok(&["restart"]);
        }
    }
    ui.wait_for_no("/300");
    moo.expect_silence(&mut ui);
}

#[test]
fn it_stops_if_the_world_reconnected_while_it_was_not_looking() {
    let mut moo = with_file(20, &numbered(1..=2000).map(|line| line + "\n").collect::<String>());
    let mut ui = moo.ui(80, 24);
    ui.type_line("/upload ~/my verb.moo");
    moo.peer.expect_line("line 00001.");
    process::signal(ui.pid(), Signal::STOP);
    moo.home.ok(&["restart"]);
    moo.peer.close();
    moo.peer = moo.server.accept();
    moo.home.wait_for_state("moo", "connected");
    process::signal(ui.pid(), Signal::CONT);
    ui.wait_for("The world has reconnected.");
    moo.expect_silence(&mut ui);
}

#[test]
fn a_file_that_cannot_go_whole_is_refused_by_its_fault() {
    let mut moo = with_file(20, "one\ntwo\rthree\n");
    let shown = moo
        .home
        .run_with_input(&["attach"], "/upload ~/my verb.moo\n/upload ~/no\n/upload /\nlook\n")
        .ok();
    for fault in
        ["line 2 of my verb.moo has a carriage return", "No such file", "not an ordinary file"]
    {
        assert!(shown.contains(fault), "{shown}");
    }
    moo.peer.expect_line("look");
}

#[test]
fn a_line_readers_abort_and_help_reach_it() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(80, 24);
    moo.store(["See https://moo.example/help"]);
    ui.wait_for("moo.example");
    ui.type_line("/help");
    ui.wait_for("/detach");
    moo.store(["Type '/help' for assistance, '/abort' to abandon."]);
    ui.wait_for("for assistance");
    ui.type_line("/help");
    ui.wait_for("Send /help to moo");
    ui.send(ENTER);
    moo.peer.expect_line("/help");
    ui.type_line("/abort");
    moo.peer.expect_line("/abort");
}
