//! What shows while there is no world.

use moomux_shared::Style;

use super::canvas::Canvas;
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::grid::Layer;
use crate::attach::full::wrap::width;

const TERM_WIDTH: u16 = 20;

pub fn draw(canvas: &mut Canvas, mut area: Rect) {
    let (theme, bold) = (canvas.theme, Style::default().bold());
    let lines = [
        ("moomux", theme.accent.bold(), "keeps you connected, even after you close this terminal"),
        ("", bold, ""),
        ("/connect HOST:PORT", bold, "connect to a MOO (tls://HOST:PORT for TLS)"),
        ("/demo", bold, "try a practice MOO, with no account"),
        ("/help", bold, "list the commands and keys"),
    ];
    let widest = TERM_WIDTH + cells(lines.iter().map(|it| width(it.2)).max().unwrap_or(0));
    area.cut_top(area.height.saturating_sub(cells(lines.len())) / 2);
    area.cut_left(area.width.saturating_sub(widest) / 2);
    for (mut row, (term, style, meaning)) in area.rows().zip(lines) {
        canvas.write(&mut row.cut_left(TERM_WIDTH), term, style);
        canvas.write(&mut row, meaning, theme.muted);
    }
}
