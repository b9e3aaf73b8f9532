//! A report or a menu.

use moomux_shared::{Style, Styled};

use super::canvas::{Canvas, Scene, Target};
use super::output::styled_rows;
use crate::attach::face::MenuEntry;
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::grid::Layer;
use crate::attach::full::panel::Body;
use crate::attach::full::wrap::{Wrap, width};

const INDENT: usize = 4;
const SEPARATOR_WIDTH: u16 = 12;
/// What the heading's rule takes besides its title.
const HEADING_FRAME: usize = 4;

/// Takes the rows it needs from the bottom of `area`, and leaves some output on show.
pub fn draw(canvas: &mut Canvas, scene: &mut Scene, area: &mut Rect) {
    let Some(panel) = &mut scene.parts.panel else { return };
    let wrap = Wrap::new(area.width.saturating_sub(1), INDENT);
    let rows_of = |line: &Styled| wrap.words(&line.text);
    let total = match panel.body() {
        Body::Report(lines) => lines.iter().map(|line| rows_of(line).len()).sum(),
        Body::Menu { entries, .. } => entries.len(),
    };
    // A long title, such as a question, goes under the rule in full.
    let preface = Styled::plain(panel.title());
    let is_long = width(panel.title()) + HEADING_FRAME > area.width.into();
    let preface_rows = if is_long { rows_of(&preface) } else { Vec::new() };

    let mut room =
        area.cut_bottom(cells(1 + preface_rows.len() + total).min(area.height - area.height / 4));
    canvas.target(room, Target::Panel);
    let heading = room.cut_top((room.height > 1).into());
    let mut preface_area = room.cut_top(cells(preface_rows.len()).min(room.height * 2 / 3));
    preface_area.cut_left(1);
    styled_rows(canvas, preface_area, &preface, &preface_rows, wrap);
    let height = usize::from(room.height).max(1);
    let offset = panel.fit(height, total);
    let extent = format!(" · {}–{} of {total}", offset + 1, offset + height);
    let title = format!("{}{}", panel.title(), if total > height { &extent } else { "" });
    canvas.rule(heading, &title, canvas.theme.accent, canvas.theme.accent.bold());

    match panel.body() {
        Body::Report(lines) => {
            let rows =
                lines.iter().flat_map(|line| rows_of(line).into_iter().map(move |row| (line, row)));
            room.cut_left(1);
            for (area, (line, row)) in room.rows().zip(rows.skip(offset)) {
                styled_rows(canvas, area, line, &[row], wrap);
            }
        }
        Body::Menu { entries, selected } => {
            for (row, (index, choice)) in room.rows().zip(entries.iter().enumerate().skip(offset)) {
                if !choice.is_separator {
                    canvas.target(row, Target::Choice(index));
                }
                entry(canvas, row, choice, index == *selected);
            }
        }
    }
}

fn entry(canvas: &mut Canvas, mut row: Rect, choice: &MenuEntry, is_selected: bool) {
    let style = if is_selected { canvas.theme.selected } else { Style::default() };
    canvas.fill(row, " ", style);
    row.cut_left(1);
    if choice.is_separator {
        return canvas.fill(row.cut_left(SEPARATOR_WIDTH), "┄", canvas.theme.border);
    }
    let style_at = |at| if choice.shortcut == Some(at) { style.bold().underlined() } else { style };
    canvas.paint(&mut row, &choice.label, 0..choice.label.len(), |at| (style_at(at), at + 1));
}
