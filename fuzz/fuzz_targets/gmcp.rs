//! Cutting a GMCP stream changes nothing, and a message's data is clean and can be sent on.
#![no_main]

use moomux_shared::is_unprintable;
use moomux_wire::gmcp::{Message, map_strings};
use moomux_wire::{Ansi, Charset, Telnet, TelnetEvent};

fn read(telnet: &mut Telnet, mut input: &[u8], messages: &mut Vec<Message>) {
    while let Some(event) = telnet.read(&mut input, &mut Vec::new()) {
        if let TelnetEvent::Command(command) = event {
            messages.extend(Message::from_command(&command));
        }
    }
}

fn check_string(text: &str) -> String {
    for line in text.split('\n') {
        let shown = Ansi::default().clean(line);
        assert!(!shown.text.contains(is_unprintable));
        assert_eq!(shown.to_ansi(), line);
    }
    text.into()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[cut, ref inner @ ..] = data else { return };
    let stream = [b"\xff\xfb\xc9\xff\xfa\xc9", inner, b"\xff\xf0"].concat();
    let mut whole = Telnet::client(Charset::default());
    whole.want_gmcp(true, &mut Vec::new());
    let mut halved = whole.clone();
    let (mut messages, mut from_halves) = (Vec::new(), Vec::new());
    read(&mut whole, &stream, &mut messages);
    let (first, second) = stream.split_at(usize::from(cut) % stream.len());
    read(&mut halved, first, &mut from_halves);
    halved = serde_json::from_slice(&serde_json::to_vec(&halved).unwrap()).unwrap();
    read(&mut halved, second, &mut from_halves);
    assert_eq!((&whole, &messages), (&halved, &from_halves));

    for message in messages {
        let data = map_strings(message.data(), &check_string);
        if let Some(passed_on) = Message::new(message.name(), &data) {
            assert_eq!(Message::from_command(&passed_on.to_command()), Some(passed_on));
        }
    }
});
