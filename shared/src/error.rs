//! Why the daemon refused a request.

use serde::{Deserialize, Serialize};

use crate::Remedy;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorCode {
    /// The request is malformed, or newer than the daemon.
    BadRequest,
    /// An argument makes no sense.
    Invalid,
    /// There is no such world, screen, player, edit or question.
    NotFound,
    NotConnected,
    ConnectFailed,
    /// The server's certificate is not trusted; `fingerprint` identifies it.
    UntrustedCertificate,
    /// The server does not offer what the request needs.
    Unsupported,
    Timeout,
    BadConfig,
    Storage,
    /// A line was about to be said to someone, and was more likely meant as a command.
    LooksLikeCommand = 11,
    /// The server might not take a line as a command just now, so nothing was sent.
    Busy,
    /// A browser may not do that.
    Forbidden,
    // Serde wants it last, and programs may rely on its released number.
    #[default]
    #[serde(other)]
    Other = 10,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[serde(default)]
#[non_exhaustive]
pub struct Error {
    pub code: ErrorCode,
    /// The cause and the way out, for a person.
    pub message: String,
    pub fingerprint: Option<String>,
    /// The commands that the message advises.
    pub remedies: Vec<Remedy>,
}

impl Error {
    /// The message is made printable, line by line, since it may quote a server.
    pub fn new(code: ErrorCode, message: impl AsRef<str>) -> Self {
        let lines: Vec<_> = message.as_ref().lines().map(crate::printable).collect();
        Self { code, message: lines.join("\n"), ..Self::default() }
    }
}
