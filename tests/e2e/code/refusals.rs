//! Where an eval would do harm, none is sent.

use moomux_tests::Server;

use super::recorded::logged_in;
use super::*;

const LS: [&str; 3] = ["code", "ls", "moo"];

#[test]
fn on_another_kind_of_server_or_before_the_login() {
    let (home, mut peer) = logged_in("fuzzball");
    assert!(home.fails(&LS).contains("not a MOO"));
    assert_eq!(peer.drain_lines(), [""; 0]);

    let home = Home::new();
    let mut peer = home.connect("moo", &Server::new());
    assert!(home.fails(&["code", "pull", "moo"]).contains("not logged in"));
    assert_eq!(peer.drain_lines(), [""; 0]);
    assert!(!home.scratch().join("moomux.toml").exists());
}

#[test]
fn in_a_read_even_after_a_restart_and_without_the_programmer_bit() {
    let (home, mut peer) = logged_in("jhcore");
    home.ok(&["send", "moo", "sign book"]);
    peer.expect_line("sign book");
    peer.send_line("What is your name?");
    peer.sync();
    home.ok(&["restart"]);
    assert!(home.fails(&LS).contains("a verb may be reading your input"));
    assert_eq!(peer.drain_lines(), [""; 0]);

    home.ok(&["send", "moo", "Wren"]);
    let asking = home.spawn(&LS);
    peer.send_line("Signed.");
    peer.wait_for(";;mark = ");
    peer.send_line("That is not a valid command.");
    assert!(asking.finish().fails(1).contains("takes the programmer bit"));
}

#[test]
fn in_a_folder_of_another_world() {
    let (home, mut peer) = logged_in("toastcore");
    assert!(home.fails(&["code", "push"]).contains("is not in a folder of pulled code"));
    let binding = home.scratch().join("moomux.toml");
    fs::write(&binding, "world = 'moo'\naddress = 'moo.example:7777'\n").unwrap();
    assert!(home.fails(&["code", "push"]).contains("was pulled from moo.example:7777"));
    change(&binding, "'moo'", "'other'");
    assert!(home.fails(&["code", "pull", "moo"]).contains("holds code from other"));
    assert_eq!(peer.drain_lines(), [""; 0]);
}
