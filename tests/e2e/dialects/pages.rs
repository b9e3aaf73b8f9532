use super::*;

const SENT: &str = "Your message has been sent.";

#[test]
fn a_page_under_a_pronoun_is_answered_to_its_sender_or_to_nobody() {
    let mut moo = Moo::new("");
    moo.say("Helen pages, \"earlier\"\nA pigeon lands, sent by Boris.\nHe pages, \"tonight?\"");
    assert_eq!(screens(&moo.home), ["main", "@Helen"]);
    assert_eq!(alerted(&moo.home)[0], "He pages, \"tonight?\"");
    moo.home.ok(&["restart"]);
    let refusal = reply(&moo.home, "secret").unwrap_err();
    assert!(refusal["message"].as_str().unwrap().contains("cannot tell who sent"), "{refusal}");
    assert!(moo.home.fails(&["send", "moo/@He", "secret"]).contains("pronoun"));
    assert_eq!(moo.peer.drain_lines(), [""; 0]);

    moo.say("Boris has connected.\nA pigeon lands, sent by Boris.\nHe pages, \"well?\"");
    assert_eq!(reply(&moo.home, "yes").unwrap()["screen"]["screen"], "@Boris");
    assert_eq!(moo.peer.drain_lines(), ["page Boris with yes"]);
}

#[test]
fn one_person_has_one_screen_once_the_userlist_shows_who_it_is() {
    let mut moo = Moo::new("");
    for who in ["bo", "#128"] {
        moo.page(who, SENT).ok();
    }
    moo.say("Boris pages, \"hello\"");
    assert_eq!(screens(&moo.home), ["main", "@bo", "@#128", "@Boris"]);
    moo.say(WHO);
    moo.page("bor", SENT).ok();
    moo.page("#128", SENT).ok();
    moo.home.ok(&["restart"]);
    assert_eq!(screens(&moo.home), ["main", "@Boris"]);
    assert_eq!(texts(&moo.home, "@Boris"), ["hi", "hi", "Boris pages, \"hello\"", "hi", "hi"]);
}

#[test]
fn a_conversation_with_someone_who_is_off_is_not_taken_for_an_abbreviation() {
    let mut moo = Moo::new("");
    moo.home.rpc().call(json!({"open_conversation": {"world": "moo", "who": "Hel"}}));
    assert!(moo.page("Bo", "Bo is not currently logged in.").fails(1).contains("not currently"));
    moo.say(WHO);
    assert_eq!(screens(&moo.home), ["main", "@Hel", "@Bo"]);
}

#[test]
fn what_was_typed_to_an_unconfirmed_or_refused_name_leaves_no_screen() {
    let mut moo = Moo::new("");
    moo.send("page bo hi");
    moo.say(SENT);
    let unknown = "\"Nobody\" is not the name of any player.";
    assert!(moo.page("Nobody", unknown).fails(1).contains(unknown));
    moo.home.ok(&["send", "moo/@Nobody", "hi"]);
    moo.say(unknown);
    assert_eq!(screens(&moo.home), ["main"]);
}

#[test]
fn the_servers_answer_shows_in_the_conversation_and_other_talk_does_not() {
    let mut moo = Moo::new("");
    moo.say(WHO);
    moo.page("Boris", "Helen waves.\nCy says, \"hm\"\nAway until nine.\nThe wind howls.").ok();
    moo.page("Boris", "You have Boris @gagged.").fails(1);
    moo.send(r#"page boris she said "no" \\o/"#);
    assert_eq!(
        texts(&moo.home, "@Boris"),
        ["hi", "Away until nine.", "hi", "You have Boris @gagged.", r"she said no \o/"]
    );
}

#[test]
fn another_commands_failure_is_not_the_pages() {
    let mut moo = Moo::new("");
    moo.send("xyzzy");
    moo.page("Boris", &format!("I don't understand that.\n{SENT}")).ok();
    moo.page("Boris", "I don't understand that.").fails(1);
}

#[test]
fn what_is_meant_for_the_player_alerts_and_their_own_doings_do_not() {
    let mut moo = Moo::new("mentions = ['маяк']");
    moo.say(
        "Set description property of Ada (#130).\nTo:       Ada (#130)\n[chat] * Ada waves.\n\
         -------Ada-------\n-----finished-----",
    );
    moo.say(WHO);
    moo.send("@rename me to Adele");
    moo.say("Name of #127 changed to \"Adele\", with aliases {\"Adele\"}.");
    moo.home.ok(&["restart"]);
    let meant = [
        "Bo whispers, \"psst\"",
        "You have new mail (2) from Bo (#3).",
        "Bo hugs Adele.",
        "Маяк горит",
    ];
    moo.say(&meant.join("\n"));
    assert_eq!(alerted(&moo.home), meant);
}

#[test]
fn a_page_that_is_read_in_one_place_is_read_in_both() {
    let mut moo = Moo::new("");
    let unread = |moo: &Moo| column(&moo.home, &["screens", "moo"], "unread");
    moo.say("Bo pages, \"one\"\nCy pages, \"two\"");
    let first = moo.home.wait_for_line("moo", "one")["seq"].clone();
    moo.home.rpc().call(json!({"mark_read": {"world": "moo", "screen": "main", "seq": first}}));
    assert_eq!(unread(&moo), ["0", "0", "1"]);
    moo.home.ok(&["read", "moo/@Cy", "--unread"]);
    assert_eq!(moo.home.ok(&["read", "moo", "--unread"]), "");
    moo.page("Cy", SENT).ok();
    assert_eq!(moo.home.ok(&["read", "moo/@Cy", "--unread"]), "");
}

#[test]
fn a_page_that_has_scrolled_out_of_the_window_stays_unread() {
    let mut moo = Moo::new("");
    moo.say(&format!("Bo pages, \"early\"{}\nThe last line.", "\nRain falls.".repeat(50)));
    let ui = moo.home.terminal(&["attach", "moo"], 80, 24);
    ui.wait_for("The last line.");
    moo.home.wait_for_json(&["screens", "moo"], |it| it["screen"] == "main" && it["unread"] == 0);
    assert_eq!(column(&moo.home, &["screens", "moo"], "unread"), ["0", "1"]);
}

#[test]
fn redacting_any_line_of_a_wrapped_page_erases_its_copy_too() {
    for piece in ["zq-first", "zq-last"] {
        let mut moo = Moo::new("");
        moo.say("Bo pages, \"zq-first part\n and the\n zq-last part\"\n Not the page's.");
        let whole = "Bo pages, \"zq-first part and the zq-last part\"";
        assert_eq!(texts(&moo.home, "@Bo"), [whole]);
        let seq = moo.home.wait_for_line("moo", piece)["seq"].to_string();
        moo.home.ok(&["redact", "moo", &seq, "--yes"]);
        assert_eq!(moo.home.ok(&["search", piece]), "");
        assert_eq!(texts(&moo.home, "@Bo"), [""; 0]);
        moo.home.wait_for_line("moo", "Not the page's.");
    }
}

#[test]
fn past_the_limit_on_screens_a_page_still_has_its_sender() {
    let mut moo = Moo::new("");
    let pages = moomux_tests::packages::PAGES;
    let key = moo.peer.negotiate(&[(pages, "1.0")]).key;
    let page = |number| format!("#$#{pages}-receive {key} from: #{number} msg: hi");
    moo.say(&Vec::from_iter((1..=1000).map(page)).join("\n"));
    assert!(texts(&moo.home, "main").ends_with(&["A page from #1000:".into(), "hi".into()]));
    moo.home.ok(&["read", "moo/@#7", "--unread"]);
    moo.say(&page(1001));
    assert_eq!(texts(&moo.home, "@#1001"), ["hi"]);
}
