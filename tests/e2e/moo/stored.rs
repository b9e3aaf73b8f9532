//! What a released moomux stored opens whole in this one.

use moomux_tests::{eventually, json};

use super::*;

const SCHEMA_1: &str = include_str!("stored-v1.sql");

#[test]
fn a_database_of_schema_1_opens_whole() {
    opens_whole(SCHEMA_1);
}

#[test]
fn a_database_of_schema_1_is_packed_and_stays_whole() {
    // A block is packed once history has gone past it.
    let home = opens_whole(&format!("{SCHEMA_1} UPDATE sequence SET reserved = 200;"));
    let database = rusqlite::Connection::open(home.paths().database()).unwrap();
    let rows = || database.query_row("SELECT count(*) FROM lines", [], |row| row.get(0));
    eventually("one row", || (rows() == Ok(1)).then_some(()));
    assert_eq!(home.json(&["read", "demo", "--all"]).len(), 18);
}

#[test]
fn a_database_of_schema_2_opens_whole() {
    opens_whole(include_str!("stored-v2.sql"));
}

#[test]
fn a_database_of_schema_3_opens_whole() {
    opens_whole(include_str!("stored-v3.sql"));
}

#[test]
fn every_schema_is_sound_once_converted_and_comes_whole_out_of_a_repair() {
    for dump in [SCHEMA_1, include_str!("stored-v2.sql"), include_str!("stored-v3.sql")] {
        let home = opens_whole(&format!("{dump} UPDATE sequence SET reserved = 200;"));
        let database = rusqlite::Connection::open(home.paths().database()).unwrap();
        let unsummed = "SELECT (SELECT count(*) FROM lines WHERE sum IS NULL)
                        + (SELECT count(*) FROM records WHERE sum IS NULL)";
        let count = || database.query_row(unsummed, [], |row| row.get(0));
        eventually("checksums", || (count() == Ok(0)).then_some(()));
        assert!(home.ok(&["repair"]).contains("sound"));

        let home = home_with(dump, "history.damaged-1.db");
        assert_eq!(home.json(&["repair", "--yes"])[0]["lines_missing"], 0);
        assert_whole(&home);
    }
}

fn opens_whole(dump: &str) -> Home {
    let home = home_with(dump, "history.db");
    assert_whole(&home);
    home
}

fn home_with(dump: &str, name: &str) -> Home {
    let home = Home::with_config("[worlds.demo]\naddress = \"demo://\"\n");
    home.paths().create().unwrap();
    let database = rusqlite::Connection::open(home.paths().state().join(name)).unwrap();
    database.execute_batch(dump).unwrap();
    home
}

fn assert_whole(home: &Home) {
    let screens = home.json(&["screens", "demo"]);
    let summary = |screen: &Value| {
        let lines =
            home.json(&["read", &format!("demo/{}", screen["screen"].as_str().unwrap()), "--all"]);
        json!([screen["title"], screen["unread"], lines.len()])
    };
    let expected =
        json!([["main", 14, 18], ["Harbour chat", 0, 2], ["Ship's log", 2, 2], ["@Bo", 2, 3]]);
    assert_eq!(Value::from_iter(screens.iter().map(summary)), expected);
    let line = home.wait_for_line("demo", "Come in out of the wind");
    assert_eq!(
        json!([line["seq"], line["time"], line["alert"], line["styles"][0]["style"]["fg"]]),
        json!([11, "2026-12-21T06:36:53.183Z", true, {"index": 170}])
    );
    assert_eq!(home.texts("demo/@Bo", "page").len(), 2);

    let friends = [json!({"id": "#101", "name": "Bo"}), json!({"id": null, "name": "Nobody"})];
    assert_eq!(home.json(&["friends", "demo"]), friends);
    assert_eq!(home.json(&["gag", "demo"]), [json!({"id": "#105", "name": "Gull"})]);
    assert_eq!(
        home.rpc().call(json!({"typed": {"world": "demo"}}))["texts"],
        json!(["@edit lamp:rub"])
    );

    let edit = home.json(&["edit", "list"]).remove(0);
    assert_eq!(json!([edit["reference"], edit["state"]]), json!(["#50:rub", "failed"]));
    assert_eq!(std::fs::read_to_string(edit["path"].as_str().unwrap()).unwrap(), "return 1 +\n");
    assert_eq!(home.json(&["edit", "history", "1"]).len(), 2);
}
