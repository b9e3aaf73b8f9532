use moomux_shared::{Color, is_unprintable};
use moomux_wire::{Ansi, strip};
use proptest::prelude::*;

fn normal_form(line: &str) -> String {
    Ansi::default().clean(line).to_ansi().replace('\x1b', "^")
}

#[test]
fn every_form_of_colour_is_understood() {
    for (given, expected) in [
        ("1;31", "1;31"),
        ("92;104", "92;104"),
        ("38;5;208", "38;5;208"),
        ("38:5:208;4:3", "4;38;5;208"),
        ("48;2;1;2;3;9", "9;48;2;1;2;3"),
        ("38:2:1:2:3", "38;2;1;2;3"),
        ("38:2::1:2:3", "38;2;1;2;3"),
        ("58;5;1;3", "3"),
        ("38;5;999;7", "7"),
        ("1;2;4;31;22;4:0;39;5", "5"),
        ("1;;032", "32"),
    ] {
        assert_eq!(normal_form(&format!("\x1b[{given}mx\x1b[my")), format!("^[{expected}mx^[0my"));
    }
    assert_eq!(normal_form("\x1b[>4;1mx"), "x");
}

#[test]
fn a_style_carries_to_the_next_line_and_across_a_restart() {
    let mut ansi = Ansi::default();
    ansi.clean("\x1b[38;5;208m");
    let next = crate::reloaded(&ansi).clean("é\x1b[Kb");
    let [span] = next.styles[..] else { panic!("{next:?}") };
    assert_eq!((span.start, span.end, span.style.fg), (0, 3, Some(Color::Index(208))));
}

#[test]
fn other_escapes_vanish() {
    for escape in [
        "\x1b]52;c;aGk=\x07",
        "\x1b]8;;http://x/é\x1b\\",
        "\x1b[2J",
        "\x1b[?1049h",
        "\x1b[2 q",
        "\x1b(0",
        "\x1bc",
        "\x1bP+q\x1b\\",
        "\x0e",
        "\u{9b}",
        "\u{9b}2J",
        "\u{9d}0;t\u{9c}",
        "\u{202e}",
        "\r\x08\x7f\0",
    ] {
        assert_eq!(strip(&format!("one\t{escape}two")), "one\ttwo", "{escape:?}");
    }
}

#[test]
fn a_stray_introducer_swallows_no_words() {
    for stray in ["\x1b", "\x1b]", "\x1b_", "\u{90}", "\u{9b}"] {
        assert_eq!(strip(&format!("a{stray} b é")), "a b é", "{stray:?}");
    }
    assert_eq!(strip("\x1b[3é"), "é");
}

#[test]
fn an_incomplete_escape_shows_nothing() {
    for escape in ["\x1b[38;5;208m", "\x1b]52;c;aGk=\x07", "\x1b(0"] {
        for cut in 0..escape.len() {
            assert_eq!(strip(&format!("a{}", &escape[..cut])), "a");
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn cleaning_leaves_only_text_and_is_stable(
        line in r"(\x1b\[[0-9;:]{0,6}m|[\x1b\[\]\\\x07\x7f\u{9b}\u{2028}]|[a-z ]{1,12}|.){0,20}"
    ) {
        let cleaned = Ansi::default().clean(&line);
        prop_assert!(!cleaned.text.contains(is_unprintable));
        prop_assert_eq!(Ansi::default().clean(&cleaned.to_ansi()), cleaned);
    }

    #[test]
    fn printable_text_is_untouched(text in r"\PC*") {
        let text = moomux_shared::printable(&text);
        prop_assert_eq!(strip(&text), text);
    }
}
