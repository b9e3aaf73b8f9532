//! `who`, `friends` and `gag`.

use moomux_tests::packages::USERLIST;
use moomux_tests::{Home, Peer, json};

use super::sending::answer;
use super::{HOSTILE, connected, shown_harmlessly};

fn with_userlist() -> (Home, Peer) {
    let (home, mut peer) = connected();
    let mcp = peer.negotiate(&[(USERLIST, "1.1")]);
    let menu = r#"{{"&Wave", "wave $(1)"}, 0, {"&Whisper", "whisper $(2) "}}"#;
    mcp.send(&mut peer, &format!("{USERLIST}-menu"), &[("menu", menu)]);
    let tag = mcp.open(&mut peer, USERLIST, &[], &["icons", "fields", "d"]);
    let lines = [
        r#"fields: {"Object", "Name", "Icon", "Connect Time"}"#,
        r#"icons: {"Wizard"}"#,
        &format!(r#"d: ={{{{#200, "Bo", 1, 941903426}}, {{#201, "Eve{HOSTILE}", 0, 1}}}}"#),
        "d: <{#200}",
    ];
    peer.send_lines(lines.map(|line| format!("#$#* {tag} {line}")));
    peer.sync();
    home.wait_for_json(&["who", "moo"], |user| user["idle"] == true);
    (home, peer)
}

#[test]
fn who_lists_the_users() {
    let (home, _peer) = with_userlist();
    let bo = home.wait_for_json(&["who", "moo"], |user| user["name"] == "Bo");
    assert_eq!([&bo["id"], &bo["icon"]], ["#200", "Wizard"]);
    assert_eq!(bo["fields"], json!({"Connect Time": 941903426}));
    assert!(
        shown_harmlessly(&home, &["who", "moo"])
            .contains("#200  Wizard  idle, Connect Time: 1999-11-06 15:50:26")
    );
}

#[test]
fn the_menu_is_listed_and_run_by_number_or_label() {
    let (home, mut peer) = with_userlist();
    let listed = home.ok(&["who", "moo", "--menu", "bo"]);
    assert_eq!(listed, "1  Wave     wave #200\n2  Whisper  whisper Bo ...\n");
    for item in ["1", "wave", "wa"] {
        home.ok(&["who", "moo", "--menu", "bo", item]);
        peer.expect_line("wave #200");
    }
    assert_eq!(home.ok(&["who", "moo", "--menu", "bo", "2"]), "whisper Bo \n");
    assert!(home.fails(&["who", "moo", "--menu", "bo", "3"]).contains("no item 3"));
    assert!(home.fails(&["who", "moo", "--menu", "bo", "w"]).contains("no item w"));
    assert_eq!(peer.drain_lines(), [""; 0]);
}

#[test]
fn without_a_userlist_who_asks_the_server() {
    let (home, mut peer) = connected();
    let who = home.spawn(&["who", "moo"]);
    answer(&mut peer, "@who", "Bo (#200)  an hour");
    let output = who.finish();
    assert!(output.stderr.contains("no userlist"), "{output:?}");
    assert_eq!(output.ok(), "Bo (#200)  an hour\n");
}

#[test]
fn friends_and_the_gag_list_are_kept_apart() {
    let (home, _peer) = connected();
    home.ok(&["friends", "moo", "add", "Bo"]);
    home.ok(&["gag", "moo", "add", "Eve"]);
    assert_eq!(home.json(&["friends", "moo"]), [json!({"id": null, "name": "Bo"})]);
    assert_eq!(home.ok(&["gag", "moo"]), "Eve  -\n");
    assert_eq!(home.ok(&["gag", "moo", "remove", "eve"]), "");
}
