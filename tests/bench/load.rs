//! The lines that the server sends.

use std::io::Write;

pub const LINE_BYTES: usize = 93;
/// In every line of the load, and in nothing else.
pub const COMMON_WORD: &str = "lantern";

/// What sets one line apart, in one piece whatever the colours.
pub fn label(number: usize) -> String {
    format!("n{number:09}")
}

/// Lines with these numbers, each ended by CR LF.
pub fn lines(numbers: std::ops::Range<usize>) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(numbers.len() * LINE_BYTES);
    for number in numbers.clone() {
        let (colour, label) = (31 + number % 6, label(number));
        let speech = format!("the {COMMON_WORD} by the old north gate is lit again");
        write!(bytes, "\x1b[{colour}m[Public]\x1b[0m \x1b[1mWren\x1b[0m: \"{speech}\" {label}\r\n")
            .unwrap();
    }
    assert_eq!(bytes.len(), numbers.len() * LINE_BYTES);
    bytes
}
