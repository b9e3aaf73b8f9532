use moomux_shared::{Color, Span, Style};
use serde_json::{Value, json};

use super::*;

fn router(routes: Value) -> Result<Router, Error> {
    let routes: Vec<Route> = serde_json::from_value(routes).unwrap();
    let rules = routes.into_iter().map(|route| Rule::new(route, Default::default()));
    Router::new(rules.collect::<Result<_, _>>()?)
}

fn verdict(router: &Router, text: &str) -> Verdict {
    from(router, Source::MAIN, text)
}

fn from(router: &Router, source: Source, text: &str) -> Verdict {
    router.apply(&mut Styled::plain(text), source, &GroupsOff::new(), &mut None)
}

fn in_main(router: &Router, line: &mut Styled, block: &mut Option<Block>) -> Verdict {
    router.apply(line, Source::MAIN, &GroupsOff::new(), block)
}

fn screens(verdict: &Verdict) -> String {
    verdict.screens.iter().map(|to| to.screen.as_str()).collect::<Vec<_>>().join(",")
}

#[test]
fn groups_name_the_screen_and_its_prefix() {
    let route = json!({"match": r"^\[(\w*)\] (?<who>\w+)", "screen": "$1", "send_prefix": "$chat $1_x ${who} $$1 "});
    let router = router(json!([route])).unwrap();
    let send_prefix = Some("$chat Pub_x Bo $1 ".into());
    let expected = Destination { screen: "Pub".into(), send_prefix };
    assert_eq!(verdict(&router, "[Pub] Bo waves").screens, [expected]);
    assert_eq!(verdict(&router, "[] Bo waves").screens, []);
    assert!(!verdict(&router, "Bo says, [Pub] Bo").matched);
}

#[test]
fn every_matching_route_applies_and_one_move_takes_the_line_from_main() {
    let router = router(json!([
        {"match": "a", "screen": "one", "copy": true},
        {"match": "b", "screen": "two"},
        {"match": "c", "screen": "ONE", "copy": true, "alert": true},
    ]))
    .unwrap();
    for (text, to, stays, alert) in [("a", "one", true, false), ("abc", "one,two", false, true)] {
        let verdict = verdict(&router, text);
        assert_eq!((&*screens(&verdict), verdict.stays, verdict.alert), (to, stays, alert));
    }
}

#[test]
fn word_boundaries_hold_though_the_sieve_lacks_them() {
    let router = router(json!([{"match": r"\bné\b|\\b|\b{start}x", "hide": true}])).unwrap();
    let hidden = ["un né.", "néon", r"\b", "a x", "ax"].map(|text| verdict(&router, text).hide);
    assert_eq!(hidden, [true, false, true, true, false]);
}

#[test]
fn a_block_ends_at_its_pattern_or_its_cap_and_alerts_once() {
    let route =
        json!({"match": "^--(.)", "until": "^--", "max_lines": 3, "screen": "$1", "alert": true});
    let router = router(json!([route])).unwrap();
    let mut block = None;
    let taken = ["--a", "--end", "out", "--b", "1", "2", "3"].map(|text| {
        let verdict = in_main(&router, &mut Styled::plain(text), &mut block);
        screens(&verdict) + if verdict.alert { "!" } else { "" }
    });
    assert_eq!(taken, ["a!", "a", "", "b!", "b", "b", ""]);

    in_main(&router, &mut Styled::plain("--c"), &mut block);
    assert!(!in_main(&Router::default(), &mut Styled::plain("1"), &mut block).matched);
    assert!(block.is_none());
}

#[test]
fn a_highlight_keeps_the_colour_under_it() {
    let router = router(json!([{"match": "é+|z*", "highlight": "bold on bright-blue"}])).unwrap();
    let mut red = Style::default();
    red.fg = Some(Color::Index(1));
    let styles = vec![Span { start: 0, end: 3, style: red }];
    let mut line = Styled { text: "aéé b".into(), styles };
    in_main(&router, &mut line, &mut None);
    assert_eq!(line.to_ansi(), "\x1b[31ma\x1b[0m\x1b[1;31;104mé\x1b[0m\x1b[1;104mé\x1b[0m b");
}

#[test]
fn a_bad_route_names_its_cause() {
    for (route, cause) in [
        (json!({"match": "(a"}), "unclosed group"),
        (json!({"match": r"\w{9000}"}), "size limit"),
        (json!({"match": "(a)", "screen": "$2"}), "no group `2`"),
        (json!({"match": "a", "highlight": "bold purplish"}), "`purplish` is not a colour"),
        (json!({"match": "a", "copy": true}), "needs a `screen`"),
        (json!({"match": "a", "max_lines": 2}), "needs `until`"),
        (json!({"match": "(a)", "send": ["#$#x $1"]}), "cannot hold a group"),
        (json!({"match": "a", "send": ["a\nb"]}), "single line"),
        (json!({"match": "a", "sound": "/etc/a.ogg"}), "below"),
        (json!({"match": "(a)", "sound": "../$1.ogg"}), "below"),
        (json!({"match": "a", "sound": "a", "volume": "101"}), "0 to 100"),
        (json!({"match": "a", "pan": "5"}), "need a `sound`"),
        (json!({"on": "page", "send": ["reply"]}), "has no line"),
        (json!({"match": "a", "from": "*", "until": "b"}), "only lines of main"),
        (json!({"match": "a", "group": "two words"}), "one word"),
        (json!({"hide": true}), "needs a pattern"),
    ] {
        let message = router(json!([route])).err().unwrap().message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_group_never_makes_a_line_out_of_band_but_the_players_own_text_does() {
    let routes =
        json!([{"match": "^do (.*)", "send": ["$1"]}, {"match": "^hi", "send": ["#$$#hi"]}]);
    let router = router(routes).unwrap();
    for text in ["do #$#mcp-cord x", "do  #$#x", "do é#$#x", "do #$\"x"] {
        assert_eq!(verdict(&router, text).acts, [], "{text}");
    }
    assert_eq!(
        verdict(&router, "do /quit $1").acts,
        [Act::Send(vec![Outgoing::Text("/quit $1".into())])]
    );
    assert_eq!(verdict(&router, "hi").acts, [Act::Send(vec![Outgoing::OutOfBand("#$#hi".into())])]);
}

#[test]
fn a_send_is_risky_if_the_match_can_choose_the_command() {
    let is_risky = |line: &str| {
        let route = serde_json::from_value(json!({"match": "(.*)", "send": [line]})).unwrap();
        Rule::new(route, Default::default()).unwrap().acts().lets_match_command()
    };
    assert!(
        ["$1", " $1 door", "@$1", "; x = \"$1\"", "eval $1", "eval-d $1"].into_iter().all(is_risky)
    );
    assert!(!["open $1", "\"$1", ":$1", ";$string_utils:x()"].into_iter().any(is_risky));
}

#[test]
fn a_group_chooses_a_sound_only_below_its_folder() {
    let route = json!({"match": "^(.*) (.*)$", "sound": "$1", "volume": "$2", "pan": "$2"});
    let router = router(json!([route])).unwrap();
    let sound = |text| match verdict(&router, text).acts.pop() {
        Some(Act::Play(sound)) => Some((sound.name, sound.volume, sound.pan)),
        _ => None,
    };
    assert_eq!(sound("doors/knock -500"), Some(("doors/knock".into(), Some(0), Some(-100))));
    assert_eq!(sound("knock na"), Some(("knock".into(), None, None)));
    for text in ["../a 1", "a/../../b 1", "/a 1", "~/a 1", "a\\..\\b 1", "C:a 1", ".hidden 1", " 1"]
    {
        assert_eq!(sound(text), None, "{text}");
    }
}

#[test]
fn each_route_has_the_lines_of_its_own_screens_once() {
    let names = ["main", "*", "@*", "@bo", "chat", "#$#"];
    let mut routes = Vec::from(
        names.map(|it| json!({"match": "a", "from": it, "status": it.replace('$', "$$")})),
    );
    routes
        .extend([json!({"match": "b", "screen": "Chat"}), json!({"on": "page", "status": "page"})]);
    let router = router(routes.into()).unwrap();
    let bo = ShortName::Conversation("Bo");
    for (source, text, fired) in [
        (Source::MAIN, "a", &["main", "*"][..]),
        (Source::MAIN, "ab", &["main", "*", "chat"]),
        (Source::Screen(ShortName::Other("chat")), "ab", &["*", "chat"]),
        (Source::Screen(bo), "a", &["*", "@*", "@bo"]),
        (Source::CopyOfMain(bo), "a", &["@*", "@bo"]),
        (Source::OutOfBand, "a", &["#$#"]),
        (Source::Alert(moomux_shared::AlertKind::Page), "a", &["page"]),
    ] {
        let expected = Vec::from_iter(fired.iter().map(|it| Act::Status((*it).into())));
        assert_eq!(from(&router, source, text).acts, expected, "{source:?} {text}");
    }
}

#[test]
fn the_first_replacement_is_shown_and_a_group_that_is_off_does_nothing() {
    let router = router(json!([
        {"match": r"^(\w+) knocks", "replace": "$1 is here.", "group": "House"},
        {"match": "knocks", "replace": "Knock."},
        {"match": "Bo", "highlight": "bold"},
    ]))
    .unwrap();
    let shown = |off: &[&str]| {
        let off = off.iter().map(|it| (*it).into()).collect();
        let line = &mut Styled::plain("Bo knocks twice.");
        router.apply(line, Source::MAIN, &off, &mut None).replacement.unwrap().to_ansi()
    };
    assert_eq!(shown(&[]), "\x1b[1mBo\x1b[0m is here.");
    assert_eq!(shown(&["house"]), "Knock.");
}

#[test]
fn a_last_route_keeps_its_line_from_the_later_ones_of_its_group_alone() {
    let router = router(json!([
        {"match": "a", "screen": "first", "group": "g"},
        {"match": "b", "screen": "last", "group": "g", "last": true},
        {"match": "a", "screen": "later", "group": "G"},
        {"match": "a", "screen": "other"},
    ]))
    .unwrap();
    assert_eq!(screens(&verdict(&router, "ab")), "first,last,other");
    assert_eq!(screens(&verdict(&router, "a")), "first,later,other");
}

#[test]
fn a_highlight_of_the_whole_line_goes_under_those_of_its_words() {
    let router = router(json!([
        {"match": "Bo", "highlight": "red"},
        {"match": "^.* pages.*", "highlight": "green"},
    ]))
    .unwrap();
    let mut line = Styled::plain("Bo pages");
    router.apply(&mut line, Source::MAIN, &GroupsOff::default(), &mut None);
    let colors = Vec::from_iter(line.styles.iter().map(|span| (span.end, span.style)));
    assert_eq!(colors, [(2, "red".parse().unwrap()), (8, "green".parse().unwrap())]);
}
