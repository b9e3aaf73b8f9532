//! Plain mode: each line is written once, for screen readers, dumb terminals and pipes.

mod catch_up;
mod echo;
mod pager;
mod printer;
mod say;

use std::collections::{HashMap, VecDeque};
use std::io::{self, IsTerminal, stdin, stdout};
use std::time::Duration;

use crossterm::event::KeyCode;
use moomux_shared::{
    Event, Line, Lines, Query, Request, ScreenName, Seq, Span, SplitView, Styled, WorldState,
};

use self::pager::Pager;
use self::printer::Printer;
use super::alerts;
use super::app::{App, Choice, Errand, Face, Task, Tone};
use super::compose::{Completed, NO_WORLD};
use super::hearing::{Hearing, hearing};
use super::keys::Action;
use super::settings::Settings;
use super::state::{describe, place};
use super::terminal::{self, Input, Modes};
use crate::backdrop::Backdrop;
use crate::output::is_dumb_terminal;

/// How many lines on each side show a found line's context.
const CONTEXT: u32 = 3;
const MAX_OWN_LINES: usize = 100;

pub struct Plain {
    printer: Printer,
    /// `None` where there is to be no colour.
    backdrop: Option<Backdrop>,
    /// Live lines, while the catch-up that precedes them is being fetched.
    waiting: Option<Vec<Line>>,
    /// Lines typed here and so already on show, which the daemon will echo.
    own_lines: VecDeque<String>,
    /// The newest line written of each screen, until the daemon is told.
    read: HashMap<ScreenName, Seq>,
    /// The current world's unfinished line, as far as it has been written.
    prompt: Option<String>,
    /// The label and the standing problems that have been said.
    label: Option<String>,
    warnings: Vec<String>,
    /// The menu that a number on the next line picks from.
    menu: Vec<Task<Self>>,
    has_begun: bool,
    pager: Pager,
    /// The terminal's height, if someone is there to press a key.
    rows: Option<usize>,
    /// The latest line has been written, from one screen or another, so its copies need not be.
    is_said: bool,
    /// The full-screen UI's, to be kept for it.
    split: Option<SplitView>,
    /// The input has a line from before, which has not been written yet.
    has_draft: bool,
}

impl Plain {
    pub fn new(settings: &Settings, color: bool) -> Self {
        Self {
            printer: Printer::new(),
            backdrop: color.then(|| settings.background.or(Backdrop::from_env())),
            waiting: Some(Vec::new()),
            own_lines: VecDeque::new(),
            read: HashMap::new(),
            prompt: None,
            label: None,
            warnings: Vec::new(),
            menu: Vec::new(),
            has_begun: false,
            pager: Pager::default(),
            rows: None,
            is_said: true,
            split: None,
            has_draft: false,
        }
    }

    fn styled(&self, text: &str, styles: &[Span]) -> String {
        self.backdrop.map_or_else(|| text.into(), |backdrop| backdrop.paint(text, styles))
    }

    fn note_read(&mut self, world: &str, screen: &str, seq: Seq) {
        self.read.insert(place(world, screen), seq);
    }
}

impl App<Plain> {
    fn hearing(&self, world: &str, screen: &str) -> Hearing {
        hearing(&self.settings, self.place.as_ref(), world, screen)
    }

    fn mention_if_distant(&mut self, alert: &moomux_shared::Alert) {
        if self.hearing(&alert.world, &alert.screen) == Hearing::Distant {
            self.info(format!("{}.", alerts::title(alert)));
        }
    }

    fn take_line(&mut self, line: String) {
        let mut menu = std::mem::take(&mut self.face.menu);
        let number = line.trim().parse::<usize>().ok().filter(|_| !self.composer.is_secret());
        match number {
            Some(number @ 1..) if number <= menu.len() => menu.swap_remove(number - 1)(self, ()),
            Some(_) if !menu.is_empty() => {
                self.error(format!("Choose from 1 to {}.", menu.len()));
                self.face.menu = menu;
            }
            _ if line.is_empty() && !menu.is_empty() => {}
            _ if line.is_empty() && self.composer.is_idle() && self.face.pager.is_holding() => {
                self.turn_page()
            }
            _ => self.enter_line(line),
        }
    }
}

impl Face for Plain {
    fn modes(&self) -> Modes {
        let bracketed_paste =
            stdin().is_terminal() && stdout().is_terminal() && !is_dumb_terminal();
        Modes { bracketed_paste, ..Modes::default() }
    }

    fn refresh(app: &mut App<Self>) {
        app.face.rows = terminal::size().filter(|_| stdin().is_terminal()).map(|it| it.1.into());
        let columns = terminal::size().map_or(usize::MAX, |(columns, _)| columns.into());
        if std::mem::replace(&mut app.face.printer.columns, columns) != columns {
            app.face.printer.end_row();
        }
    }

    fn present(app: &mut App<Self>) -> io::Result<()> {
        app.say_changes();
        if !app.face.has_draft {
            app.face.printer.show_input(&app.composer.shown());
        }
        app.face.printer.flush()
    }

    fn settle(app: &mut App<Self>) -> Option<Duration> {
        if let Some((columns, rows)) = terminal::size() {
            app.resize(columns, rows);
        }
        if app.link.is_up() {
            for (ScreenName { world, screen }, seq) in std::mem::take(&mut app.face.read) {
                app.send_quietly(Request::MarkRead { world, screen, seq });
            }
        }
        None
    }

    fn leave(&mut self) {
        self.printer.end_input();
        // There is nowhere left to report a failure.
        let _ = self.printer.flush();
    }

    fn input(app: &mut App<Self>, input: Input) {
        app.face.pager.attend();
        match input {
            Input::Line(line) => app.take_line(line),
            Input::Paste(text) => app.paste(&text),
            Input::Key(key) if key.code == KeyCode::Enter => {
                app.say_changes();
                app.face.printer.show_input(&app.composer.shown());
                app.face.printer.end_input();
                let line = app.composer.take();
                app.take_line(line);
            }
            Input::Key(key) => app.key(key),
            Input::Mouse(..) | Input::Focus(_) | Input::Background(_) => {}
        }
    }

    fn act(app: &mut App<Self>, action: Action) {
        match action {
            Action::Redraw => {
                // The key may overtake the signal of a resize.
                Self::refresh(app);
                app.face.printer.end_input();
            }
            Action::PageDown if app.face.pager.is_holding() => app.turn_page(),
            Action::Cancel => {
                app.face.menu.clear();
                if let Some(count) = app.face.pager.skip() {
                    app.info(format!("Skipped {count} lines."));
                    app.say_prompt();
                }
            }
            Action::ToggleTimestamps => {
                app.settings.timestamps ^= true;
                app.info(if app.settings.timestamps { "Times are on." } else { "Times are off." });
            }
            _ => app.error("That is for the full-screen UI; /help lists the commands."),
        }
    }

    fn observe(app: &mut App<Self>, event: Event) {
        match (event, &mut app.face.waiting) {
            (Event::Lines(lines), Some(waiting)) => waiting.extend(lines),
            (Event::Lines(lines), None) => app.print_lines(&lines),
            (Event::World(_), _) => app.say_prompt(),
            (Event::Alert(alert), _) => app.mention_if_distant(&alert),
            // Its text comes as a line.
            (Event::Question(_), None) => app.info("/answer takes the question."),
            // No script would want to wait for a daemon that is not coming.
            (Event::Stopping, _) if !stdin().is_terminal() => {
                app.info("The daemon has stopped.");
                app.errands.push_back(Errand::Detach);
            }
            _ => {}
        }
    }

    fn moved(app: &mut App<Self>) {
        let is_first = !std::mem::replace(&mut app.face.has_begun, true);
        let hint = if is_first { " /help lists commands." } else { "" };
        app.face.has_draft = !app.composer.text().is_empty();
        let way = match app.place.as_ref().and_then(|place| app.state.screen(place)) {
            Some(screen) if let Some(who) = screen.screen.strip_prefix('@') => {
                format!(" What you type is paged to {who}.")
            }
            Some(screen) if let Some(prefix) = &screen.send_prefix => {
                format!(" What you type goes after `{prefix}`.")
            }
            _ => String::new(),
        };
        let text = match (&app.place, app.world().map(|world| &world.info)) {
            (Some(place), Some(info)) if info.state == WorldState::Connected => {
                format!("On {place}.{way}{hint}")
            }
            (Some(place), Some(info)) => format!("On {place}, {}.{way}{hint}", describe(info)),
            _ => format!("{NO_WORLD}{hint}"),
        };
        app.info(text);
        if is_first {
            app.catch_up(Query::default());
        } else {
            app.catch_up_on_arrival();
        }
        app.say_prompt();
    }

    fn reveal(app: &mut App<Self>, line: &Line) {
        let mut before = Query::screen(&line.world, &line.screen);
        let mut after = before.clone();
        (before.before, before.newest) = (Some(Seq(line.seq.0 + 1)), true);
        (before.limit, after.limit, after.after) =
            (Some(CONTEXT + 1), Some(CONTEXT), Some(line.seq));
        app.call(Request::Read(before), |app, before: Lines| {
            app.call(Request::Read(after), move |app, after: Lines| {
                for line in before.lines.iter().chain(&after.lines) {
                    let text = app.format(line);
                    app.face.printer.line(&text);
                }
            });
        });
    }

    fn sent(app: &mut App<Self>, text: &str) {
        let own_lines = &mut app.face.own_lines;
        if stdin().is_terminal() && !app.composer.is_secret() {
            own_lines.push_back(text.into());
            own_lines.drain(..own_lines.len().saturating_sub(MAX_OWN_LINES));
        }
    }

    fn split(&self) -> Option<SplitView> {
        self.split.clone()
    }

    fn restore_split(app: &mut App<Self>, split: SplitView) {
        app.face.split = Some(split);
    }

    fn reconfigured(app: &mut App<Self>, _: &str) {
        let backdrop = app.settings.background.or(Backdrop::from_env());
        app.face.backdrop = app.face.backdrop.map(|_| backdrop);
    }

    /// The whole input follows on the same row, so that it is read out.
    fn completed(&mut self, result: Completed) {
        self.printer.end_input();
        self.printer.prompt(&match result {
            Completed::Nothing => "No completion: ".into(),
            Completed::AsTyped => "As typed: ".into(),
            Completed::Choice { number, of } => format!("{number} of {of}: "),
        });
    }

    fn tell(&mut self, tone: Tone, text: &str) {
        if tone != Tone::Aside {
            self.printer.words(text);
        }
    }

    fn report(&mut self, title: &str, lines: Vec<Styled>) {
        self.printer.words(&format!("{title}:"));
        for line in lines {
            self.printer.line(&self.styled(&line.text, &line.styles));
        }
    }

    fn offer(app: &mut App<Self>, title: &str, choices: Vec<Choice<Self>>) {
        let Plain { printer, menu, .. } = &mut app.face;
        menu.clear();
        printer.words(title);
        for Choice { label, run, .. } in choices {
            if let Some(run) = run {
                menu.push(run);
                printer.words(&format!("{}. {label}", menu.len()));
            }
        }
        printer.words("Type a number to choose, or carry on.");
    }

    fn is_watching(app: &App<Self>, world: &str, screen: &str) -> bool {
        app.hearing(world, screen) == Hearing::Heard
    }
}
