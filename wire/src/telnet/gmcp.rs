//! GMCP: a name and some JSON, in a subnegotiation of telnet option 201.

use serde_json::Value;

use super::Command;
use crate::Ansi;

pub(super) const OPTION: u8 = 201;
/// The most bytes of a message. A longer one is dropped.
pub const MAX_MESSAGE: usize = 256 << 10;
const MAX_NAME: usize = 128;
/// Messages in these packages carry passwords or tokens.
const SECRET: [&str; 5] = ["Auth", "Char.Login", "Client.WebPush.Token", "Core.Login", "Login"];

/// One message, in either direction.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    name: String,
    /// Usually JSON, and otherwise empty or bare text.
    body: String,
}

impl Message {
    /// `None` if `name` is not one, or the whole is too long. Null `data` is left out.
    pub fn new(name: &str, data: &Value) -> Option<Self> {
        let body = if data.is_null() { String::new() } else { data.to_string() };
        let fits = name.len() + 1 + body.len() <= MAX_MESSAGE;
        (fits && split(name.as_bytes()).is_some_and(|(whole, _)| whole == name))
            .then(|| Self { name: name.into(), body })
    }

    /// The message that `command` carries, if it is one with a name.
    pub fn from_command(command: &Command) -> Option<Self> {
        let Command::Subnegotiate(OPTION, bytes) = command else { return None };
        let (name, body) = split(bytes)?;
        Some(Self { name: name.into(), body: String::from_utf8_lossy(body.trim_ascii()).into() })
    }

    pub fn to_command(&self) -> Command {
        let space = if self.body.is_empty() { "" } else { " " };
        Command::Subnegotiate(OPTION, [&self.name, space, &self.body].concat().into())
    }

    /// Such as `Char.Vitals`: ASCII letters, digits, `.`, `_` and `-`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it has this name, or is in this package. Letter case does not count.
    pub fn is_in(&self, package: &str) -> bool {
        is_in(&self.name, package)
    }

    /// Whether it may hold a password or a token, and so must not be shown or stored.
    pub fn is_secret(&self) -> bool {
        is_secret(self.name.as_bytes())
    }

    /// Null if there is none, and a string if it is not JSON. Strings and keys are cleaned as
    /// lines are: they keep their colours and line breaks, and no other control.
    pub fn data(&self) -> Value {
        if self.body.is_empty() {
            return Value::Null;
        }
        let data = serde_json::from_str(&self.body).unwrap_or_else(|_| self.body.as_str().into());
        map_strings(data, &|text| {
            let mut ansi = Ansi::default();
            Vec::from_iter(text.split('\n').map(|line| ansi.clean(line).to_ansi())).join("\n")
        })
    }
}

/// `data` with each of its strings and keys changed.
pub fn map_strings(data: Value, change: &dyn Fn(&str) -> String) -> Value {
    match data {
        Value::String(text) => change(&text).into(),
        Value::Array(items) => items.into_iter().map(|item| map_strings(item, change)).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .map(|(key, item)| (change(&key), map_strings(item, change)))
            .collect(),
        other => other,
    }
}

pub(super) fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b"._-".contains(&byte)
}

/// The name that `bytes` start with, and what follows it.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let length = bytes.iter().take(MAX_NAME + 1).take_while(|byte| is_name_byte(**byte)).count();
    let (name, body) = bytes.split_at(length);
    Some((str::from_utf8(name).ok().filter(|_| (1..=MAX_NAME).contains(&length))?, body))
}

/// Whether the message that starts with these bytes is a secret one.
pub(super) fn is_secret(start: &[u8]) -> bool {
    split(start).is_some_and(|(name, _)| SECRET.iter().any(|package| is_in(name, package)))
}

fn is_in(name: &str, package: &str) -> bool {
    name.split_at_checked(package.len()).is_some_and(|(start, rest)| {
        start.eq_ignore_ascii_case(package) && (rest.is_empty() || rest.starts_with('.'))
    })
}
