//! Routes that send, play, replace and set the status, and their groups.

use std::fs;

use moomux_tests::{Home, Rpc, Value, json};

use super::{deliver, route, start, type_in};

const KNOCK: &str = "match = '^(.+) knocks'\nsend = 'open door for $1'\ngroup = 'House'";
const NOTHING: [&str; 0] = [];

/// A front end that is given sounds to play.
pub fn player(home: &Home) -> Rpc {
    let mut rpc = home.rpc();
    rpc.call(json!({"follow": {"state": true, "interactive": true}}));
    rpc
}

pub fn next_sound(player: &mut Rpc) -> Value {
    player.wait_for_event("sound", |_| true)
}

#[test]
fn a_route_sends_once_for_a_line_from_the_server_and_says_so() {
    let aliases = "[worlds.moo.aliases]\nopen = '@quit'\n";
    let (home, mut peer) = start(&format!("{aliases}{}", route(KNOCK)));
    home.ok(&["gag", "moo", "add", "Troll"]);
    deliver(&home, &mut peer, &["\x1b[1mBo\x1b[0m knocks.", "Troll knocks."]);
    assert_eq!(peer.drain_lines(), ["open door for Bo"]);
    assert!(home.texts("moo", "notice").contains(&"A route sent: open door for Bo".into()));

    type_in(&home, "main", "Cy knocks");
    peer.expect_line("Cy knocks");
    assert_eq!(home.json(&["route", "test", "moo", "^Bo knocks", "--send", "x"]).len(), 1);
    home.kill_daemon();
    home.ok(&["restart"]);
    home.ok(&["read", "moo", "--all"]);
    assert_eq!(peer.drain_lines(), NOTHING);
}

#[cfg(target_os = "linux")]
#[test]
fn a_line_that_the_disk_would_not_take_is_not_acted_on_again_after_a_crash() {
    use moomux_tests::process::{self, Signal};

    let (server, mut home) = (moomux_tests::Server::new(), Home::new());
    let faults = moomux_tests::faults::Faults::install(&mut home);
    home.write_config(crate::config::world(&server, &route(KNOCK)));
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    faults.fail("history.db", rustix::io::Errno::NOSPC, 0);
    peer.send_line("Bo knocks.");
    peer.expect_line("open door for Bo");
    assert_eq!(home.wait_for_line("moo", "Bo knocks.")["unsaved"], true);

    let daemon = home.daemon_pid();
    process::signal(daemon, Signal::STOP);
    faults.mend();
    process::kill(daemon);
    process::wait_for_exit(daemon);
    assert_eq!(home.wait_for_line("moo", "Bo knocks.")["unsaved"], false);
    deliver(&home, &mut peer, &["Cy knocks."]);
    assert_eq!(peer.drain_lines(), ["open door for Cy"]);
}

#[test]
fn a_strangers_words_are_never_out_of_band_or_a_password() {
    let (home, mut peer) = start(&route("match = '^Bo orders (.*)'\nsend = '$1'"));
    assert!(home.status()["warnings"].to_string().contains("chooses what command"));
    deliver(&home, &mut peer, &["Bo orders #$#mcp version: 2.1", "Bo orders /quit"]);
    assert_eq!(peer.drain_lines(), ["/quit"]);

    peer.send(b"Bo orders hunter2\r\n\xff\xfb\x01");
    home.wait_for_line("moo", "sent nothing, as the server is asking for a password");
    assert!(!String::from_utf8_lossy(&peer.drain()).contains("hunter2"));
}

#[test]
fn a_route_does_not_act_on_a_paste_of_the_players_own_or_a_gagged_players() {
    let (home, mut peer) = start(&format!("user = 'Ada'\npassword = 'zq-1'\n{}", route(KNOCK)));
    peer.wait_for("connect Ada");
    home.ok(&["gag", "moo", "add", "Troll"]);
    let paste = |by| format!("-----{by}-----\r\nFriend of a {by} knocks.\r\n-----finished-----");
    deliver(&home, &mut peer, &[&paste("Ada"), &paste("Troll"), &paste("Bo")]);
    assert_eq!(peer.drain_lines(), ["open door for Friend of a Bo"]);
}

#[test]
fn a_route_sends_nothing_into_a_text_that_the_player_is_entering() {
    let (home, mut peer) = start(&route(KNOCK));
    deliver(&home, &mut peer, &["*** Connected ***"]);
    type_in(&home, "main", ".program me:x");
    deliver(&home, &mut peer, &["Now programming Ada:x.  Use \".\" to end.", "Bo knocks."]);
    home.wait_for_line("moo", "sent nothing, as the server is taking lines of text");
    type_in(&home, "main", ".");
    deliver(&home, &mut peer, &["Verb programmed.", "Cy knocks."]);
    assert_eq!(peer.drain_lines(), [".program me:x", ".", "open door for Cy"]);
}

#[test]
fn routes_that_send_too_much_are_paused_until_the_player_resumes_them() {
    let (home, mut peer) = start(&route(KNOCK));
    let mut follower = home.rpc();
    follower.follow();
    deliver(&home, &mut peer, &["Bo knocks."; 30]);
    assert_eq!(peer.drain_lines().len(), 20);
    follower.wait_for_event("alert", |alert| alert["text"].as_str().unwrap().contains("paused"));
    home.wait_for_line("moo", "`moomux group moo sending on` resumes it");

    home.ok(&["restart"]);
    deliver(&home, &mut peer, &["Cy knocks."]);
    home.ok(&["group", "moo", "sending", "on"]);
    deliver(&home, &mut peer, &["Di knocks."]);
    assert_eq!(peer.drain_lines(), ["open door for Di"]);
}

#[test]
fn a_group_is_switched_from_the_input_and_stays_so() {
    let (home, mut peer) = start(&route(KNOCK));
    let command =
        |line: &str| home.rpc().try_call(json!({"command": {"line": line, "world": "moo"}}));
    assert!(command("group hose off").unwrap_err().to_string().contains("house, sending"));
    command("group HOUSE off").unwrap();
    home.kill_daemon();
    deliver(&home, &mut peer, &["Bo knocks."]);
    assert_eq!(home.json(&["group", "moo"])[0], json!({"name": "house", "on": false}));
    command("group house on").unwrap();
    deliver(&home, &mut peer, &["Cy knocks."]);
    assert_eq!(peer.drain_lines(), ["open door for Cy"]);
}

#[test]
fn a_replaced_line_can_still_be_found_and_a_status_is_set_and_cleared() {
    let routes = [
        route("match = '^(\\w+) knocks'\nreplace = '$1 is at the door.'"),
        route("match = '^Tide:(.*)'\nstatus = '$1'\nhide = true"),
    ];
    let (home, mut peer) = start(&routes.concat());
    deliver(&home, &mut peer, &["Bo knocks twice.", "Tide: high"]);
    assert_eq!(home.texts("moo", "output"), ["Bo is at the door.", "."]);
    assert_eq!(home.json(&["search", "knocks twice"]).len(), 1);
    let world = home.json(&["ls"]).remove(0);
    assert_eq!((&world["status"], &world["unread"]), (&json!("high"), &json!(2)));
    deliver(&home, &mut peer, &["Tide:"]);
    assert_eq!(home.json(&["ls"])[0]["status"], Value::Null);
}

#[test]
fn a_route_can_have_every_screen_or_the_out_of_band_lines() {
    let routes = [
        route("match = 'tea'\nfrom = '*'\nsend = 'anywhere'"),
        route("match = 'tea'\nfrom = '@*'\nsend = 'paged'"),
        route(
            "match = '^#\\$#weather (\\w+)'\nfrom = '#$#'\nreplace = 'It is $1.'\nsend = '#$#ack'",
        ),
    ];
    let (home, mut peer) = start(&routes.concat());
    deliver(&home, &mut peer, &["Bo pages, \"tea?\"", "#$#weather wet", "#$#other tea"]);
    assert_eq!(peer.drain_lines(), ["anywhere", "paged", "#$#ack"]);
    assert_eq!(home.texts("moo", "output"), ["Bo pages, \"tea?\"", "It is wet.", "."]);
}

#[test]
fn a_front_end_is_given_only_a_sound_and_a_loop_ends_with_the_connection() {
    let (home, mut peer) = start("");
    fs::write(home.path().join("rain.ogg"), "").unwrap();
    let sound = ["--sound", "$1", "--volume", "40", "--pan", "-100", "--loop"];
    home.ok(&[&["route", "add", "moo", "^Play (.*)"], &sound[..]].concat());
    let mut player = player(&home);
    deliver(&home, &mut peer, &["Play config.toml", "Play missing", "Play rain"]);

    let sound = next_sound(&mut player);
    let file = home.path().join("rain.ogg").canonicalize().unwrap();
    let fields = ["file", "volume", "pan", "repeat"].map(|name| sound[name].clone());
    assert_eq!(fields, [json!(file), json!(40), json!(-100), json!(u32::MAX)]);

    peer.close();
    player.wait_for_event("stop_media", |stop| stop["id"].is_null());
}

#[test]
fn a_loop_ends_with_its_route_even_after_a_restart() {
    let (home, mut peer) = start(&route("match = '^Rain'\nsound = 'rain'\nloop = true"));
    fs::write(home.path().join("rain.ogg"), "").unwrap();
    let mut first = player(&home);
    peer.send_line("Rain begins.");
    next_sound(&mut first);

    home.ok(&["restart"]);
    let mut again = player(&home);
    home.ok(&["route", "remove", "moo", "1"]);
    again.wait_for_event("stop_media", |stop| stop["id"].is_null());
}

#[test]
#[ignore = "needs Python"]
fn the_manuals_bot_counts_knocks() {
    let page = include_str!("../../../docs/routes.md");
    let bot = page.split_once("```python\n").unwrap().1.split_once("```").unwrap().0;
    let (home, mut peer) = start("");
    deliver(&home, &mut peer, &[]);
    let bot = bot.replace("\"moomux\"", &format!("{:?}", moomux_tests::binary()));
    let mut python = home.program(moomux_tests::python());
    let mut bot = moomux_tests::Running::spawn(python.args(["-c", &bot, "moo"]));
    bot.wait_for("Listening.");
    peer.send_lines(["Bo knocks.", "Bo knocks again."]);
    assert_eq!([peer.line(), peer.line()], ["say That makes 1, Bo.", "say That makes 2, Bo."]);
}
