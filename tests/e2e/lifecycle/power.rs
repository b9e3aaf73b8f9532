//! Power cuts: whatever was not synced may be lost, sector by sector.
#![cfg(target_os = "linux")]

use std::fs;

use moomux_tests::faults::{Faults, rounds};
use moomux_tests::json;
use moomux_tests::packages::SIMPLEEDIT;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

/// What the user had been told by some moment.
struct Told {
    moment: usize,
    head: u64,
    versions: usize,
}

fn code(version: usize) -> String {
    format!("return {version};")
}

/// Floods, single lines and versions of an edit, across checkpoints and a restart.
fn play(home: &Home, faults: &Faults, server: &Server) -> (Vec<Told>, usize) {
    let mut random = StdRng::seed_from_u64(0);
    let mut peer = home.connect(WORLD, server);
    let mcp = peer.negotiate(&[(SIMPLEEDIT, "1.0")]);
    let (mut told, mut lines, mut versions) = (Vec::new(), 0, 0);
    let mut rpc = home.rpc();
    for step in 0..400 {
        let count = if step % 20 == 5 { random.random_range(100..600) } else { 1 };
        peer.send_lines(numbered(lines..lines + count));
        lines += count;
        if step % 25 == 0 {
            versions += 1;
            mcp.send_verb(&mut peer, "#1:v", "v", &[&code(versions)]);
        }
        peer.sync();
        let head =
            rpc.call(json!({"read": {"newest": true, "limit": 1}}))["lines"]["head"].as_u64();
        told.push(Told { moment: faults.moment(), head: head.unwrap(), versions });
        if step == 310 {
            home.ok(&["restart"]);
            rpc = home.rpc();
        }
    }
    home.kill_all();
    (told, lines)
}

#[test]
fn a_power_cut_leaves_a_prefix_and_every_version_and_reuses_no_seq() {
    let (mut home, server) = (Home::new(), Server::new());
    let faults = Faults::install(&mut home);
    faults.record();
    let (told, lines) = play(&home, &faults, &server);
    let (journal, truth) = (faults.journal(), numbered(0..lines));

    let mut shortened = 0;
    for round in 0..rounds(24) {
        let mut random = StdRng::seed_from_u64(round);
        let moment = random.random_range(told[0].moment..faults.moment());
        let told = told.iter().rfind(|told| told.moment <= moment).unwrap();
        let odds = [0.0, 0.5, 0.99, 0.999][round as usize % 4];
        let [database, log] = journal.cut(moment, || random.random_bool(odds));
        let after = Home::with_config(&home.read_config());
        after.paths().create().unwrap();
        fs::write(after.paths().database(), database).unwrap();
        fs::write(after.paths().state().join("history.db-wal"), log).unwrap();

        let read = after.json(&["read", WORLD, "--all"]);
        let is_new = |line: &Value| text(&line["text"]).contains("moomux was ended");
        let first_new = read.iter().position(is_new).unwrap_or_else(|| panic!("round {round}"));
        assert!(read[first_new]["seq"].as_u64().unwrap() > told.head, "round {round}");
        shortened += u64::from(read[first_new - 1]["seq"].as_u64().unwrap() < told.head);
        let output = read.iter().filter(|line| line["kind"] == "output");
        let output: Vec<_> = output.map(|line| text(&line["text"]).to_owned()).collect();
        assert_same_lines(&output, &truth[..output.len()]);

        let mut rpc = after.rpc();
        for version in 1..=told.versions {
            let kept = rpc.call(json!({"edit_text": {"id": 1, "version": version}}));
            assert_eq!(kept["text"], code(version) + "\n", "round {round}");
        }
        assert!(after.ok(&["repair"]).contains("sound"), "round {round}");
    }
    println!("{shortened} cuts cost lines that had been shown");
    assert!(shortened > 0, "no cut lost anything, so none was a test");
}
