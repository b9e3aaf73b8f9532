use moomux_shared::{Color, Span, Style};
use serde_json::{Value, json};

use super::*;

fn router(routes: Value) -> Result<Router, Error> {
    Router::new(serde_json::from_value(routes).unwrap())
}

fn verdict(router: &Router, text: &str) -> Verdict {
    router.apply(&mut Styled::plain(text), &mut None)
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
        let verdict = router.apply(&mut Styled::plain(text), &mut block);
        screens(&verdict) + if verdict.alert { "!" } else { "" }
    });
    assert_eq!(taken, ["a!", "a", "", "b!", "b", "b", ""]);

    router.apply(&mut Styled::plain("--c"), &mut block);
    assert!(!Router::default().apply(&mut Styled::plain("1"), &mut block).matched);
    assert!(block.is_none());
}

#[test]
fn a_highlight_keeps_the_colour_under_it() {
    let router = router(json!([{"match": "é+|z*", "highlight": "bold on bright-blue"}])).unwrap();
    let mut red = Style::default();
    red.fg = Some(Color::Index(1));
    let styles = vec![Span { start: 0, end: 3, style: red }];
    let mut line = Styled { text: "aéé b".into(), styles };
    router.apply(&mut line, &mut None);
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
        (json!({"hide": true}), "needs a pattern"),
    ] {
        let message = router(json!([route])).err().unwrap().message;
        assert!(message.contains(cause), "{message}");
    }
}
