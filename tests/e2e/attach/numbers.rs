//! The numbers of worlds and screens, the tabs, and the keys that move between them.

use moomux_tests::keys::alt;

use super::*;

fn page(moo: &mut Moo, names: &[&str]) {
    moo.store(names.iter().map(|name| format!("{name} pages, \"from {name}\"")));
}

#[test]
fn worlds_keep_their_numbers_however_many_screens_come() {
    let mut moo = Moo::new();
    let _zoo = moo.home.connect("zoo", &moo.server);
    let mut ui = moo.home.terminal(&["attach", "moo"], 120, 40);
    page(&mut moo, &["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ivy"]);
    ui.wait_for("6 quiet");
    ui.wait_for(" 2 zoo");
    for (key, place) in [
        ('2', "zoo/main"),
        ('3', "moo/@Gus"),
        ('w', "zoo/main"),
        ('/', "moo/@Gus"),
        ('/', "zoo/main"),
        ('v', "moo/main"),
    ] {
        ui.send(alt(key));
        ui.wait_for(&format!(" {place}  connected"));
    }
}

#[test]
fn the_user_orders_the_worlds() {
    let moo = Moo::in_home(Home::with_config("[ui]\nworld_order = ['ZOO']\n"));
    let _zoo = moo.home.connect("zoo", &moo.server);
    let shown = moo.home.run_with_input(&["attach", "moo"], "/screens\n/go 1\n").ok();
    assert!(shown.contains("1. zoo/main\n2. moo/main, current\nOn zoo/main."), "{shown}");
}

#[test]
fn tabs_fit_fifty_columns_and_say_whose_they_are() {
    let mut moo = Moo::new();
    let mut zoo = moo.home.connect("zoo", &moo.server);
    page(&mut moo, &["Ada", "Bo", "Wilhelmina-Grace"]);
    let mut ui = moo.home.terminal(&["attach", "moo"], 50, 20);
    ui.wait_for("from Wilhelmina");
    moo.home.wait_for_json(&["ls"], |world| world["world"] == "moo" && world["unread"] == 0);
    ui.type_line("/go @Wilhelmina-Grace");
    zoo.send_line("Bo pages, \"other Bo\"");
    let expected = " 1 moo │ 5 @Wilhelmi… ║ 6 zoo/@Bo  ●1 │         3…";
    ui.wait_until(expected, |screen| rows(screen)[0] == expected);
}

#[test]
fn quiet_conversations_fold_away_until_they_are_used() {
    let mut moo = Moo::new();
    let mut ui = moo.ui(120, 40);
    page(&mut moo, &["Ada", "Bo", "Cy", "Di", "Ed"]);
    let shown = ui.wait_for("2 quiet");
    assert!(shown.contains("@Cy") && !shown.contains("@Ada") && !shown.contains("@Bo"), "{shown}");
    ui.send(["/go @Ada\r", "half a line", &alt('1')].concat());
    ui.wait_for(" moo/main ");
    assert!(ui.wait_for("1 quiet").contains("@Ada"));
    page(&mut moo, &["Bo"]);
    ui.wait_for("@Bo");
}
