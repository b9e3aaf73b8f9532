//! A screen's lines.

use std::ops::Range;

use moomux_shared::{LineKind, MAIN, ScreenName, Seq, Style, Styled};

use super::canvas::{Canvas, Scene, Target, server_style};
use crate::attach::full::flow::Flow;
use crate::attach::full::geometry::{Rect, cells};
use crate::attach::full::grid::Layer;
use crate::attach::full::view::View;
use crate::attach::full::window::{Entry, Row};
use crate::attach::full::wrap::{Wrap, width};
use crate::attach::keys::Action;

const TIME_WIDTH: u16 = "00:00 ".len() as u16;
/// A narrower pane has no margin and no times.
const NARROW: u16 = 24;
/// A pane with fewer rows has none to spare for pointing at the unread rule.
const SHORT: u16 = 4;

pub fn text_area(scene: &Scene, mut pane: Rect) -> Rect {
    if pane.width >= NARROW {
        pane.cut_left(1 + if scene.state.settings.timestamps { TIME_WIDTH } else { 0 });
    }
    pane
}

pub fn pane(canvas: &mut Canvas, scene: &mut Scene, place: &ScreenName, mut area: Rect) {
    canvas.target(area, Target::Pane(place.clone()));
    let wrap = Wrap::new(text_area(scene, area).width, scene.state.settings.wrap_indent.into());
    let world = scene.state.mirror.world(&place.world).filter(|_| place.screen == MAIN);
    if let Some(prompt) = world.and_then(|world| world.info.prompt.as_ref()) {
        let rows = wrap.words(&prompt.text);
        let room = area.cut_bottom(cells(rows.len()).min(area.height.div_ceil(2)));
        styled_rows(
            canvas,
            text_area(scene, room),
            prompt,
            &rows[rows.len() - usize::from(room.height)..],
            wrap,
        );
    }
    scene.parts.panes.view_mut(place).lay_out(wrap, area.height.into());
    let Some(view) = scene.parts.panes.view(place) else { return };
    history(canvas, scene, place, view, &mut area);

    let (tail, shape) = (view.tail(), view.shape());
    let cleared = Seq(scene.state.mirror.screen(place).map_or(0, |screen| screen.cleared.0) + 1);
    let top = tail.up(tail.end(), area.height.into(), shape).max(tail.spot(cleared));
    let rows = tail.rows(top, area.height.into(), shape);
    let is_rule_shown = rows.iter().any(|row| matches!(row, Row::Unread));
    let is_full = rows.len() == usize::from(area.height) && area.height >= SHORT;
    if view.has_unseen_rule() && !is_rule_shown && is_full {
        let row = area.cut_top(1);
        signpost(
            canvas,
            scene,
            row,
            "↑ unread lines begin above",
            Action::FirstUnread,
            canvas.theme.unread,
        );
    }
    let rows = &rows[rows.len().saturating_sub(area.height.into())..];
    canvas.flows.push(Flow { area, rows: rows.iter().map(Row::start).collect() });
    draw_rows(canvas, scene, area.cut_bottom(cells(rows.len())), rows, wrap);
    if is_rule_shown {
        scene.parts.panes.view_mut(place).note_rule_shown();
    }
}

/// While scrolled, takes the rows for the history and its rule from the top of `area`.
fn history(canvas: &mut Canvas, scene: &Scene, place: &ScreenName, view: &View, area: &mut Rect) {
    let Some(scroll) = view.scroll() else { return };
    let room = area.cut_top(cells(view.history_height()));
    let rows = scroll.window().rows(scroll.spot(view.shape()), room.height.into(), view.shape());
    draw_rows(canvas, scene, room, &rows, view.shape().wrap);
    if let Some(count) = view.waiting() {
        let label = format!("↓ {count} more · Enter");
        return signpost(
            canvas,
            scene,
            area.cut_top(1),
            &label,
            Action::PageDown,
            canvas.theme.warning,
        );
    }
    let label = match scene.state.mirror.screen(place).map_or(0, |screen| screen.unread) {
        0 => "↓ live".into(),
        unread => format!("↓ live · {unread} new"),
    };
    signpost(canvas, scene, area.cut_top(1), &label, Action::Cancel, canvas.theme.accent);
}

/// A rule that names a key, and does the same when clicked.
fn signpost(
    canvas: &mut Canvas,
    scene: &Scene,
    row: Rect,
    label: &str,
    action: Action,
    style: Style,
) {
    let key =
        scene.state.settings.keys.name(action).map(|key| format!(" · {key}")).unwrap_or_default();
    canvas.rule(row, &format!("{label}{key}"), style, style);
    canvas.target(row, Target::Action(action));
}

/// Draws these rows of a text from the top of `area`.
pub fn styled_rows(
    canvas: &mut Canvas,
    area: Rect,
    text: &Styled,
    rows: &[Range<usize>],
    wrap: Wrap,
) {
    let backdrop = canvas.backdrop;
    for (mut row, range) in area.rows().zip(rows) {
        row.cut_left(if range.start > 0 { cells(wrap.indent) } else { 0 });
        canvas.paint(&mut row, &text.text, range.clone(), |at| {
            server_style(&text.styles, at, backdrop)
        });
    }
}

fn draw_rows(canvas: &mut Canvas, scene: &Scene, area: Rect, rows: &[Row], wrap: Wrap) {
    let theme = canvas.theme;
    let regex = scene.parts.search.as_ref().and_then(|search| search.regex());
    // A line is searched once, however many rows it has.
    let (mut searched, mut matches) = (None, Vec::new());
    for (line, row) in area.rows().zip(rows) {
        match row {
            Row::Unread => canvas.rule(line, "unread", theme.unread, theme.unread),
            Row::Day(time) => {
                let day = time.strftime("%A %-d %B %Y").to_string();
                canvas.rule(line, &day, theme.border, theme.muted);
            }
            Row::Text(entry, range) => {
                let mut text = text_area(scene, line);
                margin(
                    canvas,
                    Rect { width: line.width - text.width, ..line },
                    entry,
                    range.start == 0,
                );
                let indent = if range.start > 0 { wrap.narrowed(entry.inset()).indent } else { 0 };
                text.cut_left(cells(indent) + entry.inset().min(text.width.saturating_sub(1)));
                if searched.replace(entry.line.seq) != Some(entry.line.seq) {
                    let found = regex.iter().flat_map(|regex| regex.find_iter(entry.scanned()));
                    matches = found.map(|found| found.range()).collect();
                }
                draw_text(canvas, scene, text, entry, range.clone(), &matches);
            }
        }
    }
}

fn margin(canvas: &mut Canvas, mut area: Rect, entry: &Entry, is_first_row: bool) {
    let (line, theme) = (&entry.line, canvas.theme);
    let mark = match line.kind {
        _ if line.unsaved => Some(("!", theme.error)),
        _ if line.alert => Some(("▎", theme.page)),
        LineKind::Input if is_first_row => Some(("›", theme.input)),
        _ => None,
    };
    let mut cell = area.cut_right(1);
    if let Some((mark, style)) = mark {
        canvas.write(&mut cell, mark, style);
    }
    if is_first_row && !area.is_empty() {
        canvas.write(&mut area, &entry.local_time().strftime("%H:%M").to_string(), theme.muted);
    }
}

/// Those of the ordered `ranges` that have a part in `row`.
fn touching<'a>(ranges: &'a [Range<usize>], row: &Range<usize>) -> &'a [Range<usize>] {
    let rest = &ranges[ranges.partition_point(|range| range.end <= row.start)..];
    &rest[..rest.partition_point(|range| range.start < row.end)]
}

fn draw_text(
    canvas: &mut Canvas,
    scene: &Scene,
    mut row: Rect,
    entry: &Entry,
    range: Range<usize>,
    matches: &[Range<usize>],
) {
    let (line, theme, backdrop) = (&entry.line, canvas.theme, canvas.backdrop);
    let base = match line.kind {
        LineKind::Input => theme.input,
        LineKind::Notice => theme.notice,
        LineKind::Page if line.alert => theme.page,
        _ => Style::default(),
    };
    let (links, matches) = (touching(entry.links(), &range), touching(matches, &range));
    let search = scene.parts.search.as_ref();
    let is_found = search.is_some_and(|search| search.found() == Some(line.seq));
    let highlight = if is_found { theme.selected } else { theme.search };

    for link in links {
        let column =
            |at: usize| cells(width(&line.text[range.start..at.clamp(range.start, range.end)]));
        let mut area = { row }.cut_left(column(link.end));
        area.cut_left(column(link.start));
        canvas.target(area, Target::Link(line.text[link.clone()].into()));
    }
    canvas.paint(&mut row, &line.text, range, |at| {
        let (style, mut end) = server_style(&line.styles, at, backdrop);
        let mut style = base.patch(style);
        for (ranges, overlay) in [(links, theme.link), (matches, highlight)] {
            match ranges.iter().find(|range| range.end > at) {
                Some(next) if next.start > at => end = end.min(next.start),
                Some(range) => (style, end) = (style.patch(overlay), end.min(range.end)),
                None => {}
            }
        }
        (style, end)
    });
}
