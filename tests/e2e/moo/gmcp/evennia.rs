use super::*;
use crate::peers::evennia::Evennia;

#[test]
#[ignore = "needs Evennia, beside MOOMUX_TEST_PYTHON"]
fn evennia_answers_a_script_and_fills_a_channel() {
    let evennia = Evennia::start();
    let home = Home::with_config(&format!(
        "[worlds.moo]\naddress = '127.0.0.1:{}'\nuser = 'Wizard'\npassword = 'zq-wand-5519'",
        evennia.port
    ));
    home.ok(&["connect", "moo", "--detach"]);
    home.wait_for_line("moo", "Limbo");
    let mut events = home.spawn(&["events", "--no-lines"]);
    events.wait_for("snapshot");
    let mut next =
        |name: &str| events.wait_for(name).parse::<Value>().unwrap()["gmcp"]["data"].take();

    home.ok(&["gmcp", "moo", "Core.Get.Value", r#"{"name": "name"}"#]);
    assert_eq!(next("Char.Value.Get"), json!({ "name": "name", "value": "Wizard" }));

    home.ok(&["restart"]);
    let say = r#"py t = "Bo: caf\u00e9 at six"; self.msg(comm_channel_text={"channel": "Public", "talker": "Bo", "text": t}); self.msg(t)"#;
    home.ok(&["send", "moo", say]);
    let line = home.wait_for_line("moo/Public", "at six");
    assert_eq!((&line["text"], &line["copy"]), (&json!("Bo: café at six"), &json!(true)));
    assert_eq!(unread(&home)[1..], ["Public 1"]);
}
