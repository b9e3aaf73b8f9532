//! What wxpymoo and tkMOO-light need, beyond what the protocols demand.

use std::fs;

use moomux_tests::packages::{PAGES, SIMPLEEDIT, USERLIST};
use moomux_tests::{Peer, Value, reference_dir};
use regex::Regex;

use super::mcp::{list_users, negotiate, offer};
use super::{PASSWORD, Proxied};

const STATUS: &str = "dns-com-awns-status";
const STOCK_ICONS: &str =
    r#"icons: {"Wizard", "Star", "Key", "Schooled", "Inhabitant+", "Newbie", "Inhabitant"}"#;

/// Has the client ask for a verb, and checks all that it has been sent until then.
fn assert_suits_wxpymoo(proxied: &mut Proxied, world: &moomux_tests::Mcp, client: &mut Peer) {
    world.send(&mut proxied.moo, STATUS, &[("text", "Docked")]);
    proxied.moo.wait_for("@edit lamp:rub");
    world.send_verb(&mut proxied.moo, "the_lamp", "Lamp", &["one;"]);
    client.wait_for("content: one;");
    // A status that is committed together with the edit is announced after it.
    if !String::from_utf8_lossy(client.transcript()).contains("Docked") {
        client.wait_for("Docked");
    }
    let sent = client.transcript();
    assert!(!sent.windows(3).any(|bytes| matches!(bytes, [255, 251 | 252, 1])), "echo was offered");
    let sent = String::from_utf8_lossy(sent);
    for expected in [r#"text: "Docked""#, r#"reference: "the_lamp" name: "Lamp""#] {
        assert!(sent.contains(expected), "{sent}");
    }
    let tags = Regex::new(r"_data-tag: (\S+)").unwrap();
    assert!(tags.captures_iter(&sent).all(|tag| tag[1].parse::<i64>().is_ok()), "{sent}");
}

#[test]
fn echo_is_not_offered_and_no_bare_value_has_a_capital() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[SIMPLEEDIT, STATUS]);
    let mut client = proxied.attach("wx");
    negotiate(&mut client, &[SIMPLEEDIT, STATUS]);
    client.send_line("@edit lamp:rub");
    assert_suits_wxpymoo(&mut proxied, &world, &mut client);
}

#[test]
fn the_first_userlist_version_gets_stock_icons_and_one_user_to_a_change() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[USERLIST]);
    let tag = list_users(&mut proxied.moo, &world);
    let mut client = proxied.attach("tk");
    negotiate(&mut client, &[USERLIST]);
    client.wait_for(STOCK_ICONS);
    client.wait_for(r#"d: ={{#77, "Ada", 1, #5}, {#90, "Bo", 7, "Attic"}}"#);
    proxied.moo.send_line(format!(r#"#$#* {tag} d: +{{#3, "Cy", 1, 0}}"#));
    client.wait_for(r#"d: +{#3, "Cy", 6, 0}"#);
    proxied.moo.send_line(format!("#$#* {tag} d: -{{#3, #77}}"));
    client.wait_for("d: -{#3}");
    client.wait_for("d: -{#77}");
}

#[test]
fn no_message_comes_behind_a_telnet_command_that_the_client_takes_for_text() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[STATUS]);
    let mut client = proxied.attach("tk");
    client.wait_for("#$#mcp ");
    client.send_line("#$#mcp authentication-key: 1 version: 2.1 to: 2.1");
    client.send_line(format!(
        "#$#mcp-negotiate-can 1 package: {STATUS} min-version: 1.0 max-version: 1.0"
    ));
    proxied.moo.send(b"\xff\xfb\x01");
    client.expect_bytes(b"\xff\xfb\x01");
    world.send(&mut proxied.moo, STATUS, &[("text", "up")]);
    assert!(client.expect_bytes(format!("#$#{STATUS} 1")).ends_with(b"\r\n"));
}

/// Attaches by sending all that the client in a recording sent.
fn replay(proxied: &Proxied, name: &str) -> Peer {
    let recording = fs::read_to_string(reference_dir().join("dialects").join(name)).unwrap();
    let mut client = proxied.stranger();
    for step in recording.lines().map(|line| line.parse::<Value>().unwrap()) {
        let Some(text) = step["bytes"].as_str() else { continue };
        if step["from"] == "client" {
            let text = text.replace("proxypw", PASSWORD);
            client.send(text.chars().map(|c| c as u8).collect::<Vec<_>>());
        } else if text.contains("#$#mcp version") {
            client.wait_for("#$#mcp version");
        }
    }
    client
}

#[test]
#[ignore = "needs the reference material"]
fn the_recorded_clients_are_served() {
    let mut proxied = Proxied::new();
    let world = offer(&mut proxied, &[SIMPLEEDIT, STATUS, USERLIST, PAGES]);
    list_users(&mut proxied.moo, &world);
    let mut wxpymoo = replay(&proxied, "client-wxpymoo.jsonl");
    assert_suits_wxpymoo(&mut proxied, &world, &mut wxpymoo);

    let mut tkmoo = replay(&proxied, "client-tkttk-attach.jsonl");
    tkmoo.wait_for(STOCK_ICONS);
    world.send(&mut proxied.moo, &format!("{PAGES}-receive"), &[("from", "#90"), ("msg", "hi")]);
    tkmoo.wait_for(r#"msg: "{\"A page from Bo.\", \"hi\"}""#);
    let after_banner = tkmoo.transcript().splitn(2, |&byte| byte == b'\n').last().unwrap();
    assert!(!after_banner.contains(&255), "it would show a telnet command as text");
}
