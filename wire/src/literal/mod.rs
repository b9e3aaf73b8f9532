//! MOO values, as `toliteral()` prints them in LambdaMOO, ToastStunt and mooR.

mod parse;

use std::fmt::{self, Write};

pub use self::parse::{LiteralError, MAX_NESTING};

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Int(i64),
    Float(f64),
    Str(String),
    /// An object number or mooR's longer identifier, with its `#`.
    Obj(String),
    Bool(bool),
    List(Vec<Value>),
    Map(Vec<(Value, Value)>),
    /// What a client can only show, as it was printed: an error, symbol, waif,
    /// anonymous object, flyweight, binary, lambda or `None`.
    Other(String),
}

impl Value {
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Self::Str(text) = self { Some(text) } else { None }
    }

    pub fn as_obj(&self) -> Option<&str> {
        if let Self::Obj(id) = self { Some(id) } else { None }
    }

    pub fn as_int(&self) -> Option<i64> {
        if let Self::Int(number) = self { Some(*number) } else { None }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let comma = |index| if index == 0 { "" } else { ", " };
        match self {
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write_float(*number, f),
            Self::Str(text) => write_string(text, f),
            Self::Obj(text) | Self::Other(text) => f.write_str(text),
            Self::Bool(truth) => write!(f, "{truth}"),
            Self::List(items) => {
                f.write_char('{')?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", comma(index))?;
                }
                f.write_char('}')
            }
            Self::Map(pairs) => {
                f.write_char('[')?;
                for (index, (key, value)) in pairs.iter().enumerate() {
                    write!(f, "{}{key} -> {value}", comma(index))?;
                }
                f.write_char(']')
            }
        }
    }
}

/// In the shape of C's `%.15g`, but with every digit needed to read it back.
fn write_float(number: f64, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let scientific = format!("{number:e}");
    match scientific.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>())) {
        Some((digits, Ok(power))) if !(-4..15).contains(&power) => {
            write!(f, "{digits}e{power:+03}")
        }
        _ => write!(f, "{number:?}"),
    }
}

fn write_string(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_char('"')?;
    for c in text.chars() {
        match c {
            '"' | '\\' => write!(f, "\\{c}")?,
            // Only mooR's strings can hold these, and raw they would end the line.
            '\n' => f.write_str("\\n")?,
            '\r' => f.write_str("\\r")?,
            _ => f.write_char(c)?,
        }
    }
    f.write_char('"')
}
