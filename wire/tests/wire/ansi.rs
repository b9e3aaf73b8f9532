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

fn laid_out(line: &str) -> String {
    let lines = Ansi::default().lay_out(&line.replace('^', "\x1b")).into_lines();
    lines.map(|line| line.to_ansi().replace('\x1b', "^")).collect::<Vec<_>>().join("\n")
}

#[test]
fn moving_within_a_line_gives_what_a_terminal_would_show() {
    for (given, shown) in [
        ("Name^[6CIdle", "Name      Idle"),
        ("Saving...\rBo waves.", "Saving...\nBo waves."),
        ("^[2K\r10%\r\r^[K20%\r^[m", "10%\n20%"),
        ("漢字^[7Gx^[2Gy", " y字  x"),
        ("cat\x08\x08u^[9Db", "but"),
        ("a^[31mbc^[m^[2Dx", "ax^[31mc^[0m"),
        ("a\tb^[Zc^[Id", "a       c       d"),
        ("ab^7cde^8X^[sY^[uZ", "abXZe"),
        ("abcdef^[3D^[K", "abc"),
        ("abcdef^[3D^[1K", "    ef"),
        ("abcdef^[2K^[Gx", "x"),
        ("abcdef^[5D^[2X^[2C^[P^[@", "a   ef"),
        ("-^[4be\u{301}\x07", "-----e\u{301}"),
    ] {
        assert_eq!(laid_out(given), shown, "{given:?}");
    }
    assert_eq!(laid_out("a^[99999999999Cb").len(), 501);
    assert_eq!(laid_out(&"a\r".repeat(500)).lines().count(), 101);
}

#[test]
fn a_meaning_is_read_only_from_what_came_before_the_cursor_moved() {
    let written = |line: &str| {
        let layout = Ansi::default().lay_out(line);
        layout.written.unwrap_or(layout.first.text)
    };
    assert_eq!(written("Cy says, \"\x1b[GBo pages"), "Cy says, \"…");
    assert_eq!(written("Saving...\rBo pages"), "Saving...…");
    assert_eq!(written(&format!("x\x08{}", "y".repeat(20_000))), "x…");
    assert_eq!(written("\x1b[2K\x1b[G\x07Bo pages\x1b[80D\x1b[m"), "Bo pages");
}

#[test]
fn a_links_address_follows_its_label_and_its_terminator_is_no_bell() {
    for (given, shown) in [
        ("^]8;;https://a.example/\x07the map^]8;;\x07.", "the map <https://a.example/>."),
        ("^]8;id=1;http://a/;b^\\open", "open <http://a/;b>"),
        ("^]8;;http://a/^\\http://a/^]8;;^\\", "http://a/"),
        ("^]8;;file:///etc/passwd^\\the map", "the map"),
    ] {
        assert_eq!(laid_out(given), shown);
        assert!(!Ansi::default().lay_out(&given.replace('^', "\x1b")).bell);
    }
    assert!(Ansi::default().lay_out("\x07Wake up").bell);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_layout_is_only_text_and_leaves_the_style_as_cleaning_does(
        line in r"(\x1b\[[0-9]{0,3}[mCDGIZsuKXP@b]|\x1b\]8;;http:.\x07|[\x08\r\t\x07漢\u{301}]|[a-z ]{1,4}|.){0,30}"
    ) {
        let (mut laying, mut cleaning) = (Ansi::default(), Ansi::default());
        for line in laying.lay_out(&line).into_lines() {
            prop_assert!(!line.text.contains(is_unprintable));
            prop_assert_eq!(Ansi::default().clean(&line.to_ansi()), line);
        }
        cleaning.clean(&line);
        prop_assert_eq!(laying, cleaning);
    }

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
