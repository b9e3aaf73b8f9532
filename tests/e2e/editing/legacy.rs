use std::fs;

use super::*;

#[test]
fn dots_and_the_readers_commands_are_escaped_both_ways() {
    let mut moo = Moo::with(&[]);
    moo.home.ok(&["send", "moo", "@notedit lamp.notes"]);
    moo.say(
        "#$# edit name: a: note upload: @set-note-text #1.notes\n..\n\n. @abort\n...two\n#$#raw\n.",
    );
    let edit = moo.edit();
    assert_eq!(
        (&edit["name"], &edit["upload"]),
        (&"a: note".into(), &"@set-note-text #1.notes".into())
    );
    assert_eq!(moo.notices("`@set-note-text #1.notes`"), 1);
    let path = edit["path"].as_str().unwrap();
    let text = fs::read_to_string(path).unwrap();
    assert_eq!(text, ".\n\n @abort\n..two\n#$#raw\n");

    fs::write(path, text + "@EDIT \n?\n.flush\n").unwrap();
    moo.peer.wait_for("@set-note-text #1.notes");
    for line in ["..", "", ". @abort", "...two", "#$\"#$#raw", ".@EDIT ", ".?", "..flush", "."] {
        assert_eq!(moo.peer.line(), line);
    }
    moo.say("Set notes property of lamp (#1).");
    moo.wait_for_edit("saved");
}

#[test]
fn a_forged_header_opens_nothing_and_swallows_no_talk() {
    let mut moo = Moo::with(&[]);
    moo.say("#$# edit name: x upload: @program me:x\nunasked");
    moo.home.ok(&["send", "moo", "@edit me:x"]);
    moo.say("#$# edit name: x upload: @recycle me\nunknown command");
    assert_eq!(moo.output(), ["unasked", "unknown command"]);
    assert_eq!((moo.home.json(&["edit", "list"]), moo.notices("upload_commands")), (vec![], 1));
}

#[test]
fn both_lists_can_be_extended() {
    let mut moo = Moo::with(&[]);
    moo.home.write_config(
        moo.home.read_config() + "edit_triggers = ['@lore']\nupload_commands = ['@set-lore']\n",
    );
    moo.reconnect(&[]);
    moo.home.ok(&["send", "moo", "@lore x"]);
    moo.say("#$# edit name: x upload: @set-lore x\n.");
    assert_eq!(moo.edit()["upload"], "@set-lore x");
}

#[test]
fn a_text_is_not_typed_at_a_login_prompt() {
    let mut moo = Moo::with(&[]);
    moo.home.ok(&["send", "moo", "@edit me:x"]);
    moo.say("#$# edit name: x upload: @program me:x\n.");
    moo.home.ok(&["disconnect", "moo"]);
    moo.home.ok(&["connect", "moo", "--detach"]);
    fs::write(moo.edit()["path"].as_str().unwrap(), "return 1;\n").unwrap();
    moo.wait_for_edit("unsent");
    assert_eq!(moo.server.accept().drain_lines(), [""; 0]);
}

#[test]
fn the_servers_own_line_editor_leads_to_advice() {
    let mut moo = Moo::with(&[]);
    let mut rpc = moo.home.rpc();
    let id = rpc.submit(moomux_tests::json!({"request_edit": {"world": "moo", "target": "me:x"}}));
    moo.peer.expect_line("@edit me:x");
    moo.say("Verb Editor\n\nDo a 'look' to get the list of commands, or 'help' for assistance.");
    assert!(rpc.reply(id).unwrap_err().to_string().contains("@edit-options +local"));
}
