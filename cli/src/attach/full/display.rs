//! What the terminal shows, and the one write that changes it.

use std::io;

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::queue;
use crossterm::terminal::{Clear, ClearType};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Modifier};

use super::flow::Flow;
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
        let mut shown = self.shown.take().unwrap_or_else(|| Frame {
            buffer: Buffer::empty(next.buffer.area),
            cursor: None,
            flows: Vec::new(),
        });
        if is_fresh {
            queue!(out, Clear(ClearType::All))?;
        }
        let before_scrolling = out.len();
        for (flow, earlier) in next.flows.iter().zip(&shown.flows) {
            flow.scroll(earlier, &mut shown.buffer, &mut out)?;
        }
        let has_scrolled = out.len() > before_scrolling;
        let mut changes = shown.buffer.diff_iter(&next.buffer).peekable();
        if is_fresh || has_scrolled || changes.peek().is_some() || next.cursor != shown.cursor {
            CrosstermBackend::new(&mut out).draw(changes)?;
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
