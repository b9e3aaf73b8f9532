use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::assumed::{Reader, Reply, Request, Writer};
use super::packet::Kind::*;
use super::packet::*;

/// Every published ID with its fields and its meaning. In a layout, the letters
/// `a` to `f` stand for the numbers given, and `s` and `t` for the texts.
fn table(numbers: [u32; 6], s: &str, t: &str) -> Vec<(u32, &'static str, Packet)> {
    let [a, b, c, d, e, _] = numbers;
    let entity = |why, kind, owner, since, last_input, flags, account| {
        let (name, title) = (s.into(), t.into());
        let entity =
            Entity { kind, refno: a, name, title, owner, since, last_input, flags, account };
        Packet::Entity(why, entity)
    };
    let user = |why| entity(why, User, None, Some(b), Some(c), d, Some(e));
    let message = || Message { from: a, flags: b, time: c, text: s.into() };
    let ignoring = |ignoring, forever| Packet::Ignoring { who: a, ignoring, forever };
    let data = |last| Packet::Transfer(Transfer::Data { text: s.into(), last });
    let prompt = |application, wanted| Packet::Prompt { application, wanted, text: s.into() };
    let answer = |application, value| Packet::Answer { application, user: a, value };
    let refusal =
        |to_application, wanted| Packet::Refusal { to_application, wanted, reason: s.into() };
    let mut rows = vec![
        (0x1011_0002, "astb", entity(Occasion::Updated, User, None, None, None, b, None)),
        (0x1011_0012, "astbcde", user(Occasion::Added)),
        (0x1011_0022, "astbcd", entity(Occasion::Unhidden, User, None, Some(b), None, c, Some(d))),
        (0x1013_0002, "a", Packet::Gone(User, a)),
        (0x1031_0001, "a", ignoring(true, true)),
        (0x1031_0002, "a", ignoring(true, false)),
        (0x1031_0011, "a", ignoring(false, true)),
        (0x1031_0012, "a", ignoring(false, false)),
        (0x1041_0002, "abcsd", Packet::Message { message: message(), to: vec![d] }),
        (0x1041_0002, "abcsdef", Packet::Message { message: message(), to: numbers[3..].into() }),
        (0x1041_0005, "abcs", Packet::ApplicationMessage(message())),
        (0x1042_0002, "abcs", Packet::Broadcast(message())),
        (0x1043_0001, "ab", Packet::Mail { mail: a, from: b }),
        (0x1044_0002, "a", Packet::Transfer(Transfer::Offered(a))),
        (0x1044_0102, "s", data(false)),
        (0x1044_0202, "s", data(true)),
        (0x1045_0002, "a", Packet::Transfer(Transfer::Accepted(a))),
        (0x1046_0002, "a", Packet::Transfer(Transfer::Declined(a))),
        (0x1050_0002, "as", prompt(Some(a), Wanted::Number)),
        (0x1050_0012, "as", prompt(Some(a), Wanted::Text)),
        (0x1050_0002, "abc", answer(Some(c), Value::Number(b.cast_signed()))),
        (0x1050_0012, "asc", answer(Some(c), Value::Text(s.into()))),
        (0x1050_9002, "s", refusal(true, Wanted::Number)),
        (0x1050_9012, "s", refusal(true, Wanted::Text)),
        (0x1060_0002, "s", prompt(None, Wanted::Number)),
        (0x1060_0012, "s", prompt(None, Wanted::Text)),
        (0x1060_0002, "ab", answer(None, Value::Number(b.cast_signed()))),
        (0x1060_9002, "s", refusal(false, Wanted::Number)),
        (0x1060_9012, "s", refusal(false, Wanted::Text)),
        (0x10D1_0001, "s", Packet::Announcement(s.into())),
        (0x10F2_0102, "astbcde", user(Occasion::Listed)),
        (0x10F2_0202, "", Packet::ListEnd(User)),
        (0x10F8_0002, "", Packet::Terminate(User)),
        (0x10F8_0012, "", Packet::Severed(User)),
        (0x10F8_0005, "", Packet::Terminate(Application)),
        (0x10F8_0015, "", Packet::Severed(Application)),
    ];
    for (digit, joining, kind) in [(3, 0x03, Discussion), (4, 0x14, Group), (5, 0x05, Application)]
    {
        let place = |why, since, last_input, flags| {
            entity(why, kind, Some(b), since, last_input, flags, None)
        };
        let membership = |joined| Packet::Membership { kind, place: a, user: b, joined };
        rows.extend([
            (0x1011_0000 | digit, "astbc", place(Occasion::Updated, None, None, c)),
            (0x1011_0010 | digit, "astbcde", place(Occasion::Added, Some(c), Some(d), e)),
            (0x1011_0020 | digit, "astbcd", place(Occasion::Unhidden, Some(c), None, d)),
            (0x1013_0000 | digit, "a", Packet::Gone(kind, a)),
            (0x1022_0000 | joining, "ab", membership(true)),
            (0x1023_0000 | joining, "ab", membership(false)),
            (0x1035_0000 | digit, "ab", Packet::Permissions { kind, place: a, flags: b }),
            (0x10F2_0100 | digit, "astbcde", place(Occasion::Listed, Some(c), Some(d), e)),
            (0x10F2_0200 | digit, "", Packet::ListEnd(kind)),
            (0x10F2_0110 | digit, "a", Packet::Owned(kind, a)),
            (0x10F2_0210 | digit, "", Packet::OwnedEnd(kind)),
        ]);
    }
    rows
}

fn encode(id: u32, layout: &str, numbers: [u32; 6], s: &str, t: &str) -> Vec<u8> {
    let field = |writer: Writer, letter| match letter {
        b's' => writer.text(s),
        b't' => writer.text(t),
        _ => writer.number(numbers[usize::from(letter - b'a')]),
    };
    layout.bytes().fold(Writer::packet(id), field).0
}

fn decode(datagram: &[u8]) -> Result<Packet, BadPacket> {
    let mut data = Reader(datagram);
    Packet::decode(data.number()?, data)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(36),
        cases: 64,
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_published_packet_round_trips(numbers: [u32; 6], s in "[^\0]{0,20}", t in "[^\0]{0,20}") {
        for (id, layout, packet) in table(numbers, &s, &t) {
            prop_assert_eq!(decode(&encode(id, layout, numbers, &s, &t)), Ok(packet), "{:08X}", id);
        }
    }
}

#[test]
fn a_packet_with_a_byte_too_few_or_too_many_is_refused() {
    let numbers = [1, 2, 3, 4, 5, 6];
    for (id, layout, _) in table(numbers, "one", "two") {
        let mut datagram = encode(id, layout, numbers, "one", "two");
        assert!(decode(&datagram[..datagram.len() - 1]).is_err(), "{id:08X} cut short");
        datagram.push(b'!');
        assert!(decode(&datagram).is_err(), "{id:08X} too long");
    }
}

#[test]
fn only_the_published_ids_are_known() {
    let published: Vec<u32> = table([0; 6], "", "").iter().map(|row| row.0).collect();
    for family in 0x1000..=0x10FF {
        for rest in (0..0x300).chain(0x9000..0x9020) {
            let id = family << 16 | rest;
            let known = Packet::decode(id, Reader(b"")) != Err(BadPacket::Unknown);
            assert_eq!(known, published.contains(&id), "{id:08X}");
        }
    }
}

#[test]
fn numbers_are_five_digits_of_base_85() {
    for (number, digits) in [(0, "!!!!!"), (1, "\"!!!!"), (0xF0_F001, "YI]:!"), (u32::MAX, "!-W8s")]
    {
        assert_eq!(Writer::packet(number).0, digits.as_bytes());
        assert_eq!(Reader(digits.as_bytes()).number(), Ok(number));
    }
    for digits in ["\"-W8s", "v!!!!", " !!!!"] {
        assert_eq!(Reader(digits.as_bytes()).number(), Err(BadPacket::Number), "{digits}");
    }
}

#[test]
fn text_that_is_not_utf_8_is_windows_1252() {
    assert_eq!(Reader(b"\x93hi\x94\0").text(), Ok("“hi”".into()));
}

#[test]
fn a_terminator_in_typed_text_cannot_choose_the_recipient() {
    let sent = Request::Send { to: 7, text: "hi\0\"!!!!" }.encode();
    assert_eq!(sent, Writer::packet(0x0041_0002).number(0).text("hi\"!!!!").number(7).0);
}

#[test]
fn an_error_without_words_is_named_by_its_code() {
    let failed = |reason: &str| Ok(Reply::Failed(reason.into()));
    assert_eq!(Reply::decode(0x0022_A003, Reader(b"")), failed("permission denied"));
    assert_eq!(Reply::decode(0x0022_9003, Reader(b"Full\0")), failed("Full"));
}
