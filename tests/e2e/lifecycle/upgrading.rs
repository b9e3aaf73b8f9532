//! What is installed proves itself, and a keeper holds on to nothing that is out of date.
#![cfg(target_os = "linux")]

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};

use moomux_tests::{Output, binary, eventually, process};

use super::handover::install;
use super::*;
use crate::commands::script;

fn image(pid: u32) -> u64 {
    fs::metadata(format!("/proc/{pid}/exe")).unwrap().ino()
}

fn point(link: &Path, to: &Path) {
    let _ = fs::remove_file(link);
    symlink(to, link).unwrap();
}

/// A connected home whose program is a link on its `PATH`, and that release's inode.
fn linked(server: &Server) -> (Home, Peer, PathBuf, u64) {
    let mut home = Home::new();
    let (old, link) = (home.scratch().join("old"), home.scratch().join("links/moomux"));
    let inode = install(&home, &old, "old");
    fs::create_dir(link.parent().unwrap()).unwrap();
    point(&link, &old);
    home.set_env("PATH", format!("{}:/usr/bin:/bin", link.parent().unwrap().display()));
    home.set_program("moomux");
    let peer = home.connect(WORLD, server);
    (home, peer, link, inode)
}

#[test]
fn an_upgrade_by_link_is_followed_and_the_keeper_follows_once_it_holds_nothing() {
    let server = Server::tls();
    let (home, mut peer, link, old) = linked(&server);
    assert_mentions(&home.ok(&["service", "install", "--print"]), &[link.to_str().unwrap()]);
    let new = install(&home, &home.scratch().join("new"), "new");
    point(&link, &home.scratch().join("new"));
    home.ok(&["restart"]);
    peer.sync();
    let (keeper, daemon) = (home.keeper_pid().unwrap(), home.daemon_pid());
    assert_eq!((image(keeper), image(daemon)), (old, new));

    home.ok(&["disconnect", WORLD]);
    eventually("the new keeper", || (image(keeper) == new).then_some(()));
    let mut peer = home.connect(WORLD, &server);
    assert_eq!((home.keeper_pid(), home.daemon_pid()), (Some(keeper), daemon));
    home.kill_daemon();
    peer.sync();
    home.ok(&["stop"]);
    process::wait_for_exit(keeper);
}

#[test]
fn a_binary_that_cannot_run_or_cannot_take_over_leaves_the_last_in_charge() {
    let server = Server::new();
    let (mut home, mut peer, link, _) = linked(&server);
    let good = install(&home, &home.scratch().join("good"), "good");
    point(&link, &home.scratch().join("good"));
    home.ok(&["restart"]);
    home.set_program(binary());
    fs::remove_file(home.scratch().join("good")).unwrap();

    let cut = home.scratch().join("cut");
    let mut shell = home.program("sh");
    shell.args(["-c", r#"head -c 500000 "$0" > "$1" && chmod +x "$1""#]).arg(binary()).arg(&cut);
    Output::of(&mut shell, "").ok();
    for broken in [script(&home, "mute", "true"), cut] {
        point(&link, &broken);
        let pid = home.daemon_pid();
        assert_mentions(&home.fails(&["restart"]), &["cannot take over", link.to_str().unwrap()]);
        assert_eq!(home.daemon_pid(), pid);
        home.kill_daemon();
        assert_eq!(image(home.daemon_pid()), good);
    }

    point(&link, &script(&home, "boaster", r#"[ "$1" = daemon-trial ] && echo ready"#));
    assert_mentions(&home.fails(&["restart"]), &["could not take over", "exit status: 1"]);
    assert_eq!(image(home.daemon_pid()), good);
    assert_mentions(&home.status()["warnings"].to_string(), &["could not take over"]);
    peer.sync();
    assert_eq!(server.accepted(), 1);
    home.ok(&["stop"]);
}

#[test]
fn a_trial_fails_on_a_later_releases_database() {
    let home = Home::new();
    assert_eq!(home.ok(&["daemon-trial"]), "ready\n");
    home.paths().create().unwrap();
    let database = rusqlite::Connection::open(home.paths().database()).unwrap();
    database.pragma_update(None, "user_version", 9999).unwrap();
    assert_mentions(&home.fails(&["daemon-trial"]), &["newer"]);
    assert_mentions(&home.fails(&["repair", "--yes"]), &["newer"]);
}

#[test]
fn a_restart_brings_the_callers_environment() {
    let (mut home, server) = (Home::new(), Server::new());
    let command = r#"['sh', '-c', 'echo "$SECRET$STALE"']"#;
    let address = server.address();
    home.write_config(format!(
        "[worlds.moo]\naddress = '{address}'\nuser = 'Wren'\npassword_command = {command}\n"
    ));
    home.set_env("STALE", "stale");
    home.ok(&["ls"]);
    home.unset_env("STALE");
    home.set_env("SECRET", PASSWORD);
    home.ok(&["restart"]);
    let environment = format!("/proc/{}/environ", home.keeper_pid().unwrap());
    eventually("the keeper to forget", || {
        fs::read_to_string(&environment)
            .ok()
            .filter(|it| it.contains("SECRET") && !it.contains("STALE"))
    });
    home.ok(&["connect", WORLD, "--detach"]);
    await_login(&server);
}

#[test]
fn the_keeper_has_no_file_signal_or_limit_of_its_starter() {
    let home = Home::new();
    let mut shell = home.program("sh");
    shell.args(["-c", r#"trap '' HUP QUIT; ulimit -S -t 100; "$0" ls 7> held"#]).arg(binary());
    Output::of(&mut shell, "").ok();
    for pid in [home.keeper_pid().unwrap(), home.daemon_pid()] {
        let mut open = fs::read_dir(format!("/proc/{pid}/fd")).unwrap().flatten();
        assert!(!open.any(|fd| fs::read_link(fd.path()).is_ok_and(|file| file.ends_with("held"))));
        let facts = |file| fs::read_to_string(format!("/proc/{pid}/{file}")).unwrap();
        let status = facts("status");
        let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:\t")).unwrap();
        assert_eq!(u64::from_str_radix(ignored, 16).unwrap() & 0b101, 0);
        assert!(!facts("limits").lines().any(|line| line.contains("cpu") && line.contains("100")));
    }
}

#[test]
fn a_home_that_is_deleted_or_moved_ends_its_processes() {
    let removals: [fn(&Path); 2] = [
        |home| fs::remove_dir_all(home).unwrap(),
        |home| fs::rename(home, home.with_extension("moved")).unwrap(),
    ];
    for remove in removals {
        let (home, _server, mut peer) = connected();
        peer.sync();
        let old = [home.keeper_pid().unwrap(), home.daemon_pid()];
        remove(home.path());
        home.ok(&["ls"]);
        let new = home.daemon_pid();
        peer.expect_close();
        old.into_iter().for_each(process::wait_for_exit);
        assert_eq!(home.daemon_pid(), new);
    }
}

#[test]
fn a_database_that_is_deleted_is_made_again() {
    let (home, _server, mut peer) = connected();
    fs::remove_file(home.paths().database()).unwrap();
    home.wait_for_json(&["read", WORLD], |line| text(&line["text"]).contains("was deleted"));
    home.ok(&["restart"]);
    peer.send_line("Kept.");
    home.wait_for_line(WORLD, "Kept.");
}

#[test]
fn a_command_starts_the_homes_service_rather_than_a_daemon_beside_it() {
    let mut home = Home::new();
    let start =
        format!(r#"IN_UNIT=1 '{}' daemon --detached > /dev/null 2>&1 &"#, binary().display());
    let systemctl = script(&home, "systemctl", &format!(r#"if [ "$2" = start ]; then {start} fi"#));
    home.set_env("PATH", systemctl.parent().unwrap());
    let is_in_unit = |home: &Home| {
        home.ok(&["ls"]);
        let environment = fs::read_to_string(format!("/proc/{}/environ", home.daemon_pid()));
        home.ok(&["stop"]);
        environment.unwrap().contains("IN_UNIT")
    };
    home.ok(&["ls"]);
    home.ok(&["service", "install"]);
    assert_eq!([is_in_unit(&home), is_in_unit(&home)], [false, true]);
    home.ok(&["service", "uninstall"]);
    assert!(!is_in_unit(&home));
}
