//! Timers, on real time. Their arithmetic is tested on simulated time, in the daemon.

use super::start;

#[test]
fn a_timer_runs_from_the_login_and_carries_on_through_a_restart() {
    let (home, mut peer) = start("[[worlds.moo.timers]]\nevery = '1s'\nsend = ['score', 'time']\n");
    peer.send_line("*** Connected ***");
    assert_eq!([peer.line(), peer.line()], ["score", "time"]);
    home.wait_for_line("moo", "A timer sent: time");
    home.ok(&["restart"]);
    peer.drain();
    peer.wait_for("score");
}

#[test]
fn a_timer_needs_one_period_of_at_least_a_second() {
    for (keys, cause) in [
        ("every = '500ms'", "from a second up"),
        ("every = '1m'\nidle = '1m'", "one of `every` and `idle`"),
        ("", "one of `every` and `idle`"),
    ] {
        let timer = format!("[[worlds.moo.timers]]\nsend = 'score'\n{keys}\n");
        let home =
            moomux_tests::Home::with_config(&format!("[worlds.moo]\naddress = 'demo://'\n{timer}"));
        assert!(home.fails(&["ls"]).contains(cause), "{keys}");
    }
}
