//! The outcomes of reading a line.

use super::{MAX_OPEN, Message};

/// What a line turned out to be.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Received {
    /// In-band text, unquoted.
    Text(String),
    /// The peer's `mcp` message, which has been answered.
    Greeting,
    Agreed {
        package: String,
        /// The server has started over: earlier packages and open messages were just dropped.
        afresh: bool,
    },
    /// A step of negotiation that changed nothing.
    Negotiation,
    NegotiationEnded,
    /// A message of one line.
    Message(Message),
    /// A multiline message has begun; [`open_message`](super::Endpoint::open_message) has its header.
    /// It replaces any open message with the same tag, whose end was lost.
    Begin {
        tag: String,
    },
    Continue {
        tag: String,
        key: String,
        text: String,
    },
    /// `message` is the header: continuations are never gathered here.
    End {
        tag: String,
        message: Message,
    },
    /// An out-of-band line that is no part of this session.
    Foreign(String),
    /// A line of this session that cannot be used.
    Dropped {
        line: String,
        why: DropReason,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum DropReason {
    #[error("it is malformed")]
    Malformed,
    #[error("it gives a keyword twice")]
    RepeatedKeyword,
    #[error("it has a multiline value and no data tag")]
    MissingTag,
    #[error("its keyword was not declared as multiline")]
    UndeclaredKeyword,
    #[error("{MAX_OPEN} multiline messages are open already")]
    TooManyOpen,
}
