//! What the end-to-end tests and the benchmark share: a throw-away [`Home`] to
//! run the real binary in, a scripted [`Server`], and a [`Terminal`].
//!
//! Everything is synchronous. A wait ends at its event, or panics after
//! [`PATIENCE`] with what it saw instead.
//!
//! ```no_run
//! use moomux_tests::{Home, Server};
//!
//! let (home, server) = (Home::new(), Server::new());
//! let mut peer = home.connect("moo", &server);
//! peer.send_line("Welcome.");
//! home.wait_for_line("moo", "Welcome.");
//! home.ok(&["send", "moo", "look"]);
//! peer.expect_line("look");
//! ```

mod certificate;
pub mod faults;
mod home;
pub mod live;
mod mcp;
mod outside;
pub mod packages;
mod peer;
pub mod process;
mod rpc;
mod running;
mod server;
mod terminal;
mod wait;
pub mod wine;

pub use certificate::Certificate;
pub use home::{Home, binary};
pub use mcp::{Mcp, McpMessage};
pub use outside::{python, reference_dir};
pub use peer::Peer;
pub use rpc::Rpc;
pub use running::{Output, Running};
pub use serde_json::{Value, json};
pub use server::{Server, free_port};
pub use terminal::{Terminal, keys};
pub use vt100;
pub use wait::{PATIENCE, eventually};
