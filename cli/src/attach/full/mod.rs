//! The full-screen UI.

mod control;
mod display;
mod draw;
mod flow;
mod pager;
mod panel;
mod scroll;
mod search;
mod users;
mod view;
mod window;
mod wrap;

use std::collections::HashMap;
use std::io;
use std::time::Duration;

use moomux_shared::{Event, Line, ScreenName, SplitView, Styled, Time, WorldState};
use ratatui::layout::{Direction, Rect};

use self::control::Target;
use self::display::Display;
use self::draw::Areas;
use self::panel::{Body, Panel};
use self::search::Search;
use self::view::View;
use super::app::{App, Choice, Face, Tone};
use super::compose::Completed;
use super::desk;
use super::keys::Action;
use super::settings::Settings;
use super::state::{is_at, place};
use super::terminal::{self, Input, Modes};
use crate::backdrop::Backdrop;
use crate::output::printable_lines;

const NO_COMPLETION: &str = "No completion.";

/// The pane that typing does not go to.
struct Split {
    direction: Direction,
    other: ScreenName,
    is_other_first: bool,
}

pub struct Full {
    display: Display,
    /// What the terminal says of its background.
    backdrop: Backdrop,
    /// Where things were last drawn, and what a click there means.
    areas: Areas,
    targets: Vec<(Rect, Target)>,
    views: HashMap<ScreenName, View>,
    current: Option<ScreenName>,
    split: Option<Split>,
    note: Option<(Tone, String)>,
    panel: Option<Panel>,
    search: Option<Search>,
    /// The id of the selected user, while the keyboard is in the userlist.
    user: Option<String>,
    users_offset: usize,
    /// Whether each side pane is shown; `None` leaves it to the width.
    screen_list: Option<bool>,
    userlist: Option<bool>,
    mouse: bool,
    /// False only when the terminal has said that the player is elsewhere.
    is_focused: bool,
}

impl Full {
    pub fn new(settings: &Settings, color: bool) -> Self {
        Self {
            display: Display::new(color),
            backdrop: Backdrop::from_env(),
            areas: Areas::default(),
            targets: Vec::new(),
            views: HashMap::new(),
            current: None,
            split: None,
            note: None,
            panel: None,
            search: None,
            user: None,
            users_offset: 0,
            screen_list: (!settings.screen_list).then_some(false),
            userlist: (!settings.userlist).then_some(false),
            mouse: settings.mouse,
            is_focused: true,
        }
    }
}

impl App<Full> {
    /// The screens on show, in the order of their panes.
    fn panes(&self) -> Vec<ScreenName> {
        let mut panes: Vec<_> = self.place.iter().cloned().collect();
        if let Some(split) = &self.face.split {
            panes.insert(if split.is_other_first { 0 } else { panes.len() }, split.other.clone());
        }
        panes
    }
}

impl Face for Full {
    fn modes(&self) -> Modes {
        Modes { full_screen: true, bracketed_paste: true, mouse: self.mouse }
    }

    fn refresh(app: &mut App<Self>) {
        if app.face.display.area.is_empty() && app.settings.background == Backdrop::Unknown {
            terminal::ask_for_background();
        }
        app.face.display.forget();
    }

    fn present(app: &mut App<Self>) -> io::Result<()> {
        let frame = draw::frame(app);
        app.face.display.show(frame)
    }

    fn settle(app: &mut App<Self>) -> Option<Duration> {
        let (columns, rows) = app.face.areas.server_size?;
        app.resize(columns, rows);
        if app.face.is_focused {
            app.panes().iter().for_each(|place| app.mark_read(place));
        }
        // Only the countdown changes by itself.
        let info = &app.world().filter(|world| world.info.state == WorldState::Waiting)?.info;
        let left = info.retry_at?.since(Time::now());
        (!left.is_zero()).then(|| Duration::from_millis(u64::from(left.subsec_millis()) + 1))
    }

    fn input(app: &mut App<Self>, input: Input) {
        app.take_input(input);
    }

    fn act(app: &mut App<Self>, action: Action) {
        app.change_display(action);
    }

    fn observe(app: &mut App<Self>, event: Event) {
        match event {
            Event::Lines(lines) => app.take_lines(&lines),
            Event::Redacted { seqs, .. } => app.erase_lines(&seqs),
            Event::Snapshot(_) | Event::WorldForgotten { .. } => {
                let App { face, state, .. } = app;
                face.views.retain(|place, _| state.world(&place.world).is_some());
                face.split.take_if(|split| state.world(&split.other.world).is_none());
                if matches!(event, Event::Snapshot(_)) {
                    app.reload_views();
                }
                for place in app.panes() {
                    if app.state.world(&place.world).is_some() {
                        app.load_view(&place);
                    }
                }
            }
            _ => {}
        }
    }

    fn moved(app: &mut App<Self>) {
        let face = &mut app.face;
        if face.current == app.place {
            return;
        }
        (face.search, face.user, face.panel) = (None, None, None);
        face.note.take_if(|(tone, _)| *tone != Tone::Error);
        face.current.clone_from(&app.place);
        match (&app.place, &mut face.split, &app.previous) {
            (Some(place), Some(split), Some(previous)) if split.other == *place => {
                (split.other, split.is_other_first) = (previous.clone(), !split.is_other_first);
                face.split.take_if(|split| app.state.world(&split.other.world).is_none());
            }
            (Some(place), ..) => app.open_view(&place.clone()),
            (None, ..) => face.split = None,
        }
    }

    fn reveal(app: &mut App<Self>, line: &Line) {
        let place = place(&line.world, &line.screen);
        app.go(Some(place.clone()));
        // The jump is measured in this screen's rows.
        draw::frame(app);
        app.jump(&place, line.seq);
    }

    fn sent(app: &mut App<Self>, _: &str) {
        if let Some(view) = app.place.as_ref().and_then(|place| app.face.views.get_mut(place))
            && view.pager.waiting().is_none()
        {
            view.go_live();
        }
    }

    fn split(&self) -> Option<SplitView> {
        let (split, mut view) = (self.split.as_ref()?, SplitView::default());
        (view.other, view.other_first) = (split.other.to_string(), split.is_other_first);
        view.stacked = split.direction == Direction::Vertical;
        Some(view)
    }

    fn restore_split(app: &mut App<Self>, view: SplitView) {
        let (mut other, mut is_other_first) =
            (desk::find(&app.state, Some(&view.other)), view.other_first);
        if other == app.place {
            (other, is_other_first) = (app.previous.clone(), !is_other_first);
        }
        if let Some(other) = other {
            app.open_view(&other);
            let direction = if view.stacked { Direction::Vertical } else { Direction::Horizontal };
            app.face.split = Some(Split { direction, other, is_other_first });
        }
    }

    fn reconfigured(app: &mut App<Self>, key: &str) {
        let App { face, settings, .. } = app;
        match key {
            "mouse" => face.mouse = settings.mouse,
            "screen_list" => face.screen_list = (!settings.screen_list).then_some(false),
            "userlist" => face.userlist = (!settings.userlist).then_some(false),
            "more" => face.views.values_mut().for_each(View::go_live),
            _ => {}
        }
    }

    fn completed(&mut self, result: Completed) {
        match result {
            Completed::Nothing => self.tell(Tone::Aside, NO_COMPLETION),
            _ => _ = self.note.take_if(|(_, text)| text == NO_COMPLETION),
        }
    }

    fn tell(&mut self, tone: Tone, text: &str) {
        if tone != Tone::Aside || self.note.as_ref().is_none_or(|(tone, _)| *tone != Tone::Error) {
            self.note = Some((tone, printable_lines(text)));
        }
    }

    fn report(&mut self, title: &str, lines: Vec<Styled>) {
        self.note = None;
        self.panel = Some(Panel::new(title, Body::Report(lines)));
    }

    fn offer(app: &mut App<Self>, title: &str, choices: Vec<Choice<Self>>) {
        app.face.note = None;
        app.face.panel = Some(Panel::menu(title, choices));
    }

    fn is_watching(app: &App<Self>, world: &str, screen: &str) -> bool {
        app.panes().iter().any(|place| is_at(place, world, screen))
    }
}
