use super::*;
use crate::world::testing::Rig;

const COUNTED: Marks =
    Marks { kind: LineKind::Output, counted: true, alert: false, copy: false, hidden: false };

fn to(screen: &str) -> Destination {
    Destination { screen: screen.into(), send_prefix: None }
}

#[test]
fn a_server_cannot_take_another_screens_name() {
    let mut rig = Rig::default();
    let (mut env, mut screens) = rig.with_screens();
    for tag in ["main", "@Bo", "\x1b[1m"] {
        screens.open_tagged(tag, &mut env);
    }
    let names = Vec::from_iter(screens.list().into_iter().map(|info| info.screen));
    assert_eq!(names, ["main", "main-2", "at-Bo", "screen"]);
}

#[test]
fn a_marker_only_moves_on_and_leaves_the_rest_unread() {
    let mut rig = Rig::default();
    let (mut env, mut screens) = rig.with_screens();
    for _ in 0..10 {
        screens.add_line(MAIN, COUNTED, &Styled::plain("line"), &mut env);
    }
    let unread = [2, 9, 4].map(|seq| {
        screens.mark_read("MAIN", Seq(seq), None, env.storage).unwrap();
        screens.totals().0
    });
    assert_eq!(unread, [8, 1, 1]);
}

#[test]
fn at_the_limit_a_conversation_that_was_read_makes_room_only_for_another() {
    let mut rig = Rig::default();
    let (mut env, mut screens) = rig.with_screens();
    let bo = screens.open_conversation("Bo", true, &mut env).unwrap();
    for number in 2..MAX_OPEN {
        screens.open_routed(to(&number.to_string()), &mut env).unwrap();
    }
    assert_eq!(["one", "two"].map(|name| screens.open_routed(to(name), &mut env)), [None, None]);
    assert!(screens.open_conversation("Cy", true, &mut env).is_some() && !screens.info(bo).open);
    assert_eq!(
        rig.storage.shown(),
        ["main: There are too many screens; text for more goes to main."]
    );
}

#[test]
fn they_come_back_from_their_records() {
    let mut rig = Rig::default();
    let (mut env, mut screens) = rig.with_screens();
    let chat = screens.open_routed(to("chat"), &mut env).unwrap();
    screens.add_line(chat, COUNTED, &Styled::plain("hi"), &mut env);
    screens.save(&mut env);
    let saved = rig.storage.all(Kind::Screen);
    assert_eq!(Screens::load("moo", saved, &mut rig.env()).list(), screens.list());
}
