//! What raises an alert, and what does not.

use moomux_tests::packages::{PAGES, USERLIST};
use moomux_tests::{Home, Rpc, Value, json};

use super::{deliver, route, start};

fn follow(home: &Home) -> Rpc {
    let mut rpc = home.rpc();
    rpc.follow();
    rpc
}

/// The next alert's kind and text.
fn next(rpc: &mut Rpc) -> Value {
    let alert = rpc.wait_for_event("alert", |_| true);
    json!([alert["kind"], alert["text"]])
}

#[test]
fn a_name_alerts_only_as_a_whole_word_in_anothers_line() {
    let (home, mut peer) = start("mentions = ['c++', 'Wren']");
    let mut rpc = follow(&home);
    peer.send_lines([
        "Bo says, \"wrench\"",
        "You say, \"Wren\"",
        "Bo says, \"hi, WREN!\"",
        "c++ is what Bo likes.",
    ]);
    assert_eq!(next(&mut rpc), json!(["mention", "Bo says, \"hi, WREN!\""]));
    assert_eq!(next(&mut rpc), json!(["mention", "c++ is what Bo likes."]));
}

#[test]
fn the_characters_own_name_alerts() {
    let (home, mut peer) = start("user = 'Ada'\npassword = 'zq-canary'");
    peer.send_line("Welcome.");
    peer.expect_line("connect Ada zq-canary");
    let mut rpc = follow(&home);
    peer.send_lines(["*** Connected ***", "Ada waves.", "Bo waves to Ada."]);
    assert_eq!(next(&mut rpc), json!(["mention", "Bo waves to Ada."]));
}

#[test]
fn only_the_first_alert_of_a_burst_rings() {
    let (home, mut peer) = start(&route("match = '^Fire'\nalert = true"));
    let mut rpc = follow(&home);
    peer.send_lines(["Fire 1", "Fire 2", "Fire 3"]);
    let bursts = [(); 3]
        .map(|()| rpc.wait_for_event("alert", |alert| alert["kind"] == "route")["burst"].take());
    assert_eq!(bursts, [false, true, true]);
}

#[test]
fn a_gagged_player_never_alerts() {
    let (home, mut peer) =
        start(&format!("mentions = 'Wren'\n{}", route("match = 'fire'\nalert = true")));
    home.ok(&["gag", "moo", "add", "Troll"]);
    let mut rpc = follow(&home);
    let gagged = ["Troll pages, \"fire, Wren\"", "Troll says, \"Wren\"", "Troll shouts fire."];
    peer.send_lines(gagged.iter().chain(&["Bo pages, \"tea?\""]));
    assert_eq!(next(&mut rpc), json!(["page", "Bo pages, \"tea?\""]));
}

#[test]
fn a_friend_alerts_on_arriving_and_not_for_being_in_the_first_list() {
    let (home, mut peer) = start("");
    let mcp = peer.negotiate(&[(USERLIST, "1.2")]);
    let tag = mcp.open(&mut peer, USERLIST, &[], &["fields", "icons", "d"]);
    let line = |field: &str, value: &str| format!("#$#* {tag} {field}: {value}");
    let mut rpc = follow(&home);
    mcp.send(&mut peer, &format!("{USERLIST}-friends"), &[("friends", "{#2, #4}")]);
    peer.send_lines([
        line("fields", r#"{"Object", "Name", "Icon"}"#),
        line("icons", r#"{"Player"}"#),
        line("d", r#"={{#2, "Bo", 1}}"#),
        line("d", r#"+{#3, "Cy", 1}"#),
        line("d", r#"+{#4, "Di", 1}"#),
    ]);
    let alert = rpc.wait_for_event("alert", |_| true);
    assert_eq!([&alert["kind"], &alert["from"]], ["friend", "Di"]);
}

#[test]
fn a_replay_never_alerts_and_a_lost_connection_does() {
    let (home, mut peer) = start("reconnect = false");
    deliver(&home, &mut peer, &["Bo pages, \"earlier\""]);
    home.ok(&["restart"]);
    let mut rpc = home.rpc();
    rpc.call(json!({"follow": {"lines": true, "state": true, "after": 0}}));
    rpc.wait_for_event("lines", |lines| lines.to_string().contains("earlier"));
    peer.close();
    assert_eq!(next(&mut rpc)[0], "disconnected");
}

#[test]
fn a_page_of_several_lines_alerts_once() {
    let (home, mut peer) = start("");
    let mcp = peer.negotiate(&[(PAGES, "1.0")]);
    let mut rpc = follow(&home);
    for lines in [r#"{"one", "two"}"#, r#"{"three"}"#] {
        mcp.send(&mut peer, &format!("{PAGES}-receive"), &[("from", "#3"), ("msg", lines)]);
    }
    assert_eq!(next(&mut rpc), json!(["page", "one two"]));
    assert_eq!(next(&mut rpc), json!(["page", "three"]));
}
