use super::*;

#[test]
fn who_is_on_is_learnt_from_tables_arrivals_departures_and_pages() {
    let mut moo = Moo::new("");
    moo.say("Di pages, \"hi\"");
    assert_eq!(users(&moo.home), ["Di"]);
    moo.say(WHO);
    assert_eq!(users(&moo.home), ["Ada", "Boris", "Helen"]);
    moo.say("Cy has connected.\nYou hear a quiet popping sound; Helen has disconnected.");
    // A table of some players says nothing of the others.
    moo.send("@who Boris");
    moo.say(&Vec::from_iter(WHO.lines().filter(|line| !line.contains("Ada"))).join("\n"));
    moo.home.ok(&["restart"]);
    assert_eq!(users(&moo.home), ["Ada", "Boris", "Cy"]);
}

#[test]
fn a_player_who_is_not_in_a_learnt_list_is_asked_after() {
    let mut moo = Moo::new("");
    moo.say("Di pages, \"hi\"");
    let said = moo.home.run_with_input(&["attach", "moo"], "/who Boris\n");
    assert!(!format!("{}{}", said.stdout, said.stderr).contains("is not on"));
    moo.peer.expect_line("@who");
}

#[test]
fn a_friends_arrival_alerts_but_not_their_being_on_already() {
    let mut moo = Moo::new("");
    for friend in ["Boris", "Cy", "Di"] {
        moo.home.ok(&["friends", "moo", "add", friend]);
    }
    let mut rpc = moo.home.rpc();
    rpc.follow();
    moo.say(WHO);
    moo.say("Cy has connected.");
    moo.say(&WHO.replace("Helen (#129)", "Di (#130)"));
    for friend in ["Cy", "Di"] {
        let alert = rpc.wait_for_event("alert", |_| true);
        assert_eq!((&alert["kind"], &alert["from"]), (&json!("friend"), &json!(friend)));
    }
}

#[test]
fn the_pane_says_that_it_is_learnt_and_has_a_menu_and_names_to_complete() {
    let mut moo = Moo::new("");
    let mut ui = moo.home.terminal(&["attach", "moo"], 120, 24);
    moo.say("Di pages, \"hi\"");
    ui.wait_for("learnt, in part");
    moo.say("Zebedee has connected.");
    ui.wait_for("2 online");
    ui.send("wave Zeb\t\r");
    moo.peer.wait_for("wave Zebedee");
    moo.say(WHO);
    ui.wait_for("3 online");
    ui.wait_for_no("in part");
    ui.wait_for("learnt ");
    moo.home.ok(&["who", "moo", "--menu", "Boris", "Look"]);
    moo.peer.expect_line("look Boris");
}

#[test]
fn the_servers_own_userlist_replaces_what_was_learnt() {
    let mut moo = Moo::new("");
    moo.say(WHO);
    let userlist = moomux_tests::packages::USERLIST;
    let key = moo.peer.negotiate(&[(userlist, "1.2")]).key;
    moo.say(&format!(
        "#$#{userlist} {key} fields*: \"\" icons*: \"\" d*: \"\" _data-tag: U\n\
         #$#* U fields: {{\"Object\", \"Name\", \"Icon\"}}\n#$#* U icons: {{}}\n\
         #$#* U d: ={{{{#3, \"Bo\", 0}}}}\nCy has connected.\n{WHO}"
    ));
    assert_eq!(users(&moo.home), ["Bo"]);
}

#[test]
fn the_quiet_refresh_hides_only_its_table_and_says_what_it_costs() {
    let mut moo = Moo::new("refresh_who = '1s'");
    let [begin, end] = ["PREFIX ", "SUFFIX "].map(|word| moo.peer.wait_for(word).replace(word, ""));
    moo.peer.expect_line("@who");
    let interrupted = WHO.replace("\n\n", "\nBoris pages, \"meanwhile\"\n\n");
    moo.say(&format!("{begin}\n{interrupted}\n{end}"));
    assert_eq!(users(&moo.home), ["Ada", "Boris", "Helen"]);
    assert_eq!(moo.home.texts("moo", "output")[2..], ["Boris pages, \"meanwhile\""]);
    moo.home.wait_for_line("moo", "resets your idle time");
    moo.peer.wait_for("@who");
}
