//! Replays recordings of real servers. The test plays the recorded server, and
//! does as a player what the recorded client did.

use moomux_tests::{json, reference_dir};

use super::*;

const RECORDED_KEY: &str = "k3y";

struct Replay {
    home: Home,
    /// `None` once the recorded server has closed.
    peer: Option<Peer>,
    key: Option<String>,
    /// An upload's header and lines, until its end.
    upload: Vec<String>,
    /// The edit's state just before each upload but the first, and at the end.
    results: Vec<Value>,
    uploaded: Option<Value>,
    _server: Server,
}

impl Replay {
    fn of(name: &str) -> Self {
        let (home, server) = (Home::new(), Server::new());
        let peer = Some(home.connect("moo", &server));
        let mut replay = Self {
            home,
            peer,
            key: None,
            upload: vec![],
            results: vec![],
            uploaded: None,
            _server: server,
        };
        let recording =
            std::fs::read_to_string(reference_dir().join("captures").join(name)).unwrap();
        for step in recording.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
            match (step["from"] == "server", step["bytes"].as_str()) {
                (true, None) => replay.peer.take().unwrap().close(),
                (true, Some(text)) => {
                    let text =
                        text.replace(RECORDED_KEY, replay.key.as_deref().unwrap_or(RECORDED_KEY));
                    replay.peer().send(latin1(&text));
                    replay.peer().sync();
                }
                (false, text) => replay.act(
                    String::from_utf8(latin1(text.unwrap())).unwrap().trim_end_matches("\r\n"),
                ),
            }
        }
        replay.note_result();
        replay
    }

    fn peer(&mut self) -> &mut Peer {
        self.peer.as_mut().unwrap()
    }

    fn act(&mut self, line: &str) {
        if line.starts_with("#$#mcp ") {
            let reply = self.peer().wait_for("#$#mcp ");
            self.key = reply
                .split(' ')
                .skip_while(|&word| word != "authentication-key:")
                .nth(1)
                .map(String::from);
        } else if line.contains("-simpleedit-set ") {
            self.upload = vec![line.into()];
        } else if let Some((_, text)) =
            line.strip_prefix("#$#* ").and_then(|rest| rest.split_once("content: "))
        {
            self.upload.push(text.into());
        } else if line.starts_with("#$#: ") {
            self.save();
        } else if !line.starts_with("#$#") {
            let text = line.strip_prefix("#$\"").unwrap_or(line);
            self.home.ok(&["send", "moo", "--", text]);
            self.peer().expect_line(text);
        }
    }

    /// Saves the recorded text, and checks that it goes out as the server took it then.
    fn save(&mut self) {
        self.note_result();
        let (header, lines) = (self.upload.remove(0), std::mem::take(&mut self.upload));
        let is_meant =
            |edit: &Value| header.contains(&format!("\"{}\"", edit["reference"].as_str().unwrap()));
        // The recorded client also made up a reference, which no player can.
        let Some(edit) = self.home.json(&["edit", "list"]).into_iter().find(is_meant) else {
            return;
        };
        std::fs::write(edit["path"].as_str().unwrap(), lines.join("\n") + "\n").unwrap();
        let mcp = Mcp { key: self.key.clone().unwrap() };
        let sent = mcp.expect(self.peer(), "dns-org-mud-moo-simpleedit-set");
        assert_eq!(json!(sent.args), json!({"reference": edit["reference"], "type": edit["type"]}));
        assert_eq!(sent.multiline["content"], lines);
        self.uploaded = Some(edit["id"].clone());
    }

    fn note_result(&mut self) {
        if let Some(id) = self.uploaded.take() {
            let edit = self
                .home
                .json(&["edit", "list"])
                .into_iter()
                .find(|edit| edit["id"] == id)
                .unwrap();
            self.results.push(json!([edit["state"], edit["diagnostics"][0]["line"]]));
        }
    }

    fn ending(&self, state: &str) -> String {
        self.home.wait_for_state("moo", state)["reason"].as_str().unwrap().into()
    }

    fn texts(&self, screen: &str) -> Vec<String> {
        self.home
            .json(&["read", screen, "--all"])
            .iter()
            .map(|line| line["text"].as_str().unwrap().into())
            .collect()
    }
}

fn check(name: &str) {
    let replay = Replay::of(name);
    let main = replay.texts("moo");
    assert!(
        !main.iter().any(|text| text.contains("#$#mcp") || text.contains(['ÿ', '\x1b'])),
        "{main:#?}"
    );
    let has =
        |text: &str| assert!(main.iter().any(|line| line == text), "{text:?} is not in {main:#?}");
    match name.trim_end_matches(".jsonl") {
        "jhcore-pages" | "toastcore-pages" => {
            let pages = replay.home.texts("moo/@Bo", "page");
            assert_eq!(
                (pages.len(), &*pages[0], &*pages[1]),
                (3, "Bo pages, \"hello there\"", "Bo pages, \"quoted text\"")
            );
            let rest = [
                "with respect, hello",
                "respect, hello",
                "are you there",
                "Bo is not currently logged in.",
            ];
            assert_eq!(replay.texts("moo/@Bo")[3..], rest);
            // JHCore has a player of that name.
            let lines = if name.starts_with("jhcore") { 2 } else { 0 };
            assert_eq!(replay.texts("moo/@Nobody").len(), lines);
        }
        "jhcore-session" => {
            assert_eq!(replay.results, [json!(["failed", 1]), json!(["saved", null])]);
            has("#$#looks like a message");
            replay.home.wait_for_line("moo", "the server shut down. Reconnecting.");
        }
        "toastcore-bad-login" => has("connect nobody ********"),
        "toastcore-local-edit" => {
            assert_eq!(
                replay.home.ok(&["edit", "get", "1"]),
                "player:tell(\"It glows.\");\nreturn 2;\n"
            );
            assert_eq!(replay.home.ok(&["edit", "get", "2"]), ".\n\n..two\n  indented\nlast\n");
            assert_eq!(replay.ending("disconnected"), "you quit");
        }
        "toastcore-oddities" => {
            ["#$#quoted by the server", "red blue plain", "Password: ", "********"]
                .into_iter()
                .for_each(has);
            assert!(!is_on_disk(replay.home.path(), "swordfish"));
            assert!(replay.ending("disconnected").ends_with("Back at noon"));
        }
        "toastcore-redirected" => assert!(replay.ending("disconnected").contains("redirected")),
        "toastcore-simpleedit" => {
            assert_eq!(
                replay.results,
                [json!(["failed", 3]), json!(["saved", null]), json!(["saved", null])]
            );
            let first = replay.home.rpc().call(json!({"edit_text": {"id": 2, "version": 1}}));
            assert_eq!(first["text"], "first\n.\n..two\n\n  indented\n#$#not a message\n");
        }
        _ => assert!(main.len() > 1, "{name} showed nothing"),
    }
}

#[test]
#[ignore = "needs the recordings of real servers"]
fn every_recording_replays() {
    let files = std::fs::read_dir(reference_dir().join("captures")).unwrap();
    let names: Vec<_> =
        files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    assert!(names.len() >= 8, "{names:?}");
    names.iter().for_each(|name| check(name));
}
