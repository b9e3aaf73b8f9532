//! Faults that take a Linux namespace of the test's own: a real full disk and a dead network.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use moomux_tests::Output;

use super::*;

const OUTER: &str = "MOOMUX_TEST_OUTER_NAMESPACE";

/// Runs the calling test again under `unshare`, and `body` only in there.
fn in_namespace(flag: &str, kind: &str, body: fn()) {
    let ours = fs::read_link(format!("/proc/self/ns/{kind}")).unwrap();
    if let Some(outer) = env::var_os(OUTER) {
        assert_ne!(ours, outer, "the namespace is not private");
        return body();
    }
    let mut unshare = Command::new("unshare");
    unshare.args(["--map-root-user", flag]).arg(env::current_exe().unwrap()).env(OUTER, ours);
    let output = unshare.args(["--ignored", "--exact", thread::current().name().unwrap()]).output();
    let output = output.expect("unshare, from util-linux");
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.contains("1 passed"), "{said}");
}

fn run(program: &str, args: &[&str]) {
    Output::of(Command::new(program).args(args), "").ok();
}

#[test]
#[ignore = "needs unshare and mount"]
fn a_file_system_that_really_fills_loses_nothing() {
    in_namespace("--mount", "mnt", || {
        let home = Home::new();
        let (place, ballast) = (home.path().to_str().unwrap(), home.path().join("ballast"));
        run("mount", &["-t", "tmpfs", "-o", "size=8m", "tmpfs", place]);
        let fill = || {
            let mut file = fs::File::create(&ballast).unwrap();
            while file.write_all(&[0; 4096]).is_ok() {}
        };
        storage::rides_out_a_full_disk(&home, fill, || fs::remove_file(&ballast).unwrap());
        home.kill_all();
        run("umount", &["--lazy", place]);
    });
}

#[test]
#[ignore = "needs unshare, ip, nft and over a minute"]
fn a_dead_link_is_noticed_within_ninety_seconds_without_a_game_command() {
    in_namespace("--net", "net", || {
        run("ip", &["link", "set", "lo", "up"]);
        let worlds = [logged_in(), logged_in()];
        let rule =
            "table inet dead { chain in { type filter hook input priority 0; policy drop; }; }";
        run("nft", &[rule]);
        let cut = Instant::now();
        // One link is silent, and the other has a command on its way.
        worlds[1].0.ok(&["send", WORLD, "say into the void"]);
        for (home, _, _) in &worlds {
            while home.json(&["ls"])[0]["state"] == "connected" {
                assert!(cut.elapsed() < Duration::from_secs(90), "the loss went unnoticed");
                thread::sleep(Duration::from_secs(1));
            }
            wait_for_notice(home, "timed out");
        }
        run("nft", &["delete table inet dead"]);
        for (_home, server, mut old) in worlds {
            assert_eq!(await_login(&server).drain_lines(), [""; 0]);
            // The old socket is reset at its first packet, and had received nothing more.
            old.send_line("Anyone there?");
            assert_eq!(old.expect_close(), b"");
        }
    });
}
