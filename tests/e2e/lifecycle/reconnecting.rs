//! When a world comes back by itself, and when it must not.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use moomux_tests::process::{self, Signal};

use super::*;

/// Asserts that the world has given up, and that `ls` and the history say why.
#[track_caller]
fn assert_stays_down(home: &Home, server: &Server, why: &str) {
    let world = home.wait_for_state(WORLD, "disconnected");
    assert_mentions(text(&world["reason"]), &[why]);
    assert_mentions(&home.texts(WORLD, "notice").join("\n"), &[why]);
    // Neither a new daemon nor a reboot changes its mind.
    home.kill_daemon();
    home.wait_for_state(WORLD, "disconnected");
    home.kill_all();
    home.wait_for_state(WORLD, "disconnected");
    assert_eq!(server.accepted(), 1);
}

fn last_words(mut peer: Peer, line: &str) {
    peer.send_line(line);
    peer.close();
}

#[test]
fn a_lost_connection_logs_in_again_marks_the_gap_and_replays_nothing() {
    let (home, server, mut peer) = logged_in();
    home.ok(&["send", WORLD, "say once"]);
    peer.expect_line("say once");
    last_words(peer, "Before the gap.");
    let mut peer = await_login(&server);
    peer.send_lines(["*** Connected ***", "After the gap."]);
    assert_eq!(peer.drain_lines(), [""; 0]);
    let lines = home.json(&["read", WORLD, "--all"]);
    let mut gap = lines.iter().skip_while(|line| line["text"] != "Before the gap.");
    assert_eq!(gap.nth(1).unwrap()["kind"], "notice");
}

#[test]
fn a_server_that_shuts_down_is_tried_until_it_is_back() {
    let (home, server, peer) = logged_in();
    let port = server.port();
    drop(server);
    last_words(peer, "*** Shutting down: shutdown signal received ***");
    home.wait_for_json(&["ls"], |world| {
        world["state"] == "waiting" && text(&world["reason"]).contains("refused")
    });
    assert_mentions(&home.fails(&["send", WORLD, "say too soon"]), &["not connected"]);
    // The wait goes on under a new daemon.
    home.kill_daemon();
    let server = Server::on(Ipv4Addr::LOCALHOST, port);
    assert_eq!(await_login(&server).drain_lines(), [""; 0]);
}

#[test]
fn a_server_that_accepts_and_closes_gets_growing_delays() {
    let (_home, server, mut peer) = connected();
    // The first try is due within 2 s, so only delays that grow can pass that.
    let mut attempts = 0;
    loop {
        let closed = Instant::now();
        peer.close();
        peer = server.accept();
        attempts += 1;
        if attempts > 1 && closed.elapsed() > Duration::from_secs(3) {
            break;
        }
        assert!(attempts < 6, "the delay is not growing");
    }
}

#[test]
fn worlds_that_fall_together_do_not_return_together() {
    let (home, server) = (Home::new(), Server::new());
    let peers = ["a", "b", "c", "d", "e", "f"].map(|world| home.connect(world, &server));
    let mut rpc = home.rpc();
    rpc.follow();
    let daemon = home.daemon_pid();
    process::signal(daemon, Signal::STOP);
    drop(peers);
    process::signal(daemon, Signal::CONT);
    let due = ["a", "b", "c", "d", "e", "f"].map(|name| {
        let world = rpc.wait_for_event("world", |w| w["world"] == name && w["state"] == "waiting");
        text(&world["retry_at"]).parse::<jiff::Timestamp>().unwrap().as_millisecond()
    });
    assert!(due.iter().max().unwrap() - due.iter().min().unwrap() > 20, "{due:?}");
}

#[test]
fn the_users_disconnect_is_final() {
    let (home, server, mut peer) = logged_in();
    home.ok(&["disconnect", WORLD]);
    peer.expect_close();
    assert_stays_down(&home, &server, "you asked to");
}

#[test]
fn a_disconnect_ends_the_waiting() {
    let (home, server, peer) = logged_in();
    drop(server);
    peer.close();
    home.wait_for_state(WORLD, "waiting");
    home.ok(&["disconnect", WORLD]);
    let world = home.json(&["ls"]).remove(0);
    assert!(world["state"] == "disconnected" && world["retry_at"].is_null(), "{world}");
}

#[test]
fn quitting_is_final_even_with_no_farewell() {
    let (home, server, mut peer) = logged_in();
    home.ok(&["send", WORLD, "@quit"]);
    peer.expect_line("@quit");
    peer.close();
    assert_stays_down(&home, &server, "you quit");
}

#[test]
fn a_refused_login_is_not_tried_again() {
    let server = Server::new();
    let home = Home::with_config(&login_config(&server.address()));
    home.ok(&["connect", WORLD, "--detach"]);
    let refusal = "Either that player does not exist, or has a different password.";
    last_words(await_login(&server), refusal);
    assert_stays_down(&home, &server, "login");
}

#[test]
fn the_login_time_out_is_final() {
    let (home, server, peer) = connected();
    last_words(peer, "*** Timed-out waiting for login. ***");
    assert_stays_down(&home, &server, "login");
}

#[test]
fn being_booted_is_final() {
    let (home, server, peer) = logged_in();
    last_words(peer, "*** Disconnected ***");
    assert_stays_down(&home, &server, "boot");
}

#[test]
fn toastcores_boot_message_which_is_an_empty_line_is_final() {
    let (home, server, mut peer) = logged_in();
    peer.send_line("ANSI Version 2.7 is currently active.");
    last_words(peer, "");
    assert_stays_down(&home, &server, "boot");
}

#[test]
fn another_servers_empty_line_is_no_boot() {
    let (_home, server, peer) = logged_in();
    last_words(peer, "");
    await_login(&server);
}

#[test]
fn reconnecting_can_be_turned_off() {
    let server = Server::new();
    let home = Home::with_config(&(login_config(&server.address()) + "reconnect = false\n"));
    home.ok(&["connect", WORLD, "--detach"]);
    await_login(&server).close();
    assert_stays_down(&home, &server, "closed");
}

#[test]
fn a_character_that_moved_to_another_connection_is_not_fought_over() {
    let (home, server, peer) = logged_in();
    last_words(peer, "*** Redirecting connection to new port ***");
    assert_stays_down(&home, &server, "another");
}

#[test]
fn an_announced_close_is_final_and_its_reason_is_shown() {
    let (home, server, mut peer) = logged_in();
    let mcp = peer.negotiate(&[("dns-com-vmoo-client", "1.0")]);
    last_words(peer, &mcp.line("dns-com-vmoo-client-disconnect", &[("reason", "Go to bed")]));
    assert_stays_down(&home, &server, "Go to bed");
}

#[test]
fn a_farewell_that_a_player_imitated_does_not_stop_reconnecting() {
    let (_home, server, mut peer) = logged_in();
    peer.send_line("*** Redirecting connection to new port ***");
    last_words(peer, "Bo giggles.");
    await_login(&server);
}

#[test]
fn a_loss_while_the_machine_slept_is_noticed_on_waking() {
    let (home, server, mut peer) = logged_in();
    let pids = [home.keeper_pid().unwrap(), home.daemon_pid()];
    pids.into_iter().for_each(|pid| process::signal(pid, Signal::STOP));
    peer.send_line("While you slept.");
    drop(peer);
    pids.into_iter().for_each(|pid| process::signal(pid, Signal::CONT));
    assert_eq!(await_login(&server).drain_lines(), [""; 0]);
    home.wait_for_line(WORLD, "While you slept.");
}

#[test]
fn after_a_reboot_connected_and_autoconnect_worlds_return_and_seqs_still_grow() {
    let (home, server, mut peer) = logged_in();
    peer.send_line("Before the reboot.");
    let before = home.wait_for_line(WORLD, "Before the reboot.");
    home.kill_all();
    let (eager, idle) = (Server::new(), Server::new());
    home.write_config(format!(
        "{}[worlds.eager]\naddress = '{}'\nautoconnect = true\n[worlds.idle]\naddress = '{}'\n",
        home.read_config(),
        eager.address(),
        idle.address()
    ));
    home.wait_for_state("idle", "disconnected");
    eager.accept().sync();
    await_login(&server).send_line("After the reboot.");
    let after = home.wait_for_line(WORLD, "After the reboot.");
    assert!(after["seq"].as_u64() > before["seq"].as_u64());
    assert_eq!(home.wait_for_line(WORLD, "Before the reboot."), before);
    assert_eq!(idle.accepted(), 0);
}

#[test]
fn a_restart_does_not_connect_an_autoconnect_world_that_the_user_closed() {
    let server = Server::new();
    let home = Home::with_config(&(login_config(&server.address()) + "autoconnect = true\n"));
    home.ok(&["ls"]);
    let _peer = await_login(&server);
    home.ok(&["disconnect", WORLD]);
    home.ok(&["restart"]);
    assert_eq!(home.json(&["ls"])[0]["state"], "disconnected");
}
