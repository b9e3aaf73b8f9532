//! What the terminal shows, and the one write that changes it.

use std::io;

use super::flow::Flow;
use super::geometry::Rect;
use super::grid::{Grid, Row};
use super::pen::{Pen, move_to};
use crate::attach::terminal::{self, Position};

/// For a terminal that does not know its size.
const USUAL_SIZE: (u16, u16) = (80, 24);
const HIDE_CURSOR: &str = "\x1b[?25l";
const SHOW_CURSOR: &str = "\x1b[?25h";
const CLEAR: &str = "\x1b[0m\x1b[2J";

#[derive(Default)]
pub struct Frame {
    pub grid: Grid,
    pub cursor: Option<Position>,
    pub flows: Vec<Flow>,
}

pub struct Display {
    area: Rect,
    color: bool,
    /// `None` when something else may have written there.
    shown: Option<Frame>,
    /// The frame before that, whose buffers the next one takes over.
    spare: Grid,
}

impl Display {
    pub fn new(color: bool) -> Self {
        Self { area: Rect::default(), color, shown: None, spare: Grid::default() }
    }

    /// Empty until the first [`Display::forget`].
    pub fn area(&self) -> Rect {
        self.area
    }

    /// To draw the next frame on.
    pub fn blank_grid(&mut self) -> Grid {
        std::mem::take(&mut self.spare).wiped(self.area)
    }

    /// Measures the terminal, and has the next frame written whole.
    pub fn forget(&mut self) {
        let (columns, rows) = terminal::size().unwrap_or(USUAL_SIZE);
        (self.area, self.shown) = (Rect::sized(columns, rows), None);
    }

    /// Writes nothing if nothing has changed.
    pub fn show(&mut self, mut next: Frame) -> io::Result<()> {
        if !self.color {
            next.grid.remove_color();
        }
        let (shown, mut out) = match self.shown.take() {
            Some(shown) => (shown, String::new()),
            None => (Frame { grid: self.blank_grid(), ..Frame::default() }, CLEAR.into()),
        };
        out += &changes(&shown, &next);
        if !out.is_empty() || next.cursor != shown.cursor {
            let cursor = next.cursor.map(|at| move_to(at) + SHOW_CURSOR).unwrap_or_default();
            terminal::write([HIDE_CURSOR, &out, &cursor].concat())?;
        }
        (self.shown, self.spare) = (Some(next), shown.grid);
        Ok(())
    }
}

/// Scrolls what has moved up, and then writes the cells that are still wrong.
fn changes(shown: &Frame, next: &Frame) -> String {
    let area = next.grid.area();
    let flows = next.flows.iter().zip(&shown.flows);
    let rises = Vec::from_iter(flows.filter_map(|(flow, earlier)| flow.rise_since(earlier, area)));
    let (mut pen, blank) = (Pen::default(), Row::default());
    for y in 0..area.height {
        let origin = rises.iter().rev().try_fold(y, |y, rise| rise.origin(y));
        let (old, new) = (origin.map_or(&blank, |y| shown.grid.row(y)), next.grid.row(y));
        if old != new {
            pen.change_row(y, &old.cells(area.width), &new.cells(area.width));
        }
    }
    rises.iter().map(|rise| rise.sequence()).chain([pen.finish()]).collect()
}
