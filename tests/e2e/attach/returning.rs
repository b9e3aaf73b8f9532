//! Coming back where you were.

use moomux_tests::eventually;
use moomux_tests::json;
use moomux_tests::keys::{ENTER, alt, ctrl};

use super::*;

fn detach(mut ui: Terminal) {
    ui.send(ctrl('c'));
    assert_eq!(ui.wait_for_exit(), Some(0));
}

fn drafts(home: &Home) -> Vec<String> {
    let desk = home.rpc().call(json!("desk"));
    let drafts = desk["desk"]["drafts"].as_array().unwrap().iter();
    drafts.map(|draft| draft["text"].as_str().unwrap().into()).collect()
}

#[test]
fn the_screen_the_split_and_the_drafts_are_back_after_a_restart_and_in_plain_mode() {
    let mut moo = Moo::new();
    let mut zoo = moo.home.connect("zoo", &moo.server);
    moo.store(["Bo pages, \"psst\""]);
    let mut ui = moo.home.terminal(&["attach", "moo"], 120, 40);
    ui.wait_for("psst");
    ui.send(["for main", &alt('3'), &alt('s'), &alt('s'), "half a thou"].concat());
    ui.wait_for("page @Bo › half a thou");
    detach(ui);
    moo.home.ok(&["restart"]);
    // A script neither starts there nor moves the place.
    moo.home.run_with_input(&["attach"], "/go zoo\nwave\n").ok();
    zoo.expect_line("wave");

    let mut plain = moo.home.terminal(&["attach", "--plain"], 80, 24);
    plain.wait_for("On moo/@Bo. What you type is paged to Bo.");
    plain.wait_for("You were typing: half a thou");
    plain.send("ght");
    detach(plain);

    let mut ui = moo.ui(120, 40);
    ui.wait_for("page @Bo › half a thought");
    let [main, conversation] = locate_all(&ui, ["── moo/main", "── moo/@Bo"]);
    assert!(main.0 > conversation.0);
    ui.send(ENTER);
    moo.peer.expect_line("page Bo with half a thought");
    ui.send([&alt('/'), " too"].concat());
    ui.wait_for("› for main too");
    eventually("the drafts, with no detaching", || {
        (drafts(&moo.home) == ["for main too"]).then_some(())
    });
}

#[test]
fn no_secret_is_kept_as_a_draft() {
    let mut moo = Moo::new();
    for (typed, is_kept) in [
        ("look", true),
        ("connect Ada hunt", false),
        ("/r hi", true),
        ("@password hunt", false),
        ("/alias c hunt", false),
    ] {
        let mut ui = moo.ui(80, 24);
        ui.send([&ctrl('u'), typed].concat());
        ui.wait_for(typed);
        detach(ui);
        assert_eq!(drafts(&moo.home), Vec::from_iter(is_kept.then_some(typed)));
    }
    let mut ui = moo.ui(80, 24);
    moo.peer.send(WILL_ECHO);
    ui.wait_for("hidden ›");
    ui.send("hunt");
    ui.wait_for("****");
    detach(ui);
    assert!(drafts(&moo.home).is_empty());
}

#[test]
fn a_new_world_takes_the_next_number_whatever_its_name() {
    let moo = Moo::new();
    let _abc = moo.home.connect("abc", &moo.server);
    moo.home.ok(&["restart"]);
    let shown = moo.home.run_with_input(&["attach", "abc"], "/screens\n").ok();
    assert!(shown.contains("1. moo/main\n2. abc/main"), "{shown}");
}

#[test]
fn a_world_whose_certificate_was_accepted_does_not_open_on_the_refusal() {
    let (home, server) = (Home::new(), Server::tls());
    let mut ui = home.terminal(&["connect", &server.address(), "--name", "moo"], 80, 24);
    ui.wait_for("[y/N]");
    ui.type_line("y");
    let _peer = server.accept();
    let shown = ui.wait_for("Connected to");
    assert!(ui.screen().alternate_screen() && !shown.contains("trusted"), "{shown}");
}
