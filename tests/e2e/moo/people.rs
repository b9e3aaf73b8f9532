use moomux_tests::json;

use super::*;

fn friends(moo: &Moo) -> Vec<Value> {
    moo.home.json(&["friends", "moo"])
}

#[test]
fn who_shows_icons_from_one_flags_and_fields() {
    let mut moo = Moo::with(&[USERLIST]);
    moo.say(&format!(
        "#$#{USERLIST}-you KEY nr: #200\n#$#{USERLIST}-friends KEY friends: {{#200}}"
    ));
    moo.list(r#"{#200, "Ada", 2, 941903426}, {#3, "Bo", 0}, {#4, "Cy", 3}"#);
    moo.say("#$#* U d: <{#200}");
    let users = moo.home.json(&["who", "moo"]);
    let ada = json!({"id": "#200", "name": "Ada", "icon": "Wizard", "idle": true, "away": false, "cloaked": false,
        "friend": true, "gagged": false, "you": true, "fields": {"Connect Time": 941903426}, "bad_icon": false});
    assert_eq!(users[0], ada);
    assert_eq!([&users[1]["icon"], &users[2]["icon"]], [&Value::Null; 2]);
    assert_eq!([&users[1]["bad_icon"], &users[2]["bad_icon"]], [false, true]);
}

#[test]
fn a_change_goes_to_the_server_which_may_undo_it() {
    let mut moo = Moo::with(&[USERLIST]);
    moo.list(r#"{#3, "Bo", 1}"#);
    moo.say(&format!("#$#{USERLIST}-friends KEY friends: {{#9}}"));
    moo.home.ok(&["friends", "moo", "add", "bo"]);
    moo.home.ok(&["friends", "moo", "remove", "#9"]);
    let key = moo.mcp.key.clone();
    assert_eq!(
        moo.peer.drain_lines(),
        [
            format!("#$#{USERLIST}-friends {key} friends: \"{{#9, #3}}\" added: {{#3}}"),
            format!("#$#{USERLIST}-friends {key} friends: {{#3}} removed: {{#9}}"),
        ]
    );
    moo.say(&format!("#$#{USERLIST}-friends KEY friends: {{#9}} added: {{#9}} removed: {{#3}}"));
    assert_eq!(friends(&moo), [json!({"id": "#9", "name": null})]);
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
}

#[test]
fn someone_who_is_offline_is_kept_by_name_until_their_number_is_known() {
    let mut moo = Moo::with(&[USERLIST]);
    moo.list("");
    moo.home.ok(&["friends", "moo", "add", "cy"]);
    moo.say(&format!("#$#{USERLIST}-friends KEY friends: {{}}"));
    assert_eq!(friends(&moo), [json!({"id": null, "name": "cy"})]);
    moo.say("#$#* U d: +{#4, \"Cy\", 1}");
    assert_eq!(
        moo.mcp.expect(&mut moo.peer, "dns-com-vmoo-userlist-friends").args["added"],
        "{#4}"
    );
    moo.say("#$#* U d: -{#4}");
    assert_eq!(friends(&moo), [json!({"id": "#4", "name": "Cy"})]);
}

#[test]
fn the_userlist_goes_with_the_link_and_the_lists_stay() {
    let mut moo = Moo::with(&[USERLIST]);
    moo.list(r#"{#3, "Bo", 1}, {#4, "Cy", 1}"#);
    for (list, who) in [("friends", "Bo"), ("gag", "Cy")] {
        moo.home.ok(&[list, "moo", "add", who]);
    }
    moo.home.ok(&["stop"]);
    assert_eq!(
        moo.home.rpc().call(json!({"who": {"world": "moo"}}))["userlist"]["users"],
        json!([])
    );
    assert_eq!(friends(&moo), [json!({"id": "#3", "name": "Bo"})]);
    moo.home.ok(&["gag", "moo", "remove", "Cy"]);

    moo.reconnect(&[USERLIST]);
    moo.say(&format!("#$#{USERLIST}-gaglist KEY gaglist: {{#4}}"));
    moo.list(r#"{#4, "Cy", 1}"#);
    assert_eq!(
        moo.mcp.expect(&mut moo.peer, "dns-com-vmoo-userlist-gaglist").args["removed"],
        "{#4}"
    );
    assert_eq!(moo.column(&["who", "moo"], "gagged"), [false]);
}

#[test]
fn a_name_and_a_number_become_one_entry_that_follows_a_renaming() {
    let mut moo = Moo::with(&[USERLIST]);
    moo.list("");
    moo.say(&format!("#$#{USERLIST}-friends KEY friends: \"{{#4, #9}}\""));
    moo.home.ok(&["friends", "moo", "add", "cy"]);
    for name in ["Cy", "Cyan"] {
        moo.say(&format!("#$#* U d: +{{#4, \"{name}\", 1}}"));
        let both = [json!({"id": "#4", "name": name}), json!({"id": "#9", "name": null})];
        assert_eq!(friends(&moo), both);
    }
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
}

#[test]
fn a_menu_is_refused_for_want_of_a_userlist() {
    let refusal =
        Moo::with(&[]).home.rpc().try_call(json!({"menu": {"world": "moo", "who": "Bo"}}));
    assert_eq!(refusal.unwrap_err()["message"], "this server has no userlist, and so no menus");
}
