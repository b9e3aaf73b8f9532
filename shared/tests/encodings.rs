//! The two `.jsonl` files hold an example of everything on the local socket.
//! Programs rely on those shapes, so lines may be added there but never changed.

use std::fmt::Debug;

use bytes::BytesMut;
use moomux_shared::frame::{Encoding, MAX_FRAME, Splitter};
use moomux_shared::{Call, Client, Event, LineKind, Message, Request, Response};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::io::AsyncWriteExt;
use tokio_util::codec::Decoder;

const CALLS: &str = include_str!("calls.jsonl");
const MESSAGES: &str = include_str!("messages.jsonl");

/// Whether `actual` has everything that `example` has.
fn contains(actual: &Value, example: &Value) -> bool {
    match (actual, example) {
        (_, Value::Object(fields)) => {
            fields.iter().all(|(name, field)| actual.get(name).is_some_and(|a| contains(a, field)))
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| contains(a, b))
        }
        _ => actual == example,
    }
}

fn check_examples<T: Serialize + DeserializeOwned + PartialEq + Debug>(examples: &str) {
    for example in examples.lines() {
        let value: T = serde_json::from_str(example).unwrap();
        assert!(
            contains(
                &serde_json::to_value(&value).unwrap(),
                &serde_json::from_str(example).unwrap()
            ),
            "{example}"
        );
        for encoding in [Encoding::Json, Encoding::Binary] {
            let mut bytes = Vec::new();
            encoding.encode(&value, &mut bytes).unwrap();
            let (mut splitter, mut buffer) = (Splitter::default(), BytesMut::new());
            splitter.encoding = encoding;
            let frames: Vec<_> = (bytes.iter())
                .filter_map(|&byte| {
                    buffer.extend([byte]);
                    splitter.decode(&mut buffer).unwrap()
                })
                .collect();
            assert_eq!(frames.len(), 1);
            assert_eq!(encoding.decode::<T>(&frames[0]).unwrap(), value);
        }
    }
}

#[test]
fn every_example_keeps_its_shape_and_survives_both_encodings() {
    check_examples::<Call>(CALLS);
    check_examples::<Message>(MESSAGES);
}

fn check_coverage<T: DeserializeOwned + Debug>(field: &str, examples: &str) {
    let error = serde_json::from_str::<T>("\"?\"").unwrap_err().to_string();
    let variants: Vec<_> = error.split('`').skip(3).step_by(2).collect();
    assert!(variants.len() > 10, "{error}");
    for variant in variants {
        let forms = [format!("\"{field}\":\"{variant}\""), format!("\"{field}\":{{\"{variant}\"")];
        assert!(forms.iter().any(|form| examples.contains(form)), "no example of {variant}");
    }
}

#[test]
fn every_variant_has_an_example() {
    check_coverage::<Request>("request", CALLS);
    check_coverage::<Response>("response", MESSAGES);
    check_coverage::<Event>("event", MESSAGES);
}

#[test]
fn a_frame_over_the_limit_is_refused_before_it_is_read() {
    let mut splitter = Splitter::default();
    splitter.encoding = Encoding::Binary;
    let length = u32::try_from(MAX_FRAME + 1).unwrap().to_be_bytes();
    assert!(splitter.decode(&mut BytesMut::from(&length[..])).is_err());
}

#[tokio::test]
async fn a_client_skips_what_a_newer_daemon_adds() {
    let (ours, mut daemon) = tokio::io::duplex(4096);
    let said = r#"{"moomux":1,"version":"99.0.0","motto":"new"}
{"event":{"hologram":{}}}
{"reply":{"id":1,"response":{"hologram":1}}}
{"event":{"lines":[{"text":"hi","kind":"song","pitch":3}]}}
"#;
    daemon.write_all(said.as_bytes()).await.unwrap();
    let (reader, writer) = tokio::io::split(ours);
    let mut client = Client::greet(reader, writer).await.unwrap();
    let error = client.request(Request::Status).await.unwrap_err();
    assert!(error.to_string().contains("not understood"), "{error}");
    let Event::Lines(lines) = client.event().await.unwrap() else { panic!("not lines") };
    assert_eq!((lines[0].text.as_str(), lines[0].kind), ("hi", LineKind::Output));
}
