use super::*;

#[test]
fn the_package_carries_a_conversation_both_ways() {
    let mut moo = Moo::with(&[USERLIST, PAGES]);
    moo.list(r#"{#3, "Bo", 1}"#);
    moo.say(&format!(r#"#$#{PAGES}-receive KEY from: #3 msg: "{{\"one\", \"two\"}}""#));
    assert_eq!(moo.home.texts("moo/@bo", "page"), ["one", "two"]);
    moo.home.ok(&["send", "moo/@BO", "a \"reply\""]);
    moo.home.ok(&["page", "moo", "Cy", "hi"]);
    let key = moo.mcp.key.clone();
    assert_eq!(
        moo.peer.drain_lines(),
        [
            format!(r#"#$#{PAGES}-send {key} to: #3 msg: "a \"reply\"""#),
            format!("#$#{PAGES}-send {key} to: Cy msg: hi"),
        ]
    );
    assert_eq!(moo.column(&["screens", "moo"], "screen"), ["main", "@Bo", "@Cy"]);
    assert_eq!(moo.home.texts("moo/@Bo", "input"), ["a \"reply\""]);
}

#[test]
fn an_in_band_page_stays_in_main_and_is_unread_once() {
    let mut moo = Moo::with(&[]);
    moo.home.ok(&["read", "moo", "--unread"]);
    moo.say(
        "You sense that Bo is looking for you in the hall.\nShe pages, \"hello\"\nCy pages, \"hi\"",
    );
    assert_eq!(moo.output().len(), 3);
    assert_eq!(moo.home.texts("moo/@Bo", "page"), ["Bo pages, \"hello\""]);
    assert_eq!(moo.column(&["screens", "moo"], "unread"), [0, 1, 1]);
    moo.say("Bo says, \"Di pages, \"fake\"\"");
    assert_eq!(moo.column(&["screens", "moo"], "unread"), [1, 1, 1]);
}

#[test]
fn a_page_typed_by_hand_and_its_refusal_show_in_the_conversation() {
    let mut moo = Moo::with(&[]);
    moo.home.ok(&["send", "moo", "page Bo are you there"]);
    moo.say("Cy is not currently logged in.\nBo is not currently logged in.");
    assert_eq!(
        moo.column(&["read", "moo/@Bo"], "text"),
        ["are you there", "Bo is not currently logged in."]
    );
    assert_eq!(moo.column(&["screens", "moo"], "screen"), ["main", "@Bo"]);
}

#[test]
fn a_gagged_players_page_is_not_shown_in_any_form() {
    let mut moo = Moo::with(&[USERLIST, PAGES]);
    moo.list(r#"{#3, "Bo", 1}"#);
    for who in ["Bo", "cy"] {
        moo.home.ok(&["gag", "moo", "add", who]);
    }
    moo.say(&format!(
        "#$#{PAGES}-receive KEY from: #3 msg: \"{{\\\"x\\\"}}\"\nCy pages, \"x\"\n\
         You sense that Cy is looking for you.\nHe pages, \"x\""
    ));
    assert_eq!(moo.column(&["read", "moo"], "text").last().unwrap(), "*** Connected ***");
    assert_eq!(moo.column(&["screens", "moo"], "unread"), [1]);
}

#[test]
fn a_world_can_have_its_own_patterns_and_command() {
    let mut moo = Moo::with(&[]);
    let pages = "[worlds.moo.pages]\ncommand = 'tell {who} {text}'\nincoming = ['^(?<from>\\w+) tells you']\n";
    moo.home.write_config(moo.home.read_config() + pages);
    moo.reconnect(&[]);
    moo.say("Bo tells you: hi\nCy pages, \"hi\"");
    moo.home.ok(&["send", "moo/@Bo", "hello"]);
    assert_eq!(moo.peer.drain_lines(), ["tell Bo hello"]);
    assert_eq!(moo.column(&["screens", "moo"], "screen"), ["main", "@Bo"]);
}
