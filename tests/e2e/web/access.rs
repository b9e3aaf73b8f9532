//! Who gets in.

use std::fs;
use std::io::{Read, Write};
use std::time::Duration;

use moomux_tests::{Home, PATIENCE, Server, json};

use super::client::{Browser, invite};

#[test]
fn a_link_pairs_one_browser() {
    let home = Home::new();
    let (mut first, code) = (Browser::stranger(&home), invite(&home));
    let mut second = first.clone();
    let cookie = first.pair(&code).header("Set-Cookie").unwrap().to_owned();
    assert!(cookie.contains("; HttpOnly") && cookie.contains("; SameSite=Strict"), "{cookie}");
    assert_eq!(second.pair(&code).status, 403);
    assert_eq!((first.refusal(), second.refusal()), (None, Some(403)));
}

#[test]
fn pairing_again_replaces_the_device() {
    let home = Home::new();
    let old = Browser::paired(&home);
    let mut new = old.clone();
    new.pair(&invite(&home));
    assert_eq!((old.refusal(), new.refusal()), (Some(403), None));
    assert_eq!(home.json(&["web", "devices"]).len(), 1);
}

#[test]
fn no_file_or_log_holds_a_code_or_a_token() {
    let home = Home::new();
    let (mut browser, used, unused) = (Browser::stranger(&home), invite(&home), invite(&home));
    browser.pair(&used);
    browser.socket();
    home.ok(&["stop"]);
    let token = browser.cookie.split_once('=').unwrap().1;
    let files = fs::read_dir(home.paths().state()).unwrap().map(|file| file.unwrap().path());
    let files = files.chain([home.paths().config().into()]).filter_map(|it| fs::read(it).ok());
    let stored = String::from_utf8_lossy(&files.collect::<Vec<_>>().concat()).into_owned();
    assert!(stored.contains("\"devices\"") && stored.contains("has paired"));
    for secret in [token, &used, &unused, &browser.key] {
        assert!(secret.len() >= 16 && !stored.contains(secret));
    }
}

#[test]
fn a_visitor_gets_the_pairing_page_and_nothing_else() {
    let home = Home::new();
    let _peer = home.connect("hideout", &Server::new());
    let owner = Browser::paired(&home);
    let visitor = Browser::at(&owner.address);
    assert_eq!(visitor.get("/").body, visitor.get("/pair").body);
    for path in ["/", "/pair.js", "/manifest.webmanifest"] {
        let answer = visitor.get(path);
        let all = answer.head + &answer.body;
        assert!(
            answer.status == 200 && !all.contains("hideout") && !all.contains("0.1.0"),
            "{all}"
        );
    }
    for path in ["/index.html", "/main.js", "/../web.json", "/../config.toml", "//etc/hostname"] {
        assert_eq!(visitor.get(path).status, 404, "{path}");
    }
    assert_eq!((owner.get("/main.js").status, owner.get("/../web.json").status), (200, 404));
    let forged = Browser { cookie: owner.cookie.clone() + "x", ..owner };
    assert_eq!((visitor.refusal(), forged.refusal()), (Some(403), Some(403)));
}

/// A browser gives its cookie to any other program that listens on loopback.
#[test]
fn on_plain_loopback_the_cookie_alone_opens_no_session() {
    let home = Home::new();
    let owner = Browser::paired(&home);
    assert_eq!(Browser { key: "guess".into(), ..owner }.refusal(), Some(403));
}

#[test]
fn another_host_name_is_refused_even_with_the_cookie() {
    let home = Home::new();
    let owner = Browser::paired(&home);
    let host = owner.address.replace("127.0.0.1", "rebound.example");
    let mut rebound = Browser { origin: Some(format!("http://{host}")), host, ..owner.clone() };
    assert_eq!((rebound.get("/").status, rebound.refusal()), (421, Some(421)));
    assert_eq!(rebound.pair(&invite(&home)).status, 421);
    assert_eq!(owner.send("GET / HTTP/1.0\r\n\r\n").status, 421);
    assert_eq!(owner.request("GET /", "Host: rebound.example\r\n", "").status, 421);
}

#[test]
fn another_origin_is_refused_even_with_the_cookie() {
    let home = Home::new();
    let (mut owner, code) = (Browser::paired(&home), invite(&home));
    for origin in [Some("https://other.example"), Some("http://127.0.0.1:1"), Some("null"), None] {
        let mut other = Browser { origin: origin.map(String::from), ..owner.clone() };
        assert_eq!((other.refusal(), other.pair(&code).status), (Some(403), 403), "{origin:?}");
    }
    assert_eq!(owner.pair(&code).status, 200);
}

#[test]
fn every_page_forbids_inline_code_other_sites_and_frames() {
    let home = Home::new();
    let owner = Browser::paired(&home);
    for answer in [owner.get("/"), owner.get("/pair"), owner.get("/worker.js"), owner.get("/no")] {
        let policy = answer.header("Content-Security-Policy").unwrap();
        let mut sources = policy.split("; ").flat_map(|directive| directive.split(' ').skip(1));
        assert!(sources.all(|it| ["'self'", "'none'"].contains(&it)), "{policy}");
        assert!(policy.contains("default-src 'none'") && policy.contains("frame-ancestors 'none'"));
        assert_eq!(answer.header("X-Content-Type-Options"), Some("nosniff"));
    }
}

#[test]
fn revoking_a_device_ends_its_sessions_and_no_other() {
    let home = Home::new();
    let lost = Browser::paired(&home);
    let mut kept = Browser::at(&lost.address);
    kept.pair(&invite(&home));
    let (mut ended, mut going) = (lost.socket(), kept.socket());
    let devices = home.json(&["web", "devices"]);
    assert_eq!(
        (&devices[0]["device"], &devices[0]["connected"]),
        (&json!("browser"), &json!(true))
    );
    home.ok(&["web", "revoke", "Browser"]);
    ended.expect_close();
    assert_eq!((lost.refusal(), lost.get("/main.js").status), (Some(403), 404));
    assert!(going.call(json!("worlds")).is_ok());
    assert!(home.fails(&["web", "revoke", "browser"]).contains("there is no device"));

    home.ok(&["web", "off"]);
    home.ok(&["web", "revoke", "browser-2"]);
    invite(&home);
    assert_eq!(kept.refusal(), Some(403));
}

#[test]
fn after_ten_wrong_codes_not_even_the_right_one_is_tried() {
    let home = Home::new();
    let (mut browser, code) = (Browser::stranger(&home), invite(&home));
    for _ in 0..10 {
        assert_eq!(browser.pair("wrong").status, 403);
    }
    assert_eq!(browser.pair(&code).status, 429);
}

#[test]
fn a_request_or_a_message_that_is_too_large_is_refused() {
    let home = Home::new();
    let owner = Browser::paired(&home);
    let head = format!("GET / HTTP/1.1\r\nX: {:x<16365}", "");
    assert_eq!((head.len(), owner.send(&head).status), (16 << 10, 431));
    assert_eq!(owner.send("POST /pair HTTP/1.1\r\nContent-Length: 2000\r\n\r\n").status, 413);
    let mut socket = owner.socket();
    socket.send("x".repeat(5 << 20));
    socket.expect_close();
    owner.socket();
}

#[test]
fn idle_visitors_make_way_and_never_end_a_session() {
    let home = Home::new();
    let owner = Browser::paired(&home);
    let mut socket = owner.socket();
    let mut idle: Vec<_> = (0..70).map(|_| owner.connect()).collect();
    assert_eq!(owner.get("/").status, 200);
    // Sooner than the port's own patience with a silent visitor.
    idle[0].set_read_timeout(Some(Duration::from_secs(10))).unwrap();
    assert_eq!(idle[0].read(&mut [0]).unwrap(), 0);
    assert!(socket.call(json!("worlds")).is_ok());
}

#[test]
fn a_visitor_who_never_finishes_a_request_is_dropped() {
    let home = Home::new();
    let mut stream = Browser::stranger(&home).connect();
    stream.write_all(b"GET / HTTP/1.1\r\n").unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(20) + PATIENCE)).unwrap();
    assert_eq!(stream.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_device_has_a_bounded_number_of_sessions() {
    let home = Home::new();
    let owner = Browser::paired(&home);
    let mut sockets: Vec<_> = (0..17).map(|_| owner.socket()).collect();
    sockets[0].expect_close();
    assert!(sockets[1].call(json!("worlds")).is_ok());
}
