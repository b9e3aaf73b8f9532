//! Timers, on real time. Their arithmetic is tested on simulated time, in the daemon.

use super::{deliver, start, type_in};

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

/// The timers of a world that is asked nothing show that enough time has passed.
#[test]
fn a_timer_is_held_before_the_login_and_while_the_server_asks_for_anything() {
    const TIMER: &str = "[[worlds.moo.timers]]\nevery = '1s'\nsend = 'score'\ngroup = 'g'\n";
    let asked = |question: &[u8]| {
        let (home, mut peer) = start(TIMER);
        home.ok(&["group", "moo", "g", "off"]);
        deliver(&home, &mut peer, &["*** Connected ***"]);
        type_in(&home, "main", "sign book");
        peer.send(question);
        peer.drain();
        home.ok(&["group", "moo", "g", "on"]);
        (home, peer)
    };
    let mut held = [
        start(TIMER),
        asked(b"Sign it.\r\n\xff\xfb\x01"),
        asked(b"Your name? \xff\xf9"),
        asked(b"[Type lines of input; use `.' to end or `@abort' to abort the command.]\r\n"),
    ];
    let (_home, mut free) = asked(b"You sign it.\r\n");
    assert_eq!([free.line(), free.line()], ["score", "score"]);
    for (_, peer) in &mut held {
        assert_eq!(peer.drain(), b"");
    }

    let [.., (home, peer)] = &mut held;
    type_in(home, "main", ".");
    peer.send_line("Signed.");
    assert_eq!([peer.line(), peer.line()], [".", "score"]);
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
