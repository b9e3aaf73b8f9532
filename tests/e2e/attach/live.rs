//! The full-screen UI on a real core, where `connect wizard` needs no password.

use moomux_tests::{Home, live};

use crate::commands::script;

#[test]
#[ignore = "needs a MOO at MOOMUX_LIVE"]
fn a_verb_is_programmed_from_the_ui() {
    let mut home = Home::new();
    let editor = script(&home, "editor", r#"echo 'return 6 * 7;' > "$1""#);
    home.set_env("EDITOR", editor);
    let mut ui = home.terminal(&["connect", &live::address(), "--name", "moo"], 120, 40);
    ui.wait_for("moo/main");
    ui.type_line("connect wizard");
    home.wait_for_json(&["ls"], |world| world["packages"].to_string().contains("simpleedit"));
    let verb = format!("answer{}", ui.pid());
    for line in [
        "@edit-options +local",
        &format!("@verb me:{verb} this none this"),
        &format!("@edit me:{verb}"),
    ] {
        ui.type_line(line);
    }
    ui.wait_for("Saved ");
    ui.type_line(&format!(";me:{verb}()"));
    ui.wait_for("=> 42");
}
