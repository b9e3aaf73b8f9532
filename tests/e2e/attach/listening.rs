//! What plain mode does for someone who listens to it.

use moomux_tests::keys::{TAB, alt};

use super::*;
use crate::commands::script;

#[test]
fn review_keys_repeat_lines_of_any_screen_and_typing_stays_put() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[MULTIPLEX]);
    moo.store(["one", "", "three"]);
    moo.post(&mcp, "chat", "early");
    moo.post(&mcp, "chat", "late");
    let mut plain = moo.plain(80, 40);
    plain.wait_for("late");
    plain.type_line("look");
    moo.peer.expect_line("look");
    plain.send(
        [&alt('r'), "3", &alt('.'), &alt('.'), &alt('.'), &alt('k'), &alt(','), &alt(',')].concat(),
    );
    plain.wait_for("look\none\nBlank.\nthree\nThere is no later line.\nmoo/chat: late\nearly\nThere is no earlier line.");
    plain.type_line("/review");
    plain.wait_for("/review\nlate");
    moo.expect_silence(&mut plain);
}

#[test]
fn completion_says_what_it_did() {
    let mut moo = Moo::new();
    moo.store(["A lantern, a ladder."]);
    let mut plain = moo.plain(80, 40);
    plain.wait_for("ladder");
    plain.send("get la");
    for said in ["1 of 2: get ladder", "2 of 2: get lantern", "As typed: get la"] {
        plain.send(TAB);
        plain.wait_for(said);
    }
    plain.send(["x", TAB].concat());
    plain.wait_for("No completion: get lax");
}

#[test]
fn an_edit_is_announced_once() {
    let mut moo = Moo::new();
    let editor = script(&moo.home, "editor", "echo in the editor");
    moo.home.set_env("EDITOR", editor);
    let mcp = moo.negotiate(&[SIMPLEEDIT]);
    let mut plain = moo.plain(80, 40);
    plain.type_line("@edit here:rub");
    moo.peer.expect_line("@edit here:rub");
    mcp.send_verb(&mut moo.peer, "#9:rub", "lamp:rub", &["one;"]);
    plain.wait_for("in the editor");
    moo.store(["Later."]);
    let shown = plain.wait_for("Later.");
    assert_eq!(shown.matches("lamp:rub").count(), 1, "{shown}");
}

#[test]
fn one_world_is_followed_and_a_muted_screen_waits_until_it_is_visited() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[MULTIPLEX]);
    let mut zoo = moo.home.connect("zoo", &moo.server);
    moo.post(&mcp, "chat", "heard");
    moo.home.run_with_input(&["attach", "moo"], "/follow\n/mute chat\n").ok();
    moo.post(&mcp, "chat", "chatter before");
    let mut plain = moo.home.spawn(&["attach", "moo"]);
    plain.wait_for("On moo/main");
    moo.post(&mcp, "chat", "chatter after");
    zoo.send_lines(["A lion roars.", "Bo pages, \"psst\""]);
    assert_eq!(plain.line(), "Page from Bo on zoo.");
    moo.store(["It rains."]);
    assert_eq!(plain.line(), "It rains.");
    for (command, said) in [
        ("/go chat", ["On moo/chat.", "chatter before", "chatter after"]),
        ("/go zoo", ["On zoo/main.", "A lion roars.", "Bo pages, \"psst\""]),
    ] {
        plain.write_line(command);
        assert_eq!([plain.line(), plain.line(), plain.line()], said);
    }
    plain.write_line("/follow all");
    plain.wait_for("every world");
    moo.store(["Thunder."]);
    assert_eq!(plain.line(), "[moo] Thunder.");
    plain.finish().ok();
}
