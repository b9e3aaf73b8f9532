//! A reply goes to whom a page is filed under, so that must be its sender or nobody.

use std::time::Duration;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

const PLAYERS: [&str; 6] = ["Boris", "Helen", "Hebe", "Shelley", "Ito", "Teal_Guest"];
const PRONOUNS: [&str; 8] = [
    "He pages",
    "She pages",
    "It pages",
    "They page",
    "S/He pages",
    "*E pages",
    "We page",
    "Xe pages",
];
/// `%n` is the sender, and `%o` some other player.
const ORIGINS: [&str; 9] = [
    "You sense that %n is looking for you in The First Room.",
    "You sense that %n is looking for you in %o's Room.",
    "A pigeon lands, sent by %n.",
    "[from %n]",
    "%o's pigeon lands, sent by %n.",
    "%n borrows %o's pigeon.",
    "A note from %n and %o.",
    "A pigeon lands.",
    "%o's pigeon lands.",
];
const IMITATIONS: [&str; 5] = [
    "%n says, \"%o pages, \"fake\"\"",
    "%n says, \"You sense that %o is looking for you\"",
    "%n thinks %o pages, \"fake\"",
    "%n [to %o]: He pages, \"fake\"",
    "-----%n-----\nA pigeon lands, sent by %o.\nHe pages, \"fake\"\n%o pages, \"fake\"\n-----finished-----",
];

#[derive(Debug, Clone)]
enum Deed {
    Arrives,
    Pages {
        origin: &'static str,
        pronoun: &'static str,
        width: usize,
    },
    /// As on JHCore, with no origin.
    PagesByName,
    Imitates(&'static str),
}

fn deeds() -> impl Strategy<Value = Vec<(&'static str, &'static str, Deed)>> {
    let pages = (select(&ORIGINS[..]), select(&PRONOUNS[..]), select(&[45, 1000][..]))
        .prop_map(|(origin, pronoun, width)| Deed::Pages { origin, pronoun, width });
    let deed = prop_oneof![
        1 => Just(Deed::Arrives),
        4 => pages,
        1 => Just(Deed::PagesByName),
        2 => select(&IMITATIONS[..]).prop_map(Deed::Imitates),
    ];
    vec((select(&PLAYERS[..]), select(&PLAYERS[..]), deed), 1..12)
}

/// As LambdaCore does it: each later line starts with a space.
fn wrapped(line: &str, width: usize) -> String {
    let mut lines = vec![String::new()];
    for word in line.split(' ') {
        let last = lines.last_mut().unwrap();
        match last.len() {
            0 => last.push_str(word),
            used if used + word.len() < width => last.push_str(&format!(" {word}")),
            _ => lines.push(format!(" {word}")),
        }
    }
    lines.join("\n")
}

/// The pages that these lines come to, each with its sender unless that is in doubt.
fn pages(moo: &mut Moo, lines: &str) -> Vec<Option<(String, String)>> {
    moo.receive(lines.replace('\n', "\r\n") + "\r\n");
    moo.wait(Duration::from_secs(1));
    let pages = moo.take().into_iter().filter_map(|effect| match effect {
        Effect::Page { from, lines, .. } => Some(Some((from.name?, lines[0].text.clone()))),
        Effect::UnsignedPage => Some(None),
        _ => None,
    });
    pages.collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(14), cases: 200, ..Default::default() })]

    #[test]
    fn a_page_is_its_senders_or_nobodys(deeds in deeds()) {
        const TEXT: &str = "\"are you coming to the lighthouse tonight, or not at all?\"";
        let mut moo = Bench::new(MooSession::new(&WorldSettings::new(Address::Demo)));
        moo.hear("*** Connected ***");
        for (player, other, deed) in deeds {
            let filled = |form: &str| form.replace("%n", player).replace("%o", other);
            let lines = match deed {
                Deed::Arrives => format!("{player} has connected."),
                Deed::Imitates(form) => filled(form),
                Deed::PagesByName => format!("{player} pages, {TEXT}"),
                Deed::Pages { origin, pronoun, width } => {
                    let (origin, by_name) = (filled(origin), format!("{player} pages"));
                    let who = if origin.contains(player) { pronoun } else { &by_name };
                    [origin, format!("{who}, {TEXT}")].map(|line| wrapped(&line, width)).join("\n")
                }
            };
            let found = pages(&mut moo, &lines);
            let signed = Vec::from_iter(found.iter().flatten());
            if matches!(deed, Deed::Arrives | Deed::Imitates(_)) {
                prop_assert!(signed.is_empty(), "{signed:?} from {lines}");
                continue;
            }
            prop_assert_eq!(found.len(), 1, "{}", lines);
            let is_plain = lines.starts_with("You sense") || lines.contains(&format!("{player} pages"));
            prop_assert!(!(is_plain && signed.is_empty()), "no sender in {lines}");
            for page in signed {
                prop_assert_eq!(page, &(player.into(), format!("{player} pages, {TEXT}")), "{}", lines);
            }
        }
    }
}

#[test]
fn an_origin_names_the_sender_once_they_are_known() {
    let mut moo = negotiated(&[]);
    let lines = "A carrier pigeon lands in The Hall, sent by Boris.\nHe pages, \"tonight?\"";
    assert_eq!(pages(&mut moo, lines), [None]);
    moo.hear("Boris has connected.");
    assert_eq!(
        pages(&mut moo, lines),
        [Some(("Boris".into(), "Boris pages, \"tonight?\"".into()))]
    );
}

#[test]
fn a_pose_is_from_the_known_player_whose_name_it_starts_with() {
    let mut moo = negotiated(&[]);
    moo.hear("Welcome to TinyMUX");
    assert_eq!(pages(&mut moo, "From afar, Mr Bo waves"), [None]);
    moo.hear("Player Name        On For Idle  Doing\nMr     0:00   4s\nMr Bo      0:00   0s");
    for line in ["From afar, Mr Bo's hat waves", "Mr Bo pages: hi"] {
        assert_eq!(pages(&mut moo, line), [Some(("Mr Bo".into(), line.into()))]);
    }
}
