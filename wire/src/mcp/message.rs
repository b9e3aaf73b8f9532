//! A message as data.

use serde::{Deserialize, Serialize};

/// A message, without its key or data tag. Its name and keywords are in lower case.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Message {
    name: String,
    pub(super) arguments: Vec<(String, Argument)>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Argument {
    Text(String),
    Lines(Vec<String>),
}

impl Message {
    pub fn new(name: impl Into<String>) -> Self {
        let mut name = name.into();
        name.make_ascii_lowercase();
        Self { name, arguments: Vec::new() }
    }

    /// Sets a simple argument.
    pub fn arg(self, key: &str, value: impl Into<String>) -> Self {
        self.with(key, Argument::Text(value.into()))
    }

    /// Sets a multiline argument.
    pub fn multiline(self, key: &str, lines: Vec<String>) -> Self {
        self.with(key, Argument::Lines(lines))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value of a simple argument.
    pub fn get(&self, key: &str) -> Option<&str> {
        match &self.arguments[self.position(key)?].1 {
            Argument::Text(text) => Some(text),
            Argument::Lines(_) => None,
        }
    }

    /// The value of a multiline argument.
    pub fn lines(&self, key: &str) -> Option<&[String]> {
        match &self.arguments[self.position(key)?].1 {
            Argument::Lines(lines) => Some(lines),
            Argument::Text(_) => None,
        }
    }

    /// Adds a line to a multiline argument, making the argument if need be.
    pub fn push_line(&mut self, key: &str, line: String) {
        match self.position(key).map(|at| &mut self.arguments[at].1) {
            Some(Argument::Lines(lines)) => lines.push(line),
            _ => self.set(key, Argument::Lines(vec![line])),
        }
    }

    pub(super) fn is_multiline(&self) -> bool {
        self.arguments.iter().any(|(_, value)| matches!(value, Argument::Lines(_)))
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.arguments.iter().position(|(known, _)| known.eq_ignore_ascii_case(key))
    }

    fn with(mut self, key: &str, value: Argument) -> Self {
        self.set(key, value);
        self
    }

    fn set(&mut self, key: &str, value: Argument) {
        match self.position(key) {
            Some(at) => self.arguments[at].1 = value,
            None => self.arguments.push((key.to_ascii_lowercase(), value)),
        }
    }
}
