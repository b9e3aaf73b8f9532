//! The usual ways to turn a request down.

use moomux_shared::{Error, ErrorCode};

pub fn invalid(message: impl AsRef<str>) -> Error {
    Error::new(ErrorCode::Invalid, message)
}

pub fn not_found(message: impl AsRef<str>) -> Error {
    Error::new(ErrorCode::NotFound, message)
}

pub fn no_world(name: &str) -> Error {
    not_found(format!(
        "there is no world `{name}`; `moomux ls` lists them, and `moomux connect HOST:PORT` adds one"
    ))
}
