//! Breaking text into rows, by grapheme cluster and display width.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

const TAB_STOP: usize = 8;
/// Unicode gives these katakana marks no width, and terminals give each a cell.
const HALF_WIDTH_VOICING: [char; 2] = ['\u{ff9e}', '\u{ff9f}'];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Wrap {
    width: usize,
    /// Of every row but the first.
    pub indent: usize,
}

/// Each cluster with its byte offset. Nearly all MOO text takes the quick way.
pub fn clusters(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let (ascii, other) = if text.is_ascii() { (text, "") } else { ("", text) };
    (0..ascii.len()).map(|at| (at, &ascii[at..=at])).chain(other.grapheme_indices(true))
}

/// How many columns a cluster takes at this column of its row.
pub fn advance(cluster: &str, column: usize) -> usize {
    match cluster.as_bytes() {
        [b' '..=b'~'] => 1,
        b"\t" => TAB_STOP - column % TAB_STOP,
        _ if cluster.starts_with(char::is_control) => 0,
        _ => cluster.width() + cluster.matches(HALF_WIDTH_VOICING).count(),
    }
}

pub fn width(text: &str) -> usize {
    fit(text, usize::MAX).1
}

/// As much of the text's start as fits in `room` columns, and how many it takes.
pub fn fit(text: &str, room: usize) -> (&str, usize) {
    // Unlike `all`, a fold is compiled to take many bytes at a time.
    if text.bytes().fold(true, |is_plain, byte| is_plain & matches!(byte, b' '..=b'~')) {
        let columns = text.len().min(room);
        return (&text[..columns], columns);
    }
    let mut column = 0;
    for (at, cluster) in clusters(text) {
        match column + advance(cluster, column) {
            next if next > room => return (&text[..at], column),
            next => column = next,
        }
    }
    (text, column)
}

impl Wrap {
    pub fn new(width: u16, indent: usize) -> Self {
        let width = usize::from(width).max(1);
        Self { width, indent: if indent * 2 < width { indent } else { 0 } }
    }

    pub fn narrowed(self, columns: u16) -> Self {
        Self::new((self.width as u16).saturating_sub(columns), self.indent)
    }

    /// Breaks between words where it can. Spaces at a break are on neither row.
    pub fn words(self, text: &str) -> Vec<Range<usize>> {
        let mut rows = Vec::new();
        let (mut start, mut column, mut room) = (0, 0, self.width);
        let mut last_break = None;
        let mut has_word = false;
        for (at, cluster) in clusters(text) {
            let is_space = matches!(cluster, " " | "\t");
            let columns = advance(cluster, column);
            // Chinese and Japanese have no spaces, and break anywhere.
            if columns == 2 && !is_space && has_word {
                last_break = Some(at);
            }
            while !is_space && column + columns > room && at > start {
                let end = last_break.take().unwrap_or(at);
                rows.push(start..start + text[start..end].trim_end_matches([' ', '\t']).len());
                (start, column, room) = (end, width(&text[end..at]), self.width - self.indent);
            }
            column += columns;
            has_word |= !is_space;
            if is_space && has_word {
                last_break = Some(at + cluster.len());
            }
        }
        rows.push(start..text.len());
        rows
    }

    /// Breaks wherever a row is full, and keeps every character.
    pub fn anywhere(self, text: &str) -> Vec<Range<usize>> {
        let mut rows = Vec::new();
        let (mut start, mut column) = (0, 0);
        for (at, cluster) in clusters(text) {
            if column + advance(cluster, column) > self.width && at > start {
                rows.push(start..at);
                (start, column) = (at, 0);
            }
            column += advance(cluster, column);
        }
        rows.push(start..text.len());
        rows
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn rows(text: &str, width: u16, indent: usize) -> Vec<&str> {
        Wrap::new(width, indent).words(text).into_iter().map(|row| &text[row]).collect()
    }

    #[test]
    fn words_stay_whole_unless_they_cannot_fit() {
        assert_eq!(rows("the quick  brown fox", 9, 0), ["the quick", "brown fox"]);
        assert_eq!(rows("the quick brown fox", 9, 2), ["the quick", "brown", "fox"]);
        assert_eq!(rows("  abcdefgh", 4, 0), ["  ab", "cdef", "gh"]);
        assert_eq!(rows("", 4, 0), [""]);
    }

    #[test]
    fn what_fits_ends_with_a_whole_cluster() {
        assert_eq!(fit("lamp", 3), ("lam", 3));
        assert_eq!(fit("lamp", 9), ("lamp", 4));
        assert_eq!(fit("a漢字", 4), ("a漢", 3));
        assert_eq!(fit("ae\u{301}b", 2), ("ae\u{301}", 2));
        assert_eq!(fit("a\tbc", 9), ("a\tb", 9));
    }

    #[test]
    fn wide_and_combined_characters_are_never_split() {
        assert_eq!(rows("ab漢字漢字", 9, 0), ["ab漢字漢", "字"]);
        assert_eq!(rows("e\u{301}👩‍🔬漢", 1, 0), ["e\u{301}", "👩‍🔬", "漢"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), ..Default::default() })]

        #[test]
        fn rows_fit_and_only_spaces_are_lost(
            text in "([a-c \t漢]|e\u{301}|👩‍🔬){0,60}",
            columns in 2u16..20,
            indent in 0usize..4,
        ) {
            let wrap = Wrap::new(columns, indent);
            let rows = rows(&text, columns, indent);
            for (index, row) in rows.iter().enumerate() {
                let indent = if index == 0 { 0 } else { wrap.indent };
                prop_assert!(indent + width(row.trim_end()) <= columns.into(), "{row:?}");
            }
            prop_assert_eq!(rows.concat().replace([' ', '\t'], ""), text.replace([' ', '\t'], ""));
        }
    }
}
