//! Putting text on the grid. All text passes through here, so none can leave its area.

use std::ops::Range;

use moomux_shared::{EditId, ScreenName, Span, Style};

use crate::attach::full::flow::Flow;
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::grid::Grid;
use crate::attach::full::parts::Parts;
use crate::attach::full::wrap::{fit, width};
use crate::attach::keys::Action;
use crate::attach::settings::Theme;
use crate::attach::state::State;
use crate::backdrop::Backdrop;

/// What is drawn. The parts are told how much room they got.
pub struct Scene<'a> {
    pub state: &'a State,
    pub parts: &'a mut Parts,
}

/// What a click or the wheel means in an area.
#[derive(Clone)]
pub enum Target {
    Screen(ScreenName),
    Pane(ScreenName),
    Link(String),
    User(String),
    Userlist,
    Edit(EditId),
    Panel,
    Choice(usize),
    Action(Action),
}

pub struct Canvas {
    pub grid: Grid,
    pub theme: Theme,
    pub backdrop: Backdrop,
    pub targets: Vec<(Rect, Target)>,
    pub flows: Vec<Flow>,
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
        let (fitting, columns) = fit(&text[range.clone()], row.width.into());
        self.grid.row_mut(row.y).draw(row.x, fitting, |at| {
            let (style, end) = style_from(range.start + at);
            (style, end.saturating_sub(range.start))
        });
        row.cut_left(cells(columns))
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
        let text = symbol.repeat(area.width.into());
        for row in area.rows().filter(|row| !row.is_empty()) {
            self.grid.row_mut(row.y).draw(row.x, &text, |_| (style, usize::MAX));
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
            (backdrop.readable(span.style), span.end as usize)
        }
        Some(next) => (Style::default(), next.start as usize),
        None => (Style::default(), usize::MAX),
    }
}
