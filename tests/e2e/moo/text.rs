use moomux_tests::json;

use super::*;

/// Sends `bytes`, and returns once they show as the unfinished line `prompt`.
fn send_and_pause(moo: &mut Moo, bytes: &[u8], prompt: &str) {
    moo.peer.send(bytes);
    moo.home.wait_for_json(&["ls"], |world| world["prompt"]["text"] == prompt);
}

#[test]
fn a_pause_inside_a_character_an_escape_or_a_command_changes_nothing() {
    let mut moo = Moo::with(&[]);
    send_and_pause(&mut moo, b"tea \xE2\x98", "tea ");
    send_and_pause(&mut moo, b"\x95 \x1b[38;5;2", "tea ☕ ");
    send_and_pause(&mut moo, b"08mamber\x1b[0m ab\xFF", "tea ☕ amber ab");
    moo.peer.send(b"\xFD\x1Fcd\r\n");
    let line = moo.home.wait_for_line("moo", "tea");
    assert_eq!(line["text"], "tea ☕ amber abcd");
    let span = &line["styles"][0];
    assert_eq!(
        (&span["start"], &span["end"], &span["style"]["fg"]),
        (&json!(8), &json!(13), &json!({"index": 208}))
    );
    assert_eq!(moo.peer.drain(), b"\xFF\xFB\x1F\xFF\xFA\x1F\0\x50\0\x18\xFF\xF0");
    assert_eq!(moo.column(&["ls"], "prompt"), [Value::Null]);
}

#[test]
fn every_line_ending_ends_one_line() {
    let mut moo = Moo::with(&[]);
    moo.peer.send(b"a\r\nb\n\rc\nd\r\0\r\ne\r");
    moo.peer.sync();
    moo.peer.send(b"\n\r\n");
    moo.peer.sync();
    assert_eq!(moo.output(), ["a", "b", "c", "d", "e", ""]);
}

#[test]
fn a_pinned_encoding_wins_over_the_servers_offer() {
    let server = Server::new();
    let home = Home::with_config(&format!(
        "[worlds.moo]\naddress = '{}'\nencoding = 'cp1252'",
        server.address()
    ));
    home.ok(&["connect", "moo", "--detach"]);
    let mut peer = server.accept();
    peer.send(b"\xFF\xFB\x2A\xFF\xFA\x2A\x01;UTF-8\xFF\xF0\x93hi\x94 \xC3\xA9\r\n");
    assert_eq!(home.wait_for_line("moo", "hi")["text"], "“hi” Ã©");
    home.ok(&["send", "moo", "“ÿ”"]);
    peer.expect_bytes(b"\x93\xFF\xFF\x94\r\n");
}

#[test]
fn without_a_pin_a_line_that_is_not_utf8_is_windows_1252() {
    let mut moo = Moo::with(&[]);
    moo.peer.send(b"\x93hi\x94\r\n\xC3\xA9\r\n");
    moo.peer.sync();
    assert_eq!(moo.output(), ["“hi”", "é"]);
}

#[test]
fn a_front_ends_size_goes_out_by_naws() {
    let mut moo = Moo::with(&[]);
    moo.peer.send(b"\xFF\xFD\x1F");
    moo.peer.drain();
    moo.home.rpc().call(json!({"resize": {"cols": 511, "rows": 240}}));
    assert_eq!(moo.peer.drain(), b"\xFF\xFA\x1F\x01\xFF\xFF\x00\xF0\xFF\xF0");
}

#[test]
fn no_control_sequence_leaves_the_daemon_by_any_path() {
    const HOSTILE: &str = "a\x1b]52;c;aGk=\x07\x1b[2J\x1b(0\x0e\u{9b}2Jb";
    let mut moo = Moo::with(&[USERLIST, PAGES, MULTIPLEX, SIMPLEEDIT, "dns-com-awns-status"]);
    moo.list(&format!("{{#2, \"{HOSTILE}\", 1, \"{HOSTILE}\"}}"));
    moo.say(&format!(
        "{HOSTILE}\n#$#{PAGES}-receive KEY from: #2 msg: \"{{\\\"{HOSTILE}\\\"}}\"\n\
         #$#{MULTIPLEX}-open KEY tag: \"{HOSTILE}\" name: \"{HOSTILE}\"\n\
         #$#dns-com-awns-status KEY text: \"{HOSTILE}\"\n\
         #$#{SIMPLEEDIT}-content KEY name: \"{HOSTILE}\" reference: \"{HOSTILE}\" type: \"{HOSTILE}\" content: x"
    ));
    for args in [
        &["who", "moo"][..],
        &["screens", "moo"],
        &["ls"],
        &["edit", "list"],
        &["search", "ab"],
        &["read", "moo/@ab"],
    ] {
        let printed = serde_json::to_string(&moo.home.json(args)).unwrap() + &moo.home.ok(args);
        assert!(printed.contains("ab"), "{args:?}: {printed}");
        assert!(
            !printed.contains("\\u00") && !printed.contains(|c: char| c.is_control() && c != '\n'),
            "{args:?}: {printed}"
        );
    }
}

#[test]
fn a_line_break_never_starts_a_second_command() {
    let mut moo = Moo::with(&[]);
    assert!(moo.home.fails(&["send", "moo", "look\n@quit"]).contains("line break"));
    assert!(moo.home.fails(&["page", "moo", "Bo\n@quit", "hi"]).contains("line break"));
    moo.home.ok(&["page", "moo", "Bo", "hi\r\n@quit"]);
    assert_eq!(moo.peer.drain_lines(), ["page Bo with hi @quit"]);
}
