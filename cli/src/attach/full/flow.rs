//! Has the terminal scroll when new lines push a pane's rows up. Writing every
//! row again would cost a slow link ten times as much.

use std::io;
use std::ops::Range;

use crossterm::cursor::MoveTo;
use crossterm::queue;
use crossterm::style::Print;
use moomux_shared::Seq;
use ratatui::layout::Rect;

/// The live end of a pane, as one frame has it.
pub struct Flow {
    pub area: Rect,
    /// The line and byte that each row starts at, ending with the bottom row. A rule has none.
    pub rows: Vec<Option<(Seq, usize)>>,
}

impl Flow {
    /// The terminal's rows to scroll and by how many, if the pane's have moved up since `earlier`.
    pub fn scroll_since(&self, earlier: &Self, terminal: Rect) -> Option<Scroll> {
        // Whole rows scroll, and whatever stands beside the pane has to be put back.
        let pays = self.area == earlier.area && self.area.width > terminal.width / 2;
        let bottom = earlier.rows.last().filter(|row| pays && row.is_some())?;
        let rise = self.rows.iter().rev().position(|row| row == bottom)?;
        let rise = u16::try_from(rise).ok().filter(|&rise| rise > 0)?;
        Some(Scroll { rows: self.area.top()..self.area.bottom(), rise })
    }
}

pub struct Scroll {
    rows: Range<u16>,
    rise: u16,
}

impl Scroll {
    /// Where what is on row `y` afterwards was before. `None` for a row that comes in blank.
    pub fn origin(&self, y: u16) -> Option<u16> {
        match self.rows.contains(&y) {
            true => y.checked_add(self.rise).filter(|y| self.rows.contains(y)),
            false => Some(y),
        }
    }

    pub fn write(&self, out: &mut Vec<u8>) -> io::Result<()> {
        // A line feed at the bottom margin works on terminals that lack a command to scroll.
        let margins = format!("\x1b[{};{}r", self.rows.start + 1, self.rows.end);
        let feeds = "\n".repeat(self.rise.into());
        queue!(out, Print(margins), MoveTo(0, self.rows.end - 1), Print(feeds), Print("\x1b[r"))
    }
}
