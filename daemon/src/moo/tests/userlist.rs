use moomux_shared::{Field, PeopleList};

use super::*;
use crate::session::PeopleChange;

const OPEN: &str = r##"#$#dns-nl-vgmoo-userlist KEY icons*: "" fields*: "" d*: "" _data_tag: T"##;

fn listing() -> Moo {
    let mut moo = negotiated(&["dns-nl-vgmoo-userlist"]);
    moo.hear(OPEN);
    moo.hear(r#"#$#* T fields: {"Object", "Name", "Icon", "Since"}"#);
    moo.hear(r#"#$#* T icons: {"Guest", "Wizard"}"#);
    moo
}

/// Applies `d` lines, and gives each user's name with a letter for each flag.
fn after(moo: &mut Moo, changes: &[&str]) -> String {
    changes.iter().for_each(|change| moo.hear(&format!("#$#* T d: {change}")));
    let users = moo.roster.iter().map(|(_, user)| {
        let flags = [(user.idle, ":i"), (user.away, ":a"), (user.cloaked, ":c")];
        flags.iter().filter(|(on, _)| *on).fold(user.name.clone(), |name, (_, flag)| name + flag)
    });
    users.collect::<Vec<_>>().join(" ")
}

#[test]
fn all_ten_operators_take_one_user_or_a_list() {
    let moo = &mut listing();
    assert_eq!(after(moo, &[r#"={#1, "A", 1}"#]), "A");
    assert_eq!(after(moo, &[r#"={{#2, "B", 1}, {#3, "C", 2}}"#]), "B C");
    assert_eq!(after(moo, &[r#"+{#4, "D", 0}"#, r#"+{{#5, "E", 0}, {#6, "F", 0}}"#]), "B C D E F");
    assert_eq!(after(moo, &["-#6", "-{#4, #5, #99}"]), "B C");
    assert_eq!(after(moo, &["<#2", "[{#2, #3}", "({#3}"]), "B:i:a C:a:c");
    assert_eq!(after(moo, &[r#"*{#2, "Bee", 2}"#, r#"*{{#3, "Cee", 2}}"#]), "Bee:i:a Cee:a:c");
    assert_eq!(after(moo, &[">{#2}", "]#2", "]{#3}", ")#3"]), "Bee Cee");
    assert_eq!(after(moo, &["<#2", "={}"]), "");
}

#[test]
fn adding_twice_does_not_duplicate_and_updating_a_stranger_does_not_add() {
    let changes = [r#"+{#2, "B", 1}"#, "<#2", r#"+{#2, "Bo", 1}"#, r#"*{#3, "C", 1}"#];
    assert_eq!(after(&mut listing(), &changes), "Bo:i");
}

#[test]
fn a_stray_closing_brace_is_accepted_and_extra_fields_are_kept() {
    let moo = &mut listing();
    assert_eq!(after(moo, &[r#"+{#444, "Eb", 6, 921703426}}"#]), "Eb");
    assert_eq!(moo.roster.get("#444").unwrap().fields, [Field::Int(921703426)]);
}

#[test]
fn a_line_with_nothing_to_use_changes_nothing() {
    let moo = &mut listing();
    after(moo, &[r#"={{#2, "B", 1}}"#]);
    for change in [r#"={{"x", "D", 1}}"#, "={{#3", "?{#2}", "-{5}", "=E_PERM", "é", ""] {
        moo.skips(&format!("#$#* T d: {change}"));
    }
    assert_eq!(after(moo, &[]), "B");
}

#[test]
fn one_bad_value_costs_nobody_else_their_place() {
    let moo = &mut listing();
    let rows = r#"={E_PERM, {#2, "B", E_PROPNF}, {#3, E_INVIND, 1}, {#4, "D"}, {"x", "E", 1}}"#;
    assert_eq!(after(moo, &[rows]), "B #3 D");
    assert_eq!(["#2", "#4"].map(|id| moo.roster.get(id).unwrap().icon), [-1, 0]);
    assert_eq!(after(moo, &["-{#3, 5}"]), "B D");
    moo.hear(
        r##"#$#* T icons: {E_PROPNF, "Wizard"}
#$#dns-nl-vgmoo-userlist-menu KEY menu: "{{\"Look\", E_PERM}, {\"Page\", \"page\"}}"
#$#dns-nl-vgmoo-userlist-friends KEY friends: "{0, #2}""##,
    );
    assert_eq!(moo.roster.info().icons, ["E_PROPNF", "Wizard"]);
    assert_eq!(moo.roster.info().menu.len(), 1);
    let friends = PeopleChange { all: Some(vec!["#2".into()]), ..PeopleChange::default() };
    assert_eq!(moo.take(), [Effect::People(PeopleList::Friends, friends)]);
}

#[test]
fn a_bare_object_arrives_under_its_number_and_keeps_a_known_name() {
    let moo = &mut listing();
    assert_eq!(after(moo, &[r#"={{#2, "B", 1}}"#, "+#7", "+{#2, #8}", "+{#9}"]), "B #7 #8 #9");
    assert_eq!(after(moo, &[r#"*{#7, "G", 1}"#, "={#2, #7}"]), "B G");
}

#[test]
fn changes_count_only_after_fields_and_icons_and_only_the_first_fields_line_does() {
    let moo = &mut negotiated(&["dns-nl-vgmoo-userlist"]);
    moo.hear(OPEN);
    moo.hear(r#"#$#* T fields: {"Name", "Icon", "Object"}"#);
    moo.hear(r#"#$#* T fields: {"Object", "Name", "Icon"}"#);
    assert_eq!(after(moo, &[r#"+{"A", 1, #1}"#]), "");
    moo.hear("#$#* T icons: {}");
    assert_eq!(after(moo, &[r#"+{"B", 1, #2}"#]), "B");
}

#[test]
fn the_side_messages_are_read() {
    let mut moo = listing();
    moo.hear(
        r##"#$#dns-nl-vgmoo-userlist-you KEY nr: #999
#$#dns-nl-vgmoo-userlist-icon-url KEY url: "http://example.org/i.png"
#$#dns-nl-vgmoo-userlist-menu KEY menu: "{{\"&Look $(2)\", \"look $(1)\"}, 0}"
#$#dns-nl-vgmoo-userlist-gaglist KEY gaglist: "{#2, #5}" removed: "{#7}""##,
    );
    let info = moo.roster.info();
    assert_eq!(
        (info.you.as_deref(), info.icon_url.as_deref()),
        (Some("#999"), Some("http://example.org/i.png"))
    );
    assert_eq!(info.menu.iter().map(Option::is_some).collect::<Vec<_>>(), [true, false]);
    let change = PeopleChange {
        all: Some(vec!["#2".into(), "#5".into()]),
        added: vec![],
        removed: vec!["#7".into()],
    };
    assert_eq!(moo.take(), [Effect::People(PeopleList::Gagged, change)]);
    moo.skips("#$#dns-nl-vgmoo-userlist-you KEY nr: Bo\n#$#dns-nl-vgmoo-userlist-friends KEY friends: {1}");
}
