//! Clover worlds, through the real binary.

mod server;

use moomux_tests::{Home, Value, eventually, json};

use self::server::CloverServer;
use self::server::Field::{self, Number, Text};

const ADA: Field = Number(10);
const BO: Field = Number(11);
const TEA: Field = Number(20);
const CHESS: Field = Number(30);
const ZERO: Field = Number(0);
const PASSWORD: &str = "zq-canary";

/// The world `c`, connected and about to log on.
fn start(more_config: &str) -> (Home, CloverServer) {
    let server = CloverServer::new();
    let home = Home::with_config(&format!(
        "[worlds.c]\naddress = '{}'\nuser = 'ada'\npassword = '{PASSWORD}'\n{more_config}",
        server.address()
    ));
    home.ok(&["connect", "c", "--detach"]);
    (home, server)
}

fn expect_logon(server: &mut CloverServer) {
    server.expect(0x00F0_0001, &[Text("ada"), Text(PASSWORD)]);
}

fn accept(home: &Home, server: &mut CloverServer) {
    expect_logon(server);
    let account = [Text("Ada"), Text("ada"), Text("here"), ZERO, ZERO, Number(110)];
    server.send(0x00F0_8001, &[&account[..], &[ADA, Text(""), ZERO, ZERO, ZERO]].concat());
    server.send(0x10F2_0102, &[ADA, Text("Ada"), Text(""), ZERO, ZERO, ZERO, Number(110)]);
    server
        .send(0x10F2_0102, &[BO, Text("Bo"), Text("at lunch"), ZERO, ZERO, Number(8), Number(111)]);
    server.send(0x10F2_0202, &[]);
    server.send(0x10F2_0103, &[TEA, Text("tea"), Text("All about tea"), BO, ZERO, ZERO, ZERO]);
    server.send(0x10F2_0203, &[]);
    server.send(0x10F2_0105, &[CHESS, Text("chess"), Text(""), BO, ZERO, ZERO, ZERO]);
    server.send(0x10F2_0205, &[]);
    home.wait_for_json(&["screens", "c"], |screen| {
        screen["screen"] == "chess" && screen["open"] == true
    });
}

fn logged_on(more_config: &str) -> (Home, CloverServer) {
    let (home, mut server) = start(more_config);
    accept(&home, &mut server);
    (home, server)
}

fn say(server: &CloverServer, from: Field, text: &str, to: Field) {
    server.send(0x1041_0002, &[from, ZERO, ZERO, Text(text), to]);
}

fn question(home: &Home, text: &str) -> (String, Value) {
    let question = home.wait_for_json(&["questions"], |question| question["text"] == text);
    (question["id"].to_string(), question)
}

#[test]
fn a_player_logs_on_reads_talks_pages_and_logs_off() {
    let (home, mut server) = logged_on("");
    let who = home.json(&["who", "c"]);
    let facts =
        |user: &Value| json!([user["name"], user["you"], user["away"], user["fields"]["Blurb"]]);
    let facts: Vec<Value> = who.iter().map(facts).collect();
    assert_eq!(facts, [json!(["Ada", true, false, ""]), json!(["Bo", false, true, "at lunch"])]);
    home.wait_for_json(&["screens", "c"], |screen| screen["title"] == "All about tea");

    home.ok(&["send", "c", "join tea"]);
    server.expect(0x0022_0003, &[TEA]);
    server.send(0x1022_0003, &[TEA, ADA]);
    say(&server, BO, "Milk \x1b]52;c;aGk=\x07first?", TEA);
    assert_eq!(home.wait_for_line("c/tea", "Milk")["text"], "Bo: Milk first?");
    home.ok(&["send", "c/tea", "Never."]);
    server.expect(0x0041_0002, &[ZERO, Text("Never."), TEA]);

    home.ok(&["page", "c", "bo", "Lunch?"]);
    server.expect(0x0041_0002, &[ZERO, Text("Lunch?"), BO]);
    say(&server, BO, "Again?", ADA);
    let page = home.wait_for_line("c/@Bo", "Again?");
    assert_eq!((&page["kind"], &page["text"]), (&json!("page"), &json!("Again?")));
    home.ok(&["send", "c/@Bo", "Yes."]);
    server.expect(0x0041_0002, &[ZERO, Text("Yes."), BO]);
    assert!(home.fails(&["page", "c", "Cy", "hi"]).contains("Cy is not on"));

    home.ok(&["send", "c", "broadcast Tea is up"]);
    server.expect(0x0042_0002, &[ZERO, Text("Tea is up")]);
    home.ok(&["close", "c/tea"]);
    server.expect(0x0023_0003, &[TEA]);
    home.ok(&["disconnect", "c"]);
    server.expect(0x00F8_0022, &[]);
}

#[test]
fn prompts_are_questions_to_answer_or_refuse() {
    let (home, mut server) = logged_on("");
    server.send(0x1060_0002, &[Text("How many?")]);
    let (id, asked) = question(&home, "How many?");
    assert_eq!(asked["kind"], "number");
    assert!(home.fails(&["answer", &id, "4294967296"]).contains("2147483647"));
    home.ok(&["answer", &id, "42"]);
    server.expect(0x1060_0002, &[ADA, Number(42)]);

    server.send(0x1050_0012, &[CHESS, Text("Your move?")]);
    let (id, asked) = question(&home, "Your move?");
    assert_eq!((&asked["kind"], &asked["title"]), (&json!("text"), &json!("chess")));
    home.ok(&["answer", &id, "e4"]);
    server.expect(0x1050_0012, &[ADA, Text("e4"), CHESS]);

    server.send(0x1050_0002, &[CHESS, Text("Stake?")]);
    home.ok(&["answer", &question(&home, "Stake?").0, "--refuse"]);
    server.expect(0x1050_9002, &[Text("User refused")]);
    assert_eq!(home.json(&["questions"]), [] as [Value; 0]);
}

#[test]
fn no_route_hides_an_announcement() {
    let (home, server) = logged_on("[[worlds.c.routes]]\nmatch = 'noon'\nhide = true");
    let mut rpc = home.rpc();
    rpc.follow();
    server.send(0x1042_0002, &[Number(111), ZERO, ZERO, Text("Lunch at noon")]);
    server.send(0x10D1_0001, &[Text("Down at noon")]);
    assert_eq!(rpc.wait_for_event("alert", |_| true)["text"], "Down at noon");
    assert_eq!(home.wait_for_line("c", "noon")["text"], "Down at noon");
}

#[test]
fn bad_packets_are_skipped_and_logged() {
    let (home, server) = logged_on("");
    server.send_raw(b"");
    server.send_raw(&[0xFF; 3000]);
    server.send(0x1099_0002, &[BO]);
    server.send(0x1041_0002, &[BO, ZERO]);
    say(&server, BO, "Still here.", TEA);
    home.wait_for_line("c/tea", "Still here.");
    eventually("both in the log", || {
        let log = std::fs::read_to_string(home.paths().log()).ok()?;
        (log.contains("1099 0002: unknown ID") && log.contains("1041 0002: a field")).then_some(())
    });
}

#[test]
fn a_severed_link_is_reattached_and_a_terminated_one_is_not() {
    let (home, mut server) = logged_on("");
    server.send(0x10F8_0012, &[]);
    accept(&home, &mut server);
    server.send(0x10F8_0002, &[]);
    server.expect(0x00F8_0022, &[]);
    let world = home.wait_for_state("c", "disconnected");
    assert!(world["reason"].as_str().unwrap().contains("ended the session"), "{world}");
}

#[test]
fn a_refused_logon_is_not_repeated() {
    let (home, mut server) = start("");
    expect_logon(&mut server);
    server.send(0x00F0_9001, &[Text("Bad password")]);
    let world = home.wait_for_state("c", "disconnected");
    assert!(world["reason"].as_str().unwrap().contains("Bad password"), "{world}");
}

#[test]
fn a_typed_logon_leaves_no_password_behind() {
    let (home, mut server) = (Home::new(), CloverServer::new());
    home.ok(&["connect", &server.address(), "--name", "c", "--detach"]);
    home.wait_for_line("c", "connect NAME PASSWORD");
    let mut rpc = home.rpc();
    rpc.call(json!({"follow": {"trace": true}}));
    home.ok(&["send", "c", "connect", "ada", PASSWORD]);
    accept(&home, &mut server);
    let logon = rpc.wait_for_event("trace", |trace| trace["direction"] == "sent");
    assert_eq!(logon["text"], r"00F0 0001 ada\x00****\x00");
    assert!(!home.ok(&["read", "c", "--all"]).contains(PASSWORD));
}

#[test]
fn the_session_outlives_the_daemon() {
    let (home, mut server) = logged_on("");
    home.kill_daemon();
    say(&server, BO, "Anyone?", TEA);
    home.wait_for_line("c/tea", "Anyone?");
    assert_eq!(home.texts("c/tea", "output"), ["Bo: Anyone?"]);
    home.ok(&["send", "c/tea", "Yes."]);
    server.expect(0x0041_0002, &[ZERO, Text("Yes."), TEA]);
}

#[test]
fn a_gag_follows_the_name_when_numbers_are_reused() {
    let (home, server) = logged_on("");
    home.ok(&["gag", "c", "add", "Bo"]);
    server.send(0x1013_0002, &[BO]);
    for (uid, name) in [(Number(12), "Bo"), (BO, "Cy")] {
        server.send(0x1011_0012, &[uid, Text(name), Text(""), ZERO, ZERO, ZERO, ZERO]);
        say(&server, uid, "hi", TEA);
    }
    home.wait_for_line("c/tea", "Cy: hi");
    assert_eq!(home.texts("c/tea", "output"), ["Cy: hi"]);
}

#[test]
fn what_is_refused_stays_out_of_history() {
    let (home, _server) = logged_on("");
    assert!(home.fails(&["send", "c", "dance"]).contains("nothing was sent"));
    assert!(home.fails(&["send", "c/tea", &"x".repeat(70_000)]).contains("too long"));
    assert!(home.fails(&["run", "c", "list"]).contains("no commands to run"));
    let edit = home.rpc().try_call(json!({"request_edit": {"world": "c", "target": "me:x"}}));
    assert_eq!(edit.unwrap_err()["message"], "this server has no verbs or texts to edit");
    home.ok(&["send", "c", "help"]);
    assert_eq!([home.texts("c", "input"), home.texts("c/tea", "input")].concat(), ["help"]);
    assert_eq!(home.json(&["read", "c", "-n", "2"])[0]["text"], "help");
}
