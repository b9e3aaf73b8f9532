//! A report or a menu.

use moomux_shared::Styled;
use ratatui::layout::Rect;
use ratatui::style::Style;

use super::canvas::{Canvas, Cut, cells};
use super::output::styled_rows;
use crate::attach::app::{App, Choice};
use crate::attach::full::Full;
use crate::attach::full::control::Target;
use crate::attach::full::panel::{Body, Panel};
use crate::attach::full::wrap::{Wrap, width};

const INDENT: usize = 4;
const SEPARATOR_WIDTH: u16 = 12;
/// What the heading's rule takes besides its title.
const HEADING_FRAME: usize = 4;

/// Takes the rows it needs from the bottom of `area`, and leaves some output on show.
pub fn draw(canvas: &mut Canvas, app: &mut App<Full>, area: &mut Rect) {
    let Some(Panel { title, body, offset, height }) = &mut app.face.panel else { return };
    let wrap = Wrap::new(area.width.saturating_sub(1), INDENT);
    let rows_of = |line: &Styled| wrap.words(&line.text);
    let total = match body {
        Body::Report(lines) => lines.iter().map(|line| rows_of(line).len()).sum(),
        Body::Menu { choices, .. } => choices.len(),
    };
    // A long title, such as a question, goes under the rule in full.
    let preface = Styled::plain(title);
    let is_long = width(title) + HEADING_FRAME > area.width.into();
    let preface_rows = if is_long { rows_of(&preface) } else { Vec::new() };

    let mut room =
        area.cut_bottom(cells(1 + preface_rows.len() + total).min(area.height - area.height / 4));
    canvas.target(room, Target::Panel);
    let heading = room.cut_top((room.height > 1).into());
    let mut preface_area = room.cut_top(cells(preface_rows.len()).min(room.height * 2 / 3));
    preface_area.cut_left(1);
    styled_rows(canvas, preface_area, &preface, &preface_rows, wrap);
    *height = usize::from(room.height).max(1);
    *offset = match body {
        Body::Menu { selected, .. } => {
            (*offset).clamp((*selected + 1).saturating_sub(*height), *selected)
        }
        Body::Report(_) => (*offset).min(total.saturating_sub(*height)),
    };
    let extent = format!(" · {}–{} of {total}", *offset + 1, *offset + *height);
    let title = format!("{title}{}", if total > *height { &extent } else { "" });
    canvas.rule(heading, &title, canvas.theme.accent, canvas.theme.accent.bold());

    match body {
        Body::Report(lines) => {
            let rows =
                lines.iter().flat_map(|line| rows_of(line).into_iter().map(move |row| (line, row)));
            room.cut_left(1);
            for (area, (line, row)) in room.rows().zip(rows.skip(*offset)) {
                styled_rows(canvas, area, line, &[row], wrap);
            }
        }
        Body::Menu { choices, selected } => {
            for (row, (index, choice)) in room.rows().zip(choices.iter().enumerate().skip(*offset))
            {
                canvas.target(row, Target::Choice(index));
                entry(canvas, row, choice, index == *selected);
            }
        }
    }
}

fn entry(canvas: &mut Canvas, mut row: Rect, choice: &Choice<Full>, is_selected: bool) {
    let style = if is_selected { canvas.theme.selected } else { Style::new() };
    canvas.fill(row, " ", style);
    row.cut_left(1);
    if choice.run.is_none() {
        return canvas.fill(row.cut_left(SEPARATOR_WIDTH), "┄", canvas.theme.border);
    }
    let style_at = |at| if choice.shortcut == Some(at) { style.bold().underlined() } else { style };
    canvas.paint(&mut row, &choice.label, 0..choice.label.len(), |at| (style_at(at), at + 1));
}
