use std::io::Read;
use std::net::TcpStream;
use std::time::{Duration, Instant};

use super::{PASSWORD, Proxied, has};

#[test]
fn wrong_passwords_are_slow_and_reveal_nothing() {
    let mut proxied = Proxied::new();
    proxied.moo.negotiate(&[("dns-com-awns-status", "1.0")]);
    proxied.say(&["private talk"]);
    let (mut stranger, start) = (proxied.stranger(), Instant::now());
    stranger.send_lines(["connect phone guess", "look", ",,recall 5", PASSWORD]);
    proxied.say(&["more private talk"]);
    let told = stranger.expect_close();
    assert!(start.elapsed() >= Duration::from_secs(3));
    assert!(has(&told, "Wrong password") && has(&told, "Too many attempts"));
    assert!(!has(&told, "private") && !has(&told, "#$#") && !has(&told, "Attached"));
    assert!(!has(&proxied.moo.drain(), "look"));
}

#[test]
fn hanging_up_does_not_shorten_the_wait() {
    let proxied = Proxied::new();
    let (mut guesser, start) = (proxied.stranger(), Instant::now());
    guesser.wait_for("moomux proxy");
    guesser.send_line("guess");
    drop(guesser);
    proxied.attach("phone");
    assert!(start.elapsed() >= Duration::from_secs(1));
}

#[test]
fn the_password_alone_will_do_and_goes_no_further() {
    let mut proxied = Proxied::new();
    let mut client = proxied.stranger();
    client.send_lines(["", "#$#soundpack hello", PASSWORD, "look"]);
    client.wait_for("Attached to moo as default");
    assert_eq!(proxied.moo.line(), "look");
    assert!(!proxied.home.ok(&["read", "moo", "--all"]).contains(PASSWORD));
}

#[test]
fn a_password_that_is_left_out_is_asked_for_without_echo() {
    let proxied = Proxied::new();
    let mut client = proxied.stranger();
    client.send_line("connect phone");
    client.expect_bytes(b"\xff\xfb\x01Password: ");
    client.send_line(PASSWORD);
    client.expect_bytes(b"\xff\xfc\x01");
    client.wait_for("Attached to moo as phone");
}

#[test]
fn half_finished_logins_are_capped_and_lock_nobody_out() {
    let proxied = Proxied::new();
    let mut attached = proxied.attach("laptop");
    let half_finished = || {
        let mut stranger = proxied.stranger();
        stranger.wait_for("moomux proxy");
        stranger.send("connect phone sesa");
        stranger
    };
    let mut strangers: Vec<_> = std::iter::repeat_with(half_finished).take(40).collect();
    let start = Instant::now();
    strangers[..8].iter_mut().for_each(|oldest| _ = oldest.expect_close());
    assert!(start.elapsed() < Duration::from_secs(20), "they only timed out");
    proxied.attach("phone");
    attached.sync();
}

#[test]
#[ignore = "needs half a minute"]
fn a_silent_connection_times_out() {
    let proxied = Proxied::new();
    let mut socket = TcpStream::connect(("127.0.0.1", proxied.port)).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(90))).unwrap();
    let mut told = Vec::new();
    socket.read_to_end(&mut told).unwrap();
    assert!(has(&told, "Timed out"));
}

#[test]
fn an_oversized_login_ends_the_connection() {
    let proxied = Proxied::new();
    let mut stranger = proxied.stranger();
    stranger.send([b'x'; (16 << 10) + 1]);
    assert!(has(&stranger.expect_close(), "too long"));
}
