//! Editors, their ways of saving, and a folder of pulled code.

use std::path::PathBuf;

use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Mcp, Running, eventually};

use super::*;

struct Editing {
    home: Home,
    peer: Peer,
    mcp: Mcp,
    draft: PathBuf,
}

impl Editing {
    fn new(name: &str) -> Self {
        let home = home();
        let mut peer = home.connect("moo", &Server::new());
        let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
        mcp.send_verb(&mut peer, "#1:rub", name, &["old;"]);
        let draft =
            home.wait_for_json(&["edit", "list"], |_| true)["path"].as_str().unwrap().into();
        Self { home, peer, mcp, draft }
    }

    fn upload(&mut self) -> Vec<String> {
        let mut set = self.mcp.expect(&mut self.peer, "dns-org-mud-moo-simpleedit-set");
        set.multiline.remove("content").unwrap()
    }
}

#[test]
#[ignore = "needs Wine"]
fn a_save_in_place_and_one_by_renaming_are_each_uploaded() {
    let mut editing = Editing::new("lamp:rub");
    fs::write(&editing.draft, "\u{feff}one;\r\ntwo;").unwrap();
    assert_eq!(editing.upload(), ["one;", "two;"]);
    editing.peer.send_line("Verb programmed.");

    let beside = editing.draft.with_extension("vsctmp");
    fs::write(&beside, "three;\r\n").unwrap();
    fs::rename(beside, &editing.draft).unwrap();
    assert_eq!(editing.upload(), ["three;"]);
}

#[test]
#[ignore = "needs Wine"]
fn a_draft_that_nobody_has_saved_is_not_uploaded() {
    let mut editing = Editing::new("lamp:rub");
    // Drafts settle in the order of their writing, so the first's upload would come first.
    editing.mcp.send_verb(&mut editing.peer, "#1:tap", "lamp:tap", &["other;"]);
    let second = editing.home.wait_for_json(&["edit", "list"], |edit| edit["id"] == 2);
    fs::write(second["path"].as_str().unwrap(), "saved;\n").unwrap();
    assert_eq!(editing.upload(), ["saved;"]);
}

#[test]
#[ignore = "needs Wine"]
fn a_file_that_is_still_open_is_not_uploaded_however_long_its_writer_pauses() {
    let mut editing = Editing::new("lamp:rub");
    let slow = script(&editing.home, "slow.cmd", &["echo first;", "set /p go=", "echo last;"]);
    let draft = wine::path(&editing.draft);
    let save = script(&editing.home, "save.cmd", &[&format!("cmd /c {slow} >{draft}")]);
    let mut editor = Running::spawn(editing.home.program("wine").args(["cmd", "/c", &save]));
    eventually("the first half", || {
        fs::read_to_string(&editing.draft).ok().filter(|text| text.contains("first"))
    });
    // No event says that a pause was not taken for the end.
    std::thread::sleep(std::time::Duration::from_secs(2));
    editor.write_line("go");
    assert_eq!(editing.upload(), ["first;", "last;"]);
}

#[test]
#[ignore = "needs Wine"]
fn an_editor_may_be_a_script_in_a_path_with_spaces_and_a_name_cannot_act_on_it() {
    let mut editing = Editing::new(r#"CON & echo %PATH% > wrong ..\..\x:y"#);
    assert_eq!(editing.draft.file_name().unwrap(), "1-CON-echo-PATH-wrong-x-y.moo");
    let editor = script(&editing.home, "my editor/code.cmd", &["echo %1;>%2"]);
    editing.home.set_env("VISUAL", format!(r#""{}" --wait"#, editor.trim_end_matches(".cmd")));
    let _command = editing.home.spawn(&["edit", "open", "1"]);
    assert_eq!(editing.upload(), ["--wait;"]);
}

#[test]
#[ignore = "needs Wine"]
fn code_is_pulled_changed_and_pushed() {
    let home = home();
    home.ok(&["connect", "demo://", "--name", "demo", "--detach"]);
    home.ok(&["code", "pull", "demo"]);
    let rub = home.scratch().join("50-lamp/rub.moo");
    let changed =
        fs::read_to_string(&rub).unwrap().replace("purrs", "sneezes").replace('\n', "\r\n");
    fs::write(&rub, changed.replace("sneezes.\");", "sneezes.\")")).unwrap();
    assert_eq!(home.run(&["code", "push"]).stdout, "50-lamp\\rub.moo:3: syntax error\n");
    fs::write(&rub, changed).unwrap();
    home.ok(&["code", "push", r"50-lamp\rub.moo"]);
    assert!(home.ok(&["run", "demo", "rub lamp"]).contains("It sneezes."));
    assert_eq!(home.json(&["code", "status"]).len(), 0);
}

#[test]
#[ignore = "needs Wine"]
fn a_draft_is_edited_through_via() {
    let (mut editing, mut near) = (Editing::new("lamp:rub"), home());
    near.set_env("WINEPATH", wine::path(wine::binary().unwrap().parent().unwrap()));
    near.set_env("VISUAL", script(&near, "editor.cmd", &["echo far;>%1"]));
    let via = format!(r#"set "MOOMUX_HOME={}" &&"#, wine::path(editing.home.path()));
    let _command = near.spawn(&["--via", &via, "edit", "open", "1"]);
    assert_eq!(editing.upload(), ["far;"]);
    assert_eq!(near.keeper_pid(), None);
}
