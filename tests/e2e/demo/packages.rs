//! The small packages, each from the demo's command to its effect.

use moomux_tests::{Home, json};

use super::demo;

#[test]
fn the_client_and_the_demo_agree_on_every_package() {
    let told = demo().ok(&["run", "demo", "@client"]);
    assert_eq!(told.matches("Package dns-").count(), 16, "{told}");
    assert!(told.contains("Client moomux") && told.contains("\"Browser\""), "{told}");
}

#[test]
fn both_status_packages_set_the_status() {
    let home = demo();
    home.wait_for_json(&["ls"], |world| world["status"] == "Dusk, wind SW 3, tide rising");
    home.ok(&["send", "demo", "tide"]);
    home.wait_for_json(&["ls"], |world| world["status"] == "High water at midnight");
}

#[test]
fn a_question_is_answered_or_refused() {
    let home = demo();
    for (answer, result) in [("Seaweed", "a cup of Seaweed."), ("--refuse", "More for me")] {
        home.ok(&["send", "demo", "tea"]);
        let question = home.wait_for_json(&["questions"], |question| question["title"] == "Tea");
        home.ok(&["answer", &question["id"].to_string(), answer]);
        home.wait_for_line("demo", result);
    }
}

#[test]
fn links_are_offered_and_media_shows_as_a_link() {
    let home = demo();
    let mut rpc = home.rpc();
    rpc.follow();
    let chart = "https://example.org/lantern-rock/chart";
    for (command, url) in [("chart", chart), ("post", "mailto:mabel@example.org")] {
        home.ok(&["send", "demo", command]);
        assert_eq!(rpc.wait_for_event("link", |_| true)["url"], url);
    }
    home.ok(&["send", "demo", "ring"]);
    home.wait_for_line("demo", "https://example.org/lantern-rock/bell.wav");
}

#[test]
fn pings_go_both_ways_and_the_server_has_a_home_page() {
    let home = demo();
    home.ok(&["send", "demo", "ping"]);
    home.wait_for_line("demo", "The echo is back in");
    let reply = home.rpc().call(json!({"ping": {"world": "demo"}}));
    assert!(reply["world"]["round_trip_ms"].is_u64(), "{reply}");
    home.wait_for_json(&["ls"], |world| {
        world["help_url"] == "https://example.org/lantern-rock/help"
    });
}

#[test]
fn the_server_completes_verbs_and_names() {
    let home = demo();
    let mut rpc = home.rpc();
    for (before, start, option) in [("ru", 0, "rub"), ("say é ma", 7, "Mabel")] {
        let reply = rpc.call(json!({"complete": {"world": "demo", "before": before, "after": ""}}));
        assert_eq!(reply["completions"], json!({"start": start, "options": [option]}));
    }
}

#[test]
fn a_screen_takes_typing_and_is_cleared() {
    let home = demo();
    home.ok(&["send", "demo/log", "Saw a seal."]);
    let seq = home.wait_for_line("demo/log", "Wren: Saw a seal.")["seq"].as_u64();
    home.ok(&["send", "demo/log", "clear"]);
    home.wait_for_json(&["screens", "demo"], |log| {
        log["screen"] == "log" && log["cleared"].as_u64() >= seq
    });
}

#[test]
fn with_packages_switched_off_it_falls_back_to_text() {
    let home = Home::with_config(
        "[worlds.demo]\naddress = 'demo://'\ndisabled_packages = ['dns-com-vmoo-multiplex', \
         'dns-com-vmoo-pages', 'dns-com-vmoo-smartcomplete']",
    );
    home.ok(&["demo", "--detach"]);
    home.wait_for_line("demo", "[chat] Juniper:");
    home.ok(&["page", "demo", "Otto", "Awake?"]);
    home.wait_for_line("demo/@Otto", "I was awake the whole time.");
    let reply =
        home.rpc().call(json!({"complete": {"world": "demo", "before": "@ed", "after": ""}}));
    assert_eq!(reply["completions"]["options"], json!(["@edit"]));
}
