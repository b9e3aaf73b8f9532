use std::time::Duration;

use moomux_shared::{Error, ErrorCode, Field, Person};

use super::CloverSession;
use super::assumed::{AWAY, HIDDEN, Writer};
use crate::session::testing::Bench;
use crate::session::{Command, Effect, Ending, Place, Session};

const ME: u32 = 10;
const BO: u32 = 11;
const BO_ACCOUNT: u32 = 111;
const TEA: u32 = 20;

type Clover = Bench<CloverSession>;

fn framed(packet: Writer) -> Vec<u8> {
    [&u16::try_from(packet.0.len()).unwrap().to_be_bytes(), packet.0.as_slice()].concat()
}

fn numbers(packet: Writer, numbers: &[u32]) -> Writer {
    numbers.iter().copied().fold(packet, Writer::number)
}

fn packet(id: u32, fields: &[u32]) -> Vec<u8> {
    framed(numbers(Writer::packet(id), fields))
}

fn entity(id: u32, refno: u32, name: &str, rest: &[u32]) -> Vec<u8> {
    framed(numbers(Writer::packet(id).number(refno).text(name).text("About"), rest))
}

fn message(id: u32, from: u32, text: &str, to: &[u32]) -> Vec<u8> {
    framed(numbers(numbers(Writer::packet(id), &[from, 0, 0]).text(text), to))
}

fn logon() -> Vec<u8> {
    let accepted = Writer::packet(0x00F0_8001).text("Ada").text("").text("");
    [
        framed(numbers(accepted, &[0, 0, 110, ME])),
        entity(0x10F2_0102, BO, "Bo", &[5, 6, 0, BO_ACCOUNT]),
        entity(0x10F2_0103, TEA, "tea", &[BO, 0, 0, 0]),
    ]
    .concat()
}

fn asking() -> Clover {
    let mut bench = Bench::new(CloverSession::default());
    bench.settings.user = Some("ada".into());
    bench.call(|session, cx| session.opened(Some("zq-canary"), cx));
    bench
}

fn logged_on() -> Clover {
    let mut bench = asking();
    bench.receive(logon());
    bench.effects.clear();
    bench.out.clear();
    bench
}

/// What the session sends for `command`.
fn carry_out(bench: &mut Clover, command: Command) -> Result<Vec<u8>, Error> {
    bench.call(|session, cx| session.command(command, cx))?;
    Ok(std::mem::take(&mut bench.out))
}

/// Takes the lines and notices so far, each after its screen.
fn shown(bench: &mut Clover) -> Vec<String> {
    let line = |place, text| match place {
        Place::Screen(tag) => format!("[{tag}] {text}"),
        _ => text,
    };
    let lines = bench.effects.drain(..).flat_map(|effect| match effect {
        Effect::Output(output) => vec![line(output.place, output.text.text)],
        Effect::Notice { place, text } => vec![line(place, text)],
        Effect::Page { lines, .. } => {
            lines.iter().map(|it| format!("[page] {}", it.text)).collect()
        }
        _ => Vec::new(),
    });
    lines.collect()
}

#[test]
fn the_result_is_the_same_wherever_the_stream_is_cut() {
    let stream = [logon(), message(0x1041_0002, BO, "hi", &[TEA])].concat();
    let effects = |cut| {
        let mut bench = asking();
        bench.receive(&stream[..cut]);
        bench.receive(&stream[cut..]);
        bench.effects
    };
    assert_eq!(effects(0).len(), 3);
    (1..stream.len()).for_each(|cut| assert_eq!(effects(cut), effects(0), "cut at {cut}"));
}

#[test]
fn a_logon_that_nobody_answers_is_given_up() {
    let mut bench = asking();
    assert!(!serde_json::to_string(&bench.session).unwrap().contains("canary"));
    bench.wait(Duration::from_secs(9));
    assert_eq!(bench.effects, []);
    bench.wait(Duration::from_secs(60));
    assert!(matches!(bench.effects[..], [Effect::HangUp(Ending::Passing(_))]));

    let mut bench = logged_on();
    bench.wait(Duration::from_secs(60));
    assert_eq!(bench.effects, []);
}

#[test]
fn an_update_keeps_the_fields_that_it_leaves_out() {
    let mut bench = logged_on();
    bench.receive(packet(0x1031_0001, &[BO_ACCOUNT]));
    bench.receive(entity(0x1011_0002, BO, "Bob\x1b[2J", &[AWAY | HIDDEN]));
    let bo = bench.roster.get("#11").unwrap();
    assert_eq!((bo.name.as_str(), bo.away, bo.cloaked, bo.idle), ("Bob", true, true, false));
    let texts = ["About", "hidden, away"].map(|text| Field::Text(text.into()));
    let kept = [Field::Int(5), Field::Int(6), Field::Int(111), Field::Bool(true)];
    assert_eq!(bo.fields, [&texts[..], &kept].concat());
    assert_eq!(shown(&mut bench), ["Bo is ignoring you for good."]);

    bench.receive(packet(0x1013_0002, &[BO]));
    assert_eq!(bench.roster.get("#11"), None);
}

#[test]
fn each_message_goes_to_its_screen() {
    let mut bench = logged_on();
    bench.receive(entity(0x1011_0015, 30, "TEA", &[0, 0, 0, 0]));
    bench.receive(message(0x1041_0002, BO, "one\nAda: two\n", &[TEA, ME, TEA]));
    bench.receive(message(0x1041_0002, 99, "stray", &[98]));
    bench.receive(message(0x1041_0002, ME, "the echo of a page", &[BO]));
    bench.receive(message(0x1041_0005, 30, "Your move.", &[]));
    bench.receive(message(0x1042_0002, BO_ACCOUNT, "hello", &[]));
    bench.receive(packet(0x1043_0001, &[7, BO_ACCOUNT]));
    let expected = [
        "[page] one",
        "[page] Ada: two",
        "[tea] Bo: one",
        "[tea] Bo: Ada: two",
        "#99 to #98: stray",
        "[TEA-30] Your move.",
        "Bo to all: hello",
        "New mail 7 from Bo.",
    ];
    assert_eq!(shown(&mut bench), expected);
}

#[test]
fn membership_rights_and_ownership_are_kept() {
    let mut bench = logged_on();
    bench.receive([packet(0x1022_0003, &[TEA, BO]), packet(0x1035_0003, &[TEA, 0b111])].concat());
    bench.receive(packet(0x10F2_0113, &[TEA]));
    carry_out(&mut bench, Command::Line("list")).unwrap();
    bench.receive([packet(0x1023_0003, &[TEA, BO]), packet(0x1023_0003, &[TEA, ME])].concat());
    carry_out(&mut bench, Command::Line("list")).unwrap();
    let expected = [
        "[tea] Bo joined.",
        "[tea] Your rights here: member, send, receive.",
        "tea: discussion; yours; joined; rights: member, send, receive; seen joining: Bo",
        "[tea] Bo left.",
        "You left tea.",
        "tea: discussion; yours; rights: member, send, receive",
    ];
    assert_eq!(shown(&mut bench), expected);
    assert_eq!(carry_out(&mut bench, Command::CloseScreen { tag: "tea" }), Ok(Vec::new()));
}

#[test]
fn bad_packets_are_logged_and_data_connections_ignored() {
    let mut bench = logged_on();
    let bad = [framed(Writer::default()), packet(0x1099_0002, &[]), packet(0x1013_0002, &[])];
    bench.receive([bad.concat(), packet(0x1044_0002, &[BO])].concat());
    let logged = [
        "without an ID: a field is missing or cut short",
        "1099 0002: unknown ID",
        "1013 0002: a field is missing or cut short",
    ];
    assert_eq!(
        bench.effects,
        logged.map(|why| Effect::Log(format!("skipped Clover packet {why}")))
    );
    assert_eq!(bench.out, b"");
}

#[test]
fn what_cannot_be_sent_is_refused() {
    let mut bench = logged_on();
    let nobody = Person { id: Some("#11".into()), name: Some("Cy".into()) };
    let long = "x".repeat(65_500);
    for (command, code) in [
        (Command::Line("connect ada zq-canary"), ErrorCode::Invalid),
        (Command::Line("join coffee"), ErrorCode::NotFound),
        (
            Command::Page {
                ticket: crate::session::Ticket(1),
                to: &nobody,
                text: "hi",
                in_conversation: false,
            },
            ErrorCode::NotFound,
        ),
        (Command::ScreenLine { tag: "tea", text: &long }, ErrorCode::Invalid),
        (
            Command::Answer { key: r#"[null,"Number"]"#, answer: Some("2147483648") },
            ErrorCode::Invalid,
        ),
    ] {
        assert_eq!(carry_out(&mut bench, command).unwrap_err().code, code);
    }
    assert_eq!(bench.out, b"");
}
