//! The full-screen UI.
//!
//! [`Full`] wires its owners together: [`Parts`] is what is on show, `draw` turns that into a
//! frame, and [`Display`] writes the frame. Its keys and clicks are in `control`.

mod control;
mod display;
mod draw;
mod flow;
mod geometry;
mod grid;
mod pager;
mod panel;
mod panes;
mod parts;
mod pen;
mod scroll;
mod search;
mod users;
mod view;
mod window;
mod wrap;

use std::io;
use std::time::Duration;

use moomux_shared::{Error, Event, Lines, ScreenName, Seq, SplitView, Styled, Time, WorldState};

use self::display::{Display, Frame};
use self::draw::Layout;
use self::panel::Panel;
use self::panes::Panes;
use self::parts::Parts;
use self::users::UserPane;
use super::composer::Completed;
use super::face::{Face, Intent, MenuEntry, Outbox, Reply, Ticket, Tone, payload};
use super::keys::Action;
use super::screens::is_at;
use super::settings::Settings;
use super::state::State;
use super::terminal::{self, Input, Modes};
use crate::backdrop::Backdrop;

const NO_COMPLETION: &str = "No completion.";

/// Why the UI made a request.
enum Purpose {
    View(ScreenName, view::Purpose),
    /// To find this text on that screen.
    Search(ScreenName, String),
}

pub struct Full {
    parts: Parts,
    display: Display,
    /// Where things were last drawn.
    layout: Layout,
    outbox: Outbox<Purpose>,
}

impl Full {
    pub fn new(settings: &Settings, color: bool) -> Self {
        let parts = Parts {
            panes: Panes::default(),
            users: UserPane::default(),
            panel: None,
            search: None,
            note: None,
            screen_list: (!settings.screen_list).then_some(false),
            userlist: (!settings.userlist).then_some(false),
            mouse: settings.mouse,
            is_focused: true,
            backdrop: Backdrop::from_env(),
        };
        let (display, layout) = (Display::new(color), Layout::default());
        Self { parts, display, layout, outbox: Outbox::new() }
    }

    fn draw(&mut self, state: &State) -> Frame {
        let frame;
        (frame, self.layout) = draw::frame(state, &mut self.parts, self.display.blank_grid());
        frame
    }

    fn take_reply(&mut self, state: &State, purpose: Purpose, reply: Reply) -> Result<(), Error> {
        let Parts { panes, search, .. } = &mut self.parts;
        match purpose {
            Purpose::View(place, purpose) => {
                let Some(view) = panes.existing_view_mut(&place) else { return Ok(()) };
                self.outbox.push(Intent::Seen(view.handle_reply(
                    purpose,
                    reply,
                    state.is_online(),
                )?));
            }
            Purpose::Search(place, text) => {
                let found = payload::<Lines>(reply)?.lines.first().map(|line| line.seq);
                if let Some(search) = search.as_mut().filter(|search| search.text() == text) {
                    search.note_result(found);
                    found.into_iter().for_each(|seq| panes.view_mut(&place).jump(seq));
                }
            }
        }
        Ok(())
    }
}

impl Face for Full {
    fn modes(&self) -> Modes {
        Modes { full_screen: true, bracketed_paste: true, mouse: self.parts.mouse }
    }

    fn refresh(&mut self, state: &State) {
        if self.display.area().is_empty() && state.settings.background == Backdrop::Unknown {
            terminal::ask_for_background();
        }
        self.display.forget();
    }

    fn present(&mut self, state: &State) -> io::Result<()> {
        let frame = self.draw(state);
        self.display.show(frame)
    }

    fn after_present(&mut self, state: &State) -> Option<Duration> {
        let (columns, rows) = self.layout.server_size?;
        self.outbox.push(Intent::Resize(columns, rows));
        if self.parts.is_focused && state.is_online() {
            self.parts.panes.mark_read(state);
        }
        // Only the countdown changes by itself.
        let info = &state.world().filter(|world| world.info.state == WorldState::Waiting)?.info;
        let left = info.retry_at?.since(Time::now());
        (!left.is_zero()).then(|| Duration::from_millis(u64::from(left.subsec_millis()) + 1))
    }

    fn handle_input(&mut self, state: &State, input: Input) {
        self.route_input(state, input);
    }

    fn handle_action(&mut self, state: &State, action: Action) {
        self.change_display(state, action);
    }

    fn handle_event(&mut self, state: &State, event: Event) {
        self.parts.panes.handle_event(state, &event);
        if matches!(event, Event::Redacted { .. }) {
            (self.parts.panel, self.parts.note) = (None, None);
        }
    }

    fn handle_reply(&mut self, state: &State, ticket: Ticket, reply: Reply) {
        if let Some(purpose) = self.outbox.take_purpose(ticket)
            && let Err(error) = self.take_reply(state, purpose, reply)
        {
            self.tell(Tone::Error, &error.message);
        }
    }

    fn poll_intent(&mut self) -> Option<Intent> {
        match self.parts.panes.poll_request() {
            Some((place, request, purpose @ view::Purpose::ReadMarker)) => {
                self.outbox.send(request, Purpose::View(place, purpose))
            }
            Some((place, request, purpose)) => {
                self.outbox.fetch(request, Purpose::View(place, purpose))
            }
            None => {}
        }
        self.outbox.pop()
    }

    fn moved(&mut self, state: &State) {
        let parts = &mut self.parts;
        if parts.panes.follow(state) {
            (parts.search, parts.panel) = (None, None);
            parts.users.select(None);
            parts.note.take_if(|(tone, _)| *tone != Tone::Error);
        }
    }

    fn reveal(&mut self, state: &State, place: &ScreenName, seq: Seq) {
        // The jump is measured in this screen's rows.
        self.draw(state);
        self.parts.panes.view_mut(place).jump(seq);
    }

    fn sent(&mut self, _: &State, _: &str) {
        if let Some(view) = self.parts.panes.current_mut().filter(|view| view.waiting().is_none()) {
            view.go_live();
        }
    }

    fn is_watching(&self, _: &State, world: &str, screen: &str) -> bool {
        self.parts.panes.shown().iter().any(|place| is_at(place, world, screen))
    }

    fn split(&self) -> Option<SplitView> {
        self.parts.panes.saved_split()
    }

    fn restore_split(&mut self, state: &State, split: SplitView) {
        self.parts.panes.restore_split(state, &split);
    }

    fn reconfigured(&mut self, State { settings, .. }: &State, key: &str) {
        let parts = &mut self.parts;
        match key {
            "mouse" => parts.mouse = settings.mouse,
            "screen_list" => parts.screen_list = (!settings.screen_list).then_some(false),
            "userlist" => parts.userlist = (!settings.userlist).then_some(false),
            "more" => parts.panes.all_go_live(),
            _ => {}
        }
    }

    fn completed(&mut self, result: Completed) {
        match result {
            Completed::Nothing => self.tell(Tone::Aside, NO_COMPLETION),
            _ => _ = self.parts.note.take_if(|(_, text)| text == NO_COMPLETION),
        }
    }

    fn tell(&mut self, tone: Tone, text: &str) {
        self.parts.tell(tone, text);
    }

    fn report(&mut self, title: &str, lines: Vec<Styled>) {
        (self.parts.note, self.parts.panel) = (None, Some(Panel::report(title, lines)));
    }

    fn offer(&mut self, title: &str, entries: Vec<MenuEntry>) {
        (self.parts.note, self.parts.panel) = (None, Some(Panel::menu(title, entries)));
    }
}
