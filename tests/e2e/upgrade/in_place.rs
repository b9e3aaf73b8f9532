//! An upgrade as a user makes it: a release's own binary is replaced while it runs.

use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::{env, fs};

use moomux_tests::packages::{SIMPLEEDIT, USERLIST};
use moomux_tests::{Home, Output, Server, binary};

/// Returns the inode of the new file, which tells the processes that run it.
fn install(home: &Home, from: &Path, to: &Path) -> u64 {
    // A file that this process had open for writing could be busy in another test's fork.
    let script = r#"cp "$1" "$2.new" && mv "$2.new" "$2""#;
    Output::of(home.program("sh").args(["-c", script, "sh"]).args([from, to]), "").ok();
    fs::metadata(to).unwrap().ino()
}

fn image(pid: u32) -> u64 {
    fs::metadata(format!("/proc/{pid}/exe")).unwrap().ino()
}

#[test]
#[ignore = "needs MOOMUX_TEST_RELEASES, the released binaries that .ci/run builds"]
fn every_release_is_upgraded_in_the_middle_of_a_line_an_edit_and_a_userlist() {
    let releases = env::var_os("MOOMUX_TEST_RELEASES").expect("paths in MOOMUX_TEST_RELEASES");
    env::split_paths(&releases).for_each(|release| upgrade_from(&release));
}

fn upgrade_from(release: &Path) {
    let (mut home, server) = (Home::new(), Server::tls());
    let program = home.scratch().join("installed");
    let old = install(&home, release, &program);
    home.set_program(&program);
    let mut peer = home.connect("moo", &server);
    home.ok(&["send", "moo", "connect Ada zq-canary"]);
    peer.send_line("*** Connected ***");
    let mcp = peer.negotiate(&[(USERLIST, "1.2"), (SIMPLEEDIT, "1.0")]);
    let users = mcp.open(&mut peer, USERLIST, &[], &["icons", "fields", "d"]);
    let list = [r#"fields: {"Object", "Name", "Icon"}"#, "icons: {}", r#"d: ={{#1, "Early", 0}}"#];
    peer.send_lines(list.map(|line| format!("#$#* {users} {line}")));
    let mut ui = home.terminal(&["attach", "moo"], 120, 40);
    ui.wait_for("Early");
    ui.send("say half");
    ui.wait_for("say half");
    let about = [("reference", "#5:rub"), ("name", "lamp:rub"), ("type", "moo-code")];
    let edit = mcp.open(&mut peer, &format!("{SIMPLEEDIT}-content"), &about, &["content"]);
    peer.send_line(format!("#$#* {edit} content: first;"));
    peer.send(b"\x1b[31mtea \xE2\x98");
    peer.drain();
    assert_eq!(image(home.daemon_pid()), old);

    let new = install(&home, &binary(), &program);
    home.ok(&["restart"]);

    let running = [home.keeper_pid().unwrap(), ui.pid(), home.daemon_pid()];
    assert_eq!(running.map(image), [old, old, new]);
    peer.send(b"\x95 time\r\n");
    peer.send_lines([format!("#$#* {edit} content: second;"), format!("#$#: {edit}")]);
    peer.send_line(format!(r#"#$#* {users} d: +{{#2, "Late", 0}}"#));
    assert_eq!(peer.drain().escape_ascii().to_string(), "", "the server hears nothing of it");
    assert_eq!(home.texts("moo", "output"), ["*** Connected ***", "tea ☕ time"]);
    assert!(home.ok(&["read", "moo", "--color", "always"]).contains("31mtea ☕ time"));
    ui.wait_for(" time");
    assert!(ui.wait_for("Late").contains("Early"));
    ui.type_line(" zq-canary");
    peer.expect_line("say half zq-canary");
    assert!(!home.ok(&["read", "moo", "--all"]).contains("zq-canary"));

    let draft = home.wait_for_json(&["edit", "list"], |edit| edit["name"] == "lamp:rub");
    let path = draft["path"].as_str().unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), "first;\nsecond;\n");
    fs::write(path, "third;\n").unwrap();
    mcp.expect_upload(&mut peer, &["third;"]);
    peer.send_line("Verb programmed.");
    ui.wait_for("Saved lamp:rub");
    assert_eq!(server.accepted(), 1);

    // The old keeper must also open and close connections for the new daemon.
    home.ok(&["disconnect", "moo"]);
    peer.expect_close();
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    peer.send_line("Welcome back.");
    ui.wait_for("Welcome back.");
    home.ok(&["stop"]);
    peer.expect_close();
}
