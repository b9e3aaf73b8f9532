//! Drafts on a disk that is full or failing.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::PathBuf;

use moomux_tests::faults::Faults;
use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Mcp, eventually};

use super::writes::{assert_names, failures, faulty};
use super::*;

fn code(word: &str) -> String {
    (1..=590).map(|line| format!("player:tell(\"{word} {line}\");\n")).collect()
}

struct Desk {
    home: Home,
    faults: Faults,
    peer: Peer,
    mcp: Mcp,
}

impl Desk {
    fn new() -> Self {
        let (home, faults) = faulty();
        let mut peer = home.connect(WORLD, &Server::new());
        let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
        Self { home, faults, peer, mcp }
    }

    fn offer(&mut self, text: &str) -> PathBuf {
        self.mcp.send_verb(&mut self.peer, "#1:v", "v", &Vec::from_iter(text.lines()));
        self.peer.sync();
        self.home.json(&["edit", "list"])[0]["path"].as_str().unwrap().into()
    }

    fn upload(&mut self) -> String {
        let set = self.mcp.expect(&mut self.peer, &format!("{SIMPLEEDIT}-set"));
        self.peer.send_line("0 errors.\r\nVerb programmed.");
        set.multiline["content"].join("\n") + "\n"
    }

    /// Saves as an editor does, checks that nothing goes out, and gives the reason.
    fn save_held(&mut self, path: &PathBuf, bytes: &[u8]) -> String {
        fs::write(path, bytes).unwrap();
        self.home.fails(&["edit", "sync", "1"]);
        assert_eq!(self.peer.drain_lines(), [""; 0]);
        let edit = self.home.json(&["edit", "list"]).remove(0);
        assert_eq!(edit["state"], "unsent");
        text(&edit["message"]).into()
    }
}

#[test]
fn a_save_is_held_back_while_the_disk_takes_nothing() {
    let mut desk = Desk::new();
    let (path, new) = (desk.offer(&code("old")), code("new"));
    for (error, room) in failures(new.len()) {
        desk.faults.fail(desk.home.paths().drafts(), error, 0);
        let whole_lines = new[..room].rfind('\n').map_or(0, |end| end + 1);
        assert_names(&desk.save_held(&path, &new.as_bytes()[..whole_lines]), error);
    }
    desk.faults.mend();
    fs::write(&path, &new).unwrap();
    assert_eq!(desk.upload(), new);
}

#[test]
fn a_save_that_looks_cut_is_held_back_even_once_there_is_room() {
    let mut desk = Desk::new();
    let (path, new) = (desk.offer(&code("old")), code("new"));
    // At the end of a block, and then within a line that was whole before. Editors try twice.
    for cut in [8192, 8192, new.find("new 57\"").unwrap()] {
        assert_mentions(&desk.save_held(&path, &new.as_bytes()[..cut]), &["cut short"]);
    }
    desk.home.ok(&["restart"]);
    desk.home.fails(&["edit", "sync", "1"]);
    let _send = desk.home.spawn(&["edit", "send", "1"]);
    assert!(desk.upload().ends_with("56\");\nplayer:tell(\"\n"));
    fs::write(&path, "return 1;").unwrap();
    assert_eq!(desk.upload(), "return 1;\n");
}

#[test]
fn an_edit_that_arrives_on_a_full_disk_gets_its_draft_once_there_is_room() {
    let mut desk = Desk::new();
    for (round, (error, room)) in failures(10_000).enumerate().take(3) {
        let text = code(&round.to_string());
        desk.faults.fail(desk.home.paths().drafts(), error, room);
        let path = desk.offer(&text);
        assert_names(
            desk.home
                .texts(WORLD, "notice")
                .iter()
                .rfind(|it| it.contains("Cannot write"))
                .unwrap(),
            error,
        );
        assert_eq!(desk.home.ok(&["edit", "get", "1"]), text);
        if round == 2 {
            desk.home.kill_daemon();
        }
        // The draft still holds the last text, which is no save of the player's.
        desk.home.run(&["edit", "sync", "1"]);
        desk.faults.mend();
        eventually("the draft", || fs::read_to_string(&path).ok().filter(|draft| *draft == text));
        assert!(!desk.peer.drain_lines().concat().contains("simpleedit-set"));
    }
}

#[test]
fn a_draft_in_utf16_without_a_mark_goes_as_text() {
    let mut desk = Desk::new();
    let utf16 = "return 2;\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    fs::write(desk.offer("return 1;"), Vec::from_iter(utf16)).unwrap();
    assert_eq!(desk.upload(), "return 2;\n");
}

#[test]
fn a_version_costs_the_same_however_many_came_before() {
    let mut desk = Desk::new();
    for version in 1..=500 {
        desk.mcp.send_verb(&mut desk.peer, "#1:v", "v", &[&format!("return {version};")]);
    }
    desk.peer.sync();
    desk.home.ok(&["restart"]);
    let versions = desk.home.json(&["edit", "history", "1"]);
    assert!(versions.iter().map(|it| it["version"].as_u64().unwrap()).eq(1..=500));
    let database = rusqlite::Connection::open(desk.home.paths().database()).unwrap();
    let largest = "SELECT max(length(value)) FROM records WHERE kind LIKE 'edit%'";
    assert!(database.query_row(largest, [], |row| row.get::<_, u32>(0)).unwrap() < 1000);
}
