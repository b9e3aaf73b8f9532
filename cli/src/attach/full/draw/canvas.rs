//! Putting text into cells. All text passes through here, so none can leave
//! its area or act on the terminal.

use std::ops::Range;

use moomux_shared::{Span, is_unprintable};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};

use crate::attach::full::control::Target;
use crate::attach::full::wrap::{advance, clusters, width};
use crate::attach::settings::Theme;

pub struct Canvas {
    pub buffer: Buffer,
    pub theme: Theme,
    pub targets: Vec<(Rect, Target)>,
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
    pub fn paint(
        &mut self,
        row: &mut Rect,
        text: &str,
        range: Range<usize>,
        style_at: impl Fn(usize) -> Style,
    ) -> Rect {
        let mut column = 0;
        for (at, cluster) in clusters(&text[range.clone()]) {
            let columns = advance(cluster, column);
            if column + columns > row.width.into() || row.height == 0 {
                break;
            }
            let (x, style) = (row.x + cells(column), style_at(range.start + at));
            if cluster == "\t" {
                self.buffer.set_style(Rect::new(x, row.y, cells(columns), 1), style);
            } else if columns > 0 && !cluster.contains(is_unprintable) {
                self.buffer[(x, row.y)].set_symbol(cluster).set_style(style);
            }
            column += columns;
        }
        row.cut_left(cells(column))
    }

    /// Writes from the left of `row`, with an ellipsis if it is cut short.
    pub fn write(&mut self, row: &mut Rect, text: &str, style: Style) -> Rect {
        let is_cut = width(text.trim_end()) > row.width.into();
        let mut inner = Rect { width: row.width.saturating_sub(is_cut.into()), ..*row };
        let mut used = self.paint(&mut inner, text, 0..text.len(), |_| style).width;
        if is_cut {
            inner.width = row.width - used;
            self.paint(&mut inner, "…", 0.."…".len(), |_| style);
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

/// The server's style at a byte of a line.
pub fn server_style(spans: &[Span], at: usize) -> Style {
    let span = spans.get(spans.partition_point(|span| span.end as usize <= at));
    let Some(Span { style, .. }) = span.filter(|span| span.start as usize <= at) else {
        return Style::new();
    };
    let color = |color| match color {
        moomux_shared::Color::Index(index) => Color::Indexed(index),
        moomux_shared::Color::Rgb(red, green, blue) => Color::Rgb(red, green, blue),
    };
    let (mut fg, bg) = (style.fg.map(color), style.bg.map(color));
    // Servers send white to mean ordinary text, and on a light terminal it would vanish.
    let white = fg.take_if(|fg| bg.is_none() && matches!(fg, Color::Indexed(7 | 15)));
    let flags = [
        (style.bold || white == Some(Color::Indexed(15)), Modifier::BOLD),
        (style.dim, Modifier::DIM),
        (style.italic, Modifier::ITALIC),
        (style.underline, Modifier::UNDERLINED),
        (style.blink, Modifier::SLOW_BLINK),
        (style.reverse, Modifier::REVERSED),
        (style.strike, Modifier::CROSSED_OUT),
    ];
    let add_modifier = flags.into_iter().filter(|(is_set, _)| *is_set).map(|it| it.1).collect();
    Style { fg, bg, add_modifier, ..Style::new() }
}
