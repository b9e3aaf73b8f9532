//! Shows the input line with nothing but text, backspace and newline.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

/// The part of the input that is on the terminal's last row.
#[derive(Default)]
pub struct Echo {
    /// The input before this row: on earlier rows, or above lines that have come since.
    earlier: String,
    row: String,
    /// The cursor, as a byte offset in `row`.
    cursor: usize,
    /// How much of the row a prompt takes.
    pub indent: usize,
}

impl Echo {
    pub fn is_on_row(&self) -> bool {
        !self.row.is_empty()
    }

    /// The row has been ended. Typing goes on below, without repeating what it held.
    pub fn leave_row(&mut self) {
        self.earlier += &std::mem::take(&mut self.row);
        (self.cursor, self.indent) = (0, 0);
    }

    /// What to write so that the terminal shows `text` with its cursor at that byte.
    pub fn update(&mut self, text: &str, cursor: usize, columns: usize) -> String {
        // The last column stays empty: terminals disagree on where the cursor is after it.
        let room = columns.saturating_sub(1).max(2);
        let is_boundary = |at| at == text.len() || text.grapheme_indices(true).any(|it| it.0 == at);
        let start = self.earlier.len();
        let mut out = String::new();
        if !text.starts_with(&self.earlier) || cursor < start || !is_boundary(start) {
            self.end_row(&mut out);
            let before = text[..cursor].graphemes(true).rev();
            self.earlier = text[..cursor - fitting(before, room)].into();
        }
        loop {
            let rest = &text[self.earlier.len()..];
            let row = &rest[..fitting(rest.graphemes(true), room.saturating_sub(self.indent))];
            let cursor = cursor - self.earlier.len();
            self.rewrite(row, cursor.min(row.len()), &mut out);
            if cursor <= row.len() {
                return out;
            }
            self.end_row(&mut out);
        }
    }

    fn end_row(&mut self, out: &mut String) {
        if self.is_on_row() || self.indent > 0 {
            out.push('\n');
        }
        self.leave_row();
    }

    fn rewrite(&mut self, row: &str, cursor: usize, out: &mut String) {
        let pairs = self.row.graphemes(true).zip(row.graphemes(true));
        let same: usize = pairs.take_while(|(old, new)| old == new).map(|it| it.0.len()).sum();
        let back = |from: &str| "\x08".repeat(from.width());
        if self.row == row {
            out.push_str(&match row.get(self.cursor..cursor) {
                Some(passed) => passed.into(),
                None => back(&row[cursor..self.cursor]),
            });
        } else {
            let from = same.min(self.cursor);
            let blanks = " ".repeat(self.row.width().saturating_sub(row.width()));
            out.extend([&back(&self.row[from..self.cursor]), &row[from..], &blanks]);
            out.extend([back(&blanks), back(&row[cursor..])]);
        }
        (self.row, self.cursor) = (row.into(), cursor);
    }
}

/// How many bytes of these clusters fit in that many columns.
fn fitting<'a>(clusters: impl Iterator<Item = &'a str>, room: usize) -> usize {
    let mut used = 0;
    let fits = |cluster: &&str| {
        used += cluster.width().min(2);
        used <= room
    };
    clusters.take_while(fits).map(str::len).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn show(echo: &mut Echo, text: &str) -> String {
        echo.update(text, text.len(), 9)
    }

    #[test]
    fn typing_writes_only_what_is_new_even_after_other_lines() {
        let mut echo = Echo::default();
        assert_eq!(show(&mut echo, "lo"), "lo");
        assert_eq!(show(&mut echo, "loo"), "o");
        echo.leave_row();
        assert_eq!(show(&mut echo, "loo"), "");
        assert_eq!(show(&mut echo, "look"), "k");
    }

    #[test]
    fn a_wide_character_is_erased_whole_and_never_straddles_rows() {
        let mut echo = Echo::default();
        assert_eq!(show(&mut echo, "ab漢字漢字"), "ab漢字漢\n字");
        assert_eq!(show(&mut echo, "ab漢字漢"), "\x08\x08  \x08\x08");
        assert_eq!(show(&mut echo, "ab漢字"), "ab漢字");
    }

    #[test]
    fn the_cursor_moves_without_rewriting() {
        let mut echo = Echo::default();
        show(&mut echo, "a漢c");
        assert_eq!(echo.update("a漢c", 1, 9), "\x08\x08\x08");
        assert_eq!(echo.update("ab漢c", 2, 9), "b漢c\x08\x08\x08");
    }
}
