//! What a paired browser may do, and what it may not.

use moomux_tests::{Home, Server, Value, json};

use super::client::Browser;

/// The generator of P-256, which is as good a public key as any.
const PUBLIC_KEY: &str =
    "BGsX0fLhLEJH-Lzm5WOkQPJ3A32BLeszoPShOUXYmMKWT-NC4v4af5uO5-tKfA-eFivOM1drMV7Oy7ZAaDe_UfU";

fn command(line: &str) -> Value {
    json!({"command": {"world": "moo", "screen": "main", "line": line, "prefix": "/"}})
}

fn subscription(endpoint: &str) -> Value {
    let auth = "AAAAAAAAAAAAAAAAAAAAAA";
    json!({"subscribe": {"endpoint": endpoint, "p256dh": PUBLIC_KEY, "auth": auth, "text": true}})
}

#[test]
fn a_browser_plays() {
    let home = Home::new();
    let mut peer = home.connect("moo", &Server::new());
    let mut socket = Browser::paired(&home).socket();
    socket.call(json!({"type": {"world": "moo", "screen": "main", "text": "look"}})).unwrap();
    peer.wait_for("look");
    peer.send_line("A quiet room.");
    socket.wait_until(|message| message.to_string().contains("A quiet room."));
    assert!(socket.call(command("ls")).unwrap().to_string().contains("connected"));
    assert_eq!(socket.call(json!("hologram")).unwrap_err()["code"], "bad_request");
}

#[test]
fn a_browser_cannot_run_a_program_name_a_file_or_read_a_password() {
    let home = Home::new();
    let _peer = home.connect("moo", &Server::new());
    let mut socket = Browser::paired(&home).socket();
    let (config, pid) = (home.read_config(), home.daemon_pid());
    let log = home.scratch().join("chosen.txt");
    let setting = json!({"setting": {"key": "log", "value": log}});
    for request in [
        json!("stop"),
        json!("restart"),
        json!({"restart_with": {"environment": []}}),
        json!({"follow": {"trace": true}}),
        json!({"set_option": {"world": "moo", "option": setting}}),
        json!({"set_option": {"world": "moo", "option": {"user": "Ada"}}}),
        json!({"set_password": {"world": "moo"}}),
        json!({"add_world": {"name": "new", "address": "127.0.0.1:1", "user": "Ada"}}),
        json!({"set_up_proxy": {"world": "moo", "proxy": {"listen": "127.0.0.1:0"}}}),
        json!({"add_route": {"world": "moo", "route": {"match": "x", "sound": "a.ogg"}}}),
        json!({"test_route": {"world": "moo", "route": {"match": "x", "sound": "a.ogg"}}}),
        json!({"inspect_pack": {"source": home.scratch()}}),
        json!({"add_pack": {"world": "moo", "source": home.scratch()}}),
        json!({"forget": {"world": "moo"}}),
        json!({"redact": {"world": "moo", "seqs": [1]}}),
        json!({"web": {"pair": {}}}),
        json!({"web": "devices"}),
    ] {
        assert_eq!(socket.call(request.clone()).unwrap_err()["code"], "forbidden", "{request}");
    }
    let set_log = format!("set log {}", log.display());
    for line in [set_log.as_str(), "restart", "forget moo", "route add x --sound a.ogg"] {
        assert!(socket.call(command(line)).is_err(), "{line}");
    }
    assert_eq!((home.read_config(), home.daemon_pid()), (config, pid));
}

#[test]
fn a_browser_cannot_send_a_saved_login_to_a_new_address_or_certificate() {
    let (real, other) = (Server::tls(), Server::tls());
    let (address, elsewhere) = (real.address(), other.address());
    let fingerprint = real.certificate().unwrap().fingerprint();
    for login in ["user = 'Ada'", "after_login = ['@unlock zq1']", "login = 'connect Ada zq1'"] {
        let home = Home::with_config(&format!("[worlds.moo]\naddress = '{address}'\n{login}\n"));
        let mut socket = Browser::paired(&home).socket();
        let config = home.read_config();
        for request in [
            json!({"connect": {"target": elsewhere, "name": "MOO"}}),
            json!({"connect": {"target": "moo", "trust": fingerprint}}),
            json!({"connect": {"target": address, "trust": fingerprint}}),
            json!({"connect": {"target": address, "name": "moo", "trust": fingerprint}}),
            command(&format!("connect {elsewhere} --name moo")),
            command(&format!("connect --trust {fingerprint}")),
        ] {
            assert_eq!(socket.call(request.clone()).unwrap_err()["code"], "forbidden", "{request}");
        }
        assert_eq!(home.read_config(), config);
    }
    assert_eq!((real.accepted(), other.accepted()), (0, 0));
}

#[test]
fn a_browser_may_trust_the_certificate_of_a_world_without_a_login() {
    let (home, server) = (Home::new(), Server::tls());
    let mut socket = Browser::paired(&home).socket();
    let mut request = json!({"connect": {"target": server.address(), "name": "new"}});
    request["connect"]["trust"] = socket.call(request.clone()).unwrap_err()["fingerprint"].take();
    assert_eq!(socket.call(request).unwrap()["world"]["state"], "connected");
}

#[test]
fn a_push_goes_only_to_https_and_to_a_private_address_only_if_the_config_says_so() {
    let (home, service) = (Home::new(), Server::tls());
    let port = service.port();
    let mut socket = Browser::paired(&home).socket();
    for host in ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]", "2130706433"] {
        let refusal = socket.ask("device", subscription(&format!("https://{host}:{port}/a")));
        assert_eq!(refusal.unwrap_err()["code"], "forbidden", "{host}");
    }
    assert_eq!(home.json(&["web", "devices"])[0]["push"], false);

    let home = Home::with_config("[web]\npush_to_private = true\n");
    let mut socket = Browser::paired(&home).socket();
    let plain = socket.ask("device", subscription(&format!("http://127.0.0.1:{port}/a")));
    assert!(plain.unwrap_err()["message"].as_str().unwrap().contains("https"));
    socket.ask("device", subscription(&format!("https://127.0.0.1:{port}/a"))).unwrap();
    assert_eq!(home.json(&["web", "devices"])[0]["push"], true);
}

#[test]
fn a_push_address_is_checked_again_when_it_is_used() {
    let (home, service) = (Home::with_config("[web]\npush_to_private = true\n"), Server::tls());
    let mut peer = home.connect("moo", &Server::new());
    let endpoint = format!("https://127.0.0.1:{}/a", service.port());
    Browser::paired(&home).socket().ask("device", subscription(&endpoint)).unwrap();
    home.write_config(home.read_config().replace("push_to_private = true", ""));
    home.ok(&["restart"]);
    home.ok(&["route", "add", "moo", "knocks", "--alert"]);
    home.ok(&["web"]);
    peer.send_line("Someone knocks.");
    let log = || std::fs::read_to_string(home.paths().log()).unwrap();
    moomux_tests::eventually("a refusal", || log().contains("private address").then_some(()));
    assert_eq!(service.accepted(), 0);
}

#[test]
fn a_flood_reaches_the_page_as_gaps() {
    let home = Home::new();
    let mut peer = home.connect("moo", &Server::new());
    let mut socket = Browser::paired(&home).socket();
    peer.send_lines((0..20_000).map(|number| format!("Line {number}.")));
    let mut sent = 0;
    socket.wait_until(|message| {
        sent += message["event"]["lines"].as_array().map_or(0, Vec::len);
        message.get("gap").is_some()
    });
    assert!(sent < 20_000, "{sent}");
}
