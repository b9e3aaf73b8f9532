//! Edits, from the side of whoever is attached.

use std::fs;

use super::*;
use crate::commands::{script, via};

/// Asks for a line on the terminal, and adds it to the file.
const EDITOR: &str = r#"shift; echo "editing $(cat "$1")"; read -r line; echo "$line" >> "$1""#;

fn with_editor(home: &mut Home) {
    let editor = script(home, "editor", EDITOR);
    home.set_env("EDITOR", format!("{} --flag", editor.display()));
}

fn ask_for_verb(moo: &mut Moo, mcp: &Mcp, ui: &mut Terminal, command: &str) {
    ui.type_line(command);
    moo.peer.expect_line("@edit lamp:rub");
    mcp.send_verb(&mut moo.peer, "#9:rub", "lamp:rub", &["one;"]);
    ui.wait_for("editing one;");
}

#[test]
fn the_editor_opens_where_it_was_asked_for_and_the_ui_comes_back_with_the_result() {
    let mut moo = Moo::new();
    with_editor(&mut moo.home);
    let mcp = moo.negotiate(&[SIMPLEEDIT]);
    let (mut ui, other) = (moo.ui(80, 24), moo.ui(120, 40));
    ask_for_verb(&mut moo, &mcp, &mut ui, "@edit lamp:rub");
    assert!(!ui.screen().alternate_screen());
    other.wait_for("✎  lamp:rub");
    moo.peer.send_line("said meanwhile");
    ui.type_line("two");
    mcp.expect_upload(&mut moo.peer, &["one;", "two"]);
    moo.peer.send_lines(["Line 2:  syntax error", "1 error(s).", "Verb not programmed."]);
    let shown = ui.wait_for("line 2: syntax error");
    assert!(shown.contains("said meanwhile") && shown.contains("1 not saved"), "{shown}");

    ui.type_line("/edit open");
    ui.wait_until("the editor again", |screen| screen.contents().matches("editing").count() == 2);
    ui.type_line(";");
    mcp.expect_upload(&mut moo.peer, &["one;", "two", ";"]);
    moo.peer.send_lines(["0 errors.", "Verb programmed."]);
    ui.wait_for("Saved lamp:rub");
    other.wait_for_no("✎");
    assert!(!raw_text(&other).contains("editing one;"));
    moo.expect_silence(&mut ui);
}

#[test]
fn plain_mode_edits_through_via() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[SIMPLEEDIT]);
    let mut here = Home::new();
    with_editor(&mut here);
    let mut plain = here.terminal(&["--via", &via(&moo.home), "attach", "--plain"], 80, 24);
    plain.wait_for("On moo/main");
    ask_for_verb(&mut moo, &mcp, &mut plain, "/edit lamp:rub");
    plain.type_line("two;");
    mcp.expect_upload(&mut moo.peer, &["one;", "two;"]);
    moo.peer.send_lines(["0 errors.", "Verb programmed."]);
    plain.wait_for("Saved lamp:rub");
    moo.expect_silence(&mut plain);
    assert_eq!(raw_text(&plain).matches("editing one;").count(), 1);
}

#[test]
fn inside_tmux_a_legacy_edit_gets_a_pane_and_shows_its_upload_command() {
    let mut moo = Moo::new();
    let tmux = script(&moo.home, "tmux", r#"echo "$@" > "$HOME/asked""#);
    moo.home.set_env("PATH", tmux.parent().unwrap());
    moo.home.set_env("TMUX", "here");
    moo.home.set_env("TMUX_PANE", "%7");
    let mut ui = moo.ui(120, 40);
    ui.type_line("@edit lamp:rub");
    moo.peer.expect_line("@edit lamp:rub");
    moo.peer.send_lines(["#$# edit name: lamp:rub upload: @program #9:rub", "one;", "."]);
    ui.wait_for("in the next pane. Saving sends: @program #9:rub");
    let asked = fs::read_to_string(moo.home.scratch().join("asked")).unwrap();
    assert!(asked.starts_with("split-window -v -t %7 -- env MOOMUX_HOME="), "{asked}");
    let edit = moo.home.json(&["edit", "list"]).remove(0);
    assert!(asked.ends_with(&format!("moomux edit open {}\n", edit["id"])), "{asked}");

    ui.resize(161, 40);
    ui.type_line("/edit open");
    moomux_tests::eventually("a pane beside, now that it gets 80 columns", || {
        let asked = fs::read_to_string(moo.home.scratch().join("asked")).ok()?;
        asked.starts_with("split-window -h ").then_some(())
    });

    ui.type_line("/disconnect");
    ui.wait_for("/connect reconnects");
    fs::write(edit["path"].as_str().unwrap(), "two;\n").unwrap();
    ui.wait_for("/edit send");
    ui.type_line("/connect");
    moo.peer = moo.server.accept();
    ui.wait_for("Connected to moo.");
    moo.expect_silence(&mut ui);
    ui.type_line("/edit send");
    for line in ["@program #9:rub", "two;", "."] {
        moo.peer.expect_line(line);
    }
}

#[test]
fn a_forged_edit_opens_nothing() {
    let mut moo = Moo::new();
    with_editor(&mut moo.home);
    let mut ui = moo.ui(80, 24);
    moo.peer.send_lines(["#$# edit name: x upload: @recycle me", "Bo says, \"Hi.\""]);
    ui.wait_for("Bo says");
    moo.expect_silence(&mut ui);
    assert!(!raw_text(&ui).contains("editing"));
}
