use std::time::Duration;

use moomux_shared::{AlertKind, MediaKind};
use moomux_wire::gmcp::Message;
use moomux_wire::{Telnet, TelnetEvent};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::*;
use crate::session::{Attention, Place};

fn framed(name: &str, data: Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    Message::new(name, &data).unwrap().to_command().write(&mut bytes);
    bytes
}

fn said(channel: &str, talker: &str, text: &str) -> Vec<u8> {
    framed("Comm.Channel.Text", json!({ "channel": channel, "talker": talker, "text": text }))
}

fn offered() -> Moo {
    let mut moo = Bench::new(MooSession::new(&WorldSettings::new(Address::Demo)));
    moo.settings.user = Some("Ada".into());
    moo.receive(b"\xff\xfb\xc9");
    moo
}

impl Moo {
    fn sent_gmcp(&mut self) -> Vec<String> {
        let out = std::mem::take(&mut self.out);
        let (mut reader, mut bytes) = (Telnet::default(), &out[..]);
        let message = |event| match event {
            TelnetEvent::Command(command) => Message::from_command(&command),
            _ => None,
        };
        let events = std::iter::from_fn(|| reader.read(&mut bytes, &mut Vec::new()));
        events.filter_map(message).map(|it| format!("{} {}", it.name(), it.data())).collect()
    }

    /// Each line that is shown in the end, after its screen, `*` if it is unread and `=` if a copy.
    fn shown(&mut self) -> Vec<String> {
        self.wait(Duration::from_secs(1));
        let line = |effect| {
            let Effect::Output(output) = effect else { return None };
            let screen =
                if let Place::Channel(it) = output.place { it.name } else { "main".into() };
            let (unread, copy) =
                ("*".repeat((!output.quiet).into()), "=".repeat(output.copy.into()));
            Some(format!("{screen}{unread}{copy} {}", output.text.text))
        };
        self.take().into_iter().filter_map(line).collect()
    }

    fn played(&mut self, name: &str, data: Value) -> Vec<String> {
        self.receive(framed(&format!("Client.Media.{name}"), data));
        let effects = self.take();
        let describe = |effect| match effect {
            Effect::Cue(cue) if !cue.yields_to.is_empty() => {
                self.order(Command::MediaDone { id: &cue.id, kind: cue.kind, ok: true });
                Some(format!("unless {}", cue.yields_to.join(" ")))
            }
            Effect::Cue(cue) => Some(format!("{} {:?} {}", cue.id, cue.kind, cue.url)),
            Effect::StopMedia { id, .. } => Some(format!("stop {}", id?)),
            _ => None,
        };
        effects.into_iter().filter_map(describe).collect()
    }
}

#[test]
fn the_server_is_greeted_once_and_nobody_takes_our_modules_away() {
    let mut moo = offered();
    moo.receive(b"\xff\xfb\xc9");
    let sent = moo.sent_gmcp();
    assert!(sent[0].starts_with(r#"Core.Hello {"client":"moomux""#));
    assert_eq!(
        sent[1..],
        [r#"Core.Supports.Set ["Char 1","Client.Media 1","Comm.Channel 1","Room 1"]"#]
    );
    for name in ["Core.Hello", "core.supports.set", "Core.Supports.Remove", "Other"] {
        moo.order(Command::Gmcp(&Message::new(name, &json!(["Room 1", "Map 1"])).unwrap()));
    }
    assert_eq!(moo.sent_gmcp(), [r#"Core.Supports.Add ["Map 1"]"#, r#"Other ["Room 1","Map 1"]"#]);
}

#[test]
fn a_channels_line_is_unread_once_however_its_text_comes() {
    let text = |line: &str| format!("{line}\r\n").into_bytes();
    let long = "Bo says, \"the lantern by the old north gate is lit again\"";
    let cases: [(&[Vec<u8>], &[&str]); 8] = [
        (&[said("chat", "Bo", "Bo: hi")], &["chat* Bo: hi"]),
        (&[said("chat", "Bo", "Bo: hi"), text("Bo: hi")], &["main Bo: hi", "chat*= Bo: hi"]),
        (&[text("Bo: hi"), said("chat", "Bo", "Bo: hi")], &["main* Bo: hi", "chat= Bo: hi"]),
        (&[said("c", "Bo", "hi"), text("[c] Bo says hi")], &["main [c] Bo says hi", "c*= Bo: hi"]),
        (&[said("c", "Bo", "hi"), text("A ship.")], &["main* A ship.", "c* Bo: hi"]),
        (&[said("c", "Ada", "You say hi")], &["c You say hi"]),
        (
            &[text("Bo: hi"), said("c", "Bo", "Bo: hi"), said("c", "Bo", "Bo: hi")],
            &["main* Bo: hi", "c= Bo: hi", "c* Bo: hi"],
        ),
        (
            &[said("c", "Bo", long), text(&format!("[c] {}", &long[..27])), text(&long[27..])],
            &[
                &format!("main [c] {}", &long[..27]),
                &format!("main {}", &long[27..]),
                &format!("c*= {long}"),
            ],
        ),
    ];
    for (parts, shown) in cases {
        let mut moo = offered();
        moo.receive(parts.concat());
        assert_eq!(moo.shown(), shown);
    }
}

#[test]
fn a_held_message_outlasts_a_restart_and_the_connection() {
    let mut moo = offered();
    [said("c", "Bo", "Bo: one"), "Bo: one\r\n".into(), said("c", "Bo", "Bo: two")]
        .concat()
        .iter()
        .for_each(|byte| moo.receive([*byte]));
    moo.call(|session, cx| session.closed(true, cx));
    assert_eq!(moo.shown(), ["main Bo: one", "c*= Bo: one", "c* Bo: two"]);
}

#[test]
fn a_flood_of_messages_keeps_its_order_and_little_state() {
    let mut moo = offered();
    for number in 0..100 {
        moo.receive(said("c", "Bo", &format!("Bo {number}")));
        moo.receive(framed("Client.Media.Play", json!({ "name": "http://a.example/a" })));
    }
    assert!(serde_json::to_string(&moo.session).unwrap().len() < 16 << 10);
    assert_eq!(moo.shown(), Vec::from_iter((0..100).map(|number| format!("c* Bo {number}"))));
}

#[test]
fn what_is_said_to_the_player_alerts() {
    let mut moo = offered();
    moo.receive(said("say_to_you", "Bo", "Bo says hello"));
    moo.wait(Duration::from_secs(1));
    let Some(Effect::Output(output)) = moo.take().pop() else { panic!("nothing is shown") };
    assert_eq!(output.attention, Attention::Always(AlertKind::Mention));
}

#[test]
fn media_is_found_by_its_base_and_stopped_by_its_labels() {
    let mut moo = offered();
    let nothing = [""; 0];
    assert_eq!(moo.played("Play", json!({ "name": "a.ogg" })), nothing);
    assert_eq!(moo.played("Play", json!({ "name": "passwd", "url": "file:///etc/" })), nothing);
    moo.played("Default", json!("https://a.example/s"));
    let rain = json!({ "name": "rain.ogg", "type": "music", "key": "sky" });
    assert_eq!(moo.played("Play", rain.clone()), ["gmcp-1 Music https://a.example/s/rain.ogg"]);
    assert_eq!(moo.played("Play", rain), ["unless gmcp-1"]);
    let wind = moo.played("Play", json!({ "name": "wind.ogg", "key": "sky", "priority": 5 }));
    assert_eq!(wind, ["stop gmcp-1", "gmcp-3 Sound https://a.example/s/wind.ogg"]);
    assert_eq!(moo.played("Play", json!({ "name": "step.ogg", "priority": 1 })), ["unless gmcp-3"]);
    moo.played("Play", json!({ "name": "step.ogg", "tag": "feet" }));
    moo.played("Play", json!({ "name": "step.ogg" }));
    assert_eq!(moo.played("Stop", json!({ "tag": "feet" })), ["stop gmcp-5"]);
    moo.order(Command::MediaDone { id: "gmcp-6", kind: MediaKind::Sound, ok: true });
    assert_eq!(moo.played("Stop", json!({})), ["stop gmcp-3"]);
}

#[test]
fn volume_and_loops_are_kept_in_range() {
    for (volume, loops, expected) in
        [(500, -1, (100, Some(u32::MAX))), (-5, 3, (0, Some(2))), (7, 1, (7, None))]
    {
        let mut moo = offered();
        let data = json!({ "name": "http://a.example/a", "volume": volume, "loops": loops });
        moo.receive(framed("Client.Media.Play", data));
        let Effect::Cue(cue) = moo.take().remove(0) else { panic!("nothing is played") };
        assert_eq!((cue.volume.unwrap(), cue.repeat), expected);
    }
}

#[test]
fn names_feed_identity_and_people() {
    let mut moo = offered();
    moo.receive(framed("Char.Name", json!({ "name": "Ada Lovelace" })));
    assert!(moo.take().contains(&Effect::Renamed("Ada Lovelace".into())));
    moo.receive(framed(
        "Room.Players",
        json!([{ "name": "Bo" }, { "name": "#7", "fullname": "Cy" }]),
    ));
    moo.receive(framed("Room.AddPlayer", json!({ "name": "Di" })));
    moo.receive(framed("Room.RemovePlayer", json!("Bo")));
    assert_eq!(Vec::from_iter(moo.roster.iter().map(|(_, it)| &it.name)), ["Bo", "Cy", "Di"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// So few words make messages and lines that are parts of one another.
    #[test]
    fn no_mixture_of_messages_and_text_loses_repeats_or_reorders_a_line(
        parts in prop::collection::vec((any::<bool>(), "Bo( (☕☕|é|teapot)){0,12}"), 1..24),
    ) {
        let mut moo = offered();
        for (is_message, text) in &parts {
            moo.receive(if *is_message { said("c", "Bo", text) } else { format!("{text}\r\n").into() });
        }
        let shown = moo.shown();
        for (is_message, screen) in [(true, "c"), (false, "main")] {
            let sent = parts.iter().filter(|it| it.0 == is_message).map(|it| &*it.1);
            let got = shown.iter().filter_map(|it| Some(it.strip_prefix(screen)?.split_once(' ')?.1));
            prop_assert_eq!(Vec::from_iter(got), Vec::from_iter(sent));
        }
    }
}
