use moomux_wire::{Charset, MAX_LINE, Telnet, TelnetEvent};
use proptest::prelude::*;

use crate::{reloaded, seeded};

pub fn client() -> Telnet {
    Telnet::client(Charset::default())
}

pub fn server() -> Telnet {
    Telnet::server(Charset::default(), &mut Vec::new())
}

pub fn feed(telnet: &mut Telnet, mut bytes: &[u8]) -> (Vec<TelnetEvent>, Vec<u8>) {
    let mut replies = Vec::new();
    let events = std::iter::from_fn(|| telnet.read(&mut bytes, &mut replies)).collect();
    assert!(bytes.is_empty());
    (events, replies)
}

pub fn lines(telnet: &mut Telnet, bytes: &[u8]) -> Vec<String> {
    let text = |event| if let TelnetEvent::Line { text, .. } = event { Some(text) } else { None };
    feed(telnet, bytes).0.into_iter().filter_map(text).collect()
}

#[test]
fn a_character_cut_anywhere_arrives_whole() {
    let bytes = "tea ☕ time\r\n".as_bytes();
    for cut in 1..bytes.len() {
        let mut telnet = client();
        assert!(lines(&mut telnet, &bytes[..cut]).is_empty());
        assert!("tea ☕ time".starts_with(&telnet.unfinished().unwrap()));
        assert_eq!(lines(&mut telnet, &bytes[cut..]), ["tea ☕ time"]);
    }
}

#[test]
fn a_simple_line_is_whole_in_utf_8_and_without_commands() {
    let simple = |mut bytes| client().read_simple_line(&mut bytes);
    assert_eq!(simple("\rtea ☕\r\nmore".as_bytes()), Some("tea ☕"));
    for bytes in [&b"unfinished"[..], b"caf\xe9\n", b"a\xff\xf9b\n"] {
        assert_eq!(simple(bytes), None);
    }
}

#[test]
fn a_command_cut_in_three_is_answered_once() {
    let cases: [(Telnet, &[u8]); 2] = [(client(), b"\xff\xfb\x1f"), (server(), b"\xff\xfc\x1f")];
    for (mut telnet, answer) in cases {
        assert_eq!(feed(&mut telnet, b"ab\xff"), (vec![], vec![]));
        assert_eq!(feed(&mut telnet, b"\xfd"), (vec![], vec![]));
        assert_eq!(feed(&mut telnet, b"\x1fcd").1, answer);
        assert_eq!(lines(&mut telnet, b"\r\n"), ["abcd"]);
    }
}

#[test]
fn every_kind_of_line_end_from_a_server_ends_one_line() {
    let mut telnet = client();
    assert_eq!(lines(&mut telnet, b"a\r\nb\n\rc\nd\r\0\r\ne\r"), ["a", "b", "c", "d"]);
    assert_eq!(lines(&mut telnet, b"\n\r\n"), ["e", ""]);
    assert_eq!(lines(&mut telnet, b"x\r#$#y\n\r"), ["x\r#$#y"]);
    assert_eq!(telnet.unfinished(), None);
}

#[test]
fn every_kind_of_enter_from_a_client_ends_one_line() {
    assert_eq!(lines(&mut server(), b"a\r\nb\r\0c\nd\n\re\r\r"), ["a", "b", "c", "d", "e", ""]);
}

#[test]
fn a_prompt_stays_unfinished() {
    let mut telnet = client();
    assert_eq!(feed(&mut telnet, b"Wren pa\xff\xf9").0, [TelnetEvent::Prompt]);
    assert_eq!(telnet.unfinished().as_deref(), Some("Wren pa"));
    assert_eq!(lines(&mut telnet, b"ges\r\nContinue? "), ["Wren pages"]);
    assert_eq!(telnet.finish().as_deref(), Some("Continue? "));
    assert_eq!(telnet.finish(), None);
}

#[test]
fn only_a_line_that_is_not_utf8_falls_back() {
    let line =
        |text: &str, fallback| TelnetEvent::Line { text: text.into(), fallback, truncated: false };
    let (events, _) = feed(&mut client(), b"\x93hi\x94\n\xe2hi\ncaf\xe9\ncaf\xc3\xa9\n");
    assert_eq!(
        events,
        [line("“hi”", true), line("âhi", true), line("café", true), line("café", false)]
    );
}

#[test]
fn an_undoubled_iac_swallows_nothing() {
    assert_eq!(lines(&mut client(), b"a\xff\xffb\nL'Ha\xff\nnext\n"), ["aÿb", "L'Haÿ", "next"]);
}

#[test]
fn an_endless_line_is_cut_once_between_characters() {
    let mut telnet = client();
    let endless = "☕".repeat(MAX_LINE);
    let text = "☕".repeat(MAX_LINE / 3);
    let (events, _) = feed(&mut telnet, endless.as_bytes());
    assert!(events == [TelnetEvent::Line { text, fallback: false, truncated: true }]);
    assert!(feed(&mut telnet, endless.as_bytes()).0.is_empty());
    assert!(serde_json::to_string(&telnet).unwrap().len() < 400);
    assert_eq!(lines(&mut telnet, b"\r\nnext\r\n"), ["next"]);
}

#[test]
fn a_line_of_exactly_the_limit_is_whole() {
    let text = "x".repeat(MAX_LINE);
    let (events, _) = feed(&mut client(), format!("\r{text}\r\n").as_bytes());
    assert!(events == [TelnetEvent::Line { text, fallback: false, truncated: false }]);
}

#[test]
fn an_unclosed_subnegotiation_is_given_up() {
    let mut telnet = client();
    let (events, _) =
        feed(&mut telnet, &[b"\xff\xfa\x18".as_slice(), &[b'x'; 9000], b"\n"].concat());
    assert_eq!(events[0], TelnetEvent::SubnegotiationTooLong);
    assert_eq!(lines(&mut telnet, b"\xff\xfa\x18lost\xff\xfb\x01talk\n"), ["talk"]);
    assert!(telnet.remote_echo());
}

#[test]
fn a_written_line_is_one_line_with_iac_doubled() {
    let mut out = Vec::new();
    client().write_line("say a\r\n@quit", &mut out);
    client().write_line_as(Charset::WINDOWS_1252, "ÿÿ☕", &mut out);
    assert_eq!(out, b"say a  @quit\r\n\xff\xff\xff\xff?\r\n");
}

fn stream() -> impl Strategy<Value = Vec<u8>> {
    let pieces: &[&[u8]] = &[
        b"\r",
        b"\n",
        b"\0",
        b"word",
        b"\xe2\x98\x95",
        b"\xff",
        b"\xff\xf9",
        b"\xff\xfb\x01",
        b"\xff\xfc\x01",
        b"\xff\xfd\x18",
        b"\xff\xfd\x1f",
        b"\xff\xfa",
        b"\xff\xf0",
        b"\xff\xfa\x18\x01\xff\xf0",
        b"\xff\xfa\x2a\x01;koi8-r\xff\xf0",
    ];
    let piece = prop_oneof![
        4 => prop::sample::select(pieces.to_vec()).prop_map(<[u8]>::to_vec),
        1 => any::<u8>().prop_map(|byte| vec![byte]),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn cuts_and_restarts_change_nothing(bytes in stream(), step in 1..9usize, is_client: bool) {
        let mut whole = if is_client { client() } else { server() };
        let mut cut = whole.clone();
        let (mut events, mut replies) = (Vec::new(), Vec::new());
        for mut chunk in bytes.chunks(step) {
            while let Some(event) = cut.read(&mut chunk, &mut replies) {
                events.push(event);
                cut = reloaded(&cut);
            }
            cut = reloaded(&cut);
        }
        prop_assert_eq!((events, replies), feed(&mut whole, &bytes));
        prop_assert_eq!(cut, whole);
    }

    #[test]
    fn taking_simple_lines_first_changes_nothing(bytes in stream(), step in 1..200usize) {
        let (mut whole, mut quick) = (client(), client());
        let (mut events, mut replies) = (Vec::new(), Vec::new());
        for mut chunk in bytes.chunks(step) {
            events.extend(std::iter::from_fn(|| match quick.read_simple_line(&mut chunk) {
                Some(text) => Some(TelnetEvent::Line { text: text.into(), fallback: false, truncated: false }),
                None => quick.read(&mut chunk, &mut replies),
            }));
        }
        prop_assert_eq!((events, replies), feed(&mut whole, &bytes));
        prop_assert_eq!(quick, whole);
    }

    #[test]
    fn what_one_end_writes_the_other_reads(text in "[^\r\n\0]*") {
        let mut out = Vec::new();
        client().write_line(&text, &mut out);
        prop_assert_eq!(lines(&mut server(), &out), [text]);
    }
}
