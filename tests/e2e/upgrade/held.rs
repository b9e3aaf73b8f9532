//! Connections that a release saved in every state. `record.py` shows what led to each.
//!
//! If `the connection was dropped`, a saved type has probably gained a field without a default.

use std::collections::BTreeSet;
use std::fs;

use moomux_tests::{Value, json};

use super::keeper::{Keeper, Recording, Resumed};

const V1: Recording = Recording {
    year: "2026",
    database: include_str!("held-v1.sql"),
    config: include_str!("held-v1.toml"),
    keeper: include_str!("held-v1.json"),
};

fn resumed() -> Keeper {
    Keeper::resume(&V1, Resumed::AtOnce)
}

/// A random value of one connection in the recording.
fn recorded(world: &str, field: &str) -> String {
    let database = rusqlite::Connection::open_in_memory().unwrap();
    database.execute_batch(V1.database).unwrap();
    let query = "SELECT CAST(value AS TEXT) FROM records
        WHERE kind = 'connection'
        AND world = (SELECT value FROM records WHERE kind LIKE 'world%' AND key = ?1)";
    let saved: String = database.query_row(query, [world], |row| row.get(0)).unwrap();
    let saved: Value = saved.parse().unwrap();
    let value = saved.pointer(&format!("/protocol/Moo/{field}")).unwrap();
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn info(keeper: &Keeper, world: &str) -> Value {
    keeper.home.wait_for_state(world, "connected")
}

fn edit(keeper: &Keeper, world: &str) -> Value {
    keeper.home.wait_for_json(&["edit", "list"], |edit| edit["world"] == world)
}

fn draft(keeper: &Keeper, world: &str) -> String {
    fs::read_to_string(edit(keeper, world)["path"].as_str().unwrap()).unwrap()
}

#[test]
fn every_connection_carries_on_and_no_server_hears_of_it() {
    let mut keeper = resumed();
    for world in keeper.worlds() {
        let is_unsettled = ["replies", "done", "opening"].contains(&&*world);
        if !is_unsettled && !world.starts_with("clover") && !world.starts_with("cut") {
            assert_eq!(keeper.say(&world, &[]), "", "{world}");
        }
    }
    let worlds = keeper.home.json(&["ls"]);
    assert!(worlds.iter().all(|world| world["state"] == "connected"), "{worlds:#?}");
    assert_eq!(worlds.len(), keeper.worlds().len());
}

#[test]
fn waits_that_ran_out_between_the_daemons_end() {
    let mut keeper = Keeper::resume(&V1, Resumed::MuchLater);
    keeper.expect("trying", "look\r\n");
    keeper.expect("negotiating", "#$#dns-com-vmoo-client-info ");
    keeper.home.wait_for_line("legacy", "incomplete");
    let failed = |edit: &Value| edit["world"] == "saving" && edit["state"] == "failed";
    keeper.home.wait_for_json(&["edit", "list"], failed);
    let unanswered = |info: &Value| info["world"] == "clover-asked" && info["state"] != "connected";
    keeper.home.wait_for_json(&["ls"], unanswered);
}

#[test]
fn half_a_line_or_a_telnet_command_is_completed() {
    let mut keeper = resumed();
    keeper.send("line", b"\x95 time\r\n");
    let style = &keeper.home.wait_for_line("line", "tea ☕ time")["styles"][0]["style"];
    assert_eq!(json!([style["fg"], style["bg"]]), json!([{"index": 1}, {"rgb": [1, 2, 3]}]));
    keeper.send("koi", b"\xd4\r\n");
    keeper.home.wait_for_line("koi", "нет");
    let request = b"\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0";
    for cut in 1..request.len() {
        keeper.send(&format!("cut{cut}"), &request[cut..]);
        keeper.expect(&format!("cut{cut}"), b"\xff\xfa\x18\x00MOOMUX");
    }
    keeper.say("block", &["Yours, Bo", "---", "Later."]);
    let letter = ["Letter 7", "Dear Ada,", "Yours, Bo", "---"];
    assert_eq!(keeper.home.texts("block/mail-7", "output"), letter);
}

#[test]
fn an_unconfirmed_reply_is_sent_again_under_its_number() {
    let mut keeper = resumed();
    assert_eq!(keeper.expect("done", b"\xff\xfc\xb1"), b"");
    assert_eq!(keeper.expect("replies", b"\xff\xfc\x22"), b"");
    let offsets = keeper.heard.iter().filter_map(|frame| frame["Write"]["offset"].as_u64());
    assert_eq!(offsets.collect::<BTreeSet<_>>(), [0, 6].into());
}

#[test]
fn every_package_goes_on_from_where_it_was() {
    let (mut keeper, key) = (resumed(), recorded("mcp", "line/mcp/key"));
    let world = info(&keeper, "mcp");
    assert_eq!(
        json!([world["status"], world["home_url"]]),
        json!(["All well", "http://a.invalid/"])
    );
    assert_eq!(world["packages"].as_array().unwrap().len(), 16);
    let play = format!("#$#dns-com-vmoo-mmedia-play {key} ack-id: 2 alias: bell");
    let chat = format!("#$#dns-com-vmoo-multiplex-msg {key} tag: chat line: hello");
    let arrival = r#"#$#* U d: +{"Bo", 0, #2, "Hall"}"#;
    keeper.say("mcp", &["#$#* E content: two;", "#$#: E", arrival, &play, &chat]);
    assert_eq!(draft(&keeper, "mcp"), "one;\ntwo;\n");
    let facts = |user: &Value| json!([user["name"], user["you"], user["fields"]["Room"]]);
    let users = Value::from_iter(keeper.home.json(&["who", "mcp"]).iter().map(facts));
    assert_eq!(users, json!([["Ada", true, "Attic"], ["Bo", false, "Hall"]]));
    keeper.home.wait_for_line("mcp/chat", "hello");
    let lines = keeper.home.ok(&["read", "mcp", "--all"]);
    assert!(lines.contains("http://a.invalid/sounds/bell.ogg"), "{lines}");
    keeper.home.ok(&["answer", "1", "b"]);
    keeper.expect("mcp", format!("#$#dns-com-vmoo-dialogs-answer {key} id: q value: 2\r\n"));

    let end = format!("#$#mcp-negotiate-end {}", recorded("negotiating", "line/mcp/key"));
    assert!(keeper.say("negotiating", &[&end]).starts_with("#$#dns-com-vmoo-client-info "));
}

#[test]
fn edits_saves_and_runs_get_their_ends() {
    let mut keeper = resumed();
    keeper.say("legacy", &["two;", "."]);
    assert_eq!(draft(&keeper, "legacy"), "one;\ntwo;\n");
    keeper.say("legacy", &["#$# edit name: door:open upload: @program #8:open", "."]);
    keeper.home.wait_for_json(&["edit", "list"], |edit| edit["name"] == "door:open");

    keeper.say("saving", &["1 error(s).", "Verb not programmed."]);
    let errors = json!([{"line": 2, "message": "syntax error"}]);
    assert_eq!(edit(&keeper, "saving")["diagnostics"], errors);
    keeper.say("overdue", &["Verb programmed."]);
    assert_eq!(edit(&keeper, "overdue")["state"], "saved");

    let ticket = "runs/waiting/0/ticket";
    let end = format!("{}-end-{}", recorded("running", "runs/stem"), recorded("running", ticket));
    keeper.say("running", &["It is brass.", &end, "Bo waves."]);
    assert_eq!(keeper.home.texts("running", "output"), ["*** Connected ***", "Bo waves."]);
}

#[test]
fn pages_find_their_conversations() {
    let mut keeper = resumed();
    for world in ["announced", "counted"] {
        keeper.say(world, &["He pages, \"tonight?\""]);
        assert_eq!(keeper.home.wait_for_line(&format!("{world}/@Bo"), "tonight?")["kind"], "page");
    }
    keeper.say("awaited", &["Bo is not currently logged in."]);
    keeper.home.wait_for_line("awaited/@Bo", "not currently logged in");
}

#[test]
fn a_login_goes_on_and_is_not_repeated() {
    let mut keeper = resumed();
    assert_eq!(keeper.say("trying", &["*** Connected ***"]), "look\r\n");
    assert_eq!(keeper.say("assumed", &["*** Connected ***"]), "");
    keeper.send("banner", "Welcome.\r\n");
    keeper.expect("banner", "connect Ada\r\n");
    keeper.home.wait_for_line("opening", "Connected to");
}

#[test]
fn secrets_stay_secret() {
    let mut keeper = resumed();
    let world = info(&keeper, "prompt");
    assert_eq!(json!([world["prompt"]["text"], world["masked"]]), json!(["Password: ", true]));
    for (world, line) in [("prompt", "zq-new"), ("memo", "say zq-typed"), ("done", "say zq-saved")]
    {
        keeper.home.ok(&["send", world, line]);
        keeper.expect(world, line);
        assert!(!keeper.home.ok(&["read", world, "--all"]).contains("zq-"), "{world}");
    }
    keeper.say("memo", &["Bo waves to Wren."]);
    assert_eq!(keeper.home.wait_for_line("memo", "Bo waves")["alert"], true);
}

#[test]
fn a_farewell_still_explains_the_close() {
    let mut keeper = resumed();
    for (world, reason, stays_away) in [
        ("redirected", "redirected", true),
        ("dismissed", "too idle", true),
        ("quit", "quit", true),
        ("refused", "refused", true),
        ("shutdown", "shut down", false),
    ] {
        let info = keeper.close(world);
        assert!(info["reason"].as_str().unwrap().contains(reason), "{info}");
        assert_eq!(info["state"] == "disconnected", stays_away, "{info}");
    }
}

#[test]
fn a_clover_session_keeps_its_half_packet_rooms_and_question() {
    let mut keeper = resumed();
    keeper.send("clover", b"rst?\x005!!!!");
    assert_eq!(keeper.home.wait_for_line("clover/tea", "Milk")["text"], "Bo: Milk first?");
    keeper.home.ok(&["send", "clover/tea", "Never."]);
    keeper.expect("clover", b"Never.\x005!!!!");
    // The player's number is 10, and then comes 42.
    keeper.home.ok(&["answer", "2", "42"]);
    keeper.expect("clover", b"+!!!!K!!!!");
    keeper.home.ok(&["send", "clover-wanted", "connect ada pw"]);
    keeper.expect("clover-wanted", b"ada\0pw\0");
}
