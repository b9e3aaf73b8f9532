use moomux_wire::gmcp::{MAX_MESSAGE, Message};
use moomux_wire::{Telnet, TelnetEvent, describe_commands};
use serde_json::{Value, json};

use crate::reloaded;
use crate::telnet::{client, feed, lines, server};

const WILL: &[u8] = b"\xff\xfb\xc9";
const DO: &[u8] = b"\xff\xfd\xc9";
const DONT: &[u8] = b"\xff\xfe\xc9";

fn framed(text: &str) -> Vec<u8> {
    [b"\xff\xfa\xc9", text.as_bytes(), b"\xff\xf0"].concat()
}

fn agreed() -> Telnet {
    let mut telnet = client();
    telnet.want_gmcp(true, &mut Vec::new());
    assert_eq!(feed(&mut telnet, WILL).1, DO);
    telnet
}

fn messages(telnet: &mut Telnet, bytes: &[u8]) -> Vec<Message> {
    let message = |event| match event {
        TelnetEvent::Command(command) => Message::from_command(&command),
        _ => None,
    };
    feed(telnet, bytes).0.into_iter().filter_map(message).collect()
}

#[test]
fn it_is_declined_until_it_is_wanted_and_can_be_given_up() {
    let (mut telnet, mut out) = (client(), Vec::new());
    assert_eq!(feed(&mut telnet, WILL).1, DONT);
    telnet.want_gmcp(true, &mut out);
    assert_eq!((feed(&mut telnet, WILL).1, telnet.has_gmcp()), (vec![], true));
    telnet.want_gmcp(false, &mut out);
    assert_eq!((out, telnet.has_gmcp()), ([DO, DONT].concat(), false));
}

#[test]
fn only_a_server_offers_it() {
    let (mut client, mut server, mut out) = (client(), server(), Vec::new());
    client.want_gmcp(true, &mut out);
    server.want_gmcp(true, &mut out);
    assert_eq!(out, WILL);
    assert_eq!((feed(&mut server, DO).1, server.has_gmcp()), (vec![], true));
}

#[test]
fn a_message_cut_anywhere_arrives_whole_and_splits_no_line() {
    let bytes = [b"ab", &framed(r#"Char.Name {"name": "Zoë"}"#)[..], b"cd"].concat();
    for cut in 0..bytes.len() {
        let mut telnet = agreed();
        let mut seen = messages(&mut telnet, &bytes[..cut]);
        telnet = reloaded(&telnet);
        seen.extend(messages(&mut telnet, &bytes[cut..]));
        assert_eq!(Vec::from_iter(seen.iter().map(Message::data)), [json!({"name": "Zoë"})]);
        assert_eq!(lines(&mut telnet, b"\n"), ["abcd"]);
    }
}

#[test]
fn data_is_json_or_text_and_is_cleaned() {
    for (text, data) in [
        ("A", Value::Null),
        ("A.B{\"a\":1}", json!({"a": 1})),
        ("A http://a.example/", json!("http://a.example/")),
        (r#"A {"k\u0007": ["a\u001b]0;x\u0007b\n\u001b[2Jc"]}"#, json!({"k": ["ab\nc"]})),
        (r#"A "\u001b[1ma""#, json!("\x1b[1ma\x1b[0m")),
    ] {
        assert_eq!(messages(&mut agreed(), &framed(text))[0].data(), data, "{text}");
    }
    let deep = "[".repeat(100_000);
    assert_eq!(messages(&mut agreed(), &framed(&format!("A {deep}")))[0].data(), json!(deep));
}

#[test]
fn a_name_is_one_short_word() {
    for name in ["", "a b", "a\u{ff}", "{", &"a".repeat(129)] {
        assert_eq!(Message::new(name, &Value::Null), None, "{name}");
    }
    let message = Message::new("Char.Vitals", &json!(1)).unwrap();
    assert!(message.is_in("char") && message.is_in("CHAR.vitals") && !message.is_in("Char.V"));
    assert_eq!(Message::from_command(&message.to_command()), Some(message));
}

#[test]
fn an_overlong_message_is_dropped_and_none_of_it_becomes_text() {
    let (fits, over) = ("a".repeat(MAX_MESSAGE - 2), "a".repeat(MAX_MESSAGE + 9));
    let mut telnet = agreed();
    assert_eq!(messages(&mut telnet, &framed(&format!("A {fits}"))).len(), 1);
    let events = feed(&mut telnet, &framed(&format!("A {over}"))).0;
    assert_eq!(events, [TelnetEvent::SubnegotiationTooLong]);
    assert_eq!(lines(&mut telnet, b"next\n"), ["next"]);
    let unclosed = [b"\xff\xfa\xc9", over.as_bytes(), b"\ntalk\n"].concat();
    assert_eq!(lines(&mut telnet, &unclosed), ["talk"]);
    assert_eq!(messages(&mut telnet, &framed("A")).len(), 1);
}

#[test]
fn a_secret_is_in_no_saved_state_and_no_trace() {
    let bytes = framed(r#"char.login.Token {"token": "hunter22"}"#);
    let mut telnet = agreed();
    feed(&mut telnet, &bytes[..bytes.len() - 3]);
    assert!(!serde_json::to_string(&telnet).unwrap().contains("hunter"));
    let message = messages(&mut telnet, &bytes[bytes.len() - 3..]).remove(0);
    assert_eq!((message.is_secret(), message.data()), (true, Value::Null));
    assert_eq!(describe_commands(&bytes), ["SB GMCP char.login.Token ********"]);
}
