//! Knowing where a line will go.

use moomux_tests::keys::alt;

use super::*;

#[test]
fn a_line_like_a_command_gets_one_question_in_a_conversation() {
    for mode in [&["attach", "moo/@Bo"][..], &["attach", "moo/@Bo", "--plain"]] {
        let mut moo = Moo::new();
        moo.store(["Bo pages, \"psst\""]);
        let mut ui = moo.home.terminal(mode, 100, 40);
        ui.wait_for("psst");
        for talk in ["look at this, then", "i think so", ";)", ":waves"] {
            ui.type_line(talk);
            moo.peer.expect_line(&format!("page Bo with {talk}"));
        }
        ui.type_line("look");
        ui.wait_for("Send `look` as a command, and not to @Bo? (y/n)");
        ui.type_line("n");
        moo.peer.expect_line("page Bo with look");
        ui.send("home\rtyped on without looking\r");
        ui.wait_for("Lines not sent: 2.");
        ui.send("@edit lamp:rub\ry\r");
        moo.peer.expect_line("@edit lamp:rub");
    }
}

#[test]
fn a_login_in_a_conversation_gets_the_question_and_its_password_is_never_stored() {
    let mut moo = Moo::new();
    moo.store(["Bo pages, \"psst\""]);
    let mut ui = moo.home.terminal(&["attach", "moo/@Bo"], 100, 24);
    ui.wait_for("psst");
    for login in ["connect Ada first-secret", "co Ada second secret"] {
        ui.type_line(login);
        ui.wait_for("as a command, and not to @Bo?");
        ui.type_line("n");
        moo.peer.expect_line(&format!("page Bo with {login}"));
        ui.wait_for_no("as a command, and not to @Bo?");
        moo.store(["*** Connected ***"]);
    }
    ui.type_line("connect Cy another");
    ui.wait_for("as a command, and not to @Bo?");
    ui.send("n\rcreate a mess of it\r");
    moo.peer.expect_line("page Bo with connect Cy another");
    moo.peer.expect_line("page Bo with create a mess of it");
    ui.wait_for("a mess of it");
    assert!(!moo.home.ok(&["read", "moo/@Bo", "--all"]).contains("secret"));
}

#[test]
fn a_routes_prefix_is_in_the_prompt_and_gets_the_question_too() {
    let mut moo = Moo::new();
    moo.home.ok(&["route", "add", "moo", "^Pub", "--screen", "chat", "--send-prefix", "pub "]);
    let mut ui = moo.ui(80, 24);
    ui.send([&alt('2'), "hello"].concat());
    ui.wait_for("chat › pub hello");
    ui.send("\r@who\r");
    moo.peer.expect_line("pub hello");
    ui.wait_for("not to chat?");
    ui.send(CANCEL);
    ui.wait_for("chat › pub @who");
    ui.send("\ry\r");
    moo.peer.expect_line("@who");
    ui.wait_for(" moo/main ");
}

#[test]
fn pages_can_stay_in_main_alone_and_still_alert() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST]);
    moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    moo.home.run_with_input(&["attach"], "/set conversations off\n").ok();
    let mut rpc = moo.home.rpc();
    rpc.follow();
    moo.store(["Bo pages, \"psst\""]);
    assert_eq!(rpc.wait_for_event("alert", |alert| alert["from"] == "Bo")["screen"], "main");
    assert_eq!(moo.home.json(&["ls"])[0]["alerts"], 1);
    let mut ui = moo.ui(80, 24);
    for (typed, sent) in [("/r what?", "page Bo with what?"), ("page Bo again", "page Bo again")] {
        ui.type_line(typed);
        moo.peer.expect_line(sent);
        moo.store(["Your message has been sent."]);
    }
    moo.store(["Done."]);
    let shown = ui.wait_for("Done.");
    let counts = ["▎Bo pages", "psst", "To Bo: what?", "again", "been sent"]
        .map(|it| shown.matches(it).count());
    assert_eq!(counts, [1, 1, 1, 1, 2], "{shown}");
    assert_eq!(moo.home.json(&["screens", "moo"]).len(), 1);
}

#[test]
fn a_packages_page_names_its_sender_in_main() {
    let mut moo = Moo::new();
    let mcp = moo.negotiate(&[USERLIST, PAGES]);
    moo.list_users(&mcp, r#"{#1, "Bo", 1}"#);
    let mut ui = moo.ui(80, 24);
    ui.type_line("/set conversations off");
    ui.wait_for("Saved conversations");
    moo.page_from(&mcp, "#1", "psst");
    expect_adjacent(&ui, "A page from Bo:", "▎psst");
}
