use std::sync::Arc;

use moomux_shared::{Color, Pattern, Query, Span, Style, Styled};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn label(id: i64) -> Arc<Label> {
    Arc::new(Label { id: ScreenId(id), world: "w".into(), screen: format!("s{id}") })
}

fn append(store: &mut Store, screen: i64, time: i64, text: &str) -> Seq {
    let marks = Marks { counted: true, ..Marks::default() };
    store.append(&label(screen), Time(time), marks, &Styled::plain(text))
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
    assert!(store.prune(&[ScreenId(1)], Time(900), Seq(1000)).unwrap());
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
    assert_eq!(store.shed().len(), 6);
    assert_eq!((store.waiting().first_seq(), store.waiting().len()), (Some(Seq(7)), 14));
}

#[test]
fn a_notice_keeps_its_remedies_waiting_and_stored_and_gains_no_style() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = Store::open(&dir.path().join("db")).unwrap();
    let remedies = [Remedy::new("moomux ls", "ls")];
    store.append_advice(&label(1), Time(1), Marks::default(), "see `moomux ls`", &remedies);
    for _ in 0..2 {
        let search = store.search(Query::default(), vec![(label(1), Seq(0))]).unwrap();
        let line = search.page(Some).unwrap().lines.remove(0);
        assert_eq!((line.remedies, line.styles), (remedies.to_vec(), Vec::new()));
        store.commit().unwrap();
    }
}

#[test]
fn styles_keep_their_stored_form() {
    let mut style = Style::default();
    (style.bold, style.strike, style.fg, style.bg) =
        (true, true, Some(Color::Index(208)), Some(Color::Rgb(1, 2, 3)));
    let spans = [Span { start: 2, end: 300, style }];
    let mut bytes = Vec::new();
    styles::encode(&spans, &mut bytes);
    assert_eq!(bytes, [2, 0xac, 2, 0x41, 1, 208, 2, 1, 2, 3]);
    assert_eq!(styles::decode(&bytes), spans);
}

fn pack_all(store: &mut Store) {
    while store.has_packing_to_do() {
        store.pack_some();
    }
}

fn count(store: &Store, table: &str) -> i64 {
    store.db.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
}

#[test]
fn a_rows_later_lines_keep_their_stored_form() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = Store::open(&dir.path().join("db")).unwrap();
    append(&mut store, 1, 1000, "first");
    append(&mut store, 2, 1300, "hi");
    store.commit().unwrap();
    let rest = store.db.query_row("SELECT rest FROM lines", [], |row| row.get::<_, Vec<u8>>(0));
    let body = [2, 0x94, 10, 0, 0, 2, 1, 2, 0, b'h', b'i'];
    assert_eq!(rest.unwrap(), [&[0xf7, 0xb6, 0xc6, 0xce, 0x4f, 11, 0, 0, 0][..], &body].concat());
}

#[test]
fn lines_that_came_one_at_a_time_end_up_a_row_a_block() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = Store::open(&dir.path().join("db")).unwrap();
    let texts: Vec<_> = (1..=5 * 128).map(|n| n.to_string()).collect();
    for text in &texts {
        append(&mut store, 1, 0, text);
        store.commit().unwrap();
    }
    assert_eq!(count(&store, "lines"), 640);
    pack_all(&mut store);
    assert_eq!(count(&store, "lines"), 6);
    assert_eq!(read(&store, 1, |_| ()).0, texts);
}

#[test]
fn a_damaged_row_is_not_written_over() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = sparse(&dir.path().join("db"));
    store.db.execute("UPDATE lines SET rest = substr(rest, 1, 100) WHERE seq = 1", []).unwrap();
    assert!(store.redact(&[Seq(2)]).is_err() && store.is_damaged());
    assert!(store.erase_screens(&[ScreenId(2)], || panic!("it went ahead")).is_err());
    assert!(store.prune(&[ScreenId(2)], Time(500), Seq(1000)).unwrap());
    assert_eq!(count(&store, "lines WHERE length(rest) = 100"), 1);
    assert_eq!(read(&store, 2, |q| q.after = Some(Seq(127))).0[0], "501");
}

#[test]
fn lines_are_found_and_pruned_by_their_own_times_whichever_way_the_clock_went() {
    let dir = tempfile::tempdir().unwrap();
    let mut store = Store::open(&dir.path().join("db")).unwrap();
    for start in [5000, 90_000, 1000, 6000] {
        (start..start + 300).for_each(|time| _ = append(&mut store, 1, time, &time.to_string()));
    }
    store.commit().unwrap();
    for time in [1100, 5100, 6100, 90_100] {
        let found =
            read(&store, 1, |q| (q.since, q.until) = (Some(Time(time)), Some(Time(time + 1))));
        assert_eq!(found.0, [time.to_string()]);
    }
    store.prune(&[ScreenId(1)], Time(6000), Seq(1200)).unwrap();
    assert_eq!(read(&store, 1, |_| ()).0.len(), 600);
}

#[derive(Debug, Clone)]
enum Step {
    /// Each line is a screen and a length. They are committed together or one by one.
    Lines(Vec<(i64, usize)>, bool),
    Pack,
    Redact(Vec<prop::sample::Index>),
    Prune(i64, prop::sample::Index),
}

fn step() -> impl Strategy<Value = Step> {
    let length = prop_oneof![200 => 0..200_usize, 1 => 0..80_000_usize];
    let lines = prop::collection::vec((1..=2_i64, length), 1..200);
    prop_oneof![
        4 => (lines, any::<bool>()).prop_map(|(lines, together)| Step::Lines(lines, together)),
        2 => Just(Step::Pack),
        3 => prop::collection::vec(any::<prop::sample::Index>(), 1..20).prop_map(Step::Redact),
        1 => (1..=2_i64, any::<prop::sample::Index>()).prop_map(|(id, at)| Step::Prune(id, at)),
    ]
}

/// What a store should hold: each line's screen and text, by its `seq`, which is also its time.
type Model = BTreeMap<i64, (i64, String)>;

fn take_step(step: Step, store: &mut Store, model: &mut Model) {
    let head = store.head().0 as usize;
    let seq_at = |index: prop::sample::Index| index.index(head + 1) as i64;
    match step {
        Step::Lines(lines, together) => {
            for (seq, (screen, length)) in (head as i64 + 1..).zip(lines) {
                let text = format!("<line {seq}>{}", "x".repeat(length));
                append(store, screen, seq, &text);
                model.insert(seq, (screen, text));
                if !together {
                    store.commit().unwrap();
                }
            }
            store.commit().unwrap();
        }
        Step::Pack => pack_all(store),
        Step::Redact(indexes) => {
            let seqs: Vec<_> = indexes.into_iter().map(seq_at).collect();
            model.retain(|seq, _| !seqs.contains(seq));
            store.redact(&Vec::from_iter(seqs.iter().map(|&seq| Seq(seq as u64)))).unwrap();
        }
        Step::Prune(pruned, index) => {
            model.retain(|&seq, (screen, _)| *screen != pruned || seq >= seq_at(index));
            store.prune(&[ScreenId(pruned)], Time(seq_at(index)), Seq(u64::MAX)).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn however_lines_are_packed_they_read_back_and_erased_ones_leave_no_trace(
        steps in prop::collection::vec(step(), 1..16),
        (since, until) in (0..500_i64, 0..1500_i64),
    ) {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("db");
        let (mut store, mut model) = (Store::open(&path).unwrap(), Model::new());
        steps.into_iter().for_each(|step| take_step(step, &mut store, &mut model));

        for id in 1..=2 {
            let held = |wanted: &dyn Fn(i64, &str) -> bool| -> Vec<String> {
                let lines = model.iter().filter(|(seq, line)| line.0 == id && wanted(**seq, &line.1));
                lines.map(|(_, (_, text))| text.clone()).collect()
            };
            let all = held(&|_, _| true);
            prop_assert_eq!(&read(&store, id, |_| ()).0, &all);
            prop_assert_eq!(&read(&store, id, |q| q.newest = true).0, &all);
            prop_assert_eq!(
                read(&store, id, |q| (q.since, q.until) = (Some(Time(since)), Some(Time(until)))).0,
                held(&|seq, _| (since..until).contains(&seq))
            );
            prop_assert_eq!(
                read(&store, id, |q| q.pattern = Some(Pattern::Text("7>X".into()))).0,
                held(&|_, text| text.contains("7>x"))
            );
            let tally = store.tally(ScreenId(id), Seq(since as u64), Seq(until as u64)).unwrap();
            prop_assert_eq!(tally.0 as usize, held(&|seq, _| since < seq && seq <= until).len());
        }

        store.scrub().unwrap();
        prop_assert_eq!(audit(&path).unwrap(), Verdict::Sound(Some(model.len() as u64)));
        let file = std::fs::read(&path).unwrap();
        for found in regex::bytes::Regex::new("<line ([0-9]+)>").unwrap().captures_iter(&file) {
            let seq: i64 = str::from_utf8(&found[1]).unwrap().parse().unwrap();
            prop_assert!(model.contains_key(&seq), "line {} is still in the file", seq);
        }
    }
}
