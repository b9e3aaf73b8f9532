//! Framing on the local socket.
//!
//! Each end first sends a [`Greeting`] as one line of JSON. If both name the
//! same build, bincode frames follow, each after its length as four big-endian
//! bytes. Otherwise each frame is a line of JSON.

mod binary;

use std::io;

use bytes::{Buf, BufMut, Bytes, BytesMut};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio_util::codec::Decoder;

use crate::Call;

pub const MAX_FRAME: usize = 32 << 20;
const LENGTH_BYTES: usize = 4;

/// Its shape never changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Greeting {
    /// The protocol's generation.
    pub moomux: u32,
    #[serde(default)]
    pub version: String,
    /// Leave it out to get JSON Lines.
    #[serde(default)]
    pub build: Option<String>,
}

impl Greeting {
    pub fn ours() -> Self {
        Self { moomux: 1, version: crate::VERSION.into(), build: Some(env!("MOOMUX_BUILD").into()) }
    }

    /// The encoding to use with the peer that sent this.
    pub fn encoding(&self) -> Encoding {
        if *self == Self::ours() { Encoding::Binary } else { Encoding::Json }
    }

    /// Whether the peer belongs to an earlier release than this program.
    pub fn is_older(&self) -> bool {
        let numbers = |version: &str| -> Vec<u64> {
            version.split('.').map_while(|part| part.parse().ok()).collect()
        };
        numbers(&self.version) < numbers(crate::VERSION)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Json,
    Binary,
}

impl Encoding {
    /// Appends `value` as one frame, or nothing if it fails.
    pub fn encode(self, value: &impl Serialize, out: &mut Vec<u8>) -> io::Result<()> {
        let start = out.len();
        let written = match self {
            Self::Json => serde_json::to_writer(&mut *out, value).map_err(io::Error::from),
            Self::Binary => {
                out.put_u32(0);
                binary::encode(value, out)
            }
        };
        let length = out.len() - start;
        if let Err(error) = written.and_then(|()| check_length(length)) {
            out.truncate(start);
            return Err(error);
        }
        match self {
            Self::Json => out.push(b'\n'),
            Self::Binary => (&mut out[start..]).put_u32((length - LENGTH_BYTES) as u32),
        }
        Ok(())
    }

    /// Reads a frame that [`Splitter`] cut. A failure spoils that frame only.
    pub fn decode<T: DeserializeOwned>(self, frame: &[u8]) -> Result<T, String> {
        match self {
            Self::Json => serde_json::from_slice(frame).map_err(|error| error.to_string()),
            Self::Binary => binary::decode(frame),
        }
    }

    /// [`Encoding::decode`] for a call. Its large decoders are thus compiled once, in this crate.
    pub fn decode_call(self, frame: &[u8]) -> Result<Call, String> {
        self.decode(frame)
    }
}

fn check_length(length: usize) -> io::Result<()> {
    if length > MAX_FRAME {
        let message = "a message is over the local socket's limit of 32 MiB";
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    Ok(())
}

/// Cuts a byte stream into frames. It starts with JSON, for the greeting.
#[derive(Debug, Default)]
pub struct Splitter {
    pub encoding: Encoding,
    /// How much of the buffer is known to hold no line end.
    scanned: usize,
}

impl Decoder for Splitter {
    type Item = Bytes;
    type Error = io::Error;

    fn decode(&mut self, buffer: &mut BytesMut) -> io::Result<Option<Bytes>> {
        if self.encoding == Encoding::Binary {
            let Some(length) = buffer.first_chunk().map(|b| u32::from_be_bytes(*b) as usize) else {
                return Ok(None);
            };
            check_length(length)?;
            if buffer.len() < LENGTH_BYTES + length {
                return Ok(None);
            }
            buffer.advance(LENGTH_BYTES);
            return Ok(Some(buffer.split_to(length).freeze()));
        }
        while let Some(end) = buffer[self.scanned..].iter().position(|&byte| byte == b'\n') {
            let line = buffer.split_to(std::mem::take(&mut self.scanned) + end + 1);
            if !line.trim_ascii().is_empty() {
                return Ok(Some(line.freeze()));
            }
        }
        self.scanned = buffer.len();
        check_length(self.scanned).map(|()| None)
    }

    /// A last JSON line may lack its line end.
    fn decode_eof(&mut self, buffer: &mut BytesMut) -> io::Result<Option<Bytes>> {
        if self.encoding == Encoding::Json && buffer.last().is_some_and(|&byte| byte != b'\n') {
            buffer.put_u8(b'\n');
        }
        self.decode(buffer)
    }
}
