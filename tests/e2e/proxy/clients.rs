//! Programs that share no code with moomux, attached to the proxy.

use moomux_tests::Terminal;
use moomux_tests::packages::SIMPLEEDIT;

use super::{PASSWORD, Proxied};
use crate::peers::python_peer;

/// Each client with the command that ends it.
fn start_both(proxied: &Proxied) -> [(Terminal, &'static str); 2] {
    let (home, port) = (&proxied.home, proxied.port.to_string());
    let mut tintin = home.program("/usr/games/tt++");
    tintin.args(["-G", "-e", &format!("#session moo 127.0.0.1 {port}")]);
    let mut fugue = home.program("tf5");
    fugue.args(["-v", "127.0.0.1", &port]);
    [(tintin, "tintin", "#end"), (fugue, "fugue", "/quit -y")].map(|(command, device, quit)| {
        let mut terminal = Terminal::spawn(&command, 100, 50);
        terminal.wait_for("moomux proxy");
        terminal.type_line(&format!("connect {device} {PASSWORD}"));
        terminal.wait_for(&format!("Attached to moo as {device}"));
        (terminal, quit)
    })
}

#[test]
#[ignore = "needs tintin++ and tf5"]
fn tintin_and_tinyfugue_read_type_and_catch_up() {
    let mut proxied = Proxied::new();
    let mut clients = start_both(&proxied);
    proxied.say(&["A \x1b[31mred\x1b[0m door opens."]);
    for ((terminal, _), typed) in clients.iter_mut().zip(["say from tintin", "say from fugue"]) {
        terminal.wait_for("A red door opens.");
        terminal.type_line(typed);
        proxied.moo.expect_line(typed);
    }
    for (mut terminal, quit) in clients {
        terminal.type_line(quit);
        terminal.wait_for_exit();
    }
    proxied.say(&["Bo waves while nobody looks."]);
    for (terminal, _) in start_both(&proxied) {
        let shown = terminal.wait_for("End of replay.");
        assert!(
            shown.contains("] Bo waves while nobody looks.") && !shown.contains("door"),
            "{shown}"
        );
    }
}

#[test]
#[ignore = "needs MOOMUX_TEST_PYTHON with mudclientprotocol"]
fn mudclientprotocol_negotiates_late_and_completes_an_edit() {
    let mut proxied = Proxied::new();
    let world = proxied.moo.negotiate(&[(SIMPLEEDIT, "1.0")]);
    proxied.say(&["Long before."]);
    let mut client =
        python_peer(&proxied.home, "mcp_client", &[&proxied.port.to_string(), PASSWORD]);
    proxied.moo.expect_line("@edit lamp:rub");
    let args = [("reference", "#3:rub"), ("name", "The lamp's \"rub\""), ("type", "moo-code")];
    world.send_multiline(
        &mut proxied.moo,
        &format!("{SIMPLEEDIT}-content"),
        &args,
        "content",
        &[" a;", "."],
    );
    assert_eq!(client.json()["name"], args[1].1);
    let saved = world.expect(&mut proxied.moo, &format!("{SIMPLEEDIT}-set"));
    assert_eq!(saved.args["reference"], "#3:rub");
    assert_eq!(saved.multiline["content"], [" a;", ".", "added;"]);
}
