//! Cutting the stream and reloading the state change nothing, and cleaning leaves only text.
#![no_main]

use moomux_shared::is_unprintable;
use moomux_wire::{Ansi, Telnet, TelnetEvent};

fn read(telnet: &mut Telnet, mut input: &[u8], seen: &mut (Vec<TelnetEvent>, Vec<u8>)) {
    while let Some(event) = telnet.read(&mut input, &mut seen.1) {
        seen.0.push(event);
    }
    assert!(input.is_empty());
}

fn check_cleaning(ansi: &mut Ansi, line: &str) {
    for shown in ansi.clone().lay_out(line).into_lines() {
        assert!(!shown.text.contains(is_unprintable));
    }
    let cleaned = ansi.clean(line);
    assert!(!cleaned.text.contains(is_unprintable));
    assert_eq!(Ansi::default().clean(&cleaned.to_ansi()), cleaned);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[setup, step, ref stream @ ..] = data else { return };
    let label = ["auto", "utf-8", "latin-1", "shift_jis"][usize::from(setup % 4)];
    let charset = label.parse().unwrap();
    let mut whole = match setup & 4 {
        0 => Telnet::client(charset),
        _ => Telnet::server(charset, &mut Vec::new()),
    };
    let mut cut = whole.clone();
    let (mut seen_whole, mut seen_cut) = Default::default();
    read(&mut whole, stream, &mut seen_whole);
    for (index, chunk) in stream.chunks(usize::from(step) + 1).enumerate() {
        read(&mut cut, chunk, &mut seen_cut);
        if index == usize::from(setup >> 3) {
            cut = serde_json::from_slice(&serde_json::to_vec(&cut).unwrap()).unwrap();
        }
    }
    assert_eq!((&whole, &seen_whole), (&cut, &seen_cut));

    let mut ansi = Ansi::default();
    for event in seen_whole.0 {
        if let TelnetEvent::Line { text, .. } = event {
            let mut written = Vec::new();
            whole.write_line(&text, &mut written);
            assert_eq!(written.iter().filter(|byte| b"\r\n".contains(byte)).count(), 2);
            check_cleaning(&mut ansi, &text);
        }
    }
    for half in [whole.unfinished(), whole.finish()].into_iter().flatten() {
        check_cleaning(&mut ansi, &half);
    }
});
