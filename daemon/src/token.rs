//! Keys, tags and markers that another player must not be able to guess.

use rand::distr::{Alphanumeric, SampleString};

/// 95 bits from a generator that the operating system seeds.
pub fn unguessable() -> String {
    Alphanumeric.sample_string(&mut rand::rng(), 16)
}
