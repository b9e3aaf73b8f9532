//! Has the terminal scroll when new lines push a pane's rows up. Writing every
//! row again would cost a slow link ten times as much.

use std::io;
use std::ops::Range;

use crossterm::cursor::MoveTo;
use crossterm::queue;
use crossterm::style::Print;
use moomux_shared::Seq;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

/// The live end of a pane, as one frame has it.
pub struct Flow {
    pub area: Rect,
    /// The line and byte that each row starts at, ending with the bottom row. A rule has none.
    pub rows: Vec<Option<(Seq, usize)>>,
}

impl Flow {
    /// Scrolls the terminal and `shown` alike, if the rows have moved up since `earlier`.
    pub fn scroll(&self, earlier: &Self, shown: &mut Buffer, out: &mut Vec<u8>) -> io::Result<()> {
        // Whole rows scroll, and whatever stands beside the pane has to be put back.
        let pays = self.area == earlier.area && self.area.width > shown.area.width / 2;
        let bottom = earlier.rows.last().filter(|row| pays && row.is_some());
        match self.rows.iter().rev().position(|row| Some(row) == bottom) {
            Some(rise @ 1..) => scroll_up(self.area.top()..self.area.bottom(), rise, shown, out),
            _ => Ok(()),
        }
    }
}

fn scroll_up(
    rows: Range<u16>,
    rise: usize,
    shown: &mut Buffer,
    out: &mut Vec<u8>,
) -> io::Result<()> {
    let width = usize::from(shown.area.width);
    let cells = &mut shown.content[usize::from(rows.start) * width..usize::from(rows.end) * width];
    cells[..rise * width].fill(Cell::EMPTY);
    cells.rotate_left(rise * width);
    // A line feed at the bottom margin works on terminals that lack a command to scroll.
    let margins = format!("\x1b[{};{}r", rows.start + 1, rows.end);
    queue!(out, Print(margins), MoveTo(0, rows.end - 1), Print("\n".repeat(rise)), Print("\x1b[r"))
}
