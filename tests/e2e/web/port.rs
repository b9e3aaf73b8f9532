//! Opening and closing the port, and where it may listen.

use std::net::{TcpListener, TcpStream};

use moomux_tests::{Home, eventually, free_port};

use super::client::{Browser, invite};

fn is_open(address: &str) -> bool {
    TcpStream::connect(address).is_ok()
}

#[test]
fn the_port_is_closed_until_asked_for_and_after_off() {
    let address = format!("127.0.0.1:{}", free_port());
    let home = Home::with_config(&format!("# Mine.\n[web]\nlisten = '{address}'\n"));
    assert_eq!(home.ok(&["web", "devices"]), "");
    assert!(!is_open(&address));

    let mut browser = Browser::at(&address);
    assert_eq!(browser.pair(&invite(&home)).status, 200);
    let (mut socket, unused) = (browser.socket(), invite(&home));
    home.ok(&["web", "off"]);
    socket.expect_close();
    assert!(!is_open(&address));
    home.ok(&["restart"]);
    assert_eq!(home.json(&["web", "devices"]).len(), 1);
    assert!(!is_open(&address));

    invite(&home);
    browser.socket();
    assert_eq!(Browser::at(&address).pair(&unused).status, 403);
    assert!(home.read_config().starts_with("# Mine.\n"));
}

#[test]
fn the_default_is_loopback() {
    let link = Home::new().ok(&["web"]);
    assert!(link.starts_with("http://127.0.0.1:") && link.lines().count() == 1, "{link}");
}

#[test]
fn the_port_its_devices_and_a_link_survive_a_restart() {
    let home = Home::new();
    let browser = Browser::paired(&home);
    let code = invite(&home);
    home.ok(&["restart"]);
    eventually("the port", || is_open(&browser.address).then_some(()));
    browser.socket();
    assert_eq!(Browser::at(&browser.address).pair(&code).status, 200);
}

/// The addresses are of documentation networks, so that no port would open even without the guard.
#[test]
fn plain_text_beyond_loopback_is_refused_from_the_command_and_the_config() {
    let home = Home::new();
    let port = free_port();
    for address in [format!("192.0.2.1:{port}"), format!("[2001:db8::1]:{port}")] {
        assert!(home.fails(&["web", "--listen", &address]).contains("needs TLS"));
    }
    for url in ["http://moo.example", "https://moo.example/path", "https://a:b@moo.example"] {
        assert!(home.fails(&["web", "--listen", "0", "--url", url]).contains("an https address"));
    }
    assert!(!home.paths().config().exists());

    home.write_config(format!("[web]\nenabled = true\nlisten = '192.0.2.1:{port}'\n"));
    assert!(home.fails(&["web"]).contains("needs TLS"));
}

#[test]
fn behind_a_proxy_the_public_address_is_the_origin_and_the_cookie_is_secure() {
    let home = Home::new();
    let mut browser = Browser::stranger(&home);
    let link = home.ok(&["web", "--url", "https://moo.example"]);
    let code = link.trim().strip_prefix("https://moo.example/pair#").unwrap();
    browser.origin = Some("https://moo.example".into());
    let answer = browser.pair(code);
    let cookie = answer.header("Set-Cookie").unwrap();
    assert!(cookie.starts_with("__Host-") && cookie.ends_with("; Secure"), "{cookie}");
    // One proxy passes the name on, and another puts the port's own address.
    browser.socket();
    Browser { host: "moo.example".into(), ..browser.clone() }.socket();
    assert!(home.ok(&["web", "--url", ""]).starts_with("http://127.0.0.1:"));
    assert_eq!(browser.refusal(), Some(403));
}

#[test]
fn a_port_that_is_taken_is_an_error_and_opens_once_it_is_free() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let home = Home::new();
    assert!(home.fails(&["web", "--listen", &address]).contains("cannot listen"));
    home.write_config(format!("[web]\nenabled = true\nlisten = '{address}'\n"));
    assert!(home.fails(&["web"]).contains("cannot listen"));
    drop(taken);
    eventually("the port", || is_open(&address).then_some(()));
}

#[test]
fn a_damaged_list_of_devices_lets_nobody_in_and_is_not_overwritten() {
    let home = Home::new();
    let browser = Browser::paired(&home);
    let file = home.paths().state().join("web.json");
    std::fs::write(&file, "{\"devices\": [").unwrap();
    home.ok(&["restart"]);
    assert!(home.fails(&["web"]).contains("web.json"));
    assert!(!is_open(&browser.address));
    assert_eq!(std::fs::read_to_string(file).unwrap(), "{\"devices\": [");
}
