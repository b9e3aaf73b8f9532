//! A frame is the lengths of its header and payload, as four big-endian bytes
//! each, then the header in JSON, then the payload as it is.

use bytes::{Buf, BufMut, Bytes, BytesMut};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Hello, ToDaemon, ToKeeper};

const PREFIX: usize = 8;

pub trait Frame: Serialize + DeserializeOwned {
    fn payload(&mut self) -> Option<&mut Bytes> {
        None
    }

    fn encode(mut self, out: &mut BytesMut) {
        let payload = self.payload().map(std::mem::take).unwrap_or_default();
        let header = serde_json::to_vec(&self).expect("these types always serialise");
        out.put_u32(header.len() as u32);
        out.put_u32(payload.len() as u32);
        out.put_slice(&header);
        out.put_slice(&payload);
    }

    /// Takes the next whole frame that this release understands.
    fn decode(buffer: &mut BytesMut) -> Option<Self> {
        loop {
            let mut prefix = buffer.get(..PREFIX)?;
            let (header, payload) = (prefix.get_u32() as usize, prefix.get_u32() as usize);
            if buffer.len() < PREFIX + header + payload {
                return None;
            }
            buffer.advance(PREFIX);
            let header = buffer.split_to(header);
            let payload = buffer.split_to(payload);
            if let Ok(mut message) = serde_json::from_slice::<Self>(&header) {
                if let Some(bytes) = message.payload() {
                    *bytes = payload.freeze();
                }
                return Some(message);
            }
        }
    }
}

impl Frame for Hello {}

impl Frame for ToDaemon {
    fn payload(&mut self) -> Option<&mut Bytes> {
        match self {
            Self::Data { bytes, .. } => Some(bytes),
            _ => None,
        }
    }
}

impl Frame for ToKeeper {
    fn payload(&mut self) -> Option<&mut Bytes> {
        match self {
            Self::Write { bytes, .. } => Some(bytes),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::keeper::protocol::LinkId;

    fn frame(header: &str, payload: &[u8]) -> Vec<u8> {
        let lengths = [header.len(), payload.len()].map(|length| (length as u32).to_be_bytes());
        [&lengths.concat(), header.as_bytes(), payload].concat()
    }

    fn write() -> ToKeeper {
        ToKeeper::Write { link: LinkId(7), offset: Some(3), bytes: Bytes::from_static(b"\xff\n") }
    }

    #[test]
    fn the_layout_that_running_keepers_expect_is_kept() {
        let mut out = BytesMut::new();
        write().encode(&mut out);
        assert_eq!(out, frame(r#"{"Write":{"link":7,"offset":3}}"#, b"\xff\n"));
    }

    #[test]
    fn unknown_messages_and_fields_are_skipped_however_the_stream_is_cut() {
        let stream = [
            frame(r#"{"Compress":{"link":7}}"#, b"payload"),
            frame(r#"{"Write":{"link":7,"offset":3,"urgent":true}}"#, b"\xff\n"),
            frame(r#""Ready""#, b""),
        ];
        let (mut buffer, mut messages) = (BytesMut::new(), Vec::new());
        for byte in stream.concat() {
            buffer.put_u8(byte);
            messages.extend(ToKeeper::decode(&mut buffer));
        }
        assert_eq!(messages, [write(), ToKeeper::Ready]);
    }
}
