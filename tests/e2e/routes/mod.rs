//! Routes, timers, packs, aliases, alerts and hooks.

mod acts;
mod alerts;
mod hooks;
mod live;
mod packs;
mod timers;

use moomux_tests::{Home, Peer, Server, json};

/// A connected world `moo` with these further settings.
fn start(settings: &str) -> (Home, Peer) {
    let server = Server::new();
    let home = Home::with_config(&crate::config::world(&server, settings));
    home.ok(&["connect", "moo", "--detach"]);
    let peer = server.accept();
    (home, peer)
}

fn route(keys: &str) -> String {
    format!("[[worlds.moo.routes]]\n{keys}\n")
}

/// Sends `lines`, and returns once they are stored.
fn deliver(home: &Home, peer: &mut Peer, lines: &[&str]) {
    let mut rpc = home.rpc();
    rpc.call(json!({"follow": {"lines": true}}));
    peer.send_lines(lines.iter().chain(&["."]));
    rpc.wait_for_event("lines", |lines| {
        lines.as_array().unwrap().iter().any(|it| it["text"] == ".")
    });
}

fn type_in(home: &Home, screen: &str, text: &str) {
    home.rpc().call(json!({"type": {"world": "moo", "screen": screen, "text": text}}));
}

#[test]
fn lines_are_moved_copied_hidden_and_highlighted_whatever_their_colour() {
    let routes = [
        route("match = '^\\[(\\w+)\\] '\nscreen = '$1'"),
        route("match = 'arrives'\nscreen = 'doors'\ncopy = true"),
        route("match = '^The clock'\nhide = true"),
        route("match = 'tea'\nhighlight = true"),
    ];
    let (home, mut peer) = start(&routes.concat());
    peer.send("[\x1b[36mPub");
    peer.sync();
    let lines = ["lic\x1b[0m] Bo: tea?", "[PUBLIC] Cy: yes", "Bo arrives.", "The clock ticks."];
    deliver(&home, &mut peer, &lines);

    assert_eq!(home.texts("moo", "output"), ["Bo arrives.", "."]);
    assert_eq!(home.texts("moo/doors", "output"), ["Bo arrives."]);
    assert_eq!(
        home.ok(&["read", "moo/public", "--color", "always"]),
        "[\x1b[36mPublic\x1b[0m] Bo: \x1b[1;33mtea\x1b[0m?\n[PUBLIC] Cy: yes\n"
    );
    assert_eq!(home.json(&["search", "clock"]).len(), 1);
    assert_eq!(home.json(&["search", "arrives"]).len(), 1);
}

#[test]
fn typing_in_a_routed_screen_talks_on_its_channel_even_after_a_restart() {
    let (home, mut peer) =
        start(&route("match = '^<(\\w+)> '\nscreen = '$1'\nsend_prefix = 'chat $1 '"));
    deliver(&home, &mut peer, &["<pub> Bo waves."]);
    type_in(&home, "pub", "hello");
    peer.expect_line("chat pub hello");
    home.ok(&["restart"]);
    home.ok(&["send", "moo/pub", "again"]);
    peer.expect_line("chat pub again");
    type_in(&home, "pub", "create a mess");
    assert_eq!(home.texts("moo/pub", "input"), ["hello", "again", "create a mess"]);
}

#[test]
fn a_block_runs_to_its_end_across_a_restart_and_stops_at_its_cap() {
    let (home, mut peer) =
        start(&route("match = '^Message'\nuntil = '^---'\nmax_lines = 4\nscreen = 'mail'"));
    peer.send_lines(["Message 1", "Dear Ada,"]);
    home.wait_for_json(&["read", "moo/mail"], |line| line["text"] == "Dear Ada,");
    home.ok(&["restart"]);
    deliver(&home, &mut peer, &["---", "talk", "Message 2", "a", "b", "c", "d"]);
    let mail = ["Message 1", "Dear Ada,", "---", "Message 2", "a", "b", "c"];
    assert_eq!(home.texts("moo/mail", "output"), mail);
    assert_eq!(home.texts("moo", "output"), ["talk", "d", "."]);
}

#[test]
fn a_stranger_cannot_name_a_screen_into_a_conversation_or_take_over_main() {
    let (home, mut peer) = start(&route("match = '^<(.*)> '\nscreen = '$1'\nsend_prefix = '$1 '"));
    let long = format!("<{}> 5", "x".repeat(5000));
    let lines =
        ["<@Bo> 1", "<MAIN> 2", "<../a/b> 3", "<\x1b]52;c;aGk=\x07\u{202e}c> 4", &long, "<> 6"];
    deliver(&home, &mut peer, &lines);

    let mut kept = 0;
    for screen in home.json(&["screens", "moo"]) {
        let name = screen["screen"].as_str().unwrap();
        assert!(name.is_ascii() && name.len() < 300 && !name.contains(['@', '\x1b']), "{name}");
        kept += home.texts(&format!("moo/{name}"), "output").len();
    }
    assert_eq!(kept, lines.len() + 1);
    type_in(&home, "main", "look");
    peer.expect_line("look");
}

#[test]
fn route_test_shows_what_would_be_caught_and_changes_nothing() {
    let (home, mut peer) = start("");
    deliver(&home, &mut peer, &["[a] one", "talk", "[b] two"]);
    let config = home.read_config();
    let caught = home.json(&["route", "test", "moo", r"^\[(\w)\]", "--screen", "ch-$1"]);
    let caught: Vec<_> = caught.iter().map(|line| json!([line["screen"], line["text"]])).collect();
    assert_eq!(caught, [json!(["ch-a", "[a] one"]), json!(["ch-b", "[b] two"])]);
    assert_eq!((home.json(&["screens", "moo"]).len(), home.read_config()), (1, config));
}

#[test]
fn a_route_from_the_command_line_applies_at_once_and_a_bad_one_is_refused() {
    let (home, mut peer) = start("");
    assert!(home.fails(&["route", "add", "moo", "(", "--hide"]).contains("unclosed group"));
    assert!(home.fails(&["route", "add", "moo", "a", "--screen", "$1"]).contains("no group `1`"));
    assert!(home.fails(&["route", "remove", "moo", "1"]).contains("no route 1"));
    home.ok(&["route", "add", "MOO", "'''\"", "--hide"]);
    deliver(&home, &mut peer, &["first '''\""]);
    home.ok(&["route", "remove", "moo", "1"]);
    deliver(&home, &mut peer, &["second '''\""]);
    assert_eq!(home.texts("moo", "output"), [".", "second '''\"", "."]);
}

#[test]
fn aliases_apply_to_what_is_typed_and_not_to_send() {
    let (home, mut peer) =
        start("[worlds.moo.aliases]\ntea = ['give tea to $1', 'w $*']\nw = '@who'");
    type_in(&home, "main", "TEA Bo and Cy");
    type_in(&home, "main", "w Bo");
    home.ok(&["send", "moo", "w"]);
    for sent in ["give tea to Bo", "w Bo and Cy", "@who Bo", "w"] {
        peer.expect_line(sent);
    }
}

#[test]
fn a_password_that_passes_through_an_alias_is_masked() {
    let (home, mut peer) = start("[worlds.moo.aliases]\nin = 'connect Ada $1'");
    type_in(&home, "main", "in zq-canary");
    peer.expect_line("connect Ada zq-canary");
    let typed = home.rpc().call(json!({"typed": {"world": "moo"}}));
    let kept = format!("{typed} {}", home.ok(&["read", "moo", "--all"]));
    assert!(!kept.contains("zq-canary"), "{kept}");
}

#[test]
fn a_screen_that_a_route_names_outright_is_there_at_once_and_can_be_closed() {
    let (home, mut peer) = start(&route("match = '^<(.)>'\nscreen = 'ch-$1'"));
    home.ok(&["route", "add", "moo", "^chat: ", "--screen", "chat", "--send-prefix", "chat "]);
    home.ok(&["send", "moo/chat", "anyone?"]);
    peer.expect_line("chat anyone?");
    home.ok(&["close", "moo/chat"]);
    home.ok(&["restart"]);
    let screens = home.json(&["screens", "moo"]);
    let open: Vec<_> = screens.iter().map(|info| json!([info["screen"], info["open"]])).collect();
    assert_eq!(open, [json!(["main", true]), json!(["chat", false])]);
}
