//! Slash commands.

use moomux_tests::keys::PAGE_DOWN;

use super::*;

#[test]
fn the_first_screen_leads_to_the_demo_and_to_help() {
    let home = Home::new();
    let mut ui = home.terminal(&[], 80, 24);
    assert!(ui.wait_for("/demo").contains("/connect HOST:PORT"));
    ui.type_line("/help");
    ui.wait_for("/disconnect [WORLD]");
    ui.send(PAGE_DOWN.repeat(20));
    ui.wait_for("Alt-1 to Alt-9");
    ui.type_line("/demo");
    ui.wait_for("The Lamp Room");
    ui.type_line("/run look lamp");
    assert!(ui.wait_for("Brass, warm").contains("── Output"));
    ui.type_line("/ping");
    ui.wait_for("The round trip to demo is");
    ui.type_line("/page Bo hello");
    ui.wait_for("Paged Bo.");
    ui.type_line("/go @bo");
    ui.wait_for("Glad you're here!");
    ui.type_line("/close");
    assert!(!ui.wait_for("Closed @Bo.").contains("@Bo ›"));
    ui.type_line("/forget demo");
    ui.wait_for("Erase demo and all its history?");
    ui.type_line("y");
    ui.wait_for("/connect HOST:PORT");
}

#[test]
fn an_unknown_certificate_is_trusted_only_on_the_players_word() {
    let (home, server) = (Home::new(), Server::tls());
    let fingerprint = server.certificate().unwrap().fingerprint();
    let mut ui = home.terminal(&[], 160, 40);
    for (answer, outcome) in [("", "Cancelled."), ("y", "Connected to safe.")] {
        ui.type_line(&format!("/connect {} --name safe", server.address()));
        let shown = ui.wait_for("Trust this certificate");
        assert!(shown.contains(&format!("Its fingerprint is {fingerprint}")), "{shown}");
        assert!(!shown.split_once("Certificate").unwrap().1.contains("--trust"), "{shown}");
        assert!(server.try_accept().is_none());
        ui.type_line(answer);
        ui.wait_for(outcome);
    }
    ui.type_line("look");
    server.accept().expect_line("look");
}

#[test]
fn a_route_makes_a_screen_to_talk_in() {
    let mut moo = Moo::new();
    moo.store(["[Pub] earlier"]);
    let mut ui = moo.ui(120, 40);
    ui.type_line(r"/route test '^\[(\w+)\] ' --screen '$1'");
    ui.wait_for("Pub: [Pub] earlier");
    ui.type_line(r"/route add '^\[(\w+)\] ' --screen '$1' --send-prefix 'pub '");
    ui.wait_for("Route added.");
    moo.store(["[Pub] later"]);
    ui.wait_for("2  Pub");
    ui.type_line("/go 2");
    ui.type_line("hello");
    moo.peer.expect_line("pub hello");
    ui.type_line("/route remove 1");
    ui.wait_for("Route removed.");
    ui.type_line("/route");
    ui.wait_for("This world has no routes");
}

#[test]
fn curly_punctuation_is_mentioned_and_can_be_straightened() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(200, 24);
    ui.type_line("say it’s");
    moo.peer.expect_line("say it’s");
    ui.wait_for("/ascii on");
    ui.type_line("/ascii maybe");
    ui.wait_for("Usage: /ascii on|off");
    ui.type_line("\x17on");
    ui.wait_for("now go to this world as ASCII");
    ui.type_line("say it’s");
    moo.peer.expect_line("say it's");
}

#[test]
fn the_daemons_advice_names_slash_commands_and_a_servers_text_is_left_alone() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[SIMPLEEDIT]);
    moo.store(["Bo says, \"Try `moomux ls`.\""]);
    mcp.send_verb(&mut moo.peer, "#9:rub", "lamp:rub", &["one;"]);
    moo.home.wait_for_line("moo", "`moomux edit open 1`");
    moo.home.ok(&["disconnect", "moo"]);
    for mut terminal in [moo.plain(120, 24), moo.ui(120, 24)] {
        assert!(terminal.wait_for("(`/edit open 1`)").contains("Try `moomux ls`"));
        terminal.type_line("look");
        terminal.wait_for("run `/connect moo`");
    }
}
