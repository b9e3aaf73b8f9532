//! Long texts that are still arriving. Each line is saved once, as it comes,
//! rather than again with every commit of the session's state.

use std::collections::BTreeMap;

const MAX_BYTES: usize = 16 << 20;
const MAX_TOTAL_BYTES: usize = 32 << 20;
/// Charged for each line, so that empty lines reach the limit too.
const LINE_OVERHEAD: usize = 24;

#[derive(Debug, Default)]
struct Text {
    lines: Vec<String>,
    bytes: usize,
    /// Its part of the total, where each line pays for the name in its record too.
    charged: usize,
    saved: usize,
}

#[derive(Debug, Default)]
pub struct Spool {
    texts: BTreeMap<String, Text>,
    charged: usize,
    /// Texts that are gone, with how many of their lines were saved.
    taken: Vec<(String, usize)>,
}

impl Spool {
    /// Appends a line, unless the text would pass 16 MiB, or all of them together 32 MiB.
    #[must_use]
    pub fn push(&mut self, name: &str, line: String) -> bool {
        let text = self.texts.entry(name.into()).or_default();
        text.bytes += line.len() + LINE_OVERHEAD;
        let charge = name.len() + line.len() + LINE_OVERHEAD;
        let fits = text.bytes <= MAX_BYTES && self.charged + charge <= MAX_TOTAL_BYTES;
        if fits {
            (text.charged, self.charged) = (text.charged + charge, self.charged + charge);
            text.lines.push(line);
        }
        fits
    }

    pub fn take(&mut self, name: &str) -> Vec<String> {
        let Some((name, text)) = self.texts.remove_entry(name) else { return Vec::new() };
        self.charged -= text.charged;
        self.taken.push((name, text.saved));
        text.lines
    }

    pub fn clear(&mut self) {
        self.charged = 0;
        let texts = std::mem::take(&mut self.texts);
        self.taken.extend(texts.into_iter().map(|(name, text)| (name, text.saved)));
    }

    /// Rebuilds a spool from the records of [`Spool::save`], in the order of their keys.
    pub fn restore(records: BTreeMap<String, String>) -> Self {
        let mut spool = Self::default();
        for (key, line) in records {
            let (name, _) = key.rsplit_once(' ').unwrap_or_default();
            let _ = spool.push(name, line);
        }
        spool.texts.values_mut().for_each(|text| text.saved = text.lines.len());
        spool
    }

    /// Reports the records to write, and with `None` those to delete.
    pub fn save(&mut self, mut record: impl FnMut(String, Option<&String>)) {
        let key = |name: &str, index: usize| format!("{name} {index:07}");
        for (name, saved) in self.taken.drain(..) {
            (0..saved).for_each(|index| record(key(&name, index), None));
        }
        for (name, text) in &mut self.texts {
            for (index, line) in text.lines.iter().enumerate().skip(text.saved) {
                record(key(name, index), Some(line));
            }
            text.saved = text.lines.len();
        }
    }

    pub fn mark_unsaved(&mut self) {
        self.texts.values_mut().for_each(|text| text.saved = 0);
    }
}
