use std::net::TcpStream;

use moomux_tests::eventually;

use super::Proxied;

const END: &str = "[moomux] End of replay.";
const TIMING_MARK: &[u8] = b"\xff\xfd\x06";

#[test]
fn each_device_gets_just_what_it_missed() {
    let mut proxied = Proxied::new();
    proxied.say(&["old"]);
    let (phone, first) = proxied.catch_up("phone");
    assert!(first[0].contains("Replay: the latest"), "{first:?}");
    assert_eq!(first[first.len() - 2..], ["T old", END]);
    phone.close();

    proxied.say(&["one"]);
    proxied.catch_up("laptop").0.close();
    proxied.say(&["two"]);
    let heading = |lines| format!("[moomux] Replay: {lines} since you were here.");
    assert_eq!(proxied.catch_up("laptop").1, [&heading("1 line"), "T two", END]);
    let (phone, missed) = proxied.catch_up("PHONE");
    assert_eq!(missed, [&heading("4 lines"), "T one", "T (live)", "T two", "T (live)", END]);
    phone.close();
    assert_eq!(proxied.catch_up("phone").1, [""; 0]);
}

#[test]
fn a_replay_is_capped() {
    let mut proxied = Proxied::with("replay_lines = 2");
    proxied.catch_up("phone").0.close();
    proxied.say(&["1", "2", "3"]);
    let heading = "[moomux] Replay: the last 2 lines; recall has the earlier ones.";
    assert_eq!(proxied.catch_up("phone").1, [heading, "T 2", "T 3", END]);
}

#[test]
fn replay_is_turned_off_by_config_or_command() {
    let mut proxied = Proxied::with("no_replay = ['sounds']");
    let (mut phone, _) = proxied.catch_up("phone");
    phone.send_line(",,replay off");
    phone.wait_for("Replay is off");
    phone.close();
    proxied.say(&["bang"]);
    for device in ["sounds", "phone"] {
        assert_eq!(proxied.catch_up(device).1, [""; 0]);
    }
}

#[test]
fn what_a_hung_client_may_have_missed_comes_again() {
    let mut proxied = Proxied::new();
    let (mut hung, _) = proxied.catch_up("phone");
    hung.send(b"\xff\xfb\x1f");
    hung.expect_bytes(TIMING_MARK);
    hung.send(b"\xff\xfc\x06");
    hung.sync();
    let (mut witness, _) = proxied.catch_up("witness");
    proxied.say(&["41", "60"]);
    witness.wait_for("60");
    // With lines unread, this resets the connection, as killing a client does.
    drop(hung);

    let (_, mut again) = proxied.catch_up("phone");
    again.retain(|line| !line.contains("New from here"));
    assert!(again[0].contains("possibly seen"), "{again:?}");
    assert_eq!(again[1..], ["T (live)", "T 41", "T 60", END]);
}

#[test]
fn a_restart_drops_the_client_and_loses_no_line() {
    let mut proxied = Proxied::new();
    let (mut client, _) = proxied.catch_up("phone");
    proxied.home.kill_daemon();
    proxied.moo.send_line("during the crash");
    client.expect_close();
    proxied.home.ok(&["restart"]);
    proxied.say(&["after the restart"]);
    eventually("the port", || TcpStream::connect(("127.0.0.1", proxied.port)).ok());
    let (_, missed) = proxied.catch_up("phone");
    let news: Vec<_> =
        missed.iter().filter(|line| line.contains(" the ") && !line.contains("[moomux]")).collect();
    assert_eq!(news, ["T during the crash", "T after the restart"]);
}
