//! `route`.

use super::{connected, receive, shown_harmlessly};

#[test]
fn a_route_is_tried_added_listed_and_removed() {
    let (home, mut peer) = connected();
    let rule = ["moo", r"^\[(\w+)\] ", "--screen", "$1", "--send-prefix", "$1 "];
    receive(&home, &mut peer, &["[pub] earlier", "end"]);
    let caught = home.ok(&[&["route", "test"], &rule[..]].concat());
    assert!(
        caught.ends_with("moo/pub  [pub] earlier\n") && caught.lines().count() == 1,
        "{caught}"
    );
    assert_eq!(home.ok(&["route", "list", "moo"]), "");

    home.ok(&[&["route", "add"], &rule[..]].concat());
    let listed = home.ok(&["route", "list", "moo"]);
    assert_eq!(listed, "1  '^\\[(\\w+)\\] ' --screen '$1' --send-prefix '$1 '\n");
    let route = home.json(&["route", "list", "moo"]).remove(0);
    assert_eq!((&route["number"], &route["match"]), (&1.into(), &rule[1].into()));
    receive(&home, &mut peer, &["[pub] later", "the end"]);
    assert_eq!(home.texts("moo/pub", "output"), ["[pub] later"]);

    home.fails(&["route", "add", "moo", "(", "--hide"]);
    home.fails(&["route", "remove", "moo", "2"]);
    home.ok(&["route", "remove", "moo", "1"]);
    assert_eq!(home.ok(&["route", "list", "moo"]), "");

    assert!(
        shown_harmlessly(&home, &["route", "add", "moo", "x", "--highlight"]).contains("added")
    );
    assert_eq!(home.ok(&["route", "list", "moo"]), "1  x --highlight 'bold yellow'\n");
}

#[test]
fn a_tag_that_is_really_a_set_of_letters_is_pointed_out() {
    let (home, _peer) = connected();
    let said = |pattern| home.run(&["route", "add", "moo", pattern, "--hide"]).stderr;
    assert!(said("[chat]").contains(r"write \[chat\]"));
    assert_eq!([said(r"^\[chat\]"), said("[Bb]o"), said("[a-z]+")], [""; 3]);
}
