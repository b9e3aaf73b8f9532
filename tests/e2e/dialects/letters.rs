use std::fs;

use super::*;

fn begin_letter(moo: &mut Moo, to: &str) -> (String, String) {
    moo.send(&format!("@send {to}"));
    moo.say(&format!("#$# edit name: MOOMail(tea) upload: @@sendmail\nTo: {to}\n\n."));
    let edit = moo.home.json(&["edit", "list"]).pop().unwrap();
    (edit["id"].to_string(), edit["path"].as_str().unwrap().into())
}

#[test]
fn a_letter_goes_once_on_the_players_word_however_often_it_is_saved() {
    let mut moo = Moo::new("");
    let (id, path) = begin_letter(&mut moo, "Bo");
    let save = |moo: &Moo, text| {
        fs::write(&path, text).unwrap();
        moo.home.run(&["edit", "sync", &id]);
        moo.home.json(&["edit", "list"])[0]["state"].clone()
    };
    assert!(moo.home.fails(&["edit", "send", &id]).contains("has not been saved"));
    assert_eq!(save(&moo, "To: Bo\n\nHalf"), "unsent");
    moo.home.ok(&["restart"]);
    assert_eq!(save(&moo, "To: Bo\n\nWhole"), "unsent");
    assert_eq!(moo.peer.drain_lines(), [""; 0]);

    let sending = moo.home.spawn(&["edit", "send", &id]);
    ["@@sendmail", "To: Bo", "", "Whole", "."].iter().for_each(|line| moo.peer.expect_line(line));
    moo.say("Mail actually went to Bo (#3).");
    sending.finish().ok();
    assert_eq!(save(&moo, "To: Bo\n\nWhole"), "saved");
    moo.home.ok(&["edit", "send", &id]);
    moo.home.run_with_input(&["edit", "put", &id], "To: Bo\n\nWhole").ok();
    assert_eq!(moo.peer.drain_lines(), [""; 0]);
}

#[test]
fn a_second_letter_with_the_same_subject_has_a_draft_of_its_own() {
    let mut moo = Moo::new("");
    let (_, first) = begin_letter(&mut moo, "Bo");
    fs::write(&first, "To: Bo\n\nPrivate").unwrap();
    let (_, second) = begin_letter(&mut moo, "Cy");
    assert_eq!(fs::read_to_string(second).unwrap(), "To: Cy\n\n");
}
