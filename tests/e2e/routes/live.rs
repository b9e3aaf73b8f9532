//! `run` and routes against a real ToastCore.

use moomux_tests::{Home, live};

use super::{route, type_in};

#[test]
#[ignore = "needs a live ToastCore"]
fn run_prints_just_the_output_and_a_routed_screen_talks_both_ways() {
    let channel =
        route("match = '^You say, \"\\[(\\w+)\\] '\nscreen = '$1'\nsend_prefix = 'say [$1] '");
    let home =
        Home::with_config(&format!("[worlds.moo]\naddress = '{}'\n{channel}", live::address()));
    home.ok(&["connect", "moo", "--detach"]);
    home.ok(&["send", "moo", "connect wizard"]);
    home.wait_for_line("moo", "*** ");

    let runs: Vec<_> =
        (1..=3).map(|n| home.spawn(&["run", "moo", &format!(";{n} * 111")])).collect();
    let printed: Vec<_> = runs.into_iter().map(|run| run.finish().ok()).collect();
    assert_eq!(printed, ["=> 111\n", "=> 222\n", "=> 333\n"]);

    home.ok(&["send", "moo", "say [pub] one"]);
    home.wait_for_json(&["screens", "moo"], |screen| screen["screen"] == "pub");
    type_in(&home, "pub", "two");
    home.wait_for_line("moo/pub", "[pub] two");
    assert_eq!(
        home.texts("moo/pub", "output"),
        ["You say, \"[pub] one\"", "You say, \"[pub] two\""]
    );
    assert!(!home.texts("moo", "output").concat().contains("[pub]"));
}
