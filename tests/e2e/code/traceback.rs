//! From a traceback to its line, in the UI and in plain mode.

use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Server, Terminal, eventually};

use super::*;
use crate::commands::script;

const TRACEBACK: [&str; 3] = [
    "#20:from_list (this == #20), line 3:  Type mismatch",
    "... called from #50:r*ub polish, line 2",
    "(End of traceback)",
];

/// Shows the traceback, and expects `choose` to ask for `target` and open it at `line`.
fn follow(args: &[&str], choose: impl Fn(&mut Terminal), target: &str, line: u32) {
    let mut home = Home::new();
    home.set_env("VISUAL", script(&home, "nano", r#"echo "$@" > "$HOME/opened""#));
    let mut peer = home.connect("moo", &Server::new());
    let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
    peer.send_lines(TRACEBACK);
    peer.sync();
    let mut terminal = home.terminal(args, 100, 30);
    terminal.wait_for(TRACEBACK[2]);
    choose(&mut terminal);
    peer.expect_line(&format!("@edit {target}"));
    mcp.send_verb(&mut peer, target, target, &["a;", "b;", "c;"]);
    let opened = || fs::read_to_string(home.scratch().join("opened")).ok();
    let opened = eventually("the editor", || opened().filter(|text| text.ends_with(".moo\n")));
    assert!(opened.starts_with(&format!("+{line} /")), "{opened}");
}

#[test]
fn a_click_opens_the_verb_at_its_line() {
    let click = |ui: &mut Terminal| {
        let screen = ui.screen();
        let mut rows = screen.rows(0, u16::MAX).zip(1..);
        let place = |(row, number): (String, u32)| {
            Some((row[..row.find("polish")?].chars().count(), number))
        };
        let (column, row) = rows.find_map(place).unwrap();
        ui.send(format!("\x1b[<0;{column};{row}M\x1b[<0;{column};{row}m"));
    };
    follow(&[], click, "#50:rub", 2);
}

#[test]
fn plain_mode_offers_the_failed_verb_first() {
    let choose = |plain: &mut Terminal| {
        plain.type_line("/links");
        plain.wait_for("Open a link");
        plain.type_line("1");
    };
    follow(&["attach", "--plain"], choose, "#20:from_list", 3);
}
