use super::*;

fn assert_no_secret_is_stored(home: &Home) {
    let state = std::fs::read_dir(home.paths().state()).unwrap().flatten();
    let databases = state.filter(|file| file.file_name().to_string_lossy().starts_with("history"));
    let stored = Vec::from_iter(databases.flat_map(|file| std::fs::read(file.path()).unwrap()));
    let stored = String::from_utf8_lossy(&stored);
    // Bytes for the server would be stored as a list of numbers.
    assert!(
        stored.contains("Connected to")
            && !stored.contains("zq-")
            && !stored.contains("122,113,45")
    );
}

#[test]
fn a_password_sent_ahead_of_its_prompt_is_not_stored() {
    let mut moo = Moo::at_banner("");
    moo.send("connect Ada");
    moo.say("A slow banner.");
    moo.send("zq-ahead");
    moo.say("Password: \n*** Connected ***");
    moo.send("look");
    assert_eq!(moo.home.texts("moo", "input"), ["connect Ada", "********", "look"]);
    assert_no_secret_is_stored(&moo.home);
}

#[test]
fn a_restart_lets_neither_the_answer_to_a_prompt_nor_an_echo_through() {
    let mut moo = Moo::new("");
    moo.say("Password for Ada:\nBo says, \"hi\"");
    moo.home.ok(&["restart"]);
    moo.send("zq-answer");
    moo.send("@passwd zq-old zq-new");
    moo.home.ok(&["restart"]);
    moo.say("Your password is now zq-new.");
    assert_no_secret_is_stored(&moo.home);
}

#[test]
fn a_password_command_in_the_wrong_screen_is_not_stored() {
    let route = "[[worlds.moo.routes]]\nmatch = '^<'\nscreen = 'ooc'\nsend_prefix = 'ooc '";
    let mut moo = Moo::new(route);
    let multiplex = moomux_tests::packages::MULTIPLEX;
    let key = moo.peer.negotiate(&[(multiplex, "1.0")]).key;
    moo.say(&format!("#$#{multiplex}-msg {key} tag: chat line: hello"));
    for (number, screen) in ["chat", "ooc", "@Bo"].iter().enumerate() {
        let text = format!("@password zq-a{number} zq-b{number}");
        moo.home.rpc().call(json!({"type": {"world": "moo", "screen": screen, "text": text}}));
    }
    assert_no_secret_is_stored(&moo.home);
}

#[test]
fn the_lines_after_the_login_are_not_stored() {
    let mut moo = Moo::new("after_login = ['unlock zq-gate']");
    moo.peer.wait_for("unlock zq-gate");
    moo.say("Click.");
    assert_no_secret_is_stored(&moo.home);
}

#[test]
#[cfg(target_os = "linux")]
fn without_its_keyring_a_world_says_why_waits_and_logs_in_when_it_can() {
    let settings = "user = 'Ada'\nafter_login = ['home']";
    let mut moo = Moo::at_banner(settings);
    moo.peer.send_line("Welcome.");
    moo.peer.expect_line("connect Ada");
    moo.peer.send_line("Either that player does not exist, or has a different password.");
    moo.home.wait_for_line("moo", "The system keyring gave no password");
    moo.peer.close();

    moo.peer = moo.server.accept();
    moo.peer.send_line("Welcome.");
    moo.peer.expect_line("connect Ada");
    moo.peer.send("Password: ");
    moo.home.wait_for_json(&["ls"], |world| world["reason"] == "it waits at the login");
    moo.home.write_config(moo.home.read_config() + "password = 'zq-late'\n");
    moo.peer.expect_line("zq-late");
    moo.peer.send_line("\r\n*** Connected ***");
    moo.peer.expect_line("home");
}

#[test]
fn a_world_that_comes_back_without_a_saved_login_says_so_once() {
    let mut moo = Moo::new("");
    let mut rpc = moo.home.rpc();
    rpc.follow();
    moo.peer.close();
    moo.peer = moo.server.accept();
    let alert = rpc.wait_for_event("alert", |alert| alert["kind"] != "disconnected");
    assert_eq!(alert["text"], "moo is connected, but it waits at the login.");
    moo.home.ok(&["restart"]);
    assert!(moo.home.ok(&["ls"]).contains("waits at the login"));
    moo.home.terminal(&["attach", "moo"], 120, 24).wait_for("connected, but it waits at the login");
    let notices = moo.home.texts("moo", "notice");
    assert_eq!(notices.iter().filter(|it| it.contains("moomux password moo")).count(), 1);
    moo.say("*** Connected ***");
    assert_eq!(column(&moo.home, &["ls"], "reason"), ["null"]);
}

#[test]
fn the_windows_width_is_reported_from_80_up_and_until_the_player_sets_their_own() {
    for (settings, widths) in [
        ("", &[80, 100][..]),
        ("report_size = false", &[]),
        ("report_size = true", &[80, 100, 120]),
    ] {
        let mut moo = Moo::new(settings);
        let client = "dns-com-vmoo-client";
        moo.peer.negotiate(&[(client, "1.0")]);
        let mut rpc = moo.home.rpc();
        for (cols, line) in [(50, "look"), (100, "@linelength 60"), (120, "look")] {
            rpc.call(json!({"resize": {"cols": cols, "rows": 20}}));
            rpc.call(json!({"send": {"world": "moo", "screen": "main", "text": line}}));
        }
        let lines = moo.peer.drain_lines();
        let reported = lines.iter().filter_map(|it| it.split_once("cols: ")?.1.split(' ').next());
        assert_eq!(Vec::from_iter(reported.map(|it| it.parse::<u16>().unwrap())), widths);
    }
}

#[test]
fn the_login_waits_for_the_banner_of_a_server_that_is_no_moo() {
    let mut moo = Moo::at_banner("dialect = 'evennia'\nuser = 'Ada'\npassword = 'pw'");
    let mut rpc = moo.home.rpc();
    moo.peer.send_line("Welcome.");
    moo.peer.expect_line("connect Ada pw");
    for request in ["disconnect", "connect", "disconnect"] {
        rpc.call(json!({request: {"world": "moo", "target": "moo"}}));
    }
    assert_eq!(moo.server.accept().expect_close(), b"");
}
