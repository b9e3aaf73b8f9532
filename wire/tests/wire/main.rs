//! The wire formats, through their public interface.

mod ansi;
mod charset;
mod gmcp;
mod literal;
mod mcp;
mod mcp_session;
mod telnet;
mod telnet_options;

use proptest::test_runner::{Config, RngSeed};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(7777), failure_persistence: None, ..Config::default() }
}

/// `value` as a daemon that has restarted would load it.
fn reloaded<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}
