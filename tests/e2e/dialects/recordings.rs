//! Replays excerpts from real servers. The test plays the server, and does as a player what the
//! recorded client did, which was often a mistake that moomux no longer makes by itself.

use moomux_tests::packages::SIMPLEEDIT;
use moomux_tests::{Output, Running, reference_dir};
use regex::bytes::Regex;

use super::*;

struct Replay {
    moo: Moo,
    /// Keys and markers in the recording, each with the one that is in use now.
    renamed: Vec<(String, String)>,
    /// The lines of a simpleedit upload, until its end.
    upload: Vec<String>,
    running: Option<Running>,
    /// How each `run` and `edit put` ended.
    results: Vec<Output>,
}

/// Each step's sender, and its bytes unless it is a close.
fn steps(name: &str) -> Vec<(bool, Option<Vec<u8>>)> {
    let path = reference_dir().join(format!("dialects/{name}.jsonl"));
    let step = |line: &str| {
        let step: Value = serde_json::from_str(line).unwrap();
        let bytes = step["bytes"].as_str().filter(|_| step["close"] != true);
        (step["from"] == "server", bytes.map(|text| text.chars().map(|c| c as u8).collect()))
    };
    std::fs::read_to_string(path).unwrap().lines().map(step).collect()
}

impl Replay {
    fn new() -> Self {
        let moo = Moo::at_banner("");
        Self { moo, renamed: vec![], upload: vec![], running: None, results: vec![] }
    }

    /// Goes up to the server's close, and says whether there was one.
    fn play(&mut self, name: &str) -> bool {
        for (is_server, bytes) in steps(name) {
            match (is_server, bytes) {
                (true, None) => return true,
                (true, Some(bytes)) => {
                    let text = String::from_iter(bytes.into_iter().map(char::from));
                    let text =
                        self.renamed.iter().fold(text, |text, (old, new)| text.replace(old, new));
                    self.moo.peer.send(Vec::from_iter(text.chars().map(|c| c as u8)));
                    self.moo.peer.sync();
                }
                (false, bytes) => self.act(&bytes.unwrap_or_default()),
            }
        }
        self.finish();
        false
    }

    fn finish(&mut self) {
        self.results.extend(self.running.take().map(Running::finish));
    }

    fn act(&mut self, bytes: &[u8]) {
        let telnet = Regex::new(r"(?s-u)\xFF\xFA.*?\xFF\xF0|\xFF[\xFB-\xFE].").unwrap();
        let text = String::from_utf8(telnet.replace_all(bytes, b"").into()).unwrap();
        let lines = Vec::from_iter(text.lines());
        match lines[..] {
            [prefix, suffix, command, ..] if prefix.starts_with("PREFIX ") => {
                self.run(command, [&prefix[7..], &suffix[7..]]);
            }
            [_, ref body @ .., "."] => {
                let plain = |line: &&str| {
                    let line = line.strip_prefix("#$\"").unwrap_or(line);
                    line.strip_prefix('.').unwrap_or(line).to_owned()
                };
                self.upload = body.iter().map(plain).collect();
                self.put();
                lines.iter().for_each(|line| self.moo.peer.expect_line(line));
            }
            _ => lines.iter().for_each(|line| self.act_on_line(line)),
        }
    }

    fn act_on_line(&mut self, line: &str) {
        if let Some((_, text)) =
            line.strip_prefix("#$#* ").and_then(|it| it.split_once("content: "))
        {
            self.upload.push(text.into());
        } else if line.starts_with("#$#: ") {
            self.put();
            self.moo.peer.wait_for("#$#: ");
        } else if !line.starts_with("#$#") {
            self.finish();
            self.moo.home.ok(&["send", "moo", "--", line]);
            self.moo.peer.wait_for(line);
        }
    }

    fn run(&mut self, command: &str, markers: [&str; 2]) {
        self.finish();
        if self.moo.home.json(&["ls"])[0]["is_moo"] == false {
            return self.act_on_line(command);
        }
        self.running = Some(self.moo.home.spawn(&["run", "moo", "--", command]));
        for (word, old) in ["PREFIX ", "SUFFIX "].into_iter().zip(markers) {
            self.renamed.push((old.into(), self.moo.peer.wait_for(word).replace(word, "")));
        }
        self.moo.peer.wait_until("the last marker", |line| line == "SUFFIX");
    }

    fn put(&mut self) {
        self.finish();
        let id = self.moo.home.json(&["edit", "list"]).pop().unwrap()["id"].to_string();
        let mut running = self.moo.home.spawn(&["edit", "put", &id]);
        self.upload.drain(..).for_each(|line| running.write_line(&line));
        running.close_stdin();
        self.running = Some(running);
    }

    /// Does what came before the excerpt.
    fn lead_in(&mut self, server: &str, topic: &str) {
        // These begin at the banner, or show what is done on a server that is not yet known.
        let is_neighbour = ["fuzzball", "tinymux", "evennia"].contains(&server);
        if topic.ends_with("login") || topic == "newted" || (is_neighbour && topic == "run") {
            return;
        }
        match server {
            "toastcore" => self.moo.say("Welcome to the ToastCore database.\n*** Connected ***"),
            "jhcore" => self.moo.say("Welcome to the JHCore database.\n*** Connected ***"),
            _ => assert!(!self.play(&format!("{server}-login"))),
        }
        let recorded_key = if server == "fuzzball" { "8dUjnbJp1hvID1Is" } else { "k3y" };
        if ["toastcore", "jhcore", "fuzzball"].contains(&server) {
            self.moo.peer.drain();
            let key = self.moo.peer.negotiate(&[(SIMPLEEDIT, "1.0")]).key;
            self.renamed.push((recorded_key.into(), key));
        }
    }
}

fn check(name: &str) {
    let (server, topic) = name.split_once('-').unwrap();
    let mut replay = Replay::new();
    replay.lead_in(server, topic);
    let is_closed = replay.play(name);
    let Replay { moo: Moo { home, server: listener, mut peer }, results, .. } = replay;
    if is_closed {
        peer.close();
        return check_ending(&home, &listener, topic);
    }
    let world = home.json(&["ls"]).remove(0);
    assert_eq!(world["dialect"], server);
    let codes = Vec::from_iter(results.iter().map(|result| result.code.unwrap()));
    match topic {
        "bad-login" => assert_eq!(world["reason"], "the login was refused"),
        "login" | "typed-login" | "reworded-typed-login" => {
            assert_eq!(world["reason"], Value::Null);
            let typed = home.texts("moo", "input");
            assert_eq!(typed[0], "connect Ada ********");
            assert!(!typed[1..].concat().contains('*'), "{typed:?}");
            let mentions = alerted(&home).into_iter().filter(|line| line.starts_with("Bo says"));
            let mentions = Vec::from_iter(mentions.map(|line| line.contains("Ada")));
            assert_eq!(mentions, vec![true; if topic == "login" { 0 } else { 2 }]);
        }
        "run" if world["is_moo"] == true => {
            assert_eq!((codes, &*results[1].stdout), (vec![0; 3], "=> 2\n"));
            assert_eq!(users(&home), ["Ada", "Bo", "Wizard"]);
        }
        "run" => {
            assert!(results[0].stderr.contains("the command was sent"), "{results:?}");
            let on = match server {
                "fuzzball" => &["Ada", "Bo", "One"][..],
                "evennia" => &["Ada", "Bobby", "wiz"],
                _ => &[],
            };
            assert_eq!(users(&home), on);
        }
        "edit-empty" => assert_eq!(home.ok(&["edit", "get", "1"]), ""),
        "edit" => {
            let (line, all) = if server == "fuzzball" { (2, 2) } else { (3, 6) };
            assert_eq!(codes, [vec![1], vec![0; all - 1]].concat(), "{results:?}");
            assert!(results[0].stdout.contains(&format!(":{line}: ")), "{results:?}");
            if server != "fuzzball" {
                peer.drain();
                let asking = home.spawn(&["edit", "moo", "lamp.num"]);
                peer.expect_line("@edit lamp.num");
                peer.send_line("Couldn't retrieve text:  Type mismatch");
                assert!(asking.finish().fails(1).contains("Couldn't retrieve text"));
            }
        }
        "mail" | "mail-slow-subject" => {
            let letter = home.json(&["edit", "list"]).remove(0);
            let state = match (topic, server) {
                ("mail", "toastcore" | "jhcore") => "failed",
                ("mail", _) => "saved",
                _ => "open",
            };
            assert_eq!((&letter["letter"], &letter["state"]), (&json!(true), &json!(state)));
        }
        _ => check_people(&home, &mut peer, name),
    }
}

fn check_ending(home: &Home, server: &Server, topic: &str) {
    if topic == "shutdown" {
        server.accept();
        home.wait_for_line("moo", "the server shut down. Reconnecting.");
        return;
    }
    let why = match topic {
        "boot" => "booted",
        "newted" => "temporarily hosed",
        "quit" => "you quit",
        "redirected" => "another connection",
        _ => panic!("nothing is asserted of this ending"),
    };
    let world = home.wait_for_state("moo", "disconnected");
    assert!(world["reason"].as_str().unwrap().contains(why), "{world}");
}

fn check_people(home: &Home, peer: &mut Peer, name: &str) {
    const LONG: &str = "this page is long enough to be wrapped by the server";
    let wrapped = format!("Helen pages, \"{LONG} {LONG} {LONG}\"");
    let (away, said) = ("Away until nine.", r#"she said "no" to me \o/"#);
    let [plain, coming, nameless] =
        ["plain one", "are you coming tonight?", "no name in the origin"]
            .map(|text| format!("Boris pages, \"{text}\""));
    let (hello, custom) = ("Bo pages, \"hello there\"", "Bo pages, \"custom origin\"");
    let (conversations, reply_line): (Vec<(&str, Vec<&str>)>, _) = match name {
        "toastcore-people" => (
            vec![
                ("@Boris", vec![&plain, &coming, &nameless, said, away]),
                ("@Helen", vec![&wrapped]),
            ],
            Some("page Helen with x"),
        ),
        "jhcore-people" => (
            vec![
                (
                    "@Boris",
                    vec![&plain, &coming, &nameless, "hi", away, said, away, "quick form", away],
                ),
                ("@Nobody", vec!["hi", "Nobody is not currently logged in."]),
                ("@Helen", vec![&wrapped]),
            ],
            Some("page Helen with x"),
        ),
        "lambdacore-pages" => {
            let bare = "You sense that Bo is looking for you in The First Room.";
            (
                vec![("@Bo", vec![hello, bare, custom, "hi back", "plain reply"])],
                Some("page Bo with x"),
            )
        }
        "encore-pages" => {
            (vec![("@Bo", vec![hello, custom, "hi back", "plain reply"])], Some("page Bo with x"))
        }
        "encore-pages-quick" => (
            vec![
                (
                    "@Bo",
                    vec![
                        "Bo pages, \"quick page\"",
                        "(from enCore Starting Point) Bo waves",
                        "quick out",
                    ],
                ),
                ("@Cy", vec!["hi", "Cy (asleep) is not currently logged in."]),
            ],
            Some("page Cy with x"),
        ),
        "encore-pages-custom-origin" | "lambdacore-pages-custom-origin" => {
            assert!(
                alerted(home).ends_with(&["He pages, \"one\"".into(), "He pages, \"two\"".into()])
            );
            (vec![], None)
        }
        "tinymux-pages" => (
            vec![(
                "@Bo",
                vec![
                    "Bo pages: hello there",
                    "From afar, Bo waves",
                    "Bo pages: Ada",
                    "typed by hand now",
                ],
            )],
            Some("page Bo=x"),
        ),
        "tinymux-pages-misdirected" => {
            (vec![("@Wizard", vec!["hello"]), ("@Bo", vec!["Bo pages: psst"])], Some("page Bo=x"))
        }
        "evennia-pages" => (
            vec![(
                "@Bobby",
                vec![
                    "Account Bobby pages: hello there",
                    "Account Bobby pages: Bobby waves",
                    "Account Bobby pages: Ada",
                    "typed by hand now",
                ],
            )],
            Some("page Bobby=x"),
        ),
        // That server's page command was broken.
        "fuzzball-pages" => (vec![], None),
        _ => panic!("nothing is asserted of this recording"),
    };
    assert_eq!(screens(home)[1..], Vec::from_iter(conversations.iter().map(|(screen, _)| *screen)));
    for (screen, lines) in conversations {
        assert_eq!(texts(home, screen), lines);
    }
    let alerts = alerted(home);
    for line in home.texts("moo", "output") {
        let is_private = line.contains(" whispers") || line.contains("[to you]");
        assert!(!is_private || alerts.contains(&line), "{line}");
    }
    if name.ends_with("people") {
        assert_eq!(users(home), ["Ada", "Boris", "Helen", "Wizard"]);
    }
    peer.drain();
    assert_eq!(reply(home, "x").is_ok(), reply_line.is_some());
    assert_eq!(peer.drain_lines(), Vec::from_iter(reply_line));
}

#[test]
#[ignore = "needs the recordings of real servers"]
fn every_recording_of_a_server_means_what_it_should() {
    let files = std::fs::read_dir(reference_dir().join("dialects")).unwrap();
    let names = files.map(|file| file.unwrap().path().file_stem().unwrap().display().to_string());
    let names = Vec::from_iter(names.filter(|name| !name.starts_with("client-")));
    assert!(names.len() >= 53, "{names:?}");
    // A thread takes its recording's name into any failure.
    let fails = |name: &&String| {
        let (thread, name) = (std::thread::Builder::new().name(name.to_string()), name.to_string());
        thread.spawn(move || check(&name)).unwrap().join().is_err()
    };
    assert_eq!(Vec::from_iter(names.iter().filter(fails)), [""; 0]);
}
