//! A front end that is slow, or gone, costs nothing and misses nothing.

use moomux_tests::process::{self, Signal};

use super::*;

/// What the daemon and the keeper hold that is not a file's, in MiB.
#[cfg(target_os = "linux")]
fn memory(home: &Home) -> u64 {
    let pids = [home.daemon_pid(), home.keeper_pid().unwrap()];
    pids.iter().map(|&pid| process::figure(pid, "status", "RssAnon")).sum::<u64>() >> 10
}

#[test]
fn a_stalled_front_end_holds_up_nobody_and_later_gets_everything() {
    const COUNT: usize = 200_000;
    let (home, _server, mut peer) = connected();
    let [mut slow, mut quick, stuck] = [(); 3].map(|()| follower(&home, &mut peer));
    slow.signal(Signal::STOP);
    stuck.signal(Signal::STOP);
    let lines = numbered(0..COUNT);
    peer.send_lines(&lines);
    // The others also saw the greetings of those that came after them.
    quick.wait_for(r#""line 0""#);
    assert_same_lines(&next_output(&mut quick, COUNT - 1), &lines[1..]);
    #[cfg(target_os = "linux")]
    assert!(memory(&home) < 40, "{} MiB", memory(&home));

    slow.signal(Signal::CONT);
    slow.wait_for(r#""line 0""#);
    assert_same_lines(&next_output(&mut slow, COUNT - 1), &lines[1..]);
    let keeper = home.keeper_pid().unwrap();
    home.ok(&["stop"]);
    process::wait_for_exit(keeper);
}

#[test]
fn a_front_end_that_hung_and_was_killed_can_get_exactly_what_it_missed() {
    let (home, _server, mut peer) = connected();
    let mut hung = follower(&home, &mut peer);
    peer.send_lines(numbered(1..41));
    let last: Value = serde_json::from_str(&hung.wait_for(r#""line 40""#)).unwrap();
    hung.signal(Signal::STOP);
    peer.send_lines(numbered(41..61));
    peer.sync();
    drop(hung);
    let missed = home.json(&["read", WORLD, "--after", &last["seq"].to_string()]);
    assert_eq!(missed.iter().map(|line| text(&line["text"])).collect::<Vec<_>>(), numbered(41..61));
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs a few minutes"]
fn memory_levels_off_whatever_the_server_sends() {
    let (home, server, mut peer) = connected();
    let mut feed = |cycles: Range<usize>| {
        for cycle in cycles {
            let mut front_end = home.rpc();
            front_end.follow();
            peer.send_lines(numbered(cycle * 1000..(cycle + 1) * 1000));
            peer.sync();
        }
        memory(&home)
    };
    let (early, late) = (feed(0..500), feed(500..2000));
    assert!(late <= early + 4 && late < 40, "from {early} MiB to {late} MiB");

    let mcp = peer.negotiate(&[("dns-org-mud-moo-simpleedit", "1.0")]);
    let about = [("reference", "#5:rub"), ("name", "lamp:rub"), ("type", "moo-code")];
    let tag = mcp.open(&mut peer, "dns-org-mud-moo-simpleedit-content", &about, &["content"]);
    let filler = "x".repeat(1 << 20);
    let content = format!("#$#* {tag} content: {}\r\n", &filler[..1000]).repeat(1000);
    let endless: [(&[u8], &str, &[u8]); 3] =
        [(b"", &filler, b"\r\n"), (b"\xff\xfa\x18", &filler, b"\xff\xf0"), (b"", &content, b"")];
    for (start, mebibyte, end) in endless {
        let notices = |home: &Home| {
            let query = serde_json::json!({"count": {"world": WORLD, "kind": "notice"}});
            home.rpc().call(query)["count"].as_u64().unwrap()
        };
        let before = notices(&home);
        peer.send(start);
        (0..100).for_each(|_| peer.send(mebibyte));
        let during = memory(&home);
        peer.send(end);
        peer.sync();
        assert!(during < late + 48, "from {late} MiB to {during} MiB");
        assert_eq!(notices(&home), before + 1, "what was cut is reported once");
    }
    assert_eq!(server.accepted(), 1);
}
