//! Has the terminal scroll when new lines push a pane's rows up. Writing every
//! row again would cost a slow link ten times as much.

use std::ops::Range;

use moomux_shared::Seq;

use super::geometry::Rect;
use super::pen::move_to;
use crate::attach::terminal::Position;

/// The live end of a pane, as one frame has it.
pub struct Flow {
    pub area: Rect,
    /// The line and byte that each row starts at, ending with the bottom row. A rule has none.
    pub rows: Vec<Option<(Seq, usize)>>,
}

impl Flow {
    /// The terminal's rows to scroll and by how many, if the pane's have moved up since `earlier`.
    pub fn rise_since(&self, earlier: &Self, terminal: Rect) -> Option<Rise> {
        // Whole rows scroll, and whatever stands beside the pane has to be put back.
        let pays = self.area == earlier.area && self.area.width > terminal.width / 2;
        let bottom = earlier.rows.last().filter(|row| pays && row.is_some())?;
        let rise = self.rows.iter().rev().position(|row| row == bottom)?;
        let rise = u16::try_from(rise).ok().filter(|&rise| rise > 0)?;
        Some(Rise { rows: self.area.y..self.area.bottom(), rise })
    }
}

/// Rows of the terminal that move up together.
pub struct Rise {
    rows: Range<u16>,
    rise: u16,
}

impl Rise {
    /// Where what is on row `y` afterwards was before. `None` for a row that comes in blank.
    pub fn origin(&self, y: u16) -> Option<u16> {
        match self.rows.contains(&y) {
            true => y.checked_add(self.rise).filter(|y| self.rows.contains(y)),
            false => Some(y),
        }
    }

    pub fn sequence(&self) -> String {
        // A line feed at the bottom margin works on terminals that lack a command to scroll.
        let Range { start, end } = self.rows;
        let (bottom, feeds) =
            (move_to(Position { x: 0, y: end - 1 }), "\n".repeat(self.rise.into()));
        format!("\x1b[{};{end}r{bottom}{feeds}\x1b[r", start + 1)
    }
}
