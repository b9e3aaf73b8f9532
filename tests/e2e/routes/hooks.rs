//! The user's programs, run on alerts with nothing attached.

use std::fs;

use moomux_tests::{Home, Value, eventually, process};

use super::{deliver, start};

/// A hook that runs `script` in the test's own directory.
fn hook(settings: &str, script: &str) -> String {
    format!("[[hooks]]\n{settings}\ncommand = ['sh', '-c', 'cd; {script}']\n")
}

fn wait_for_lines(home: &Home, file: &str, count: usize) -> Vec<String> {
    eventually(&format!("{count} lines in {file}"), || {
        let text = fs::read_to_string(home.scratch().join(file)).ok()?;
        (text.matches('\n').count() >= count).then(|| text.lines().map(String::from).collect())
    })
}

#[test]
fn a_hook_gets_its_own_alerts_as_json_and_hostile_text_stays_text() {
    let hooks = [
        hook("on = 'friend'", "touch wrong"),
        hook("world = 'other'", "touch wrong"),
        hook("on = ['page']\nworld = 'MOO'", "cat >> alerts"),
    ];
    let (home, mut peer) =
        start(&format!("[worlds.other]\naddress = 'demo://'\n{}", hooks.concat()));
    let text = r#"Bo pages, "'; touch ~/wrong; $(touch ~/wrong) \"""#;
    peer.send_line(format!("{text}\x1b]52;c;aGk=\x07"));

    let alert: Value = serde_json::from_str(&wait_for_lines(&home, "alerts", 1)[0]).unwrap();
    let fields = ["kind", "world", "screen", "from", "text"].map(|name| &alert[name]);
    assert_eq!(fields, ["page", "moo", "@Bo", "Bo", text]);
    // Hooks start in their order, so any wrong one has started by now, and may still be running.
    let daemon = home.daemon_pid();
    eventually("the hooks to end", || process::children(daemon).is_empty().then_some(()));
    assert!(!home.scratch().join("wrong").exists());
}

#[test]
fn a_hook_that_hangs_is_killed_with_its_children_and_holds_nothing_up() {
    let (home, mut peer) =
        start(&hook("timeout_seconds = 2", "sleep 600 & echo $! >> child; wait"));
    deliver(&home, &mut peer, &["Bo pages, \"hi\""]);
    process::wait_for_exit(wait_for_lines(&home, "child", 1)[0].parse().unwrap());
    eventually("the log's word on it", || {
        fs::read_to_string(home.paths().log()).ok().filter(|log| log.contains("stopped after 2 s"))
    });
}

#[test]
fn a_flood_runs_four_hooks_at_once_and_queues_a_bounded_number() {
    let script = "cat >> started; until test -e go || ! test -e started; do sleep 0.1; done";
    let (home, mut peer) = start(&hook("on = 'page'\ntimeout_seconds = 60", script));
    for _ in 0..5 {
        deliver(&home, &mut peer, &["Bo pages, \"flood\""; 40]);
    }
    assert_eq!(wait_for_lines(&home, "started", 4).len(), 4);

    fs::write(home.scratch().join("go"), "").unwrap();
    wait_for_lines(&home, "started", 4 + 64);
    peer.send_line("Bo pages, \"calm\"");
    let started = wait_for_lines(&home, "started", 4 + 64 + 1);
    assert!(started[4 + 64].contains("calm"), "{started:?}");
}

#[test]
fn a_hook_that_cannot_run_stops_no_other() {
    let missing = "[[hooks]]\ncommand = ['/nowhere/hook']\n";
    let (home, mut peer) = start(&format!("{missing}{}", hook("", "cat >> alerts")));
    peer.send_line("Bo pages, \"hi\"");
    wait_for_lines(&home, "alerts", 1);
    eventually("the log's word on it", || {
        fs::read_to_string(home.paths().log()).ok().filter(|log| log.contains("/nowhere/hook"))
    });
}
