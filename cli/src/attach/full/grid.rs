//! What a frame has on each row. A row is kept as the strokes that drew it, since most rows are as
//! in the last frame, and comparing strokes shows that far sooner than comparing cells.

use moomux_shared::{Style, is_unprintable};

use super::geometry::Rect;
use super::wrap::{advance, clusters};

/// Styles that are laid over one another.
pub trait Layer {
    /// This style, with whatever `top` sets.
    fn patch(self, top: Style) -> Style;
    fn bold(self) -> Style;
    fn underlined(self) -> Style;
    fn struck(self) -> Style;
}

impl Layer for Style {
    fn patch(mut self, top: Style) -> Style {
        (self.fg, self.bg) = (top.fg.or(self.fg), top.bg.or(self.bg));
        self.bold |= top.bold;
        self.dim |= top.dim;
        self.italic |= top.italic;
        self.underline |= top.underline;
        self.blink |= top.blink;
        self.reverse |= top.reverse;
        self.strike |= top.strike;
        self
    }

    fn bold(mut self) -> Style {
        self.bold = true;
        self
    }

    fn underlined(mut self) -> Style {
        self.underline = true;
        self
    }

    fn struck(mut self) -> Style {
        self.strike = true;
        self
    }
}

/// One column of one row. A wide cluster is in its first cell, and hides the next.
#[derive(Clone, PartialEq, Eq)]
pub struct Cell {
    /// The first character of its cluster.
    pub base: char,
    /// The rest, which few have.
    pub marks: Option<Box<str>>,
    pub width: u8,
    pub style: Style,
}

impl Default for Cell {
    fn default() -> Self {
        Self { base: ' ', marks: None, width: 1, style: Style::default() }
    }
}

impl Cell {
    /// Replaces its text, and lays `style` over the one that it has.
    pub fn put(&mut self, cluster: &str, style: Style) {
        let mut characters = cluster.chars();
        self.base = characters.next().unwrap_or(' ');
        self.marks = Some(characters.as_str()).filter(|rest| !rest.is_empty()).map(Box::from);
        self.width = advance(cluster, 0).clamp(1, u8::MAX.into()) as u8;
        self.style = self.style.patch(style);
    }
}

/// Text that is drawn from a column on, over whatever is there.
#[derive(PartialEq, Eq)]
pub struct Stroke {
    pub x: u16,
    pub text: String,
    /// In order, each with the byte before which it holds.
    pub styles: Vec<(Style, usize)>,
}

impl Stroke {
    /// What could act on the terminal is left out.
    fn put(&self, row: &mut [Cell]) {
        let (room, mut column) = (&mut row[self.x.into()..], 0);
        let mut styles = self.styles.iter().peekable();
        for (at, cluster) in clusters(&self.text) {
            let columns = advance(cluster, column);
            let Some(taken) = room.get_mut(column..column + columns) else { break };
            while styles.next_if(|&&(_, end)| end <= at).is_some() {}
            let style = styles.peek().map_or_else(Style::default, |&&(style, _)| style);
            if cluster == "\t" {
                taken.iter_mut().for_each(|cell| cell.put(" ", style));
            } else if let Some(cell) = taken.first_mut()
                && (cluster.len() == 1 || !cluster.contains(is_unprintable))
            {
                cell.put(cluster, style);
            }
            column += columns;
        }
    }
}

#[derive(Default)]
pub struct Grid {
    area: Rect,
    rows: Vec<Vec<Stroke>>,
}

impl Grid {
    pub fn blank(area: Rect) -> Self {
        Self { area, rows: (0..area.height).map(|_| Vec::new()).collect() }
    }

    pub fn area(&self) -> Rect {
        self.area
    }

    pub fn row(&self, y: u16) -> &[Stroke] {
        &self.rows[usize::from(y)]
    }

    pub fn draw(&mut self, y: u16, stroke: Stroke) {
        self.rows[usize::from(y)].push(stroke);
    }

    /// A row as wide as this grid, with these strokes on it.
    pub fn cells(&self, strokes: &[Stroke]) -> Vec<Cell> {
        let mut row = vec![Cell::default(); self.area.width.into()];
        strokes.iter().for_each(|stroke| stroke.put(&mut row));
        row
    }

    /// Whatever had a background still stands out, in reverse.
    pub fn remove_color(&mut self) {
        for (style, _) in self.rows.iter_mut().flatten().flat_map(|stroke| &mut stroke.styles) {
            style.reverse |= style.bg.is_some();
            (style.fg, style.bg) = (None, None);
        }
    }
}
