//! Output that waits for a key.

use moomux_tests::keys::{ENTER, PAGE_DOWN};

use super::*;

fn paging() -> Moo {
    Moo::in_home(Home::with_config("[ui]\nmore = true\n"))
}

#[test]
fn long_output_waits_and_every_line_gets_its_turn() {
    let mut moo = paging();
    let mut ui = moo.ui(80, 24);
    ui.wait_for("Connected to");
    moo.store(numbered(1..=20));
    assert!(!ui.wait_for("line 00020.").contains("more"));
    moo.store(numbered(21..=700));
    assert!(ui.wait_for("↓ 681 more").contains("line 00001."));
    ui.type_line("look");
    moo.peer.expect_line("look");
    moo.home.ok(&["restart"]);
    ui.wait_for("The daemon is back.");
    assert!(ui.wait_for("↓ 682 more").contains("line 00001."));
    for page in 1..=37 {
        ui.send(if page % 2 == 0 { ENTER } else { PAGE_DOWN });
        let shown = ui.wait_for(&format!("↓ {} more", 682 - 18 * page));
        assert!(shown.contains(&format!("line {:05}.", 1 + 18 * page)), "{shown}");
    }
    ui.send(ENTER);
    ui.wait_for("line 00700.");
    ui.wait_for_no("more");
    moo.store(numbered(701..=800));
    ui.wait_for("↓ 81 more");
    ui.send(CANCEL);
    ui.wait_for("line 00800.");
    moo.expect_silence(&mut ui);
}

#[test]
fn plain_mode_waits_too_and_writes_each_line_once() {
    let mut moo = paging();
    let mut plain = moo.plain(80, 11);
    plain.wait_for("Connected to");
    moo.store(numbered(1..=35));
    assert!(!plain.wait_for("25 more. Enter goes on.").contains("line 00011."));
    moo.store(numbered(36..=40));
    for count in [20, 10] {
        plain.send(ENTER);
        plain.wait_for(&format!("{count} more."));
    }
    plain.send(ENTER);
    plain.wait_for("line 00040.");
    let raw = raw_text(&plain);
    let found: Vec<_> = raw.lines().filter(|line| line.starts_with("line")).collect();
    assert_eq!(found, numbered(1..=40).collect::<Vec<_>>());
    moo.store(numbered(41..=50));
    plain.wait_for("line 00040.\n10 more.");
    plain.send(CANCEL);
    plain.wait_for("Skipped 10 lines.");
    moo.expect_silence(&mut plain);
}
