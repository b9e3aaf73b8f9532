//! Plain mode: each line is written once, for screen readers, dumb terminals and pipes.
//!
//! [`Plain`] takes the input and fetches lines. What is written, and how, is the [`Narrator`]'s.

mod catch_up;
mod echo;
mod narrator;
mod pager;
mod printer;

use std::io::{self, IsTerminal, stdin, stdout};
use std::time::Duration;

use crossterm::event::KeyCode;
use moomux_daemon::commands::question_text;
use moomux_shared::{
    Error, Event, Line, Lines, Query, Request, ScreenName, Seq, SplitView, Styled,
};

use self::catch_up::CatchUp;
use self::narrator::Narrator;
use super::alerts;
use super::composer::Completed;
use super::face::{Face, Intent, MenuEntry, Outbox, Reply, Ticket, Tone, payload};
use super::hearing::Hearing;
use super::keys::Action;
use super::settings::Settings;
use super::state::State;
use super::terminal::{self, Input, Modes};
use crate::output::is_dumb_terminal;

/// How many lines on each side show a found line's context.
const CONTEXT: u32 = 3;

/// Why plain mode made a request.
enum Purpose {
    CatchUp,
    /// For the lines that the pager holds, which end with this one.
    Page(Seq),
    /// For a found line and those before it. This query finds the ones after.
    Before(Box<Query>),
    After(Vec<Line>),
    ReadMarker,
}

pub struct Plain {
    narrator: Narrator,
    /// Live lines wait while there is one.
    catch_up: Option<CatchUp>,
    outbox: Outbox<Purpose>,
    /// The menu entries that a number on the next line picks from.
    menu: Vec<usize>,
    has_begun: bool,
    /// The full-screen UI's, to be kept for it.
    split: Option<SplitView>,
}

impl Plain {
    pub fn new(settings: &Settings, color: bool) -> Self {
        Self {
            narrator: Narrator::new(settings, color),
            catch_up: None,
            outbox: Outbox::new(),
            menu: Vec::new(),
            has_begun: false,
            split: None,
        }
    }

    /// Returns whether the line was for the menu or the pager.
    fn take_line(&mut self, state: &State, line: &str) -> bool {
        let menu = std::mem::take(&mut self.menu);
        match line.trim().parse::<usize>().ok().filter(|_| !state.composer.is_secret()) {
            Some(number @ 1..) if number <= menu.len() => {
                self.outbox.push(Intent::Choose(menu[number - 1]))
            }
            Some(_) if !menu.is_empty() => {
                self.narrator.say(&format!("Choose from 1 to {}.", menu.len()));
                self.menu = menu;
            }
            _ if line.is_empty() && !menu.is_empty() => {}
            _ if line.is_empty() && !state.composer.is_asking() && self.narrator.is_paused() => {
                self.turn_page(state)
            }
            _ => return false,
        }
        true
    }

    /// Fetches the next windowful of what waits.
    fn turn_page(&mut self, state: &State) {
        match self.narrator.held_lines() {
            Some((query, last)) => self.outbox.fetch(Request::Read(query), Purpose::Page(last)),
            None => self.say_prompt(state),
        }
    }

    fn say_prompt(&mut self, state: &State) {
        if self.catch_up.is_none() {
            self.narrator.say_prompt(state);
        }
    }

    fn say_changes(&mut self, state: &State) {
        if self.catch_up.is_none() {
            self.narrator.say_changes(state);
        }
    }

    /// Makes the catch-up's next request, or else writes what it found and goes live.
    fn continue_catch_up(&mut self, state: &State) {
        if let Some(request) = self.catch_up.as_ref().and_then(CatchUp::next_request) {
            return self.outbox.fetch(request, Purpose::CatchUp);
        }
        let Some(catch_up) = self.catch_up.take() else { return };
        let (missed, live) = catch_up.finish(state);
        match missed {
            Ok(missed) => {
                self.narrator.say_missed(state, &missed);
                self.outbox.push(Intent::Seen(missed.lines));
            }
            Err(error) => self.narrator.say(&format!("Cannot show what you missed: {error}")),
        }
        self.narrator.say_live(state, &live);
        for question in state.mirror.questions() {
            self.narrator.say(&format!("{} (/answer)", question_text(question)));
        }
        self.say_prompt(state);
    }

    fn take_reply(&mut self, state: &State, purpose: Purpose, reply: Reply) -> Result<(), Error> {
        match purpose {
            Purpose::CatchUp => {
                if let Some(catch_up) = &mut self.catch_up {
                    catch_up.handle_reply(reply);
                }
                self.continue_catch_up(state);
            }
            Purpose::Page(last) => {
                if self.narrator.say_held(state, &payload(reply)?, last) {
                    self.turn_page(state);
                }
            }
            Purpose::Before(after) => {
                let before = payload::<Lines>(reply)?.lines;
                self.outbox.send(Request::Read(*after), Purpose::After(before));
            }
            Purpose::After(before) => {
                let after = payload::<Lines>(reply)?.lines;
                before.iter().chain(&after).for_each(|line| self.narrator.write_line(state, line));
            }
            Purpose::ReadMarker => {}
        }
        Ok(())
    }
}

impl Face for Plain {
    fn modes(&self) -> Modes {
        let bracketed_paste =
            stdin().is_terminal() && stdout().is_terminal() && !is_dumb_terminal();
        Modes { bracketed_paste, ..Modes::default() }
    }

    fn refresh(&mut self, _: &State) {
        self.narrator.measure();
    }

    fn present(&mut self, state: &State) -> io::Result<()> {
        self.say_changes(state);
        self.narrator.show_input(state);
        self.narrator.flush()
    }

    fn after_present(&mut self, state: &State) -> Option<Duration> {
        if let Some((columns, rows)) = terminal::size() {
            self.outbox.push(Intent::Resize(columns, rows));
        }
        if state.is_online() {
            for (ScreenName { world, screen }, seq) in self.narrator.take_read() {
                self.outbox.send(Request::MarkRead { world, screen, seq }, Purpose::ReadMarker);
            }
        }
        None
    }

    fn leave(&mut self) {
        self.narrator.end_input();
        // There is nowhere left to report a failure.
        let _ = self.narrator.flush();
    }

    fn handle_input(&mut self, state: &State, input: Input) {
        self.narrator.attend();
        match input {
            Input::Line(line) => {
                if !self.take_line(state, &line) {
                    self.outbox.push(Intent::Line(line));
                }
            }
            Input::Paste(text) => self.outbox.push(Intent::Paste(text)),
            Input::Key(key) if key.code == KeyCode::Enter => {
                self.say_changes(state);
                self.narrator.show_input(state);
                self.narrator.end_input();
                if self.take_line(state, state.composer.text()) {
                    // A menu's entry may move, or ask, and must find the input empty.
                    self.outbox.push_first(Intent::ClearInput);
                } else {
                    self.outbox.push(Intent::Submit);
                }
            }
            Input::Key(key) => self.outbox.push(Intent::Key(key)),
            Input::Mouse(..) | Input::Focus(_) | Input::Background(_) => {}
        }
    }

    fn handle_action(&mut self, state: &State, action: Action) {
        match action {
            Action::Redraw => {
                // The key may overtake the signal of a resize.
                self.narrator.measure();
                self.narrator.end_input();
            }
            Action::PageDown if self.narrator.is_paused() => self.turn_page(state),
            Action::Cancel => {
                self.menu.clear();
                if self.narrator.skip_held() {
                    self.say_prompt(state);
                }
            }
            Action::ToggleTimestamps if state.settings.timestamps => {
                self.narrator.say("Times are on.")
            }
            Action::ToggleTimestamps => self.narrator.say("Times are off."),
            _ => self.narrator.say("That is for the full-screen UI; /help lists the commands."),
        }
    }

    fn handle_event(&mut self, state: &State, event: Event) {
        match (event, &mut self.catch_up) {
            (Event::Lines(lines), Some(catch_up)) => catch_up.hold_back(lines),
            (Event::Lines(lines), None) => self.narrator.say_live(state, &lines),
            (Event::World(_), _) => self.say_prompt(state),
            (Event::Alert(alert), _)
                if state.hearing(&alert.world, &alert.screen) == Hearing::Distant =>
            {
                self.narrator.say(&format!("{}.", alerts::title(&alert)))
            }
            // Its text comes as a line.
            (Event::Question(_), None) => self.narrator.say("/answer takes the question."),
            // No script would want to wait for a daemon that is not coming.
            (Event::Stopping, _) if !stdin().is_terminal() => {
                self.narrator.say("The daemon has stopped.");
                self.outbox.push(Intent::Leave);
            }
            _ => {}
        }
    }

    fn handle_reply(&mut self, state: &State, ticket: Ticket, reply: Reply) {
        if let Some(purpose) = self.outbox.take_purpose(ticket)
            && let Err(error) = self.take_reply(state, purpose, reply)
        {
            self.narrator.say(&error.message);
        }
    }

    fn poll_intent(&mut self) -> Option<Intent> {
        self.outbox.pop()
    }

    fn moved(&mut self, state: &State) {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        self.narrator.say_arrival(state, is_first);
        if self.catch_up.is_none() {
            self.catch_up = if is_first {
                Some(CatchUp::on_attaching(state))
            } else {
                CatchUp::on_moving(state)
            };
            self.continue_catch_up(state);
        }
        self.say_prompt(state);
    }

    fn reveal(&mut self, _: &State, place: &ScreenName, seq: Seq) {
        let mut before = Query::screen(&place.world, &place.screen);
        let mut after = before.clone();
        (before.before, before.newest, before.limit) =
            (Some(Seq(seq.0 + 1)), true, Some(CONTEXT + 1));
        (after.after, after.limit) = (Some(seq), Some(CONTEXT));
        self.outbox.send(Request::Read(before), Purpose::Before(Box::new(after)));
    }

    fn sent(&mut self, state: &State, text: &str) {
        if stdin().is_terminal() && !state.composer.is_secret() {
            self.narrator.note_own_line(text);
        }
    }

    fn is_watching(&self, state: &State, world: &str, screen: &str) -> bool {
        state.hearing(world, screen) == Hearing::Heard
    }

    fn split(&self) -> Option<SplitView> {
        self.split.clone()
    }

    fn restore_split(&mut self, _: &State, split: SplitView) {
        self.split = Some(split);
    }

    fn reconfigured(&mut self, state: &State, _: &str) {
        self.narrator.reconfigure(&state.settings);
    }

    fn completed(&mut self, result: Completed) {
        self.narrator.introduce_input(&match result {
            Completed::Nothing => "No completion: ".into(),
            Completed::AsTyped => "As typed: ".into(),
            Completed::Choice { number, of } => format!("{number} of {of}: "),
        });
    }

    fn tell(&mut self, tone: Tone, text: &str) {
        if tone != Tone::Aside {
            self.narrator.say(text);
        }
    }

    fn report(&mut self, title: &str, lines: Vec<Styled>) {
        self.narrator.say(&format!("{title}:"));
        lines.iter().for_each(|line| self.narrator.write_styled(line));
    }

    fn offer(&mut self, title: &str, entries: Vec<MenuEntry>) {
        self.menu.clear();
        self.narrator.say(title);
        for (index, entry) in entries.iter().enumerate().filter(|(_, entry)| !entry.is_separator) {
            self.menu.push(index);
            self.narrator.say(&format!("{}. {}", self.menu.len(), entry.label));
        }
        self.narrator.say("Type a number to choose, or carry on.");
    }
}
