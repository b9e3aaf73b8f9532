//! `import`.

use std::fs;

use moomux_tests::{Home, Output, Server};

fn write(home: &Home, name: &str, content: impl AsRef<[u8]>) {
    let path = home.scratch().join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

fn worlds(home: &Home) -> Vec<String> {
    let describe = |info: &moomux_tests::Value| format!("{} {}", info["world"], info["address"]);
    let mut worlds: Vec<_> = home.json(&["ls"]).iter().map(describe).collect();
    worlds.sort();
    worlds.into_iter().map(|world| world.replace('"', "")).collect()
}

#[test]
fn three_clients_lists_become_worlds_however_they_were_saved() {
    let home = Home::new();
    write(&home, "tfrc", b"; caf\xe9\r\n/addworld -x a a.example 1\r\n");
    let utf16 = "\u{feff}#session {b} {b.example} {2}".encode_utf16().flat_map(u16::to_le_bytes);
    write(&home, "main.tin", utf16.collect::<Vec<_>>());
    write(&home, "worlds/c", "\u{feff}host = \"c.example\"\nport = 3\n");
    write(&home, "worlds/c~", "host = \"old.example\"\nport = 3\n");
    let import = ["import", "tfrc", "main.tin", "worlds"];
    assert_eq!(home.ok(&[&import[..], &["--dry-run"]].concat()).lines().count(), 3);
    assert_eq!(worlds(&home), [""; 0]);
    home.ok(&import);
    assert_eq!(worlds(&home), ["a tls://a.example:1", "b b.example:2", "c c.example:3"]);
    assert!(home.json(&import).iter().all(|world| world["result"] == "exists"));
}

#[test]
fn a_bad_line_is_named_and_the_others_are_imported() {
    let home = Home::new();
    let list = "/addworld a a.example 1\n/addworld A other.example 1\n\
                /addworld b b.example seven\n/addworld c/d c.example 1\n/addworld e e.example 5\n";
    write(&home, "tfrc", list);
    let foreseen = home.fails(&["import", "tfrc", "--dry-run"]);
    let error = home.fails(&["import", "tfrc"]);
    assert_eq!(foreseen, error);
    assert!(
        ["tfrc:2: ", "tfrc:3: ", "tfrc:4: "].iter().all(|place| error.contains(place)),
        "{error}"
    );
    assert_eq!(worlds(&home), ["a a.example:1", "e e.example:5"]);
    write(&home, "notes", "nothing of the kind");
    assert!(home.fails(&["import", "notes"]).contains("names no world"));
    assert!(home.fails(&["import", "missing"]).contains("cannot read missing"));
}

#[test]
fn an_imported_character_logs_in() {
    let (home, server) = (Home::new(), Server::new());
    let list = format!("/addworld moo Ada zq-canary 127.0.0.1 {}\n", server.port());
    assert!(!home.run_with_input(&["import", "-"], list).ok().contains("zq-canary"));
    assert_eq!(server.accepted(), 0);
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    peer.send_line("Welcome.");
    peer.expect_line("connect Ada zq-canary");
}

#[test]
#[ignore = "needs tf5"]
fn what_tinyfugue_itself_saves_is_read() {
    let home = Home::new();
    let script = "/addworld -x -Ttiny a Ada s\"e\\c a.example 1\n/saveworld saved.tf\n/quit -y\n";
    write(&home, "script.tf", script);
    Output::of(home.program("tf5").args(["-n", "-v", "-fscript.tf"]), "");
    home.ok(&["import", "saved.tf"]);
    assert_eq!(worlds(&home), ["a tls://a.example:1"]);
    let config: toml::Table = home.read_config().parse().unwrap();
    assert_eq!(config["worlds"]["a"]["password"].as_str(), Some("s\"e\\c"));
}
