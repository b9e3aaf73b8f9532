//! What a frame has on each row. A row is kept as the strokes that drew it, since most rows are as
//! in the last frame, and comparing strokes shows that far sooner than comparing cells.

use std::ops::Range;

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
struct Stroke {
    x: u16,
    /// Its part of the row's text.
    text: Range<usize>,
}

/// The strokes of a row share its buffers, since allocating was a third of a frame's time.
#[derive(Default, PartialEq, Eq)]
pub struct Row {
    strokes: Vec<Stroke>,
    text: String,
    /// In order, each with the byte of `text` before which it holds.
    styles: Vec<(Style, usize)>,
}

impl Row {
    /// Draws `text` from column `x` on. `style_from` gives the style at a byte of it, and the byte
    /// before which that style holds.
    pub fn draw(&mut self, x: u16, text: &str, style_from: impl Fn(usize) -> (Style, usize)) {
        let (start, mut at) = (self.text.len(), 0);
        while at < text.len() {
            let (style, end) = style_from(at);
            at = end.clamp(at + 1, text.len());
            self.styles.push((style, start + at));
        }
        self.text += text;
        self.strokes.push(Stroke { x, text: start..self.text.len() });
    }

    /// What could act on the terminal is left out.
    pub fn cells(&self, width: u16) -> Vec<Cell> {
        let mut row = vec![Cell::default(); width.into()];
        let mut styles = self.styles.iter().peekable();
        for Stroke { x, text } in &self.strokes {
            let (room, mut column) = (&mut row[usize::from(*x)..], 0);
            for (at, cluster) in clusters(&self.text[text.clone()]) {
                let columns = advance(cluster, column);
                let Some(taken) = room.get_mut(column..column + columns) else { break };
                while styles.next_if(|&&(_, end)| end <= text.start + at).is_some() {}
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
        row
    }

    fn clear(&mut self) {
        self.strokes.clear();
        self.text.clear();
        self.styles.clear();
    }
}

#[derive(Default)]
pub struct Grid {
    area: Rect,
    rows: Vec<Row>,
}

impl Grid {
    /// A blank grid of this size, which keeps this one's buffers.
    pub fn wiped(mut self, area: Rect) -> Self {
        self.rows.iter_mut().for_each(Row::clear);
        self.rows.resize_with(area.height.into(), Row::default);
        Self { area, ..self }
    }

    pub fn area(&self) -> Rect {
        self.area
    }

    pub fn row(&self, y: u16) -> &Row {
        &self.rows[usize::from(y)]
    }

    pub fn row_mut(&mut self, y: u16) -> &mut Row {
        &mut self.rows[usize::from(y)]
    }

    /// Whatever had a background still stands out, in reverse.
    pub fn remove_color(&mut self) {
        for (style, _) in self.rows.iter_mut().flat_map(|row| &mut row.styles) {
            style.reverse |= style.bg.is_some();
            (style.fg, style.bg) = (None, None);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stroke_keeps_its_own_styles_and_a_wiped_grid_has_none() {
        let (plain, area) = (Style::default(), Rect::sized(5, 1));
        let mut grid = Grid::default().wiped(area);
        let row = grid.row_mut(0);
        row.draw(3, "cut", |_| (plain.bold(), usize::MAX));
        row.draw(0, "éab", |at| if at == 0 { (plain.struck(), 2) } else { (plain, usize::MAX) });
        row.draw(2, "z", |_| (plain.underlined(), usize::MAX));
        let cells = Vec::from_iter(row.cells(5).into_iter().map(|it| (it.base, it.style)));
        let (struck, underlined, bold) = (plain.struck(), plain.underlined(), plain.bold());
        assert_eq!(
            cells,
            [('é', struck), ('a', plain), ('z', underlined), ('c', bold), ('u', bold)]
        );
        assert!(*grid.wiped(area).row(0) == Row::default());
    }
}
