//! Whatever is read prints as a literal of the same value.
#![no_main]

use moomux_wire::Value;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(value) = text.parse::<Value>() {
        assert_eq!(value.to_string().parse(), Ok(value));
    }
});
