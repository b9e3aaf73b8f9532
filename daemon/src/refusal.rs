//! The usual ways to turn a request down.

use moomux_shared::{Error, ErrorCode};

use crate::advice::{self, Sentence, advise};

pub fn invalid(message: impl Into<Sentence>) -> Error {
    message.into().into_error(ErrorCode::Invalid)
}

pub fn not_found(message: impl Into<Sentence>) -> Error {
    message.into().into_error(ErrorCode::NotFound)
}

pub fn no_world(name: &str) -> Error {
    not_found(advise!(
        "there is no world `{name}`; {} lists them, and {} adds one",
        advice::list_worlds(),
        advice::connect("HOST:PORT")
    ))
}
