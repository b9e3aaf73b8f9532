//! The only use of bincode: frames between two programs of the same build.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::MAX_FRAME;

/// The limit stops a length inside a frame from reserving more memory than a
/// frame could fill. bincode counts decoded sizes, which exceed encoded ones.
fn config() -> impl bincode::config::Config {
    bincode::config::standard().with_limit::<{ 4 * MAX_FRAME }>()
}

pub fn encode(value: &impl Serialize, out: &mut impl io::Write) -> io::Result<()> {
    bincode::serde::encode_into_std_write(value, out, config()).map_err(io::Error::other)?;
    Ok(())
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    match bincode::serde::decode_from_slice(bytes, config()) {
        Ok((value, _)) => Ok(value),
        Err(error) => Err(error.to_string()),
    }
}
