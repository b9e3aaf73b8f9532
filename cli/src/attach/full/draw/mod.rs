//! Lays a frame out and draws it. The input gets its room first, and the frills last.

mod badges;
mod bars;
mod canvas;
mod input;
mod output;
mod panel;
mod sides;
mod tabs;
mod welcome;

pub use self::canvas::Target;
use self::canvas::{Canvas, Scene};
use super::display::Frame;
use super::geometry::Rect;
use super::grid::Grid;
use super::parts::Parts;
use super::users::has_userlist;
use crate::attach::state::State;
use crate::attach::terminal::Position;

const SCREEN_LIST_WIDTH: u16 = 20;
const USERLIST_WIDTH: u16 = 19;
/// MOOs lay tables out for 80 columns, so side panes fold before the text and its margin have fewer.
const ROOMY: u16 = 81;
/// What the text keeps even when the player asks for a side pane.
const CRAMPED: u16 = 12;
/// With fewer rows there are no hints and no tabs.
const TALL: u16 = 10;

/// Where a frame put things.
#[derive(Default)]
pub struct Layout {
    pub screen_list: Rect,
    pub userlist: Rect,
    /// Room for a line's text, not counting whatever comes and goes.
    pub server_size: Option<(u16, u16)>,
    targets: Vec<(Rect, Target)>,
}

impl Layout {
    /// The topmost comes first.
    pub fn targets_at(&self, at: Position) -> impl Iterator<Item = &Target> {
        self.targets.iter().rev().filter(move |(area, _)| area.contains(at)).map(|it| &it.1)
    }
}

pub fn frame(state: &State, parts: &mut Parts, blank: Grid) -> (Frame, Layout) {
    let whole = blank.area();
    let mut drawn = Canvas {
        grid: blank,
        theme: state.settings.colors,
        backdrop: state.settings.background.or(parts.backdrop),
        targets: Vec::new(),
        flows: Vec::new(),
    };
    let (canvas, scene) = (&mut drawn, &mut Scene { state, parts });
    let is_tall = whole.height >= TALL;
    let mut area = whole;

    let hint_row = area.cut_bottom((is_tall && scene.state.settings.hints).into());
    let is_note_shown = bars::hints(canvas, scene, hint_row);
    let cursor = input::draw(canvas, scene, &mut area);
    bars::status(canvas, scene, area.cut_bottom((whole.height >= 3).into()));

    let has_world = scene.state.place().is_some();
    let wish = if has_world { scene.parts.screen_list } else { Some(false) };
    let screen_list = area.cut_left(side_width(area, SCREEN_LIST_WIDTH, wish));
    let wish = if has_userlist(scene.state) { scene.parts.userlist } else { Some(false) };
    let steady_width = area.width - side_width(area, USERLIST_WIDTH, wish);
    let wish = if scene.parts.users.has_keyboard() { Some(true) } else { wish };
    let userlist = area.cut_right(side_width(area, USERLIST_WIDTH, wish));
    sides::screen_list(canvas, scene, screen_list);
    sides::userlist(canvas, scene, userlist);
    let tabs = area.cut_top((is_tall && has_world && screen_list.is_empty()).into());
    tabs::draw(canvas, scene, tabs);

    let steady_height = whole.height.saturating_sub(hint_row.height + tabs.height + 2);
    let steady = pane_areas(scene, Rect::sized(steady_width, steady_height))[0];
    let server_size = Some((output::text_area(scene, steady).width.max(1), steady.height.max(1)));

    bars::notices(canvas, scene, &mut area, !is_note_shown);
    panel::draw(canvas, scene, &mut area);
    panes(canvas, scene, area);

    let Canvas { grid, targets, flows, .. } = drawn;
    (Frame { grid, cursor, flows }, Layout { screen_list, userlist, server_size, targets })
}

fn side_width(area: Rect, width: u16, wish: Option<bool>) -> u16 {
    match wish {
        Some(true) if area.width >= width + CRAMPED => width,
        None if area.width >= width + ROOMY => width,
        _ => 0,
    }
}

/// Both panes, of which the second is empty unless the view is split.
fn pane_areas(scene: &Scene, mut area: Rect) -> [Rect; 2] {
    let second = match scene.parts.panes.split().map(|split| split.is_stacked) {
        Some(false) => area.cut_right(area.width / 2),
        Some(true) => area.cut_bottom(area.height / 2),
        None => Rect::default(),
    };
    [area, second]
}

fn panes(canvas: &mut Canvas, scene: &mut Scene, area: Rect) {
    let (places, theme) = (scene.parts.panes.shown(), canvas.theme);
    if places.is_empty() {
        return welcome::draw(canvas, area);
    }
    for (place, mut pane) in places.iter().zip(pane_areas(scene, area)) {
        if pane.x > area.x {
            canvas.fill(pane.cut_left(1), "│", theme.border);
        }
        if places.len() > 1 {
            let style =
                if scene.state.place() == Some(place) { theme.selected } else { theme.muted };
            canvas.rule(pane.cut_top(1), &place.to_string(), theme.border, style);
        }
        output::pane(canvas, scene, place, pane);
    }
}
