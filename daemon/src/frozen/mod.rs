//! Every message that a released keeper and its daemon exchanged. Never edit the files: keepers
//! that speak this way are still running. Saved connections are frozen in `tests/e2e/upgrade`.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::keeper::protocol::{Hello, ToDaemon, ToKeeper};

/// Whether `new` says all that `old` does. A release skips the fields that it does not know.
fn covers(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| covers(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| covers(new, old))
        }
        _ => new == old,
    }
}

#[track_caller]
fn is_read_and_written_as_before<T: Serialize + DeserializeOwned>(headers: &str) {
    for header in headers.lines() {
        let message: T =
            serde_json::from_str(header).unwrap_or_else(|error| panic!("{error}: {header}"));
        let written = serde_json::to_value(message).unwrap();
        assert!(covers(&written, &serde_json::from_str(header).unwrap()), "{header} is {written}");
    }
}

#[test]
fn what_a_keeper_of_protocol_1_says_is_understood() {
    is_read_and_written_as_before::<Hello>(include_str!("hello-v1.jsonl"));
    is_read_and_written_as_before::<ToDaemon>(include_str!("to-daemon-v1.jsonl"));
}

#[test]
fn a_keeper_of_protocol_1_understands_what_it_is_told() {
    is_read_and_written_as_before::<ToKeeper>(include_str!("to-keeper-v1.jsonl"));
}
