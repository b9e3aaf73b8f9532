//! The input line.

use moomux_shared::{MAIN, ShortName, Style};

use super::canvas::{Canvas, Scene};
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::grid::Layer;
use crate::attach::full::search::Search;
use crate::attach::full::wrap::{Wrap, width};
use crate::attach::terminal::Position;

/// A narrower terminal has no room for the screen's name before the input.
const NARROW: u16 = 30;
/// A narrower one still has no room for a prompt.
const TINY: u16 = 10;

/// Takes the rows it needs from the bottom of `area`, and returns where the cursor goes.
pub fn draw(canvas: &mut Canvas, scene: &Scene, area: &mut Rect) -> Option<Position> {
    let shown =
        scene.parts.search.as_ref().map_or_else(|| scene.state.composer.shown(), Search::shown);
    let screen = scene.state.place().map(|place| &place.screen).filter(|screen| *screen != MAIN);
    let prefix = scene.state.screen().and_then(|screen| screen.send_prefix.as_ref());
    // A slash command does not get it.
    let prefix = prefix.filter(|_| !shown.text.starts_with('/') || shown.text.starts_with("//"));
    let prompt = match (&shown.label, screen) {
        (Some(label), _) => format!("{label} › "),
        _ if area.width < TINY => String::new(),
        _ if scene.state.composer.is_secret() => "hidden › ".into(),
        (None, Some(screen)) if ShortName::of(screen).is_conversation() => {
            format!("page {screen} › ")
        }
        (None, Some(screen)) if let Some(prefix) = prefix => match area.width >= NARROW {
            true => format!("{screen} › {prefix}"),
            false => format!("› {prefix}"),
        },
        (None, Some(screen)) if area.width >= NARROW => format!("{screen} › "),
        (None, _) => "› ".into(),
    };
    let style =
        if shown.label.is_some() { canvas.theme.unread.bold() } else { canvas.theme.accent };
    // The space at the end is the cursor's cell.
    let text = format!("{prompt}{} ", shown.text);
    let cursor = prompt.len() + shown.cursor;
    let rows = Wrap::new(area.width, 0).anywhere(&text);
    let cursor_row = rows.iter().position(|row| row.contains(&cursor))?;

    let room = area.cut_bottom(cells(rows.len()).min((area.height / 3).max(1)));
    let first = (cursor_row + 1).saturating_sub(room.height.into());
    for (mut row, range) in room.rows().zip(&rows[first..]) {
        canvas.paint(&mut row, &text, range.clone(), |at| {
            if at < prompt.len() { (style, prompt.len()) } else { (Style::default(), usize::MAX) }
        });
    }
    let column = cells(width(&text[rows[cursor_row].start..cursor]));
    let is_elsewhere = scene.parts.users.has_keyboard() || scene.parts.has_menu();
    (!is_elsewhere).then(|| Position { x: room.x + column, y: room.y + cells(cursor_row - first) })
}
