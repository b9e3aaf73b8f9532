//! Addresses and traceback frames in text, and the addresses that servers have offered.

use std::collections::VecDeque;
use std::ops::Range;

use linkify::{LinkFinder, LinkKind};

use super::traceback;

const MAX_OFFERED: usize = 20;

/// Where each link is, in bytes and in order. No two overlap.
pub fn find(text: &str) -> impl Iterator<Item = Range<usize>> {
    let addresses = LinkFinder::new().kinds(&[LinkKind::Url]).links(text);
    let mut links: Vec<_> =
        addresses.map(|it| it.start()..it.end()).chain(traceback::find(text)).collect();
    links.sort_by_key(|link| link.start);
    links.dedup_by(|later, earlier| later.start < earlier.end);
    links.into_iter()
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
