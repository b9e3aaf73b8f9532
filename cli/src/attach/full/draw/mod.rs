//! Lays a frame out and draws it. The input gets its room first, and the frills last.

mod bars;
mod canvas;
mod input;
mod output;
mod panel;
mod sides;
mod tabs;
mod welcome;

use ratatui::layout::{Direction, Rect};

use self::canvas::{Canvas, Cut};
use super::Full;
use super::display::Frame;
use crate::attach::app::App;

const SCREEN_LIST_WIDTH: u16 = 20;
const USERLIST_WIDTH: u16 = 19;
/// MOOs lay tables out for 80 columns, so side panes fold before the text and its margin have fewer.
const ROOMY: u16 = 81;
/// What the text keeps even when the player asks for a side pane.
const CRAMPED: u16 = 12;
/// With fewer rows there are no hints and no tabs.
const TALL: u16 = 10;

#[derive(Default)]
pub struct Areas {
    pub screen_list: Rect,
    pub userlist: Rect,
    /// Room for a line's text, not counting whatever comes and goes.
    pub server_size: Option<(u16, u16)>,
}

pub fn frame(app: &mut App<Full>) -> Frame {
    let whole = app.face.display.area;
    let theme = app.settings.colors;
    let canvas = &mut Canvas {
        buffer: app.face.display.blank(),
        theme,
        backdrop: app.settings.background.or(app.face.backdrop),
        targets: Vec::new(),
        flows: Vec::new(),
    };
    let is_tall = whole.height >= TALL;
    let mut area = whole;

    let hint_row = area.cut_bottom((is_tall && app.settings.hints).into());
    let is_note_shown = bars::hints(canvas, app, hint_row);
    let cursor = input::draw(canvas, app, &mut area);
    bars::status(canvas, app, area.cut_bottom((whole.height >= 3).into()));

    let has_world = app.place.is_some();
    let wish = if has_world { app.face.screen_list } else { Some(false) };
    let screen_list = area.cut_left(side_width(area, SCREEN_LIST_WIDTH, wish));
    let wish = if app.has_userlist() { app.face.userlist } else { Some(false) };
    let steady_width = area.width - side_width(area, USERLIST_WIDTH, wish);
    let wish = if app.face.user.is_some() { Some(true) } else { wish };
    let userlist = area.cut_right(side_width(area, USERLIST_WIDTH, wish));
    sides::screen_list(canvas, app, screen_list);
    sides::userlist(canvas, app, userlist);
    let tabs = area.cut_top((is_tall && has_world && screen_list.is_empty()).into());
    tabs::draw(canvas, app, tabs);

    let steady_height = whole.height.saturating_sub(hint_row.height + tabs.height + 2);
    let steady = pane_areas(app, Rect::new(0, 0, steady_width, steady_height))[0];
    let server_size = Some((output::text_area(app, steady).width.max(1), steady.height.max(1)));

    bars::notices(canvas, app, &mut area, !is_note_shown);
    panel::draw(canvas, app, &mut area);
    panes(canvas, app, area);

    app.face.areas = Areas { screen_list, userlist, server_size };
    app.face.targets = std::mem::take(&mut canvas.targets);
    Frame {
        buffer: std::mem::take(&mut canvas.buffer),
        cursor,
        flows: std::mem::take(&mut canvas.flows),
    }
}

fn side_width(area: Rect, width: u16, wish: Option<bool>) -> u16 {
    match wish {
        Some(true) if area.width >= width + CRAMPED => width,
        None if area.width >= width + ROOMY => width,
        _ => 0,
    }
}

/// Both panes, of which the second is empty unless the view is split.
fn pane_areas(app: &App<Full>, mut area: Rect) -> [Rect; 2] {
    let second = match app.face.split.as_ref().map(|split| split.direction) {
        Some(Direction::Horizontal) => area.cut_right(area.width / 2),
        Some(Direction::Vertical) => area.cut_bottom(area.height / 2),
        None => Rect::ZERO,
    };
    [area, second]
}

fn panes(canvas: &mut Canvas, app: &mut App<Full>, area: Rect) {
    let (places, theme) = (app.panes(), canvas.theme);
    if places.is_empty() {
        return welcome::draw(canvas, area);
    }
    for (place, mut pane) in places.iter().zip(pane_areas(app, area)) {
        if pane.x > area.x {
            canvas.fill(pane.cut_left(1), "│", theme.border);
        }
        if places.len() > 1 {
            let style =
                if app.place.as_ref() == Some(place) { theme.selected } else { theme.muted };
            canvas.rule(pane.cut_top(1), &place.to_string(), theme.border, style);
        }
        output::pane(canvas, app, place, pane);
    }
}
