//! Owns the count of a connection's bytes both ways, by which a new daemon carries it on. It
//! returns what to tell the keeper.

use serde::{Deserialize, Serialize};

use crate::keeper::protocol::{LinkId, ToKeeper};
use crate::session::Transient;

/// What becomes of bytes for the server if the daemon crashes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// For the protocol's replies: stored with the state that caused them, and sent again.
    ExactlyOnce,
    /// For whatever may hold what the player typed: never stored.
    AtMostOnce,
}

/// Protocol replies that the keeper has not confirmed. They are numbered by
/// their place in the stream of replies, so it can drop any that come twice.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Replies {
    offset: u64,
    bytes: Vec<u8>,
}

impl Replies {
    fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Stream {
    link: LinkId,
    replies: Replies,
    /// After a crash: the offset of the bytes now being tried.
    suspect: Option<u64>,
    /// How many bytes have been taken in. It changes with every commit, so it has its own record.
    #[serde(skip)]
    offset: Transient<u64>,
    /// How many of them the keeper was told that it may drop.
    #[serde(skip)]
    confirmed: Transient<u64>,
}

impl Stream {
    pub fn new(link: LinkId) -> Self {
        let (replies, offset, confirmed) = Default::default();
        Self { link, replies, suspect: None, offset, confirmed }
    }

    pub fn link(&self) -> LinkId {
        self.link
    }

    pub fn offset(&self) -> u64 {
        *self.offset
    }

    pub(super) fn restore_offset(&mut self, offset: u64) {
        *self.offset = offset;
    }

    /// Counts bytes that have come, and returns how many were lost before them.
    pub fn received(&mut self, offset: u64, length: usize) -> u64 {
        self.suspect = None;
        offset.saturating_sub(std::mem::replace(&mut self.offset, offset + length as u64))
    }

    /// Notes which bytes are about to be tried, after a crash. If the last daemon was trying the
    /// same ones, they are what crashed it: they are counted as taken, and this returns false.
    pub fn try_suspect(&mut self, offset: u64, length: usize) -> bool {
        let is_first_try = self.suspect.replace(offset) != Some(offset);
        if !is_first_try {
            self.received(offset, length);
        }
        is_first_try
    }

    pub fn write(&mut self, bytes: Vec<u8>, delivery: Delivery) -> ToKeeper {
        let offset = (delivery == Delivery::ExactlyOnce).then(|| self.replies.end());
        if offset.is_some() {
            self.replies.bytes.extend(&bytes);
        }
        ToKeeper::Write { link: self.link, offset, bytes: bytes.into() }
    }

    /// The keeper has taken the replies before `offset`.
    pub fn wrote(&mut self, offset: u64) {
        let replies = &mut self.replies;
        let taken = offset.clamp(replies.offset, replies.end()) - replies.offset;
        replies.bytes.drain(..taken as usize);
        replies.offset += taken;
    }

    /// What a new daemon says first.
    pub fn resume(&self) -> Vec<ToKeeper> {
        let (link, Replies { offset, bytes }) = (self.link, &self.replies);
        let again = (!bytes.is_empty()).then(|| ToKeeper::Write {
            link,
            offset: Some(*offset),
            bytes: bytes.clone().into(),
        });
        [ToKeeper::Resume { link, offset: *self.offset }].into_iter().chain(again).collect()
    }

    /// Lets the keeper drop the bytes taken in, if there are at least `at_least` of them.
    pub fn confirm(&mut self, at_least: u64) -> Option<ToKeeper> {
        (self.offset.saturating_sub(*self.confirmed) >= at_least).then(|| {
            *self.confirmed = *self.offset;
            ToKeeper::Confirm { link: self.link, offset: *self.offset }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LINK: LinkId = LinkId(7);

    fn after_crash(stream: &Stream) -> Stream {
        let mut next: Stream =
            serde_json::from_str(&serde_json::to_string(stream).unwrap()).unwrap();
        next.restore_offset(stream.offset());
        next
    }

    #[test]
    fn only_replies_that_the_keeper_lacks_are_sent_again() {
        let mut stream = Stream::new(LINK);
        stream.write(b"one".into(), Delivery::ExactlyOnce);
        stream.write(b"password".into(), Delivery::AtMostOnce);
        stream.write(b"two".into(), Delivery::ExactlyOnce);
        stream.wrote(3);
        assert_eq!((stream.received(0, 10), stream.received(15, 5)), (0, 5));
        let again = ToKeeper::Write { link: LINK, offset: Some(3), bytes: "two".into() };
        let resume = ToKeeper::Resume { link: LINK, offset: 20 };
        assert_eq!(after_crash(&stream).resume(), [resume, again]);
    }

    #[test]
    fn bytes_that_crashed_the_daemon_twice_are_skipped() {
        let mut stream = Stream::new(LINK);
        assert!(stream.try_suspect(0, 9));
        let mut stream = after_crash(&stream);
        assert!(!stream.try_suspect(0, 9) && stream.try_suspect(9, 4));
        assert_eq!(stream.offset(), 9);
    }
}
