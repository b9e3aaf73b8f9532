//! Changing things from the input.

use super::*;

#[test]
fn aliases_keys_highlights_and_settings_apply_at_once_and_are_saved() {
    let mut moo = Moo::in_home(Home::with_config("# Mine.\n[ui]\nhints = true # yes\n"));
    let mut ui = moo.ui(80, 24);
    for (typed, said) in [
        ("/alias gv give $2 to $1", "Saved the alias gv."),
        ("/alias GV hand $2 to $1", "Saved the alias GV."),
        ("/bind F5 \"true", "F5 now enters"),
        (r"/hilite \bfire\b bold red", "is bold red from now on"),
        ("/set wrap_indent lots", "wrap_indent is as it was"),
        ("/set password_command rm", "cannot be set from here"),
        ("/set encoding klingon", "unknown encoding"),
        ("/bind x look", "needed for typing"),
        ("/set colors.notice bold 99", "Saved colors.notice"),
        ("/set timestamps on", "Saved timestamps = true."),
    ] {
        ui.type_line(&format!("\x15{typed}"));
        ui.wait_for(said);
    }
    moo.store(["a fire"]);
    let config = moo.home.read_config();
    assert!(config.starts_with("# Mine.\n[ui]\nhints = true # yes\n"), "{config}");
    for mut ui in [moo.ui(80, 24), ui] {
        assert!(cell_at(&ui, "fire").bold());
        assert_eq!(locate(&ui, "a fire").1, 7);
        ui.send("gv Bo lamp\r\x1b[15~");
        moo.peer.expect_line("hand lamp to Bo");
        moo.peer.expect_line("\"true");
    }
    let undo = "/alias\n/bind\n/unalias gv\n/unbind f5\n/unset timestamps\ngv\n";
    let shown = moo.home.run_with_input(&["attach"], undo).ok();
    assert!(shown.contains("gv: hand $2 to $1") && shown.contains("F5: \"true"), "{shown}");
    moo.peer.expect_line("gv");
    let config = moo.home.read_config();
    assert!(!config.contains("f5") && !config.contains("timestamps"), "{config}");
}
