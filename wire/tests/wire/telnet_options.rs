use moomux_wire::{Charset, Telnet, TelnetEvent, describe_commands};

use crate::telnet::{client, feed, lines, server};

fn answers(telnet: &mut Telnet, bytes: &[u8]) -> Vec<String> {
    describe_commands(&feed(telnet, bytes).1)
}

/// Carries `bytes` to `to`, and the answers back and forth until both are silent.
fn settle<'a>(mut from: &'a mut Telnet, mut to: &'a mut Telnet, mut bytes: Vec<u8>) {
    for _ in 0..8 {
        bytes = feed(to, &bytes).1;
        (from, to) = (to, from);
    }
    assert_eq!(bytes, b"");
}

#[test]
fn the_window_size_survives_the_wire() {
    let (mut telnet, mut out) = (client(), Vec::new());
    assert_eq!(answers(&mut telnet, b"\xff\xfd\x1f"), ["WILL NAWS"]);
    telnet.resize(511, 240, &mut out);
    telnet.resize(511, 240, &mut out);
    assert_eq!(out, b"\xff\xfa\x1f\x01\xff\xff\x00\xf0\xff\xf0");
    assert_eq!(feed(&mut server(), &out).0, [TelnetEvent::Resized { cols: 511, rows: 240 }]);
}

#[test]
fn a_size_waits_for_the_server_to_ask() {
    let (mut telnet, mut out) = (client(), Vec::new());
    telnet.resize(80, 24, &mut out);
    assert_eq!(out, b"");
    assert_eq!(answers(&mut telnet, b"\xff\xfd\x1f"), ["WILL NAWS", "SB NAWS 80x24"]);
}

#[test]
fn repeated_requests_start_no_loop() {
    let mut telnet = client();
    let requests = b"\xff\xfb\x56\xff\xfd\x22\xff\xfb\x03\xff\xfc\x63\xff\xfe\x63";
    assert_eq!(answers(&mut telnet, requests), ["DONT MCCP2", "WONT LINEMODE", "DO SGA"]);
    assert_eq!(answers(&mut telnet, requests), ["DONT MCCP2", "WONT LINEMODE"]);
    answers(&mut telnet, &requests.repeat(100));
    assert!(answers(&mut telnet, requests).is_empty());
    assert_eq!(answers(&mut telnet, b"text\xff\xfb\x56"), ["DONT MCCP2"]);
}

#[test]
fn every_timing_mark_is_answered() {
    for mut telnet in [client(), server()] {
        assert_eq!(feed(&mut telnet, &b"\xff\xfd\x06".repeat(100)).1, b"\xff\xfc\x06".repeat(100));
    }
}

#[test]
fn echo_is_reported_when_it_changes() {
    let (events, replies) = feed(&mut client(), b"\xff\xfb\x01\xff\xfb\x01\xff\xfc\x01");
    let echoes: Vec<_> =
        events.iter().filter(|event| matches!(event, TelnetEvent::Echo(_))).collect();
    assert_eq!(echoes, [&TelnetEvent::Echo(true), &TelnetEvent::Echo(false)]);
    assert_eq!(describe_commands(&replies), ["DO ECHO", "DONT ECHO"]);
}

#[test]
fn masking_that_flips_before_the_answer_ends_as_last_asked() {
    for flips in 1..6 {
        let (mut server, mut client, mut out) = (server(), client(), Vec::new());
        (1..=flips).for_each(|flip| server.hide_input(flip % 2 == 1, &mut out));
        settle(&mut server, &mut client, out);
        assert_eq!(client.remote_echo(), flips % 2 == 1);
    }
}

#[test]
fn terminal_types_end_by_repeating() {
    let mut telnet = client();
    assert_eq!(answers(&mut telnet, b"\xff\xfd\x18"), ["WILL TTYPE"]);
    let names = ["MOOMUX", "ANSI-TRUECOLOR", "MTTS 269", "MTTS 269"];
    let expected = names.map(|name| format!("SB TTYPE \\x00{name}"));
    assert_eq!(answers(&mut telnet, &b"\xff\xfa\x18\x01\xff\xf0".repeat(4)), expected);
}

#[test]
fn a_pinned_charset_wins() {
    let mut telnet = Telnet::client("CP1252".parse().unwrap());
    let offer = b"\xff\xfb\x2a\xff\xfa\x2a\x01;UTF-8\xff\xf0";
    assert_eq!(answers(&mut telnet, offer), ["DO CHARSET", "SB CHARSET \\x03"]);
    assert_eq!(lines(&mut telnet, b"\x93hi\x94\r\n\xc3\xa9\r\n"), ["“hi”", "Ã©"]);
}

#[test]
fn utf8_is_preferred_and_another_charset_is_followed() {
    let mut telnet = client();
    let offer = b"\xff\xfa\x2a\x01[TTABLE]\x01 KOI8-R UTF-8\xff\xf0";
    assert_eq!(answers(&mut telnet, offer), ["SB CHARSET \\x02UTF-8"]);
    assert_eq!(lines(&mut telnet, b"\x93\n"), ["“"]);
    let offer = b"\xff\xfa\x2a\x01;EBCDIC;KOI8-R\xff\xf0";
    assert_eq!(answers(&mut telnet, offer), ["SB CHARSET \\x02KOI8-R"]);
    assert_eq!(lines(&mut telnet, b"\xc4\xc1\n"), ["да"]);
}

#[test]
fn a_server_learns_its_clients_charset_and_prompt_mark() {
    let (mut opening, mut out) = (Vec::new(), Vec::new());
    let mut server = Telnet::server(Charset::default(), &mut opening);
    server.write_text("é", &mut out);
    server.mark_prompt(&mut out);
    settle(&mut server, &mut Telnet::client(Charset::WINDOWS_1252), opening);
    server.write_text("é", &mut out);
    server.mark_prompt(&mut out);
    assert_eq!(out, b"\xc3\xa9\xff\xf9\xe9\xff\xef");
}
