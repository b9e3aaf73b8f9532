//! docs/protocol.md is complete, and its example runs.

use std::fs;

use moomux_shared::{Event, Request, Response};
use moomux_tests::{Running, Server, python};

fn section(from: &str, to: &str) -> String {
    let page = fs::read_to_string(super::in_repository("docs/protocol.md")).unwrap();
    page.split_once(from).unwrap().1.split_once(to).unwrap().0.into()
}

/// Checks a section's tables against serde's complaint about an unknown variant, which lists them all.
fn assert_lists_every_variant<T>(table: &str, unknown: serde_json::Result<T>, but: &str) {
    let complaint = unknown.err().unwrap().to_string();
    let variants: Vec<_> = complaint.split('`').skip(3).step_by(2).collect();
    assert!(variants.len() > 10, "{complaint}");
    let first_cells: String = table.lines().filter_map(|row| row.split('|').nth(1)).collect();
    let listed = |name: &&str| *name == but || first_cells.contains(&format!("`{name}`"));
    assert_eq!(variants.into_iter().filter(|name| !listed(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_request_response_and_event_is_on_the_page() {
    let unknown = r#""?""#;
    let requests = section("## Requests", "## Responses");
    assert_lists_every_variant::<Request>(&requests, serde_json::from_str(unknown), "");
    let responses = section("## Responses", "## Events");
    assert_lists_every_variant::<Response>(&responses, serde_json::from_str(unknown), "done");
    let events = section("## Events", "## Objects");
    assert_lists_every_variant::<Event>(&events, serde_json::from_str(unknown), "");
}

#[test]
#[ignore = "needs Python"]
fn the_python_example_catches_up_follows_and_sends() {
    let example = section("```python\n", "```");
    assert!(example.lines().count() <= 30);
    let home = super::home();
    let mut peer = home.connect("moo", &Server::new());
    peer.send_line("Earlier.");
    home.wait_for_line("moo", "Earlier.");

    let mut front_end = Running::spawn(home.program(python()).args(["-c", &example, "moo"]));
    assert_eq!(front_end.wait_for("Earlier."), "[main] Earlier.");
    front_end.write_line("look");
    peer.expect_line("look");
    peer.send_line("A café.");
    assert_eq!([front_end.line(), front_end.line()], ["[main] look", "[main] A café."]);
    home.ok(&["stop"]);
    front_end.finish().ok();
}
