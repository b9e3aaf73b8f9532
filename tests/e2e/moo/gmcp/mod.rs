//! GMCP, from a scripted server to screens, scripts and proxy clients.

mod evennia;
mod proxy;

use moomux_tests::{Home, Peer, Server, json};
use serde_json::Value;

const WILL: &[u8] = b"\xff\xfb\xc9";
const DO: &[u8] = b"\xff\xfd\xc9";
const DONT: &[u8] = b"\xff\xfe\xc9";

fn framed(text: &str) -> Vec<u8> {
    [b"\xff\xfa\xc9", text.as_bytes(), b"\xff\xf0"].concat()
}

fn said(channel: &str, talker: &str, text: &str) -> Vec<u8> {
    let data = json!({ "channel": channel, "talker": talker, "text": text });
    framed(&format!("Comm.Channel.Text {data}"))
}

fn offer(server: &mut Peer) {
    server.send(WILL);
    server.expect_bytes(DO);
    server.expect_bytes("Core.Supports.Set");
    server.expect_bytes(b"\xff\xf0");
}

/// A world named `moo` that speaks GMCP, with these settings.
fn connected(settings: &str) -> (Home, Peer) {
    let server = Server::new();
    let address = server.address();
    let home = Home::with_config(&format!("[worlds.moo]\naddress = '{address}'\n{settings}"));
    let mut peer = home.connect("moo", &server);
    offer(&mut peer);
    (home, peer)
}

fn unread(home: &Home) -> Vec<String> {
    let screens = home.json(&["screens", "moo"]);
    let count = |it: &Value| format!("{} {}", it["screen"].as_str().unwrap(), it["unread"]);
    screens.iter().map(count).collect()
}

#[test]
fn a_channel_is_a_screen_with_each_line_unread_once() {
    let (home, mut server) = connected("");
    server.send([&said("ooc", "Bo", "Bo: one")[..], b"Bo: one\r\n"].concat());
    server.send([b"Bo: two\r\n", &said("ooc", "Bo", "Bo: two")[..]].concat());
    server.send(said("ooc", "Bo", "\x1b[2Jthree"));
    home.wait_for_line("moo/ooc", "three");
    assert_eq!(home.texts("moo/ooc", "output"), ["Bo: one", "Bo: two", "Bo: three"]);
    assert_eq!(home.texts("moo", "output"), ["Bo: one", "Bo: two"]);
    assert_eq!(unread(&home), ["main 1", "ooc 2"]);
    assert_eq!(home.json(&["search", "Bo:"]).len(), 3);
}

#[test]
fn a_route_that_already_sorts_a_channel_does_not_double_it() {
    let (home, mut server) = connected(
        "[[worlds.moo.routes]]\nmatch = '^\\[(\\w+)\\] '\nscreen = '$1'\n\
         [[worlds.moo.routes]]\nmatch = 'Bo: (\\w+)'\nfrom = 'ooc'\nsend = 'echo $1'",
    );
    server.send([&said("ooc", "Bo", "Bo: one")[..], b"[ooc] Bo: one\r\n"].concat());
    server.send([b"[ooc] Bo: two\r\n", &said("ooc", "Bo", "Bo: two")[..]].concat());
    server.send(said("ooc", "Bo", "Bo: three"));
    home.wait_for_line("moo/ooc", "three");
    assert_eq!(home.texts("moo/ooc", "output"), ["[ooc] Bo: one", "[ooc] Bo: two", "Bo: three"]);
    assert_eq!(unread(&home), ["main 0", "ooc 3"]);
    assert_eq!(server.drain_lines(), ["echo one", "echo two", "echo three"]);
}

#[test]
fn a_channel_takes_no_other_screen_and_speaks_only_as_the_server_says() {
    let (home, mut server) = connected("");
    server.send(framed(r#"Comm.Channel.List [{"name": "clan", "command": "ct"}]"#));
    for channel in ["@Bo", "clan", "../x"] {
        server.send(said(channel, "Bo", "Bo: hi"));
    }
    home.wait_for_line("moo/clan", "hi");
    home.ok(&["send", "moo/clan", "hello"]);
    server.wait_for("ct hello");
    assert!(home.json(&["screens", "moo"]).iter().all(|it| it["kind"] != "conversation"));
}

#[test]
fn a_gagged_player_is_heard_neither_on_the_channel_nor_in_its_text_nor_by_scripts() {
    let (home, mut server) = connected("conversations = false");
    home.ok(&["gag", "moo", "add", "Gull"]);
    let mut events = home.spawn(&["events", "--no-lines"]);
    events.wait_for("snapshot");
    server.send([&said("ooc", "Gull", "Gull: CHIPS")[..], b"Gull: CHIPS\r\n"].concat());
    server.send([&said("ooc", "Bo", "Bo: hush")[..], b"Bo: hush\r\n"].concat());
    assert!(events.wait_for("Comm.Channel.Text").contains("hush"));
    home.wait_for_line("moo/ooc", "hush");
    assert!(!home.ok(&["read", "moo", "--all"]).contains("CHIPS"));
    assert_eq!(unread(&home), ["main 0", "ooc 1"]);
}

#[test]
fn a_script_gets_messages_and_the_state_and_sends_its_own() {
    let (home, mut server) = connected("");
    let mut events = home.spawn(&["events", "--no-lines"]);
    events.wait_for("snapshot");
    server.send(framed(r#"Char.Vitals {"hp": 7, "title": "a\u001b]0;x\u0007b"}"#));
    let event: Value = events.wait_for("Char.Vitals").parse().unwrap();
    let message =
        json!({ "world": "moo", "name": "Char.Vitals", "data": { "hp": 7, "title": "ab" } });
    assert_eq!(event["gmcp"], message);
    assert_eq!(home.json(&["gmcp", "moo"]), [message]);

    home.ok(&["gmcp", "moo", "Char.Skills.Get", r#"{"group": "sea"}"#]);
    server.expect_bytes(framed(r#"Char.Skills.Get {"group":"sea"}"#));
    assert!(home.fails(&["gmcp", "moo", "two words"]).contains("is not the name"));
    assert!(home.fails(&["gmcp", "moo", "A.B", "{"]).contains("not JSON"));
    assert_eq!(server.drain(), b"");
}

#[test]
fn a_message_and_the_state_outlast_a_restart_and_a_crash() {
    let (home, mut server) = connected("");
    server.send(framed(r#"Room.Info {"name": "Quay"}"#));
    let message = said("ooc", "Bo", "Bo: whole");
    for (part, is_crash) in message.chunks(message.len() / 3 + 1).zip([false, true, false]) {
        server.send(part);
        if is_crash { home.kill_daemon() } else { _ = home.ok(&["restart"]) }
    }
    server.send_line("after");
    home.wait_for_line("moo/ooc", "whole");
    home.wait_for_line("moo", "after");
    assert_eq!(home.texts("moo", "output"), ["after"]);
    assert_eq!(home.ok(&["gmcp", "moo"]), "Room.Info {\"name\":\"Quay\"}\n");
    assert!(!String::from_utf8_lossy(&server.drain()).contains("Core.Hello"));
}

#[test]
fn secrets_reach_no_trace_event_or_file() {
    let (home, mut server) = connected("user = 'Ada'\npassword = 'zq-canary-1'");
    let (mut events, mut trace) = (home.rpc(), home.rpc());
    events.call(json!({ "follow": { "gmcp": true } }));
    trace.call(json!({ "follow": { "trace": true } }));
    let secret = framed(r#"Auth.Autologin {"token": "zq-canary-2"}"#);
    let (start, end) = secret.split_at(secret.len() - 3);
    server.send([b"before\r\n", start].concat());
    home.wait_for_line("moo", "before");
    server.send(end);
    home.ok(&["gmcp", "moo", "Char.Login.Credentials", r#""zq-canary-3""#]);
    server.expect_bytes("zq-canary-3");
    server.send(framed(r#"Char.Echo {"said": "zq-canary-1"}"#));
    for (stream, kind) in [(&mut events, "gmcp"), (&mut trace, "trace")] {
        stream.wait_for_event(kind, |event| {
            assert!(!event.to_string().contains("zq-canary"), "{event}");
            event.to_string().contains("Char.Echo")
        });
    }
    assert!(!home.ok(&["gmcp", "moo"]).contains("zq-canary"));
    for file in std::fs::read_dir(home.paths().state()).unwrap().map(|entry| entry.unwrap().path())
    {
        let bytes = std::fs::read(&file).unwrap_or_default();
        assert!(!String::from_utf8_lossy(&bytes).contains("zq-canary"), "{}", file.display());
    }
}

#[test]
fn sound_goes_to_one_front_end_and_only_if_the_world_opts_in() {
    let play = framed(
        r#"Client.Media.Play {"name": "a.ogg", "url": "http://127.0.0.1:1/", "volume": 30, "loops": -1}"#,
    );
    for is_on in [false, true] {
        let (home, mut server) = connected(&format!("media = {is_on}"));
        let mut rpc = home.rpc();
        rpc.call(json!({ "follow": { "state": true, "interactive": true } }));
        server.send([&play[..], &play, b"end\r\n"].concat());
        home.wait_for_line("moo", "end");
        let notices = home.texts("moo", "notice");
        assert_eq!(notices.iter().filter(|it| it.contains("media")).count(), usize::from(!is_on));
        if is_on {
            let media = rpc.wait_for_event("media", |_| true);
            assert_eq!(media["url"], "http://127.0.0.1:1/a.ogg");
            assert_eq!((&media["volume"], &media["repeat"]), (&json!(30), &json!(u32::MAX)));
            // A loop must not outlast the server that could stop it.
            server.close();
            rpc.wait_for_event("stop_media", |stop| stop["id"] == media["id"]);
        }
    }
}

#[test]
fn the_setting_declines_it_and_switches_it_in_mid_connection() {
    let server = Server::new();
    let config = format!("[worlds.moo]\naddress = '{}'\n", server.address());
    let home = Home::with_config(&format!("{config}gmcp = false"));
    let mut peer = home.connect("moo", &server);
    peer.send(WILL);
    assert_eq!(peer.drain(), DONT);
    assert!(home.fails(&["gmcp", "moo", "Core.Ping"]).contains("GMCP"));

    home.run_with_input(&["attach"], "/set gmcp on\n").ok();
    peer.sync();
    peer.expect_bytes(DO);
    peer.send(WILL);
    peer.expect_bytes("Core.Hello");
    home.run_with_input(&["attach"], "/set gmcp off\n").ok();
    peer.sync();
    peer.expect_bytes(DONT);
    peer.send([&said("ooc", "Bo", "Bo: late")[..], b"end\r\n"].concat());
    home.wait_for_line("moo", "end");
    assert_eq!(home.json(&["screens", "moo"]).len(), 1);
}

#[test]
fn the_demo_has_a_channel_to_speak_on() {
    let home = Home::new();
    home.ok(&["demo", "--detach"]);
    home.ok(&["send", "demo", "radio hello"]);
    home.wait_for_line("demo/radio", "[Radio] Otto: ");
    home.ok(&["send", "demo/radio", "over and out"]);
    home.wait_for_line("demo/radio", "[Radio] Wren: over and out");
}

#[test]
fn a_route_acts_once_on_a_channels_line_and_never_on_the_players_own() {
    let (home, mut server) =
        connected("[[worlds.moo.routes]]\nmatch = '(\\w+): hi'\nsend = 'wave $1'");
    server.send(framed(r#"Char.Name {"name": "Ada"}"#));
    server.send_line("*** Connected ***");
    server.sync();
    for name in ["Ada", "Bo", "Cy"] {
        let line = format!("{name}: hi");
        server.send([said("ooc", name, &line), format!("{line}\r\n").into()].concat());
    }
    assert_eq!(server.wait_for("wave"), "wave Bo");
    server.expect_line("wave Cy");
    home.wait_for_line("moo/ooc", "Cy: hi");
}

#[test]
fn a_file_comes_over_https_only_from_a_host_that_the_system_trusts() {
    let (web, server, mut home) = (Server::tls(), Server::new(), Home::new());
    let roots = home.scratch().join("roots.pem");
    std::fs::write(&roots, web.certificate().unwrap().pem()).unwrap();
    home.set_env("SSL_CERT_FILE", roots);
    home.write_config(format!("[worlds.moo]\naddress = '{}'\nmedia = true", server.address()));
    let ui = home.terminal(&["connect", "moo"], 200, 24);
    let mut peer = server.accept();
    ui.wait_for("moo/main");
    offer(&mut peer);
    let url = format!("https://localhost:{}", web.port());
    let load = |name| framed(&format!("Client.Media.Load {}", json!({ "name": name, "url": url })));
    peer.send(load("a.wav"));
    web.accept().expect_line("GET /a.wav HTTP/1.1");
    web.set_certificate(Some(moomux_tests::Certificate::new(&["localhost"])));
    peer.send(load("b.wav"));
    ui.wait_for("certificate");
}
