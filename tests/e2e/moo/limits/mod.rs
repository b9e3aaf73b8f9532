//! Past a limit, the excess is dropped, that is said once, and the world carries on.

#[cfg(target_os = "linux")]
mod tenfold;

use super::*;

#[test]
fn a_line_is_cut_at_one_mebibyte() {
    let mut moo = Moo::with(&[]);
    let long = "x".repeat(2 << 20);
    moo.say(&format!("{long}\n{long}\nafter"));
    assert_eq!(moo.output().iter().map(String::len).collect::<Vec<_>>(), [1 << 20, 1 << 20, 5]);
    assert_eq!(moo.notices("1 MiB"), 1);
}

#[test]
fn an_edit_over_sixteen_mebibytes_is_not_offered() {
    let mut moo = Moo::with(&[SIMPLEEDIT]);
    moo.say(&format!("#$#{SIMPLEEDIT}-content KEY reference: r name: big type: string content*: \"\" _data-tag: T"));
    let line = format!("#$#* T content: {}", "x".repeat(1_000_000));
    (0..18).for_each(|_| moo.say(&line));
    moo.say("#$#: T\nafter");
    assert_eq!(
        (moo.notices("16 MiB"), moo.output(), moo.home.json(&["edit", "list"])),
        (1, vec!["after".into()], vec![])
    );
}

#[test]
fn a_sixty_fifth_open_message_is_dropped() {
    let mut moo = Moo::with(&[MULTIPLEX]);
    for n in 1..=66 {
        moo.peer.send_line(format!(
            "#$#{MULTIPLEX}-msg {} tag: s line*: \"\" _data-tag: {n}\r\n#$#* {n} line: {n}",
            moo.mcp.key
        ));
    }
    moo.peer.sync();
    assert_eq!((moo.home.texts("moo/s", "output").len(), moo.notices("64 messages")), (64, 1));
}

#[test]
fn text_for_a_screen_too_many_goes_to_main() {
    let mut moo = Moo::with(&[MULTIPLEX]);
    let lines: Vec<_> =
        (1..=1001).map(|n| format!("#$#{MULTIPLEX}-msg KEY tag: s{n} line: {n}")).collect();
    moo.say(&lines.join("\n"));
    assert_eq!(moo.home.json(&["screens", "moo"]).len(), 1000);
    assert_eq!(
        (moo.output(), moo.notices("too many screens")),
        (vec!["1000".into(), "1001".into()], 1)
    );
}

#[test]
fn a_hundred_edits_stay_open() {
    let mut moo = Moo::with(&[SIMPLEEDIT]);
    let lines: Vec<_> = (1..=102)
        .map(|n| {
            format!("#$#{SIMPLEEDIT}-content KEY reference: {n} name: n type: string content: x")
        })
        .collect();
    moo.say(&lines.join("\n"));
    assert_eq!((moo.home.json(&["edit", "list"]).len(), moo.notices("100 edits")), (100, 1));
}

#[test]
fn a_literal_nested_too_deep_costs_only_its_line() {
    let mut moo = Moo::with(&[USERLIST]);
    moo.list(r#"{#3, "Bo", 1}"#);
    moo.say(&format!("#$#* U d: ={}\n#$#* U d: +{{#4, \"Cy\", 1}}", "{".repeat(100_000)));
    assert_eq!(moo.column(&["who", "moo"], "name"), ["Bo", "Cy"]);
    assert_eq!(moo.notices("64 levels"), 1);
}
