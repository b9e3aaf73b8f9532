//! On a real ToastCore, JHCore, LambdaCore or enCore, where `connect wizard` logs in. The other
//! players are bare connections, so what they receive is seen without moomux.

use std::fs;

use moomux_tests::{eventually, live};

use super::*;

fn dial(login: &str) -> Peer {
    let mut peer = Peer::connect(live::address());
    peer.send_line(format!("connect {login}"));
    peer.wait_for("*** Connected ***");
    peer
}

/// Waits until the server has dealt with all that this player sent, and returns what they got.
fn heard(peer: &mut Peer) -> String {
    let marker = format!("marker{}", rand::random::<u32>());
    peer.send_line(format!("PREFIX {marker}\r\nlook me\r\nPREFIX"));
    peer.wait_for(&marker);
    String::from_utf8_lossy(peer.transcript()).into()
}

/// Makes a character whose name starts this way.
fn create(wizard: &mut Peer, start: &str, password: &str) -> String {
    let name = format!("{start}{}", rand::random_range(10_000..100_000));
    let hash = format!("`$login:encrypt_password(\"{password}\") ! ANY => crypt(\"{password}\")'");
    wizard.send_line(format!(
        ";;p = `$player_db:create_player(\"{name}\", {{}}, $player_class, $nothing, 0) ! ANY => 0'; \
         if (typeof(p) != OBJ) p = create($player_class, #-1); p.name = \"{name}\"; \
         p.aliases = {{p.name}}; $wiz_utils:set_player(p); endif p.password = {hash}; \
         move(p, $player_start); return \"made\";"
    ));
    wizard.wait_for("=> \"made\"");
    name
}

/// A wizard, and a home that is logged in as a new character by its saved login.
fn begin(settings: &str) -> (Peer, Home, String) {
    let mut wizard = dial("wizard");
    // JHCore's login splits even a quoted word.
    let takes_spaces = !heard(&mut wizard).contains("JHCore");
    let password = if takes_spaces { "zq the north door" } else { "zq-door" };
    let ada = create(&mut wizard, "Ada", password);
    let home = Home::with_config(&format!(
        "[worlds.moo]\naddress = '{}'\nuser = '{ada}'\npassword = '{password}'\n\
         after_login = ['@edit-options +local', 'say ready']\n{settings}",
        live::address()
    ));
    home.ok(&["connect", "moo", "--detach"]);
    home.wait_for_line("moo", "You say, \"ready\"");
    (wizard, home, ada)
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn a_reply_reaches_its_sender_as_typed_and_nobody_else() {
    const AWKWARD: &str = r#"with respect, she said "no"  \o/"#;
    let (mut wizard, home, ada) = begin("");
    assert!(home.json(&["ls"])[0]["dialect"].as_str().unwrap().ends_with("core"));
    let names = ["Boris", "Helen"].map(|start| create(&mut wizard, start, "pw"));
    let [mut boris, mut helen] = names.clone().map(|name| dial(&format!("{name} pw")));
    let conversation = format!("moo/@{}", names[0]);
    home.ok(&["who", "moo"]);
    assert!(names.iter().all(|name| users(&home).contains(name)));

    boris.send_line("@gender male\r\n@page_origin me is A pigeon lands, sent by %n.");
    boris.send_line("@page_echo me is Away until nine.");
    home.ok(&["send", "moo", "@wrap on"]);
    home.ok(&["run", "moo", "@linelength 60"]);
    let long = ["are you coming tonight"; 6].join(" or ");
    boris.send_line(format!("page {ada} {long}"));
    assert_eq!(home.wait_for_line(&conversation, &long)["alert"], true);
    reply(&home, AWKWARD).unwrap();
    boris.wait_for(&format!("pages, \"{AWKWARD}\""));
    home.wait_for_line(&conversation, "Away until nine.");
    home.ok(&["page", "moo", &names[0][..8].to_lowercase(), "by a short name"]);
    boris.wait_for("by a short name");
    home.fails(&["page", "moo", "Zqnobody", "hi"]);
    assert_eq!(screens(&home), ["main", &conversation[4..]]);
    assert!(!heard(&mut helen).contains("pages,"));

    helen.send_line(format!("whisper \"psst\" to {ada}"));
    assert_eq!(home.wait_for_line("moo", "psst")["alert"], true);
    wizard.send_line(format!(";boot_player($player_db:find(\"{ada}\"))"));
    let world = home.wait_for_state("moo", "disconnected");
    assert!(world["reason"].as_str().unwrap().contains("booted"), "{world}");
    assert_eq!(home.ok(&["search", "--regex", "zq.(the|door)"]), "");
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE"]
fn a_letter_that_is_saved_three_times_arrives_once_and_whole() {
    for settings in ["", "disabled_packages = 'simpleedit'"] {
        let (mut wizard, home, ada) = begin(settings);
        let name = create(&mut wizard, "Boris", "pw");
        let mut boris = dial(&format!("{name} pw"));
        home.ok(&["send", "moo", &format!("@send {name}")]);
        home.wait_for_line("moo", "[Type a line of input");
        home.ok(&["send", "moo", "tea"]);
        let letter = home.wait_for_json(&["edit", "list"], |_| true);
        let (id, path) = (letter["id"].to_string(), letter["path"].as_str().unwrap());
        let heading = fs::read_to_string(path).unwrap();
        let unaddressed = home.run_with_input(&["edit", "put", &id], "To: nobody at all\n\nLost");
        assert!(unaddressed.fails(1).contains("No recipients"));
        for body in ["Shall", "Shall we say", "Shall we say four?"] {
            fs::write(path, format!("{heading}{body}\n")).unwrap();
            home.run(&["edit", "sync", &id]);
        }
        for _ in 0..2 {
            home.ok(&["edit", "send", &id]);
        }
        home.ok(&["run", "moo", "look"]);
        boris.send_line("@mail\r\n@read last");
        boris.wait_for("Shall we say four?");
        let heard = heard(&mut boris).replace("You have new mail", "You have mail");
        assert_eq!(heard.matches("You have mail").count(), 1);

        boris.send_line(format!("@qsend {ada} subj=tea Four it is."));
        assert_eq!(home.wait_for_line("moo", &format!("from {name}"))["alert"], true);
    }
}

#[test]
#[ignore = "needs a live MOO at MOOMUX_LIVE, which is started again when it exits"]
fn the_world_comes_back_after_a_shutdown() {
    let (mut wizard, home, _) = begin("");
    wizard.send_line("@shutdown in 0 back soon");
    wizard.wait_for("Do you really want");
    wizard.send_line("yes");
    home.wait_for_line("moo", "the server shut down. Reconnecting.");
    let logins =
        || home.texts("moo", "output").iter().filter(|it| it.contains("\"ready\"")).count();
    eventually("the second login", || (logins() == 2).then_some(()));
}
