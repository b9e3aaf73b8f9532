//! The config file, as a user edits it and as moomux does.

mod log;
mod login;

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use moomux_tests::{Home, Server, eventually};

/// The world `moo` at `server`, followed by `rest`.
pub fn world(server: &Server, rest: &str) -> String {
    format!("[worlds.moo]\naddress = \"{}\"\n{rest}\n", server.address())
}

fn warnings(home: &Home) -> Vec<String> {
    serde_json::from_value(home.status()["warnings"].take()).unwrap()
}

fn wait_for_warning(home: &Home, text: &str) -> String {
    eventually(text, || warnings(home).into_iter().find(|warning| warning.contains(text)))
}

fn wait_for_route(home: &Home, pattern: &str) {
    home.wait_for_json(&["route", "list", "moo"], |route| route["match"] == pattern);
}

fn hiding(server: &Server, pattern: &str) -> String {
    world(server, &format!("[[worlds.moo.routes]]\nmatch = '{pattern}'\nhide = true"))
}

#[test]
fn a_save_takes_effect_on_the_live_connection_however_it_is_made() {
    let (home, server) = (Home::new(), Server::new());
    let mut peer = home.connect("moo", &server);
    let path = home.paths().config().to_owned();

    fs::write(&path, hiding(&server, "in place")).unwrap();
    wait_for_route(&home, "in place");
    home.write_config(hiding(&server, "by rename"));
    wait_for_route(&home, "by rename");
    let dotfile = home.scratch().join("dotfile.toml");
    fs::rename(&path, &dotfile).unwrap();
    symlink(&dotfile, &path).unwrap();
    // Saved until it is seen, since the link's new directory is watched a moment later.
    eventually("the save behind the link", || {
        fs::write(&dotfile, hiding(&server, "linked")).unwrap();
        home.ok(&["route", "list", "moo"]).contains("linked").then_some(())
    });

    peer.send_lines(["linked", "in place"]);
    home.wait_for_line("moo", "in place");
    assert_eq!(home.texts("moo", "output"), ["in place"]);
    assert_eq!(server.accepted(), 1);
}

#[test]
fn a_broken_file_is_located_while_the_last_good_one_stays_in_force() {
    let server = Server::new();
    let home = Home::with_config(&hiding(&server, "spam"));
    let mut peer = home.connect("moo", &server);
    let broken = world(&server, "password = zq-canary");
    let mut front_end = home.rpc();
    front_end.follow();
    home.write_config(&broken);
    let warning = wait_for_warning(&home, "config.toml, line 3, column 12");
    assert_eq!(front_end.wait_for_event("warnings", |_| true)[0], warning);
    assert!(!warning.contains("zq-canary") && warning.contains("stays in force"), "{warning}");

    home.ok(&["restart"]);
    peer.send_lines(["spam", "ham"]);
    home.wait_for_line("moo", "ham");
    assert_eq!(home.texts("moo", "output"), ["ham"]);
    assert!(home.fails(&["route", "add", "moo", "x", "--hide"]).contains("line 3, column 12"));
    assert_eq!(home.read_config(), broken);

    home.write_config(world(&server, ""));
    home.wait_for_line("moo", "good again");
    eventually("the warning to go", || warnings(&home).is_empty().then_some(()));
}

#[test]
fn a_file_that_was_never_good_gives_one_clear_message() {
    let home = Home::with_config("[worlds.moo]\naddress = 'moo.example'\n");
    let message = home.fails(&["connect", "moo", "--detach"]);
    assert!(message.contains("line 2, column 11") && message.contains("no port"), "{message}");
}

#[test]
fn an_unknown_key_gets_a_suggestion_and_front_end_tables_are_left_alone() {
    let rest = "auto_connect = true\n[ui]\nanything = 1\n[media]\nplayer = ['x']";
    let home = Home::with_config(&world(&Server::new(), rest));
    home.ok(&["ls"]);
    let expected = "line 3, column 1: unknown key `auto_connect`; did you mean `autoconnect`?";
    assert_eq!(warnings(&home), [format!("{}, {expected}", home.paths().config().display())]);
}

#[test]
fn a_password_that_others_can_read_is_warned_of_until_the_chmod() {
    let home = Home::with_config(&world(&Server::new(), "user = 'Ada'\npassword = 'x'"));
    let chmod = |mode| fs::set_permissions(home.paths().config(), fs::Permissions::from_mode(mode));
    chmod(0o644).unwrap();
    home.ok(&["ls"]);
    wait_for_warning(&home, "chmod 600");
    chmod(0o600).unwrap();
    eventually("the warning to go", || warnings(&home).is_empty().then_some(()));
}

#[test]
fn commands_keep_the_users_comments() {
    let (server, other) = (Server::new(), Server::new());
    let written = format!("# My worlds\n\n{}", world(&server, "user   = 'Ada' # me\n# The end"));
    let home = Home::with_config(&written);
    home.ok(&["route", "add", "moo", "x", "--hide"]);
    let _peer = home.connect("other", &other);
    home.ok(&["route", "remove", "moo", "1"]);
    home.ok(&["forget", "other", "--yes"]);
    assert_eq!(home.read_config().trim_end(), written.trim_end());
}

#[test]
fn a_file_from_windows_reads_the_same() {
    let text = hiding(&Server::new(), "café").replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    let utf16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
    for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), marked.into(), text.into()] {
        let (home, bytes): (_, Vec<u8>) = (Home::new(), bytes);
        home.write_config(&bytes);
        assert_eq!(home.json(&["route", "list", "moo"])[0]["match"], "café");
        home.ok(&["route", "add", "moo", "thé", "--hide"]);
        assert!(fs::read(home.paths().config()).unwrap().starts_with(&bytes));
        assert_eq!(home.json(&["route", "list", "moo"])[1]["match"], "thé");
    }
}

#[test]
fn the_manuals_examples_are_a_good_config() {
    let examples = |page: &'static str| {
        page.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap())
    };
    let routes = examples(include_str!("../../../docs/routes.md"))
        .filter(|example| example.starts_with("[[worlds.lambda.routes]]"));
    let config = String::from_iter(examples(include_str!("../../../docs/config.md")).chain(routes))
        .replace("autoconnect = true", "autoconnect = false");
    let home = Home::with_config(&config);
    std::fs::create_dir(home.path().join("sounds")).unwrap();
    std::fs::write(home.path().join("sounds/knock.ogg"), "").unwrap();
    assert_eq!(home.json(&["route", "list", "lambda"]).len(), 4);
    assert_eq!(warnings(&home), [""; 0]);
}
