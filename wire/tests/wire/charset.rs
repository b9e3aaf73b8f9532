use moomux_wire::Charset;

fn named(label: &str) -> Charset {
    label.parse().unwrap()
}

#[test]
fn common_spellings_are_known_and_survive_saving() {
    for label in ["latin-1", "Latin1", "cp1252", "CP-1252", "iso_8859_1"] {
        assert_eq!(named(label), Charset::WINDOWS_1252);
    }
    for charset in
        ["auto", "utf8", "ascii", "koi8-r", "shift_jis", "gbk", "IBM437", "cp850"].map(named)
    {
        assert_eq!(crate::reloaded(&charset), charset);
    }
}

#[test]
fn an_encoding_that_telnet_cannot_carry_is_refused_by_name() {
    for label in ["utf-16", "iso-2022-jp", "klingon"] {
        assert!(label.parse::<Charset>().unwrap_err().to_string().contains(label));
    }
}

#[test]
fn what_a_charset_lacks_is_found_and_replaced() {
    assert_eq!(*named("latin-1").encode("é☕"), *b"\xe9?");
    assert_eq!(named("latin-1").first_unencodable("é☕"), Some('☕'));
    assert_eq!(*named("cp437").encode("╔é€"), *b"\xc9\x82?");
    assert_eq!(*named("ascii").encode("aé"), *b"a?");
    assert_eq!(*named("shift_jis").encode("あ¥"), *b"\x82\xa0?");
    assert_eq!(Charset::default().first_unencodable("é☕"), None);
}
