//! `edit`, here and through `--via`.

use std::fs;

use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Home, Mcp, Output, Peer, Running};

use super::{HOSTILE, connected, script, shown_harmlessly, via};

/// A world that hands over one verb.
struct Moo {
    home: Home,
    peer: Peer,
    mcp: Mcp,
}

impl Moo {
    fn new() -> Self {
        let (home, mut peer) = connected();
        let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
        Self { home, peer, mcp }
    }

    /// Sends the verb, and returns the edit's id and path.
    fn offer(&mut self, name: &str, code: &[&str]) -> (String, String) {
        self.mcp.send_verb(&mut self.peer, "#9:rub", name, code);
        let edit = self.home.wait_for_json(&["edit", "list"], |_| true);
        (edit["id"].to_string(), edit["path"].as_str().unwrap().into())
    }

    fn expect_upload(&mut self, code: &[&str], accept: bool) {
        self.mcp.expect_upload(&mut self.peer, code);
        self.peer.send_lines(match accept {
            true => &["0 errors.", "Verb programmed."][..],
            false => &["Line 2:  syntax error", "1 error(s).", "Verb not programmed."],
        });
    }

    fn open_edits(&self) -> usize {
        self.home.json(&["edit", "list"]).len()
    }
}

/// Starts `moomux ARGS` with a shell script for an editor.
fn with_editor(home: &Home, editor: &str, args: &[&str]) -> Running {
    let editor =
        format!("'{}' --flag", script(home, "my editor", &format!("shift\n{editor}")).display());
    Running::spawn(home.command(args).env("EDITOR", editor))
}

#[test]
fn put_prints_diagnostics_and_versions_can_be_compared_and_restored() {
    let mut moo = Moo::new();
    let (id, path) = moo.offer("lamp:rub", &["one;"]);
    let mut put = moo.home.spawn(&["edit", "put", &id]);
    put.write_line("one;\r\ntwo");
    put.close_stdin();
    moo.expect_upload(&["one;", "two"], false);
    let output = put.finish();
    assert_eq!(output.stdout, format!("{path}:2: syntax error\n"));
    output.fails(1);

    let home = &moo.home;
    assert_eq!(home.ok(&["edit", "get", &path]), "one;\ntwo\n");
    assert_eq!(home.ok(&["edit", "get", &id, "--version", "1"]), "one;\n");
    assert_eq!(home.json(&["edit", "history", &id]).len(), 2);
    assert_eq!(
        home.ok(&["edit", "diff", &id]),
        "--- version 1\n+++ draft\n@@ -1 +1,2 @@\n one;\n+two\n"
    );
    home.ok(&["edit", "restore", &id, "1"]);
    let send = home.spawn(&["edit", "send", &id]);
    moo.expect_upload(&["one;"], true);
    assert!(send.finish().ok().starts_with("Saved lamp:rub"));
    moo.home.ok(&["edit", "close", &id]);
    assert_eq!((moo.open_edits(), moo.home.json(&["edit", "list", "--closed"]).len()), (0, 1));
    assert!(
        moo.home.fails(&["edit", "open", &id]).contains(&format!("`moomux edit restore {id} "))
    );
}

#[test]
fn sync_reports_on_a_save_that_is_uploaded_once() {
    let mut moo = Moo::new();
    let (_, path) = moo.offer("lamp:rub", &["one;"]);
    fs::write(&path, "one;\ntwo\n").unwrap();
    let sync = moo.home.spawn(&["edit", "sync", &path]);
    moo.expect_upload(&["one;", "two"], false);
    let output = sync.finish();
    assert_eq!((output.code, output.stdout), (Some(1), format!("{path}:2: syntax error\n")));
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
    assert!(moo.home.fails(&["edit", "sync", "other.moo"]).contains("no open edit"));
}

#[test]
fn a_save_while_disconnected_fails_and_is_kept() {
    let mut moo = Moo::new();
    let (id, _) = moo.offer("lamp:rub", &["one;"]);
    moo.home.ok(&["disconnect", "moo"]);
    assert!(
        moo.home.run_with_input(&["edit", "put", &id], "two;\n").fails(1).contains("edit send")
    );
    assert_eq!(moo.home.ok(&["edit", "get", &id]), "two;\n");
}

#[test]
fn a_draft_is_exact_in_a_pipe_and_harmless_on_a_terminal() {
    let mut moo = Moo::new();
    let (id, _) = moo.offer(&format!("lamp{HOSTILE}"), &[HOSTILE]);
    assert_eq!(moo.home.ok(&["edit", "get", &id]), format!("{HOSTILE}\n"));
    for args in [&["edit", "list"][..], &["edit", "get", &id], &["edit", "get", &id, "--json"]] {
        shown_harmlessly(&moo.home, args);
    }
}

#[test]
fn the_editor_is_opened_and_a_good_save_closes_the_edit() {
    let mut moo = Moo::new();
    let mut edit =
        with_editor(&moo.home, r#"read go; echo 'two;' >> "$1""#, &["edit", "moo", "lamp:rub"]);
    moo.peer.expect_line("@edit lamp:rub");
    moo.offer("lamp:rub", &["one;"]);
    edit.write_line("go");
    moo.expect_upload(&["one;", "two;"], true);
    assert!(edit.finish().ok().starts_with("Saved lamp:rub"));
    assert_eq!(moo.open_edits(), 0);
}

#[test]
fn the_edit_stays_open_unless_it_ended_well() {
    let mut moo = Moo::new();
    let (id, _) = moo.offer("lamp:rub", &["one;"]);
    let open = |moo: &Moo, editor| with_editor(&moo.home, editor, &["edit", "open", &id]);
    assert!(open(&moo, "exit 0").finish().ok().contains("stays open"));
    assert!(open(&moo, "exit 3").finish().fails(1).contains("the editor failed"));
    let missing = Output::of(moo.home.command(&["edit", "open", &id]).env("VISUAL", "./none"), "");
    assert!(missing.fails(1).contains("set $EDITOR"));
    let refused = open(&moo, r#"echo two >> "$1""#);
    moo.expect_upload(&["one;", "two"], false);
    refused.finish().fails(1);
    assert_eq!(moo.open_edits(), 1);
}

#[test]
fn through_via_every_whole_save_of_a_local_copy_is_uploaded() {
    let (mut moo, here) = (Moo::new(), Home::new());
    let (id, _) = moo.offer("lamp:rub", &["one;"]);
    let editor = r#"echo "$1"
        { echo 'slow;'; sleep 0.5; echo 'write;'; } > "$1"; read next
        echo 'renamed;' > "$1.new"; mv "$1.new" "$1"; read next"#;
    let mut edit = with_editor(&here, editor, &["--via", &via(&moo.home), "edit", "open", &id]);
    let copy = std::path::PathBuf::from(edit.line());
    assert!(copy.starts_with(here.path()) && super::mode(&copy) == 0o600);
    moo.expect_upload(&["slow;", "write;"], true);
    edit.write_line("next");
    moo.expect_upload(&["renamed;"], true);
    edit.write_line("next");
    edit.finish().ok();
    assert_eq!((moo.open_edits(), copy.exists()), (0, false));
}

#[test]
fn through_via_the_local_copy_is_kept_when_the_far_end_goes() {
    let (mut moo, here) = (Moo::new(), Home::new());
    let (id, _) = moo.offer("lamp:rub", &["one;"]);
    let editor = r#"echo "$1"; read next; echo 'precious;' > "$1""#;
    let mut edit = with_editor(&here, editor, &["--via", &via(&moo.home), "edit", "open", &id]);
    let copy = edit.line();
    moo.home.ok(&["stop"]);
    edit.write_line("next");
    assert!(edit.finish().fails(1).contains(&format!("kept in {copy}")));
    assert_eq!(fs::read_to_string(copy).unwrap(), "precious;\n");
}

#[test]
#[ignore = "needs vim and neovim"]
fn a_modeline_in_a_draft_is_not_obeyed() {
    for program in ["vim", "nvim"] {
        let mut moo = Moo::new();
        let (id, _) = moo.offer("lamp:rub", &["/* vim: set tabstop=13: */"]);
        fs::write(moo.home.scratch().join("vimrc"), "set nocompatible modeline modelines=5")
            .unwrap();
        let editor = format!(
            "{program} -u vimrc -n -c 'call writefile([&tabstop], \"{program}.out\")' -c q"
        );
        moo.home.set_env("EDITOR", editor);
        assert_eq!(moo.home.terminal(&["edit", "open", &id], 80, 24).wait_for_exit(), Some(0));
        let tabstop = fs::read_to_string(moo.home.scratch().join(format!("{program}.out")));
        assert_eq!(tabstop.unwrap(), "8\n", "{program}");
    }
}
