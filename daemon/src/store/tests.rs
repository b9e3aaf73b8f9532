use std::sync::Arc;

use moomux_shared::{Color, Pattern, Query, Span, Style, Styled};

use super::line::{decode_styles, encode_styles};
use super::*;

fn label(id: i64) -> Arc<Label> {
    Arc::new(Label { id: ScreenId(id), world: "w".into(), screen: format!("s{id}") })
}

fn append(store: &mut Store, screen: i64, time: i64, text: &str) -> Seq {
    let marks = Marks { counted: true, ..Marks::default() };
    store.append(NewLine {
        seq: Seq(0),
        screen: label(screen),
        time: Time(time),
        marks,
        text: Styled::plain(text),
    })
}

fn read(store: &Store, screen: i64, narrow: impl FnOnce(&mut Query)) -> (Vec<String>, bool) {
    let mut query = Query::default();
    narrow(&mut query);
    let page = store.search(query, vec![(label(screen), Seq(0))]).unwrap().page(Some).unwrap();
    (page.lines.into_iter().map(|line| line.text).collect(), page.more)
}

/// Screen 1 has every hundredth of 1,000 lines, whose text and time are their `seq`.
fn sparse(path: &Path) -> Store {
    let mut store = Store::open(path).unwrap();
    for n in 1..=1000 {
        append(&mut store, if n % 100 == 0 { 1 } else { 2 }, n, &n.to_string());
    }
    store.commit().unwrap();
    store
}

#[test]
fn every_bound_of_a_query_holds_across_blocks_and_for_unsaved_lines() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = sparse(&dir.path().join("db"));
    append(&mut store, 1, 1001, "Unsaved");
    let texts = |texts: &[&str], more| (texts.iter().map(|&text| text.to_owned()).collect(), more);
    assert_eq!(read(&store, 1, |q| q.limit = Some(2)), texts(&["100", "200"], true));
    assert_eq!(
        read(&store, 1, |q| (q.limit, q.newest) = (Some(2), true)),
        texts(&["1000", "Unsaved"], true)
    );
    assert_eq!(
        read(&store, 1, |q| (q.after, q.before) = (Some(Seq(300)), Some(Seq(600)))),
        texts(&["400", "500"], false)
    );
    assert_eq!(
        read(&store, 1, |q| (q.since, q.until) = (Some(Time(300)), Some(Time(500)))),
        texts(&["300", "400"], false)
    );
    assert_eq!(
        read(&store, 1, |q| q.pattern = Some(Pattern::Regex("^9|unsav".into()))),
        texts(&["900", "Unsaved"], false)
    );
    assert_eq!(store.tally(ScreenId(1), Seq(800), Seq(1001)).unwrap(), (3, 0));
}

#[test]
fn pruning_takes_one_screens_old_lines_only() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = sparse(&dir.path().join("db"));
    assert!(store.prune(ScreenId(1), Time(900)).unwrap());
    assert_eq!(read(&store, 1, |_| ()).0, ["900", "1000"]);
    assert_eq!(read(&store, 2, |_| ()).0.len(), 990);
}

#[test]
fn a_seq_is_not_used_again_even_if_its_line_is_gone() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("db");
    sparse(&path).redact(&[Seq(1000)]).unwrap();
    assert!(append(&mut Store::open(&path).unwrap(), 1, 0, "next") > Seq(1000));
}

#[test]
fn what_waits_for_the_disk_is_bounded_from_the_oldest_end() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = Store::open(&dir.path().join("db")).unwrap();
    let text = "x".repeat(1 << 20);
    (0..20).for_each(|_| _ = append(&mut store, 1, 0, &text));
    assert_eq!(store.shed().last().map(|line| line.seq), Some(Seq(5)));
    assert_eq!(store.waiting().len(), 15);
}

#[test]
fn styles_keep_their_stored_form() {
    let mut style = Style::default();
    (style.bold, style.strike, style.fg, style.bg) =
        (true, true, Some(Color::Index(208)), Some(Color::Rgb(1, 2, 3)));
    let spans = [Span { start: 2, end: 300, style }];
    let mut bytes = Vec::new();
    encode_styles(&spans, &mut bytes);
    assert_eq!(bytes, [2, 0xac, 2, 0x41, 1, 208, 2, 1, 2, 3]);
    assert_eq!(decode_styles(&bytes), spans);
}
