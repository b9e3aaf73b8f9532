//! The practice MOO, which speaks every package, through the real binary.

mod packages;

use std::fs;
use std::io::Read;
use std::net::TcpStream;

use moomux_tests::{Home, Value, json};

/// A home whose world `demo` has negotiated and begun.
fn demo() -> Home {
    let home = Home::new();
    home.ok(&["demo", "--detach"]);
    home.wait_for_line("demo", "Come in out of the wind");
    home
}

fn user(home: &Home, name: &str) -> Value {
    home.wait_for_json(&["who", "demo"], |user| user["name"] == name)
}

#[test]
fn the_main_job_is_done_after_the_first_terminal_is_killed() {
    let home = Home::new();
    let mut first = home.terminal(&["demo"], 100, 30);
    first.wait_for("Lantern Rock");
    first.kill();

    home.wait_for_line("demo/chat", "generic kraken");
    home.wait_for_line("demo/log", "Ferry passed");
    let mut second = home.terminal(&["attach", "demo"], 100, 30);
    let mut third = home.terminal(&["attach", "demo/chat", "--plain"], 100, 30);
    second.wait_for("Two hundred and twelve steps");
    third.wait_for("Who left a kraken");
    third.type_line("Was it Pip?");
    third.wait_for("Pip: Oh! Hello!");

    assert_eq!(user(&home, "Mabel")["icon"], "Wizard");
    home.ok(&["page", "demo", "Mabel", "Good evening"]);
    assert_eq!(home.wait_for_line("demo/@Mabel", "Make yourself at home")["kind"], "page");

    home.ok(&["send", "demo", "@edit lamp:rub"]);
    let edit = home.wait_for_json(&["edit", "list"], |edit| edit["name"] == "lamp:rub");
    let draft = edit["path"].as_str().unwrap();
    assert!(fs::read_to_string(draft).unwrap().contains("It purrs."));
    fs::write(draft, "x = 1;\nplayer:tell(\"Ouch.\")\n").unwrap();
    let failed = home.wait_for_json(&["edit", "list"], |edit| edit["state"] == "failed");
    assert_eq!(failed["diagnostics"], json!([{"line": 2, "message": "syntax error"}]));
    assert!(home.ok(&["run", "demo", "rub lamp"]).contains("It purrs."));

    fs::write(draft, "player:tell(\"Three wishes, \", player.name, \".\");\n").unwrap();
    home.wait_for_json(&["edit", "list"], |edit| edit["state"] == "saved");
    second.type_line("rub lamp");
    second.wait_for("Three wishes, Wren.");
}

#[test]
fn the_userlist_changes_and_has_a_menu() {
    let home = demo();
    assert_eq!(user(&home, "Wren")["you"], true);
    assert_eq!(user(&home, "Otto")["idle"], true);
    assert_eq!(user(&home, "Bo")["friend"], true);
    assert_eq!(user(&home, "Pip")["fields"]["Doing"], "counting the stairs");
    home.rpc().call(json!({"run_menu": {"world": "demo", "who": "Pip", "item": 2}}));
    home.wait_for_line("demo", "Pip waves back.");
}

#[test]
fn the_gag_list_reaches_the_server() {
    let home = demo();
    assert_eq!(home.ok(&["run", "demo", "wave Gull"]), "You wave.\nGull waves back.\n");
    home.ok(&["gag", "demo", "add", "Gull"]);
    assert_eq!(home.ok(&["run", "demo", "wave Gull"]), "You wave.\n");
}

#[test]
fn every_command_in_the_help_is_understood() {
    let home = demo();
    let mut help = home.rpc().call(json!({"run": {"world": "demo", "command": "help"}}));
    let mut commands = Vec::new();
    for line in help["output"].take().as_array().unwrap() {
        let highlighted = line["styles"].as_array().unwrap().iter();
        for span in highlighted.filter(|span| !span["style"]["fg"].is_null()) {
            let at = |key: &str| span[key].as_u64().unwrap() as usize;
            commands.push(line["text"].as_str().unwrap()[at("start")..at("end")].to_owned());
        }
    }
    // These three are for a screen, the shell and the end.
    commands.retain(|command| !["clear", "moomux", "@quit"].contains(&command.as_str()));
    assert!(commands.len() > 10, "{commands:?}");
    for command in commands {
        let output = home.ok(&["run", "demo", &command]);
        assert!(!output.contains("understand") && !output.contains("That needs"), "{output}");
    }
    assert!(home.ok(&["run", "demo", "xyzzy"]).contains("couldn't understand"));
}

#[test]
fn quitting_stays_quit_until_the_next_visit() {
    let home = demo();
    home.ok(&["send", "demo", "@quit"]);
    home.wait_for_state("demo", "disconnected");
    home.ok(&["demo", "--detach"]);
    assert!(home.ok(&["run", "demo", "look"]).contains("The Lamp Room"));
}

#[test]
fn the_server_takes_one_connection_and_ends_with_it() {
    let home = Home::new();
    let mut server = home.spawn(&["demo-server"]);
    let address = format!("127.0.0.1:{}", server.line());
    let mut socket = TcpStream::connect(&address).unwrap();
    socket.read_exact(&mut [0]).unwrap();
    assert!(TcpStream::connect(&address).is_err());
    drop(socket);
    assert_eq!(server.finish().ok(), "");
}
