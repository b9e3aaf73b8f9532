//! Addresses in text.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};

/// Where each address is, in bytes.
pub fn find(text: &str) -> impl Iterator<Item = Range<usize>> {
    LinkFinder::new().kinds(&[LinkKind::Url]).links(text).map(|link| link.start()..link.end())
}
