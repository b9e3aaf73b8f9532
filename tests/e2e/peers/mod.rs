//! Independent implementations from PyPI, as the servers that moomux talks to.

pub mod evennia;
mod lenient;

use std::path::Path;

use moomux_tests::{Home, Running, json, python};

/// Runs one of the scripts in this folder. Each prints lines of JSON.
pub fn python_peer(home: &Home, script: &str, args: &[&str]) -> Running {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/e2e/peers/{script}.py"));
    Running::spawn(home.program(python()).arg("-Bu").arg(path).args(args))
}

/// Connects the world `moo` to a script that starts by printing its port.
fn connect(home: &Home, script: &str) -> Running {
    let mut server = python_peer(home, script, &[]);
    home.ok(&["connect", &format!("127.0.0.1:{}", server.json()), "--name", "moo", "--detach"]);
    server
}

#[test]
#[ignore = "needs MOOMUX_TEST_PYTHON with telnetlib3"]
fn telnetlib3_agrees_on_options_and_text() {
    let home = Home::new();
    let mut server = connect(&home, "telnet_server");
    let terminal = json!({"name": "MOOMUX", "charset": "UTF-8", "cols": 80, "rows": 24});
    assert_eq!(server.json(), terminal);
    let line = home.wait_for_line("moo", "tea ☕ ÿ");
    assert_eq!(line["styles"][0]["style"]["fg"], json!({"index": 208}));

    home.wait_for_json(&["ls"], |world| {
        world["prompt"]["text"] == "Name? " && world["masked"] == false
    });
    let mut front_end = home.rpc();
    front_end.call(json!({"resize": {"cols": 511, "rows": 240}}));
    front_end.call(json!({"type": {"world": "moo", "screen": "main", "text": "Zoë"}}));
    assert_eq!(server.json(), json!({"line": "Zoë", "cols": 511, "rows": 240}));

    home.wait_for_json(&["ls"], |world| world["masked"] == true);
    home.ok(&["send", "moo", "zq-canary"]);
    assert_eq!(server.json()["line"], "zq-canary");
    home.wait_for_line("moo", "Welcome.");
    assert!(!home.ok(&["read", "moo", "--all"]).contains("zq-canary"));
}

#[test]
#[ignore = "needs MOOMUX_TEST_PYTHON with mudclientprotocol"]
fn mudclientprotocol_agrees_on_messages_quoting_and_an_edit() {
    let home = Home::new();
    let mut server = connect(&home, "mcp_server");
    home.wait_for_line("moo", "#$#only text");
    home.wait_for_json(&["ls"], |world| world["status"] == r#"a "quoted" \ status"#);
    home.ok(&["send", "moo", "#$#typed text"]);
    assert_eq!(server.json(), "#$#typed text");

    home.ok(&["send", "moo", "@edit lamp:rub"]);
    assert_eq!(server.json(), "@edit lamp:rub");
    let id =
        home.wait_for_json(&["edit", "list"], |edit| edit["name"] == "The lamp")["id"].to_string();
    let text = home.ok(&["edit", "get", &id]);
    assert_eq!(text, " a; \n\n.\n");
    home.run_with_input(&["edit", "put", &id], text + "#$#b\n").ok();
    let saved =
        json!({"reference": "#3:rub it", "type": "moo-code", "content": [" a; ", "", ".", "#$#b"]});
    assert_eq!(server.json(), saved);
}
