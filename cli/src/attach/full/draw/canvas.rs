//! Putting text into cells. All text passes through here, so none can leave
//! its area or act on the terminal.

use std::ops::Range;

use moomux_shared::{Span, is_unprintable};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::attach::full::control::Target;
use crate::attach::full::flow::Flow;
use crate::attach::full::wrap::{advance, clusters, width};
use crate::attach::settings::{Theme, terminal_style};
use crate::backdrop::Backdrop;

pub struct Canvas {
    pub buffer: Buffer,
    pub theme: Theme,
    pub backdrop: Backdrop,
    pub targets: Vec<(Rect, Target)>,
    pub flows: Vec<Flow>,
}

/// A count of cells as the terminal's coordinates have it.
pub fn cells(count: usize) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

/// Each of these cuts up to `count` cells off one side of an area, and returns them.
pub trait Cut {
    fn cut_left(&mut self, count: u16) -> Rect;
    fn cut_right(&mut self, count: u16) -> Rect;
    fn cut_top(&mut self, count: u16) -> Rect;
    fn cut_bottom(&mut self, count: u16) -> Rect;
}

impl Cut for Rect {
    fn cut_left(&mut self, count: u16) -> Rect {
        let cut = Rect { width: count.min(self.width), ..*self };
        (self.x, self.width) = (cut.right(), self.width - cut.width);
        cut
    }

    fn cut_right(&mut self, count: u16) -> Rect {
        let kept = self.cut_left(self.width.saturating_sub(count));
        std::mem::replace(self, kept)
    }

    fn cut_top(&mut self, count: u16) -> Rect {
        let cut = Rect { height: count.min(self.height), ..*self };
        (self.y, self.height) = (cut.bottom(), self.height - cut.height);
        cut
    }

    fn cut_bottom(&mut self, count: u16) -> Rect {
        let kept = self.cut_top(self.height.saturating_sub(count));
        std::mem::replace(self, kept)
    }
}

impl Canvas {
    /// Paints `text[range]` from the left of `row`, and cuts off the cells that it took.
    /// `style_from` gives the style at a byte, and the byte before which that style holds.
    pub fn paint(
        &mut self,
        row: &mut Rect,
        text: &str,
        range: Range<usize>,
        style_from: impl Fn(usize) -> (Style, usize),
    ) -> Rect {
        if row.is_empty() {
            return row.cut_left(0);
        }
        let first = self.buffer.index_of(row.x, row.y);
        let room = &mut self.buffer.content[first..][..row.width.into()];
        let (mut column, mut style, mut style_end) = (0, Style::new(), 0);
        for (at, cluster) in clusters(&text[range.clone()]) {
            let columns = advance(cluster, column);
            let Some(taken) = room.get_mut(column..column + columns) else { break };
            if range.start + at >= style_end {
                (style, style_end) = style_from(range.start + at);
            }
            if cluster == "\t" {
                taken.iter_mut().for_each(|cell| _ = cell.set_style(style));
            } else if let Some(cell) = taken.first_mut()
                && (cluster.len() == 1 || !cluster.contains(is_unprintable))
            {
                cell.set_symbol(cluster).set_style(style);
            }
            column += columns;
        }
        row.cut_left(cells(column))
    }

    /// Writes from the left of `row`, with an ellipsis if it is cut short.
    pub fn write(&mut self, row: &mut Rect, text: &str, style: Style) -> Rect {
        let is_cut = width(text.trim_end()) > row.width.into();
        let mut inner = Rect { width: row.width.saturating_sub(is_cut.into()), ..*row };
        let mut used = self.paint(&mut inner, text, 0..text.len(), |_| (style, usize::MAX)).width;
        if is_cut {
            inner.width = row.width - used;
            self.paint(&mut inner, "…", 0.."…".len(), |_| (style, usize::MAX));
            used = row.width;
        }
        row.cut_left(used)
    }

    pub fn write_right(&mut self, row: &mut Rect, text: &str, style: Style) -> Rect {
        self.write(&mut row.cut_right(cells(width(text))), text, style)
    }

    pub fn fill(&mut self, area: Rect, symbol: &str, style: Style) {
        for position in area.positions() {
            self.buffer[position].set_symbol(symbol).set_style(style);
        }
    }

    /// A horizontal line with a label near its left end.
    pub fn rule(&mut self, mut row: Rect, label: &str, line: Style, text: Style) {
        self.fill(row.cut_left(2), "─", line);
        self.write(&mut row, &format!(" {label} "), text);
        self.fill(row, "─", line);
    }

    pub fn target(&mut self, area: Rect, target: Target) {
        self.targets.push((area, target));
    }
}

/// The server's style at a byte of a line, and the byte before which it holds.
pub fn server_style(spans: &[Span], at: usize, backdrop: Backdrop) -> (Style, usize) {
    match spans.get(spans.partition_point(|span| span.end as usize <= at)) {
        Some(span) if span.start as usize <= at => {
            (terminal_style(backdrop.readable(span.style)), span.end as usize)
        }
        Some(next) => (Style::new(), next.start as usize),
        None => (Style::new(), usize::MAX),
    }
}
