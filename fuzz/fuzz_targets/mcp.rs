//! Only a line with the key acts, state is bounded, and whatever is accepted can be sent on.
#![no_main]

use moomux_wire::mcp::{Endpoint, GREETING, MAX_OPEN, Message, Offer, Received, Version};

const HANDSHAKE: &str = "#$#mcp authentication-key: K version: 2.1 to: 2.1";

fn check_resending(endpoint: &Endpoint, message: &Message) {
    let (mut peer, replies) = (endpoint.clone(), &mut Vec::new());
    endpoint.open_tags().for_each(|tag| peer.abandon(tag));
    let lines = endpoint.render(message, "T");
    match lines.into_iter().map(|line| peer.receive(line, replies)).last() {
        Some(Received::Message(back) | Received::End { message: back, .. }) => {
            assert_eq!(back, *message);
        }
        other => panic!("{message:?} came back as {other:?}"),
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((role, script)) = data.split_first() else { return };
    let offers = vec![Offer::new("a", Version(1, 0), Version(1, 2))];
    let (mut endpoint, opening) = match role % 2 {
        0 => (Endpoint::client("K".into(), offers), GREETING),
        _ => (Endpoint::server(offers), HANDSHAKE),
    };
    for line in [opening].into_iter().chain(String::from_utf8_lossy(script).split(['\r', '\n'])) {
        let mut replies = Vec::new();
        let received = endpoint.receive(line.into(), &mut replies);
        assert_eq!(replies.is_empty(), received != Received::Greeting);
        let has_key = line.split(' ').any(|word| word == endpoint.key());
        match received {
            Received::Message(message) => {
                assert!(has_key);
                check_resending(&endpoint, &message);
            }
            Received::Begin { tag } => {
                assert!(has_key);
                check_resending(&endpoint, endpoint.open_message(&tag).unwrap());
            }
            Received::Agreed { package, .. } => {
                assert!(has_key && endpoint.agreed(&package).is_some())
            }
            Received::Continue { tag, key, text } => {
                assert_eq!(endpoint.open_message(&tag).unwrap().lines(&key), Some(&[][..]));
                assert!(line.ends_with(&text));
            }
            Received::Foreign(kept) | Received::Dropped { line: kept, .. } => {
                assert_eq!(kept, line)
            }
            _ => {}
        }
        assert!(endpoint.open_tags().count() <= MAX_OPEN);
        let quoted = endpoint.quote(line).into_owned();
        assert_eq!(endpoint.receive(quoted, &mut replies), Received::Text(line.into()));
    }
    let saved = serde_json::to_vec(&endpoint).unwrap();
    assert_eq!(serde_json::from_slice::<Endpoint>(&saved).unwrap(), endpoint);
});
