//! GMCP messages, as scripts get and send them.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use serde_json::Value;

/// One GMCP message. A server's strings keep their colours and line breaks, and no other control.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Gmcp {
    pub world: String,
    /// Such as `Char.Vitals`. Letter case does not count.
    pub name: String,
    /// Null if the message has none.
    #[serde(serialize_with = "write_data", deserialize_with = "read_data")]
    pub data: Value,
}

impl Gmcp {
    pub fn new(world: impl Into<String>, name: impl Into<String>, data: Value) -> Self {
        Self { world: world.into(), name: name.into(), data }
    }
}

/// The binary encoding cannot hold a value of unknown shape, so there it goes as text.
fn write_data<S: Serializer>(data: &Value, serializer: S) -> Result<S::Ok, S::Error> {
    match serializer.is_human_readable() {
        true => data.serialize(serializer),
        false => serializer.serialize_str(&data.to_string()),
    }
}

fn read_data<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
    match deserializer.is_human_readable() {
        true => Value::deserialize(deserializer),
        false => String::deserialize(deserializer)?.parse().map_err(de::Error::custom),
    }
}
