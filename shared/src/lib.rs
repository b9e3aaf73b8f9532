//! What the moomux daemon and its front ends agree on: the model, the requests
//! and events that carry it, their framing, and a small async client.
//!
//! Every type here only ever gains fields and variants, so most are
//! `#[non_exhaustive]`: start from `Default` or a constructor and set fields.

mod client;
mod error;
mod event;
pub mod frame;
mod gmcp;
mod launch;
mod mirror;
mod model;
mod paths;
mod platform;
mod query;
mod remedy;
mod request;
mod response;
mod screen_name;
mod style_words;
mod subscription;
mod target;
mod text;
pub mod text_file;
mod time;
mod when;

pub use client::{Client, ClientError};
pub use error::{Error, ErrorCode};
pub use event::{Event, Snapshot, WorldSnapshot};
pub use gmcp::Gmcp;
pub use launch::{check_room, program};
pub use mirror::{Mirror, Roster, WorldMirror};
pub use model::*;
pub use paths::Paths;
#[doc(hidden)]
pub use platform::internal;
pub use platform::{create_private_folder, private_file, real_path};
pub use query::{Follow, Pattern, Query};
pub use remedy::{Advises, Spelling};
pub use request::{Call, Request};
pub use response::*;
pub use screen_name::ShortName;
pub use subscription::{Subscription, Update};
pub use target::Target;
pub use text::{Color, Span, Style, Styled, is_unprintable, printable};
pub use time::Time;
pub use when::When;

/// The release that this program belongs to.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The kinds of address that a server may offer, and that a front end may open.
pub const LINK_SCHEMES: &[&str] = &["http", "https", "ftp", "gopher", "mailto", "news"];

/// Whether two world, screen or player names are the same, in any letter case.
pub fn same_name(a: &str, b: &str) -> bool {
    if a.is_ascii() && b.is_ascii() {
        a.eq_ignore_ascii_case(b)
    } else {
        a.to_lowercase() == b.to_lowercase()
    }
}
