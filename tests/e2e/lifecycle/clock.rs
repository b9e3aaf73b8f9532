//! The wall clock is put right, or wrong, under a daemon that runs.
#![cfg(target_os = "linux")]

use moomux_shared::Time;

use super::writes::faulty;
use super::*;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// How many hours after the true time this is, to the nearest.
fn hours_ahead(time: &Value) -> i64 {
    let time: Time = serde_json::from_value(time.clone()).unwrap();
    ((time.0 - Time::now().0) / 1000 + HOUR / 2).div_euclid(HOUR)
}

#[test]
fn a_wait_is_as_long_after_the_clock_goes_back() {
    let ((home, faults), server) = (faulty(), Server::new());
    drop(home.connect(WORLD, &server));
    home.wait_for_state(WORLD, "waiting");
    faults.set_clock(-HOUR);
    home.kill_daemon();
    drop(server.accept());
    assert_eq!(hours_ahead(&home.wait_for_state(WORLD, "waiting")["retry_at"]), -1);
    server.accept().send_line("Back.");
    assert_eq!(hours_ahead(&home.wait_for_line(WORLD, "Back.")["time"]), -1);
}

#[test]
fn a_wrong_clock_erases_nothing_and_hides_nothing() {
    let (home, faults) = faulty();
    let mut peer = home.connect(WORLD, &Server::new());
    let config = home.read_config();
    let mut days = 30;
    let mut prune = || {
        days += 1;
        home.write_config(format!("{config}keep_days = {days}\n"));
        home.ok(&["restart"]);
    };
    for (round, offset) in [0, 400 * DAY, 0, -400 * DAY, 0].into_iter().enumerate() {
        faults.set_clock(offset);
        peer.send_lines(numbered(round * 300..(round + 1) * 300));
        peer.sync();
        prune();
    }
    let today = home.json(&["read", WORLD, "--since", "1h"]);
    assert_eq!(today.iter().filter(|line| line["kind"] == "output").count(), 1200);
    home.ok(&["stop"]);
    faults.set_clock(400 * DAY);
    prune();
    assert_same_lines(&home.texts(WORLD, "output"), &numbered(0..1500));
}
