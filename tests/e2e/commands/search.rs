//! `search` and `redact`.

use super::{connected, receive, texts};

#[test]
fn search_ignores_case_and_colour_and_finds_each_line_once() {
    let (home, mut peer) = connected();
    home.ok(&["route", "add", "moo", "^spam", "--hide"]);
    home.ok(&["route", "add", "moo", "^chat", "--screen", "chat", "--copy"]);
    let lines = ["a \x1b[33mbrass\x1b[0m lamp", "spam BRASS LAMP", "chat brass lamp.", "end"];
    receive(&home, &mut peer, &lines);
    let found = "a brass lamp\nspam BRASS LAMP\nchat brass lamp.\n";
    assert_eq!(home.ok(&["search", "Brass", "lamp"]), found);
    assert_eq!(home.ok(&["search", "lamp."]), "chat brass lamp.\n");
    assert_eq!(home.ok(&["search", "--regex", "^a.*p$"]), "a brass lamp\n");
    assert_eq!(home.ok(&["search", "lamp", "-n", "1"]), "chat brass lamp.\n");
    assert_eq!(home.ok(&["search", "lamp", "--world", "moo/chat"]), "chat brass lamp.\n");
    assert_eq!(home.ok(&["search", "lamp", "--until", "yesterday"]), "");
    home.fails(&["search", "--regex", "("]);
}

#[test]
fn context_joins_near_matches_and_parts_far_ones() {
    let (home, mut peer) = connected();
    let lines = ["1", "2", "hit", "hit", "5", "6", "hit", "8", "9", "10", "hit", "12", "end"];
    receive(&home, &mut peer, &lines);
    let printed = home.ok(&["search", "-C", "1", "hit"]).replace('\n', " ");
    assert_eq!(printed, "2 hit hit 5 6 hit 8 -- 10 hit 12 ");
    assert_eq!(texts(&home.json(&["search", "-C", "2", "hit"])), lines);
}

#[test]
fn redact_shows_a_person_the_line_first() {
    let (home, mut peer) = connected();
    receive(&home, &mut peer, &["secret one", "secret two"]);
    let seqs: Vec<_> =
        home.json(&["search", "secret"]).iter().map(|l| l["seq"].to_string()).collect();
    let mut terminal = home.terminal(&["redact", "moo", &seqs[0]], 120, 24);
    let shown = terminal.wait_for("[y/N]");
    assert!(shown.contains("secret one") && !shown.contains("secret two"), "{shown}");
    terminal.type_line("y");
    assert_eq!(terminal.wait_for_exit(), Some(0));
    assert_eq!(home.ok(&["search", "secret"]), "secret two\n");
    home.ok(&["redact", "moo", &seqs[1]]);
    assert_eq!(home.ok(&["search", "secret"]), "");
}
