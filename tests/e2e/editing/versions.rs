use std::fs;

use super::*;

#[test]
fn a_save_while_disconnected_waits_and_goes_out_under_the_new_key() {
    let (mut moo, path) = editing(&["old"]);
    moo.home.ok(&["stop"]);
    fs::write(&path, "offline\n").unwrap();
    moo.wait_for_edit("unsent");
    moo.reconnect(&[SIMPLEEDIT]);
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
    let _sending = moo.home.spawn(&["edit", "send", "1"]);
    assert_eq!(moo.upload(), ["offline"]);
    fs::write(&path, "online\n").unwrap();
    assert_eq!(moo.upload(), ["online"]);
}

#[test]
fn a_second_copy_replaces_a_clean_draft_and_never_unsent_changes() {
    let (mut moo, path) = editing(&["one"]);
    moo.offer(&["two"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "two\n");
    fs::write(&path, "mine\n").unwrap();
    moo.upload();
    moo.say("Verb not programmed.");
    moo.offer(&["three"]);
    assert_eq!(
        (fs::read_to_string(&path).unwrap(), &moo.edit()["state"]),
        ("mine\n".into(), &"unsent".into())
    );
    assert_eq!(
        moo.column(&["edit", "history", "1"], "source"),
        ["server", "server", "local", "server"]
    );
    moo.home.ok(&["edit", "restore", "1", "4"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "three\n");
}

#[test]
fn a_draft_that_is_deleted_comes_back_with_the_next_daemon() {
    let (mut moo, path) = editing(&["kept"]);
    fs::remove_dir_all(path.parent().unwrap()).unwrap();
    moo.home.ok(&["restart"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "kept\n");
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
}

#[test]
fn a_draft_in_another_encoding_is_held_and_never_replaced() {
    let (mut moo, path) = editing(&[]);
    fs::write(&path, b"caf\xE9\n").unwrap();
    assert!(
        moo.wait_for_edit("unsent")["message"].as_str().unwrap().contains("line 1 is not UTF-8")
    );
    for args in [&["close", "1"][..], &["restore", "1", "1"], &["put", "1"]] {
        let refusal = moo.home.run_with_input(&[&["edit"], args].concat(), "other\n").fails(1);
        assert!(refusal.contains("UTF-8"), "{refusal}");
    }
    moo.offer(&[]);
    assert_eq!(fs::read(path).unwrap(), b"caf\xE9\n");
}

#[test]
fn two_mails_are_two_edits() {
    let mut moo = Moo::with(&[SIMPLEEDIT]);
    for name in ["MOOMail(a)", "MOOMail(b)"] {
        moo.say(&format!(
            "#$#{SIMPLEEDIT}-content KEY reference: sendmail name: {name} type: string content: x"
        ));
    }
    assert_eq!(moo.column(&["edit", "list"], "name"), ["MOOMail(a)", "MOOMail(b)"]);
}
