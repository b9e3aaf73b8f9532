//! The userlist and its menu.

use moomux_tests::keys::{DOWN, ENTER, ctrl};

use super::*;

const USERS: &str = r#"{#1, "Ada", 2}, {#2, "Bo", 1}, {#3, "Cy", 9}, {#4, "Di", 1}"#;
const MENU: &str = r#"{{"&Poke && prod $(2)", "poke $(1)"}, 0, {"&Whisper", "whisper $(2) "}}"#;

fn with_users() -> (Moo, String) {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST]);
    let change = moo.list_users(&mcp, USERS);
    mcp.send(&mut moo.peer, &format!("{USERLIST}-menu"), &[("menu", MENU)]);
    moo.peer.sync();
    (moo, change)
}

#[test]
fn the_userlist_shows_who_is_what() {
    let (mut moo, change) = with_users();
    let mut ui = moo.ui(120, 40);
    for user in ["★ Ada", "● Bo", "? Cy", "4 online"] {
        ui.wait_for(user);
    }
    moo.store([format!("{change}<{{#1}}"), format!("{change}({{#4}}")]);
    assert!(!ui.wait_for("3 online").contains("Di"));
    ui.wait_for("idle");
    assert_ne!(cell_at(&ui, "Ada").fgcolor(), cell_at(&ui, "Bo").fgcolor());

    ui.send([&ctrl('o'), DOWN, DOWN, "f"].concat());
    ui.wait_until("Cy first", |screen| rows(screen)[1].contains("Cy"));
    ui.send([DOWN, "g"].concat());
    ui.wait_for("gagged");
    assert_eq!(moo.home.json(&["friends", "moo"])[0]["name"], "Cy");
    assert_eq!(moo.home.json(&["gag", "moo"])[0]["name"], "Ada");
    ui.send("c");
    ui.wait_for("● Di");
    ui.send("p");
    ui.wait_for("@Ada ›");

    moo.peer.close();
    ui.wait_for_no("● Bo");
}

#[test]
fn the_servers_menu_sends_a_command_or_begins_one() {
    let (mut moo, _) = with_users();
    let mut ui = moo.ui(80, 24);
    ui.send([&ctrl('o'), DOWN, ENTER].concat());
    assert!(cell_at(&ui, "Poke & prod Bo").underline());
    ui.send("p");
    moo.peer.expect_line("poke #2");

    ui.resize(120, 40);
    ui.wait_for("1 moo           ");
    click(&mut ui, "Ada");
    ui.send([DOWN, ENTER, "hello", ENTER].concat());
    moo.peer.expect_line("whisper Ada hello");
}

#[test]
fn plain_mode_lists_users_and_numbers_the_menu() {
    let (mut moo, _) = with_users();
    let mut plain = moo.plain(80, 40);
    plain.type_line("/who");
    plain.wait_for("4 on moo:\nAda, Wizard\nBo, Player\nCy\nDi, Player");
    plain.type_line("/who bo");
    plain.wait_for("1. Poke & prod Bo\n2. Whisper\n3. Open pages");
    plain.type_line("9");
    plain.wait_for("Choose from 1 to 5.");
    plain.type_line("1");
    moo.peer.expect_line("poke #2");
    plain.type_line("1");
    moo.peer.expect_line("1");
}
