//! Typed commands and remedies, as a program on the local socket gets them.

use moomux_tests::{Value, json};

use super::{connected, receive};

fn command(line: &str) -> Value {
    json!({"command": {"world": "moo", "line": line, "prefix": ":"}})
}

#[test]
fn a_command_takes_effect_before_the_next_request_and_answers_with_data() {
    let (home, mut peer) = connected();
    let mut rpc = home.rpc();
    rpc.submit(command("send MOO/main first"));
    rpc.submit(json!({"send": {"world": "moo", "screen": "main", "text": "second"}}));
    assert_eq!([peer.line(), peer.line()], ["first", "second"]);

    rpc.call(command("route add secret --hide"));
    receive(&home, &mut peer, &["a secret word", "done"]);
    let found = rpc.call(command("search SECRET"));
    assert_eq!(found["outcome"]["subject"]["matches"][0]["text"], "a secret word");
    assert_eq!(rpc.try_call(command("unalias")).unwrap_err()["message"], "Usage: :unalias NAME");

    let listed = rpc.call(json!("commands"));
    let gag = listed["commands"].as_array().unwrap().iter().find(|it| it["name"] == "gag");
    assert_eq!(gag.unwrap()["words"], json!(["add", "remove"]));
}

#[test]
fn an_errors_remedy_is_a_command_that_mends_it() {
    let home = moomux_tests::Home::new();
    let server = moomux_tests::Server::new();
    let _first = home.connect("moo", &server);
    let mut rpc = home.rpc();
    rpc.call(command("disconnect"));
    let remedy = rpc.try_call(command("send main look")).unwrap_err()["remedies"][0].take();
    assert_eq!(remedy["shell"], "moomux connect moo");
    rpc.call(command(remedy["command"].as_str().unwrap()));
    rpc.call(command("send main look"));
    server.accept().expect_line("look");
}

/// `Request` may grow, so the compiler cannot tell that the daemon has an arm for each variant.
#[test]
fn the_daemon_takes_every_request_that_the_protocol_has() {
    // These would end the daemon, or reach the example's address. Other tests make them.
    let skipped = ["stop", "restart", "restart_with", "connect", "add_world"];
    let (home, _peer) = connected();
    let mut rpc = home.rpc();
    for example in include_str!("../../../shared/tests/calls.jsonl").lines() {
        let request = serde_json::from_str::<Value>(example).unwrap()["request"].take();
        let is_skipped = |name: &&str| request == *name || request.get(name).is_some();
        if !skipped.iter().any(is_skipped) && !example.contains("\"listen\"") {
            let refusal = rpc.try_call(request).err().unwrap_or_default();
            assert_ne!(refusal["code"], "bad_request", "{example}: {refusal}");
        }
    }
}
