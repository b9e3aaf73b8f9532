use moomux_wire::mcp::{DropReason, MAX_OPEN, Message, Received};
use proptest::prelude::*;

use crate::mcp_session::{greeted, take};

#[test]
fn what_is_not_ours_never_acts() {
    let mut client = greeted();
    for line in [
        "#$#looks like a message",
        "#$#x-y wrongkey a: 1",
        "#$#x-y k3y a: 1",
        "#$#",
        "#$#mcp",
        "#$# edit name: x upload: @recycle me",
        "#$#* 9 d: x",
        "#$#: 9",
    ] {
        assert_eq!(take(&mut client, line), Received::Foreign(line.into()));
    }
}

#[test]
fn a_header_is_read_leniently() {
    let line = r#"#$#Dns-X  K3y Cols:  80 nr: #-1 url: http://x/ say: "a \"b\" \\ é" none: "" "#;
    let expected = Message::new("dns-x").arg("cols", "80").arg("nr", "#-1").arg("url", "http://x/");
    let expected = expected.arg("say", r#"a "b" \ é"#).arg("none", "");
    assert_eq!(take(&mut greeted(), line), Received::Message(expected));
}

#[test]
fn a_status_may_be_all_that_follows_the_key() {
    for (rest, text) in [
        ("Docked at Alpha", "Docked at Alpha"),
        ("Hull: 80", "Hull: 80"),
        ("text: no quotes here", "no quotes here"),
        (r#"text: "the "Swift" is away""#, r#"the "Swift" is away"#),
        (r#"text: "as \"defined\"""#, r#"as "defined""#),
    ] {
        let status = Message::new("dns-com-awns-status").arg("text", text);
        let line = format!("#$#dns-com-awns-status K3y {rest}");
        assert_eq!(take(&mut greeted(), &line), Received::Message(status));
    }
}

#[test]
fn a_broken_message_is_dropped_with_the_reason() {
    let mut client = greeted();
    take(&mut client, "#$#x K3y d*: \"\" plain: 1 _data-tag: T");
    for (line, why) in [
        ("#$#x K3y a: \"open", DropReason::Malformed),
        ("#$#x K3y a:1", DropReason::Malformed),
        ("#$#x K3y a:", DropReason::Malformed),
        ("#$#mcp-negotiate-can K3y package: a", DropReason::Malformed),
        ("#$#x K3y a: 1 A*: 2", DropReason::RepeatedKeyword),
        ("#$#x K3y a*: \"\"", DropReason::MissingTag),
        ("#$#* T plain: x", DropReason::UndeclaredKeyword),
    ] {
        assert_eq!(take(&mut client, line), Received::Dropped { line: line.into(), why });
    }
}

#[test]
fn interleaved_messages_arrive_line_by_line() {
    let mut client = greeted();
    let part = |tag: &str, text: &str| Received::Continue {
        tag: tag.into(),
        key: "d".into(),
        text: text.into(),
    };
    let header = Message::new("x").multiline("d", vec![]);
    for (line, expected) in [
        ("#$#x K3y d*: \"\" _data-tag: t", Received::Begin { tag: "t".into() }),
        ("#$#y K3y D*: \"\" _data_tag: T", Received::Begin { tag: "T".into() }),
        ("#$#* T D:  \"a\": \\ ", part("T", " \"a\": \\ ")),
        ("talk", Received::Text("talk".into())),
        ("#$#* t d:", part("t", "")),
        ("#$#: t ", Received::End { tag: "t".into(), message: header }),
        ("#$#* t d: late", Received::Foreign("#$#* t d: late".into())),
    ] {
        assert_eq!(take(&mut client, line), expected);
    }
    assert_eq!(client.open_message("T").unwrap().name(), "y");
}

#[test]
fn open_messages_are_limited() {
    let mut client = greeted();
    let open = |tag| format!("#$#x K3y d*: \"\" _data-tag: {tag}");
    (0..MAX_OPEN).for_each(|tag| _ = take(&mut client, &open(tag)));
    let line = open(MAX_OPEN);
    assert_eq!(
        take(&mut client, &line),
        Received::Dropped { line: line.clone(), why: DropReason::TooManyOpen }
    );
    client.abandon("0");
    assert!(matches!(take(&mut client, &line), Received::Begin { .. }));
}

#[test]
fn a_line_break_in_a_value_starts_no_line() {
    let message =
        Message::new("x").arg("a", "1\n@quit").multiline("d", vec!["".into(), "2\r3".into()]);
    assert_eq!(
        greeted().render(&message, "T"),
        ["#$#x K3y a: \"1 @quit\" d*: \"\" _data-tag: T", "#$#* T d: ", "#$#* T d: 2 3", "#$#: T"]
    );
}

const TEXT: &str = r##"(#\$#|#\$"|[ "\\:*.]|[^\r\n]){0,8}"##;

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_message_survives_the_wire_and_restarts(
        simple in prop::collection::btree_map("s[a-z0-9_-]{0,4}", TEXT, 0..4),
        multiline in prop::collection::btree_map("m[a-z]{0,4}", prop::collection::vec(TEXT, 0..4), 0..3),
    ) {
        let sent = simple.into_iter().fold(Message::new("x-y"), |sent, (key, text)| sent.arg(&key, text));
        let sent = multiline.into_iter().fold(sent, |sent, (key, lines)| sent.multiline(&key, lines));
        let mut peer = greeted();
        let mut gathered = None;
        for line in greeted().render(&sent, "T") {
            match take(&mut peer, &line) {
                Received::Message(message) => gathered = Some(message),
                Received::Begin { tag } => gathered = peer.open_message(&tag).cloned(),
                Received::Continue { key, text, .. } => gathered.as_mut().unwrap().push_line(&key, text),
                other => prop_assert!(matches!(other, Received::End { .. }), "{other:?}"),
            }
            peer = crate::reloaded(&peer);
        }
        prop_assert_eq!((gathered, peer.open_tags().count()), (Some(sent), 0));
    }

    #[test]
    fn quoted_text_stays_text(text in TEXT) {
        let line = greeted().quote(&text).into_owned();
        prop_assert_eq!(take(&mut greeted(), &line), Received::Text(text));
    }
}
