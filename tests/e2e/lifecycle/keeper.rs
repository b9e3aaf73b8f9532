//! The keeper and the daemon as processes.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use moomux_tests::process::{self, Signal};
use moomux_tests::{Output, binary};

use super::*;

fn in_foreground(home: &Home) -> Running {
    let keeper = home.spawn(&["daemon"]);
    home.wait_for_json(&["status"], |status| status["keeper_pid"] == keeper.pid());
    keeper
}

#[test]
fn stop_ends_both_processes_and_the_connection() {
    let (home, _server, mut peer) = connected();
    let pids = [home.daemon_pid(), home.keeper_pid().unwrap()];
    home.ok(&["send", WORLD, "last words"]);
    home.ok(&["stop"]);
    peer.expect_line("last words");
    peer.expect_close();
    pids.into_iter().for_each(process::wait_for_exit);
    assert_mentions(&home.fails(&["status"]), &["no daemon"]);
}

#[test]
fn a_signal_to_the_keeper_ends_everything_in_good_order() {
    for signal in [Signal::TERM, Signal::INT] {
        let (home, server) = (Home::new(), Server::new());
        let keeper = in_foreground(&home);
        let mut peer = home.connect(WORLD, &server);
        let daemon = home.daemon_pid();
        keeper.signal(signal);
        keeper.finish().ok();
        assert!(!process::is_running(daemon));
        peer.expect_close();
    }
}

#[test]
fn a_stuck_daemon_does_not_keep_the_keeper_from_ending() {
    let home = Home::new();
    let keeper = in_foreground(&home);
    let daemon = home.daemon_pid();
    process::signal(daemon, Signal::STOP);
    keeper.signal(Signal::TERM);
    keeper.finish().ok();
    assert!(!process::is_running(daemon));
}

#[test]
fn a_second_keeper_says_so_in_the_foreground_and_gives_way_when_detached() {
    let (home, _server, _peer) = connected();
    let status = home.status();
    assert_mentions(&home.fails(&["daemon"]), &["already running", "moomux stop"]);
    assert_eq!(home.ok(&["daemon", "--detached"]), "");
    assert_eq!(home.status(), status);
    assert_eq!(status["keeper_pid"], home.keeper_pid().unwrap());
}

#[test]
#[cfg(target_os = "linux")]
fn a_dropped_home_ends_a_process_that_holds_no_lock() {
    let home = Home::new();
    let mut straggler = Running::spawn(&mut home.program("cat"));
    straggler.write_line("running");
    assert_eq!(straggler.line(), "running");
    drop(home);
    process::wait_for_exit(straggler.pid());
}

#[test]
fn the_daemon_follows_its_keeper_out_and_the_next_pair_reconnects() {
    let (home, server, mut peer) = logged_in();
    let daemon = home.daemon_pid();
    process::signal(home.keeper_pid().unwrap(), Signal::KILL);
    process::wait_for_exit(daemon);
    peer.expect_close();
    home.ok(&["ls"]);
    await_login(&server);
}

#[test]
fn the_daemon_role_run_by_hand_points_to_the_right_command() {
    let home = Home::new();
    home.paths().create().unwrap();
    assert_mentions(&home.fails(&["daemon-worker"]), &["moomux daemon"]);
}

#[test]
fn closing_the_terminal_that_started_it_leaves_it_running() {
    let (home, server) = (Home::new(), Server::new());
    let mut terminal = home.terminal(&["connect", &server.address(), "--name", WORLD], 80, 24);
    let mut peer = server.accept();
    peer.send_line("Hello.");
    terminal.wait_for("Hello.");
    let status = home.status();
    terminal.kill();
    drop(terminal);
    peer.sync();
    assert_eq!(home.status(), status);
}

#[test]
fn every_file_is_private_whatever_the_umask() {
    let (home, server) = (Home::new(), Server::new());
    let mut shell = home.program("sh");
    shell.args(["-c", r#"umask 0; exec "$0" ls"#]).arg(binary());
    Output::of(&mut shell, "").ok();
    home.connect(WORLD, &server).sync();
    let paths = home.paths();
    let files = fs::read_dir(paths.state()).unwrap().map(|entry| entry.unwrap().path());
    for path in files.chain([paths.state().into(), paths.config().into()]) {
        let mode = fs::metadata(&path).unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "{} has mode {mode:o}", path.display());
    }
}
