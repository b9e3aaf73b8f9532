use super::*;

const TWIN: &str = "dns-uk-co-thc-gaming-multiplex";

#[test]
fn each_screen_has_its_own_history_input_and_unread_count() {
    for package in [MULTIPLEX, TWIN] {
        let mut moo = Moo::with(&[package]);
        moo.say(&format!(
            "#$#{package}-open KEY tag: chat name: \"Public chat\"\n\
             #$#{package}-msg KEY tag: chat line*: \"\" _data-tag: 81\n\
             #$#* 81 line: one\nin main\n#$#{package}-msg KEY tag: log line: unopened\n#$#* 81 line:  two"
        ));
        assert_eq!(moo.home.texts("moo/CHAT", "output"), ["one", " two"]);
        assert_eq!(moo.column(&["screens", "moo"], "title"), ["main", "Public chat", "log"]);
        assert_eq!(moo.column(&["screens", "moo"], "unread"), [2, 2, 1]);
        moo.home.ok(&["send", "moo/chat", "I am"]);
        assert_eq!(
            moo.peer.drain_lines(),
            [format!("#$#{package}-command {} tag: chat line: \"I am\"", moo.mcp.key)]
        );
    }
}

#[test]
fn with_both_names_on_offer_only_vmoos_is_used() {
    let mut moo = Moo::with(&[TWIN, MULTIPLEX]);
    moo.say(&format!("#$#{TWIN}-msg KEY tag: a line: x\n#$#{MULTIPLEX}-msg KEY tag: b line: x"));
    assert_eq!(moo.column(&["screens", "moo"], "screen"), ["main", "b"]);
}

#[test]
fn a_closed_screen_keeps_its_history_and_takes_no_typing() {
    let mut moo = Moo::with(&[MULTIPLEX]);
    for tag in ["a", "b", "c"] {
        moo.say(&format!("#$#{MULTIPLEX}-msg KEY tag: {tag} line: before"));
    }
    moo.say(&format!("#$#{MULTIPLEX}-close KEY tag: a"));
    moo.home.ok(&["close", "moo/b"]);
    assert!(moo.home.fails(&["send", "moo/a", "hi"]).contains("closed"));
    assert_eq!(moo.peer.drain_lines(), [format!("#$#{MULTIPLEX}-close {} tag: b", moo.mcp.key)]);

    moo.reconnect(&[MULTIPLEX]);
    moo.say(&format!("#$#{MULTIPLEX}-msg KEY tag: a line: after"));
    assert_eq!(moo.column(&["screens", "moo"], "open"), [true, true, false, false]);
    assert_eq!(moo.home.texts("moo/a", "output"), ["before", "after"]);
}

#[test]
fn a_tag_cannot_take_another_screens_name() {
    let mut moo = Moo::with(&[MULTIPLEX]);
    for tag in ["MAIN", "@Bo", "chat", "Chat", "../x", ""] {
        moo.say(&format!("#$#{MULTIPLEX}-msg KEY tag: \"{tag}\" line: x"));
    }
    assert_eq!(
        moo.column(&["screens", "moo"], "screen"),
        ["main", "MAIN-2", "at-Bo", "chat", "Chat-2", "../x", "screen"]
    );
    moo.home.ok(&["send", "moo/at-Bo", "hi"]);
    assert_eq!(moo.mcp.expect(&mut moo.peer, "dns-com-vmoo-multiplex-command").args["tag"], "@Bo");
}
