//! Frames do not depend on cuts, and whatever decodes survives both encodings.
#![no_main]

use std::fmt::Debug;

use bytes::{Bytes, BytesMut};
use moomux_shared::frame::{Encoding, Greeting, Splitter};
use moomux_shared::{Call, Message};
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio_util::codec::Decoder;

/// The frames up to the first error.
fn split(encoding: Encoding, stream: &[u8], step: usize) -> Vec<Bytes> {
    let (mut splitter, mut buffer) = (Splitter::default(), BytesMut::new());
    splitter.encoding = encoding;
    let mut frames = Vec::new();
    for chunk in stream.chunks(step) {
        buffer.extend_from_slice(chunk);
        frames.extend(std::iter::from_fn(|| splitter.decode(&mut buffer).ok()?));
    }
    frames
}

fn encoded(encoding: Encoding, value: &impl Serialize) -> Vec<u8> {
    let mut out = Vec::new();
    encoding.encode(value, &mut out).unwrap();
    out
}

fn check<T: Serialize + DeserializeOwned + Debug>(encoding: Encoding, frame: &[u8]) {
    let Ok(value) = encoding.decode::<T>(frame) else { return };
    // Bincode carries all that JSON does, but JSON has no NaN and no times past the year 9999.
    for encoding in [encoding, Encoding::Binary] {
        let stream = encoded(encoding, &value);
        let [frame] = &split(encoding, &stream, usize::MAX)[..] else { panic!("not one frame") };
        let back: T = encoding.decode(frame).unwrap();
        assert_eq!(format!("{back:?}"), format!("{value:?}"));
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&step, stream)) = data.split_first() else { return };
    for encoding in [Encoding::Json, Encoding::Binary] {
        let frames = split(encoding, stream, usize::MAX);
        assert_eq!(split(encoding, stream, usize::from(step) + 1), frames);
        for frame in frames.iter().map(|frame| &frame[..]).chain([stream]) {
            check::<Greeting>(encoding, frame);
            check::<Call>(encoding, frame);
            check::<Message>(encoding, frame);
        }
    }
});
