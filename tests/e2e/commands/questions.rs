//! `questions` and `answer`.

use moomux_tests::packages::DIALOGS;

use super::{HOSTILE, connected, shown_harmlessly};

#[test]
fn questions_are_shown_with_their_world_and_answered() {
    let (home, mut peer) = connected();
    let mcp = peer.negotiate(&[(DIALOGS, "1.0")]);
    let title = format!("Door{HOSTILE}");
    let ask = |peer: &mut _, kind: &str, choices: &str| {
        let args = [
            ("id", kind),
            ("kind", kind),
            ("title", &title),
            ("text", "Which?"),
            ("choices", choices),
        ];
        mcp.send(peer, &format!("{DIALOGS}-ask"), &args);
        home.wait_for_json(&["questions"], |question| question["kind"] == kind)["id"].to_string()
    };
    let answered =
        |peer: &mut _| mcp.expect(peer, &format!("{DIALOGS}-answer")).args["value"].clone();

    let id = ask(&mut peer, "choice", r#"{"red", "dark blue"}"#);
    let shown = shown_harmlessly(&home, &["questions"]);
    assert!(shown.contains("moo asks you to choose") && shown.contains("2. dark blue"), "{shown}");
    home.ok(&["answer", &id, "dark", "blue"]);
    assert_eq!(answered(&mut peer), "2");

    let id = ask(&mut peer, "password", "{}");
    assert!(home.fails(&["answer", &id]).contains("no password was given"));
    home.run_with_input(&["answer", &id], "zq-canary\n").ok();
    assert_eq!(answered(&mut peer), "zq-canary");

    let id = ask(&mut peer, "text", "{}");
    assert!(home.fails(&["answer", &id]).contains("no answer was given"));
    home.run_with_input(&["answer", &id], "\n").ok();
    assert_eq!(answered(&mut peer), "");

    let id = ask(&mut peer, "confirm", "{}");
    home.ok(&["answer", &id, "--refuse"]);
    mcp.expect(&mut peer, &format!("{DIALOGS}-refuse"));
    assert!(home.fails(&["answer", &id]).contains("no question"));
}
