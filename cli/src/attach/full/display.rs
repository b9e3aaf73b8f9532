//! What the terminal shows, and the one write that changes it.

use std::io;

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::queue;
use crossterm::terminal::{Clear, ClearType};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier};

use super::flow::{Flow, Scroll};
use crate::attach::terminal;

/// For a terminal that does not know its size.
const USUAL_SIZE: (u16, u16) = (80, 24);

pub struct Frame {
    pub buffer: Buffer,
    pub cursor: Option<Position>,
    pub flows: Vec<Flow>,
}

pub struct Display {
    pub area: Rect,
    color: bool,
    /// `None` when something else may have written there.
    shown: Option<Frame>,
    /// Blanked ahead of time, so that a new line does not wait for it.
    spare: Buffer,
}

impl Display {
    pub fn new(color: bool) -> Self {
        // `color` has taken NO_COLOR into account, and --color overrides it.
        crossterm::style::force_color_output(true);
        Self { area: Rect::ZERO, color, shown: None, spare: Buffer::default() }
    }

    pub fn forget(&mut self) {
        let (columns, rows) = terminal::size().unwrap_or(USUAL_SIZE);
        self.area = Rect::new(0, 0, columns, rows);
        self.shown = None;
    }

    /// A blank frame to draw on.
    pub fn blank(&mut self) -> Buffer {
        let spare = std::mem::take(&mut self.spare);
        if spare.area == self.area { spare } else { Buffer::empty(self.area) }
    }

    /// Writes nothing if nothing has changed.
    pub fn show(&mut self, mut next: Frame) -> io::Result<()> {
        if !self.color {
            for cell in &mut next.buffer.content {
                if cell.bg != Color::Reset {
                    cell.modifier.insert(Modifier::REVERSED);
                }
                cell.set_fg(Color::Reset).set_bg(Color::Reset);
            }
        }
        let mut out = Vec::new();
        queue!(out, Hide)?;
        let is_fresh = self.shown.is_none();
        let shown = self.shown.take().unwrap_or_else(|| Frame {
            buffer: Buffer::empty(next.buffer.area),
            cursor: None,
            flows: Vec::new(),
        });
        if is_fresh {
            queue!(out, Clear(ClearType::All))?;
        }
        let flows = next.flows.iter().zip(&shown.flows);
        let scrolls = Vec::from_iter(
            flows.filter_map(|(flow, earlier)| flow.scroll_since(earlier, self.area)),
        );
        let changed = changed_rows(&shown.buffer, &scrolls, &next.buffer);
        if is_fresh || !scrolls.is_empty() || !changed.is_empty() || next.cursor != shown.cursor {
            scrolls.iter().try_for_each(|scroll| scroll.write(&mut out))?;
            let cells = changed.iter().flat_map(|[old, new]| old.diff_iter(new));
            CrosstermBackend::new(&mut out).draw(cells)?;
            if let Some(Position { x, y }) = next.cursor {
                queue!(out, MoveTo(x, y), Show)?;
            }
            terminal::write(out)?;
        }
        self.shown = Some(next);
        self.spare = shown.buffer;
        self.spare.reset();
        Ok(())
    }
}

/// Each row that scrolling leaves wrong, as it then is and as it should be.
fn changed_rows(shown: &Buffer, scrolls: &[Scroll], next: &Buffer) -> Vec<[Buffer; 2]> {
    let width = usize::from(next.area.width);
    let blank = vec![Cell::EMPTY; width];
    let cells_of = |y: u16| usize::from(y) * width..(usize::from(y) + 1) * width;
    let changed = next.area.rows().filter_map(|area| {
        let origin = scrolls.iter().rev().try_fold(area.y, |y, scroll| scroll.origin(y));
        let old = origin.map_or(&blank[..], |y| &shown.content[cells_of(y)]);
        let new = &next.content[cells_of(area.y)];
        let is_same = old.iter().zip(new).all(|(old, new)| looks_alike(old, new));
        (!is_same).then(|| [old, new].map(|cells| Buffer { area, content: cells.to_vec() }))
    });
    changed.collect()
}

/// `==` calls `memcmp` for each cell, which a new line would have to wait for.
fn looks_alike(old: &Cell, new: &Cell) -> bool {
    let has_same_symbol = match (old.symbol().as_bytes(), new.symbol().as_bytes()) {
        ([old], [new]) => old == new,
        (old, new) => old == new,
    };
    has_same_symbol && (old.fg, old.bg, old.modifier) == (new.fg, new.bg, new.modifier)
}
