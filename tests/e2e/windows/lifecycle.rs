//! The keeper, the pipe and upgrades.

use moomux_tests::{Value, json};

use super::*;

#[test]
#[ignore = "needs Wine"]
fn a_tls_connection_lasts_through_a_restart_and_a_kill() {
    let (home, server) = (home(), Server::tls());
    let mut peer = home.connect("moo", &server);
    let first = home.status();
    talk(&home, &mut peer, "one");
    peer.send("half a ");
    home.ok(&["restart"]);
    peer.send_line("line");
    talk(&home, &mut peer, "two");
    let second = home.status()["pid"].clone();
    run(&home, &["taskkill", "/f", "/pid", &second.to_string()]).ok();
    talk(&home, &mut peer, "three");

    let last = home.status();
    assert!(first["pid"] != second && second != last["pid"]);
    assert_eq!((&first["keeper_pid"], server.accepted()), (&last["keeper_pid"], 1));
    assert_eq!(home.texts("moo", "output"), ["one", "half a line", "two", "three"]);
    home.ok(&["stop"]);
    peer.expect_close();
}

#[test]
#[ignore = "needs Wine"]
fn the_demo_outlives_a_restart() {
    let home = home();
    home.ok(&["demo", "--detach"]);
    home.wait_for_line("demo", "Lantern Rock");
    home.ok(&["restart"]);
    assert!(home.ok(&["run", "demo", "look"]).contains("Lamp Room"));
}

#[test]
#[ignore = "needs Wine"]
fn a_backup_is_restored_while_no_daemon_runs() {
    let (home, server) = (home(), Server::new());
    let mut peer = home.connect("moo", &server);
    talk(&home, &mut peer, "kept");
    home.ok(&["backup", "saved"]);
    talk(&home, &mut peer, "later");
    home.ok(&["stop"]);
    home.ok(&["restore", "saved", "--yes"]);
    assert_eq!(home.texts("moo", "output"), ["kept"]);
}

#[test]
#[ignore = "needs Wine"]
fn a_script_that_has_finished_asking_gets_every_answer() {
    let home = home();
    // The second is longer than a pipe's buffer.
    let padding = " ".repeat(200_000);
    let requests = format!(
        "{{\"id\":1,\"request\":\"status\"}}\n{{\"id\":2,{padding}\"request\":\"worlds\"}}\n"
    );
    let answers = home.run_with_input(&["rpc"], requests).json();
    let ids: Vec<&Value> = answers[1..].iter().map(|answer| &answer["reply"]["id"]).collect();
    assert_eq!(ids, [&json!(1), &json!(2)]);
}

#[test]
#[ignore = "needs Wine"]
fn the_socket_file_can_lead_only_to_a_pipe_of_ours() {
    let home = home();
    let bait = home.scratch().join("bait");
    fs::write(&bait, "").unwrap();
    fs::create_dir(home.paths().state()).unwrap();
    fs::write(home.paths().socket(), wine::path(&bait)).unwrap();
    home.ok(&["ls"]);
    assert_eq!(fs::read(bait).unwrap(), b"");
    assert!(fs::read_to_string(home.paths().socket()).unwrap().starts_with(r"\\.\pipe\moomux-"));
}

/// Unpacks a download in `folder`, and runs its installer.
fn install(home: &Home, folder: &str, binary: &[u8]) -> Output {
    let download = home.scratch().join(folder);
    let lines: Vec<_> = include_str!("../../../scripts/install.cmd").lines().collect();
    let installer = script(home, &format!("{folder}/install.cmd"), &lines);
    fs::write(download.join("moomux.exe"), binary).unwrap();
    run(home, &["cmd", "/c", &installer, &wine::path(&home.scratch().join("my programs"))])
}

#[test]
#[ignore = "needs Wine"]
fn the_installer_upgrades_a_running_moomux_and_keeps_its_connection() {
    let (mut home, server) = (home(), Server::tls());
    let (binary, installed) =
        (fs::read(wine::binary().unwrap()).unwrap(), home.scratch().join("my programs/moomux.exe"));
    install(&home, "first", &binary).ok();
    home.set_program(&installed);
    let mut peer = home.connect("moo", &server);

    let newer = [&binary[..], b"newer"].concat();
    assert!(install(&home, "second", &newer).ok().contains("The daemon is now"));
    assert!(fs::read(&installed).unwrap() == newer);
    let mapped = fs::read_to_string(format!("/proc/{}/maps", home.daemon_pid())).unwrap();
    assert!(mapped.contains("/moomux.exe") && !mapped.contains("moomux-old"), "{mapped}");
    talk(&home, &mut peer, "upgraded");
    assert_eq!(server.accepted(), 1);
}

#[test]
#[ignore = "needs Wine"]
fn a_binary_that_cannot_run_is_refused_and_after_a_kill_the_last_good_one_carries_on() {
    let (mut home, server) = (home(), Server::new());
    let installed = home.scratch().join("moomux.exe");
    fs::copy(wine::binary().unwrap(), &installed).unwrap();
    home.set_program(&installed);
    let mut peer = home.connect("moo", &server);
    home.set_program(wine::binary().unwrap());
    fs::rename(&installed, home.scratch().join("moomux-old-1.exe")).unwrap();
    fs::write(&installed, "MZ, and then the download broke off").unwrap();

    assert!(home.fails(&["restart"]).contains("moomux.exe"));
    home.kill_daemon();
    talk(&home, &mut peer, "still here");
    assert!(home.status()["fallback"].is_string());
}
