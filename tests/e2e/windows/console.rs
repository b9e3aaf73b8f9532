//! The UI and plain mode, in a console.

use moomux_tests::keys;

use super::*;

#[test]
#[ignore = "needs Wine"]
fn the_ui_shows_the_demo_takes_keys_and_gives_the_console_back() {
    let home = home();
    let mut ui = home.terminal(&["demo"], 100, 30);
    ui.wait_for("Come in out of the wind");
    assert!(ui.screen().alternate_screen());
    ui.send(format!("say cfé{}{}a", keys::LEFT, keys::LEFT));
    ui.wait_for("say café");
    ui.send(keys::ENTER);
    home.wait_for_line("demo", "You say, \"café\"");
    ui.wait_for("You say, \"café\"");

    ui.send(keys::ctrl('c'));
    assert_eq!(ui.wait_for_exit(), Some(0));
    assert!(!ui.screen().alternate_screen());
    assert!(home.ok(&["run", "demo", "look"]).contains("Lamp Room"));
}

#[test]
#[ignore = "needs Wine"]
fn plain_mode_talks_through_a_restart() {
    let (home, server) = (home(), Server::new());
    let mut peer = home.connect("moo", &server);
    let mut plain = home.terminal(&["attach", "--plain"], 80, 24);
    plain.wait_for("On moo/main");
    home.ok(&["restart"]);
    peer.send_line("Bo waves.");
    plain.wait_for("Bo waves.");
    plain.type_line("wave");
    peer.expect_line("wave");
}
