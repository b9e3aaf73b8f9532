use super::*;
use crate::session::Member;
use crate::world::testing::MemoryStorage;

fn nobody() -> People {
    People::new("moo", Roster::default(), Lists::default())
}

fn log_on(people: &mut People, id: &str, name: &str) {
    people.roster.info_mut().available = true;
    people.roster.arrive(id.into(), Member { name: name.into(), ..Member::default() });
}

fn ids(people: &People, list: PeopleList) -> Vec<String> {
    people.listed(list).into_iter().filter_map(|person| person.id).collect()
}

#[test]
fn a_name_on_a_list_gains_its_id_and_is_shared_once() {
    let mut people = nobody();
    people.add(PeopleList::Friends, "bo").unwrap();
    assert_eq!(people.reconcile(), []);

    log_on(&mut people, "#9", "Bo");
    let (list, both) = (PeopleList::Friends, vec!["#9".to_owned()]);
    let unshared = Unshared { list, ids: both.clone(), added: both, removed: Vec::new() };
    assert_eq!(people.reconcile(), [unshared]);
    people.mark_shared(list);
    assert_eq!(people.reconcile(), []);
}

#[test]
fn the_server_cannot_undo_a_removal_that_it_has_not_heard_of() {
    let (mut people, list) = (nobody(), PeopleList::Gagged);
    let all = || PeopleChange { all: Some(vec!["#8".into(), "#9".into()]), ..Default::default() };
    people.take_from_server(list, all());
    people.remove(list, "#9").unwrap();
    people.add(list, "#7").unwrap();
    people.take_from_server(list, all());
    assert_eq!(ids(&people, list), ["#7", "#8"]);
}

#[test]
fn a_gag_holds_for_a_line_that_only_starts_with_the_name() {
    let mut people = nobody();
    people.add(PeopleList::Gagged, "Bo").unwrap();
    let lines = ["[chat] bo: hi", "Bob waves.", "Cy says hello to Bo"];
    assert_eq!(lines.map(|line| people.seems_from_gagged(line)), [true, false, false]);
}

#[test]
fn a_number_is_not_sent_to_under_a_name_that_was_learnt_from_text() {
    let mut people = nobody();
    log_on(&mut people, "#9", "Bo");
    assert_eq!(people.addressee("#9").unwrap().name.as_deref(), Some("Bo"));
    people.roster.info_mut().available = false;
    assert_eq!(people.addressee("#9").unwrap().name, None);
}

#[test]
fn only_what_changed_is_saved_and_announced() {
    let (mut people, mut storage) = (nobody(), MemoryStorage::default());
    log_on(&mut people, "#8", "Cy");
    log_on(&mut people, "#9", "Bo");
    people.save(&mut storage);
    assert!(people.save(&mut storage).is_none());

    people.add(PeopleList::Friends, "Bo").unwrap();
    assert_eq!(Vec::from_iter(people.save(&mut storage).unwrap().ids), ["#9"]);
    people.disconnected();
    people.save(&mut storage);
    assert_eq!((storage.count(Kind::Member), storage.count(Kind::People)), (0, 1));
}
