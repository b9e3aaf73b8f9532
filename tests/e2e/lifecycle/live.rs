//! On a real ToastCore, where `connect wizard` logs in.

use std::fs;

use moomux_tests::{eventually, live};

use super::*;

/// Evaluates MOO statements that return an integer.
fn evaluate(home: &Home, statements: &str) -> i64 {
    let printed = home.ok(&["run", WORLD, &format!(";;{statements}")]);
    let value = printed.lines().find_map(|line| line.strip_prefix("=> ")?.split(' ').next());
    value.and_then(|value| value.parse().ok()).unwrap_or_else(|| panic!("no number in {printed:?}"))
}

/// Logs in as a new programmer, so that tests which run together displace nobody.
fn log_in_afresh(home: &Home, address: &str) {
    let name = format!("Keep{}", rand::random::<u32>());
    home.connect_trusting(WORLD, address);
    let wizard = Home::new();
    wizard.connect_trusting(WORLD, address);
    wizard.ok(&["send", WORLD, "connect wizard"]);
    wizard.wait_for_json(&["ls"], |world| world["packages"][0].is_string());
    let make = format!(r#"p = $wiz_utils:make_player("{name}", "")[1]; p.password = 0;"#);
    evaluate(&wizard, &format!("{make} $wiz_utils:set_programmer(p); return p.programmer;"));
    home.ok(&["send", WORLD, &format!("connect {name}")]);
    home.wait_for_json(&["ls"], |world| world["packages"].to_string().contains("simpleedit"));
}

fn edit_across_a_restart(home: &Home) {
    for command in ["@edit-options +local", "@verb me:answer this none this"] {
        home.ok(&["run", WORLD, command]);
    }
    // Seconds that have passed tell this connection from any later one.
    let connected_for = || evaluate(home, "return connected_seconds(player);");
    let before = eventually("a connected time", || Some(connected_for()).filter(|&time| time >= 3));
    let connected_at = || evaluate(home, "return player.last_connect_time;");
    let login = connected_at();
    home.ok(&["send", WORLD, "@edit me:answer"]);
    let edit = home.wait_for_json(&["edit", "list"], |_| true);

    home.ok(&["restart"]);
    home.kill_daemon();

    assert!(connected_for() >= before);
    assert_eq!(connected_at(), login);
    fs::write(text(&edit["path"]), "return 42;\n").unwrap();
    home.wait_for_json(&["edit", "list"], |edit| edit["state"] == "saved");
    assert_eq!(evaluate(home, "return player:answer();"), 42);
}

#[test]
#[ignore = "needs a live ToastCore with a TLS port"]
fn a_restart_in_the_middle_of_an_edit_goes_unnoticed_over_tcp_and_tls() {
    for address in [live::address(), live::tls_address()] {
        let home = Home::new();
        log_in_afresh(&home, &address);
        edit_across_a_restart(&home);
    }
}
