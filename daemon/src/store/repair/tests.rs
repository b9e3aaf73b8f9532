//! Random damage to a real file, and what reading, the audit and a repair make of it.
//!
//! `MOOMUX_ROUNDS=1000 cargo test -p moomux-daemon random_damage -- --nocapture` runs more rounds.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use moomux_shared::{Line, LineKind, Query, Styled, Time};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;
use crate::store::{Counter, Label, Marks, ScreenId, Store, WorldId};

const LINES: u64 = 4000;
const PAGE: usize = 8192;
const WORLD: WorldId = WorldId(1);

fn label(id: i64) -> Arc<Label> {
    Arc::new(Label { id: ScreenId(id), world: "w".into(), screen: format!("s{id}") })
}

fn text_of(seq: u64) -> String {
    format!("<{seq}> {}", "abcdefghij".repeat(3 + (seq % 9) as usize))
}

fn put_world(store: &mut Store, name: &str, screens: &[(i64, &str)], friend: &str) {
    store.put(WorldId::NONE, Kind::WorldId, name, &WORLD.0);
    for &(id, screen) in screens {
        let info = json!({"world": name, "screen": screen, "last": store.head()});
        store.put(WORLD, Kind::Screen, &id.to_string(), &json!({"id": id, "info": info}));
        store.spend(Counter::Screen, id);
    }
    let entry = json!({"person": {"name": friend}, "shared": false});
    store.put(WORLD, Kind::People, "", &json!({"friends": {"entries": [entry]}}));
}

/// Floods and single lines on two screens, an edit of twenty versions, and a friend.
fn history(path: &Path) -> Vec<u8> {
    let mut store = Store::open(path).unwrap();
    for seq in 1..=LINES {
        let screen = label(if seq % 10 == 5 { 2 } else { 1 });
        store.append(&screen, Time(seq as i64), Marks::default(), &Styled::plain(&text_of(seq)));
        if seq % 1000 > 900 || seq % 300 == 0 {
            store.commit().unwrap();
        }
        if seq % 200 == 0 {
            store.put(WORLD, Kind::EditText, &format!("1/{}", seq / 200), &text_of(seq).repeat(9));
        }
        while seq == LINES / 2 + 100 && store.has_packing_to_do() {
            store.pack_some();
        }
    }
    put_world(&mut store, "w", &[(1, "s1")], "Bo");
    store.put(WORLD, Kind::Screen, "2", &json!({"id": 2, "info": {"world": "w", "screen": "s2"}}));
    store.close().unwrap();
    store.checkpoints.wait();
    drop(store);
    fs::read(path).unwrap()
}

/// Reads on from page to page, as an export does.
fn read_all(store: &Store) -> Option<Vec<Line>> {
    let (mut lines, mut query) = (Vec::<Line>::new(), Query::default());
    query.limit = Some(1500);
    loop {
        query.after = lines.last().map(|line| line.seq);
        let screens = (1..=4).map(|id| (label(id), Seq(0))).collect();
        let page = store.search(query.clone(), screens).unwrap().page(Some).ok()?;
        lines.extend(page.lines);
        if !page.more {
            return Some(lines);
        }
    }
}

/// The `seq`s that are absent, once it is checked that all the others are true and in order.
fn lost(lines: &[Line]) -> BTreeSet<u64> {
    assert!(lines.is_sorted_by(|a, b| a.seq < b.seq));
    let mut lost = BTreeSet::from_iter(1..=LINES);
    for line in lines.iter().filter(|line| line.kind != LineKind::Notice) {
        assert_eq!((&line.text, line.time.0), (&text_of(line.seq.0), line.seq.0 as i64));
        lost.remove(&line.seq.0);
    }
    lost
}

/// Where each line's text starts in the file, unless the end of a page cuts its number.
fn places(file: &[u8]) -> BTreeMap<usize, u64> {
    let pattern = regex::bytes::Regex::new("<([0-9]+)> ").unwrap();
    let place = |found: regex::bytes::Captures| {
        (found.get_match().start(), str::from_utf8(&found[1]).unwrap().parse().unwrap())
    };
    pattern.captures_iter(file).map(place).collect()
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Harm {
    FlipBit,
    FlipHeaderBit,
    ZeroSector,
    ZeroPage,
    FlipPage,
    Cut,
}

fn harm(file: &mut Vec<u8>, harm: Harm, random: &mut StdRng) -> Range<usize> {
    let (at, length) = (random.random_range(2..file.len()), file.len());
    let around = |size: usize| at / size * size..at / size * size + size;
    let range = match harm {
        Harm::FlipBit => at..at + 1,
        Harm::FlipHeaderBit => around(PAGE).start + at % 32..around(PAGE).start + at % 32 + 1,
        Harm::ZeroSector => around(512),
        Harm::ZeroPage | Harm::FlipPage => around(PAGE),
        Harm::Cut => at..length,
    };
    match harm {
        Harm::FlipBit | Harm::FlipHeaderBit => file[range.start] ^= 1 << random.random_range(0..8),
        Harm::ZeroSector | Harm::ZeroPage => file[range.clone()].fill(0),
        Harm::FlipPage => file[range.clone()].iter_mut().for_each(|byte| *byte = !*byte),
        Harm::Cut => file.truncate(at),
    }
    range
}

fn mend(path: &Path) -> Repaired {
    repair(path, Diagnosis::of(path).unwrap(), "w", &mut |_| ()).unwrap()
}

#[test]
fn random_damage_is_never_silent_and_costs_only_the_lines_near_it() {
    use Harm::*;
    let rounds = std::env::var("MOOMUX_ROUNDS").map_or(48, |rounds| rounds.parse().unwrap());
    let dir = tempfile::tempdir().unwrap();
    let sound = history(&dir.path().join("sound.db"));
    let places = places(&sound);
    // For each harm: the most lines lost, and the most beyond those whose text was hit.
    let mut worst = BTreeMap::<Harm, (usize, usize)>::new();
    let (mut harmless, mut unmarked) = (0, 0);
    for round in 0..rounds {
        let kind = [FlipBit, FlipHeaderBit, ZeroSector, ZeroPage, FlipPage, Cut][round % 6];
        let (dir, mut file) = (tempfile::tempdir().unwrap(), sound.clone());
        let range = harm(&mut file, kind, &mut StdRng::seed_from_u64(round as u64));
        let (path, which) = (dir.path().join("history.db"), format!("{round}: {kind:?} {range:?}"));
        fs::write(&path, &file).unwrap();

        let diagnosis = Diagnosis::of(&path).unwrap_or_else(|error| panic!("{which}: {error:#}"));
        let read = Store::open(&path).ok().and_then(|store| Some((read_all(&store)?, store)));
        let is_intact = read.as_ref().is_some_and(|(lines, _)| lost(lines).is_empty());
        unmarked += usize::from(read.is_some_and(|(_, store)| !is_intact && !store.is_damaged()));
        if !diagnosis.needs_repair() {
            assert!(is_intact, "{which} went unnoticed");
            harmless += 1;
            continue;
        }

        let repaired = repair(&path, diagnosis, "w", &mut |_| ()).unwrap();
        assert!(fs::read(&repaired.originals[0]).unwrap() == file, "{which} was altered");
        assert!(!Diagnosis::of(&path).unwrap().needs_repair(), "{which} is not mended");
        let store = Store::open(&path).unwrap();
        let lost = lost(&read_all(&store).unwrap());
        assert!(store.head() >= Seq(LINES), "{which}");
        assert_eq!(repaired.lines, LINES - lost.len() as u64, "{which}");
        let hit: BTreeSet<_> = places.range(range.clone()).map(|(_, &seq)| seq).collect();
        // A bundle has up to 25 of these lines, and may go on in a page that is elsewhere.
        let distance = |seq: u64| hit.iter().map(|hit| hit.abs_diff(seq)).min().unwrap_or(0);
        let beyond = lost.difference(&hit).count();
        assert!(lost.iter().all(|&seq| distance(seq) <= 128), "{which} cost {lost:?}");
        assert!(beyond <= 50 + hit.len() / 2, "{which} cost {beyond} more than {}", hit.len());
        let most = worst.entry(kind).or_default();
        *most = (most.0.max(lost.len()), most.1.max(beyond));
    }
    println!(
        "{rounds} rounds: {harmless} harmless, {unmarked} found by the audit alone, {worst:?}"
    );
}

#[test]
fn reading_marks_a_gap_in_either_order_and_a_repair_counts_it() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("history.db");
    let mut file = history(&path);
    let (&at, _) = places(&file).iter().find(|&(_, &seq)| seq == 333).unwrap();
    file[at + 1] ^= 1;
    fs::write(&path, file).unwrap();

    let store = Store::open(&path).unwrap();
    let lines = read_all(&store).unwrap();
    let lost = lost(&lines);
    let marks = |lines: &[Line]| -> Vec<u64> {
        lines
            .iter()
            .filter(|line| line.text.contains("a gap here"))
            .map(|line| line.seq.0)
            .collect()
    };
    assert!(lost.contains(&333) && lost.len() < 25 && store.is_damaged());
    assert_eq!(marks(&lines).first(), lost.first());
    let mut back = Query::default();
    (back.newest, back.before) = (true, Some(Seq(1000)));
    let screens = vec![(label(1), Seq(0)), (label(2), Seq(0))];
    let back = store.search(back, screens).unwrap().page(Some).unwrap().lines;
    assert!(back == lines[..back.len()]);
    drop(store);

    assert_eq!(mend(&path).lines_missing, lost.len() as u64);
    let marks = marks(&read_all(&Store::open(&path).unwrap()).unwrap());
    assert!(!marks.is_empty() && marks.iter().all(|seq| lost.contains(seq)));
}

#[test]
fn no_line_is_lost_with_the_root_of_any_table() {
    let dir = tempfile::tempdir().unwrap();
    let sound = history(&dir.path().join("sound.db"));
    // The first seven pages are the schema and the roots of the tables and the index.
    for page in 0..7 {
        let (path, mut file) = (dir.path().join(format!("{page}.db")), sound.clone());
        file[page * PAGE..][..PAGE].fill(0);
        fs::write(&path, file).unwrap();
        if page == 2 {
            assert_eq!(lost(&read_all(&Store::open(&path).unwrap()).unwrap()).len(), 0);
        }
        let repaired = mend(&path);
        assert_eq!((repaired.lines, repaired.versions), (LINES, 20), "page {page}");
        let store = Store::open(&path).unwrap();
        assert!(store.get::<Value>(WORLD, Kind::People, "").unwrap().is_some());
    }
}

#[test]
fn histories_that_used_the_same_numbers_are_joined_by_name() {
    for (name, old_world) in [("w", 1), ("other", 2)] {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("history.db");
        history(&path);
        let mut store = Store::replace(&path).unwrap();
        let seq = store.append(&label(1), Time(0), Marks::default(), &Styled::plain("later"));
        put_world(&mut store, name, &[(1, "s2")], "Cy");
        store.spend(Counter::World, 1);
        store.put(WORLD, Kind::EditText, "1/1", &"another edit");
        store.close().unwrap();
        // Its last commits are still in its log.
        store
            .db
            .set_db_config(rusqlite::config::DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)
            .unwrap();
        drop(store);

        let repaired = mend(&path);
        assert_eq!((repaired.lines, repaired.versions, repaired.lines_missing), (LINES + 1, 21, 0));
        assert!(!Diagnosis::of(&path).unwrap().needs_repair());
        assert_eq!(aside::all(&path), repaired.originals);
        let store = Store::open(&path).unwrap();
        assert!(store.head() >= seq);
        let world = WorldId(old_world);
        assert_eq!(store.get(WorldId::NONE, Kind::WorldId, "w").unwrap(), Some(old_world));
        let people = store.get::<Value>(world, Kind::People, "").unwrap().unwrap().to_string();
        assert!(people.contains("Bo") && people.contains("Cy") == (name == "w"));
        let screens = store.load::<Value>(world, Kind::Screen).unwrap();
        let second = screens.values().find(|screen| screen["info"]["screen"] == "s2").unwrap();
        let second = vec![(label(second["id"].as_i64().unwrap()), Seq(0))];
        let count = store.search(Query::default(), second).unwrap().count().unwrap();
        assert_eq!(count, LINES / 10 + u64::from(name == "w"));
        let edit = |world, key| store.get::<String>(world, Kind::EditText, key).unwrap().unwrap();
        assert_eq!(
            (&*edit(WORLD, "1/1"), edit(world, "2/1")),
            ("another edit", text_of(200).repeat(9))
        );
    }
}

#[test]
fn what_was_erased_stays_erased() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("history.db");
    history(&path);
    let mut store = Store::open(&path).unwrap();
    let erased = BTreeSet::from_iter((1..LINES).step_by(37));
    store.redact(&Vec::from_iter(erased.iter().copied().map(Seq))).unwrap();
    store.record_damage();
    store.scrub().unwrap();
    drop(store);
    assert_eq!(mend(&path).lines_missing, 0);
    assert_eq!(lost(&read_all(&Store::open(&path).unwrap()).unwrap()), erased);
}
