//! Addresses in text, and those that servers have offered.

use std::collections::VecDeque;
use std::ops::Range;

use linkify::{LinkFinder, LinkKind};

const MAX_OFFERED: usize = 20;

/// Where each address is, in bytes.
pub fn find(text: &str) -> impl Iterator<Item = Range<usize>> {
    LinkFinder::new().kinds(&[LinkKind::Url]).links(text).map(|link| link.start()..link.end())
}

#[derive(Default)]
pub struct OfferedLinks(VecDeque<String>);

impl OfferedLinks {
    pub fn add(&mut self, url: &str) {
        self.0.retain(|known| known != url);
        self.0.push_front(url.into());
        self.0.truncate(MAX_OFFERED);
    }

    pub fn newest_first(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}
