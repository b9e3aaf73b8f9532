//! Which words are written for lines, prompts and standing problems, so that none comes twice.
//!
//! It owns the printer and the pager, and remembers what has been written. It makes no requests.

use std::collections::{HashMap, VecDeque};
use std::io::{self, IsTerminal, stdin};

use moomux_daemon::commands::describe_state;
use moomux_shared::{
    Line, LineKind, Lines, MAIN, Query, ScreenName, Seq, Span, Styled, WorldState, printable,
};
use unicode_width::UnicodeWidthStr;

use super::catch_up::Missed;
use super::pager::Pager;
use super::printer::Printer;
use crate::attach::hearing::Hearing;
use crate::attach::screens::place;
use crate::attach::settings::Settings;
use crate::attach::state::{NO_WORLD, State};
use crate::attach::terminal;
use crate::backdrop::Backdrop;

const MAX_OWN_LINES: usize = 100;

pub struct Narrator {
    printer: Printer,
    pager: Pager,
    /// `None` where there is to be no colour.
    backdrop: Option<Backdrop>,
    /// The terminal's height, if someone is there to press a key.
    rows: Option<usize>,
    /// Lines typed here and so already on show, which the daemon will echo.
    own_lines: VecDeque<String>,
    /// The newest line written of each screen, until the daemon is told.
    read: HashMap<ScreenName, Seq>,
    /// The current world's unfinished line, as far as it has been written.
    prompt: Option<String>,
    /// The label and the standing problems that have been said.
    label: Option<String>,
    warnings: Vec<String>,
    /// The latest line has been written, from one screen or another, so its copies need not be.
    is_said: bool,
    /// The input has a line from before, which has not been written yet.
    has_draft: bool,
}

impl Narrator {
    pub fn new(settings: &Settings, color: bool) -> Self {
        Self {
            printer: Printer::new(),
            pager: Pager::default(),
            backdrop: color.then(|| settings.background.or(Backdrop::from_env())),
            rows: None,
            own_lines: VecDeque::new(),
            read: HashMap::new(),
            prompt: None,
            label: None,
            warnings: Vec::new(),
            is_said: true,
            has_draft: false,
        }
    }

    pub fn reconfigure(&mut self, settings: &Settings) {
        self.backdrop = self.backdrop.map(|_| settings.background.or(Backdrop::from_env()));
    }

    /// Takes the terminal's size.
    pub fn measure(&mut self) {
        let size = terminal::size();
        self.rows = size.filter(|_| stdin().is_terminal()).map(|(_, rows)| rows.into());
        self.printer.set_columns(size.map_or(usize::MAX, |(columns, _)| columns.into()));
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.printer.flush()
    }

    /// The newest line written of each screen since the last call.
    pub fn take_read(&mut self) -> HashMap<ScreenName, Seq> {
        std::mem::take(&mut self.read)
    }

    /// Writes moomux's own words.
    pub fn say(&mut self, text: &str) {
        self.printer.words(text);
    }

    pub fn write_styled(&mut self, line: &Styled) {
        self.printer.line(&self.styled(&line.text, &line.styles));
    }

    /// Writes a line with its time and screen, whether or not it has been written before.
    pub fn write_line(&mut self, state: &State, line: &Line) {
        let mut text = String::new();
        if state.settings.timestamps {
            text += &line.time.local().strftime("%H:%M ").to_string();
        }
        if !state.is_at(&line.world, &line.screen) {
            let is_this_world = state.place().is_some_and(|it| it.world == line.world);
            text += &printable(&match (is_this_world, line.screen.as_str()) {
                (true, screen) => format!("[{screen}] "),
                (false, MAIN) => format!("[{}] ", line.world),
                (false, screen) => format!("[{}/{screen}] ", line.world),
            });
        }
        if line.kind == LineKind::Input {
            text += "> ";
        }
        self.printer.line(&(text + &self.styled(&line.text, &line.styles)));
    }

    /// Echoes the input, unless it is a draft that has yet to be introduced.
    pub fn show_input(&mut self, state: &State) {
        if !self.has_draft {
            self.printer.show_input(&state.composer.shown());
        }
    }

    pub fn end_input(&mut self) {
        self.printer.end_input();
    }

    /// The whole input follows these words on the same row, so that it is read out.
    pub fn introduce_input(&mut self, words: &str) {
        self.printer.end_input();
        self.printer.prompt(words);
    }

    pub fn note_own_line(&mut self, text: &str) {
        self.own_lines.push_back(text.into());
        self.own_lines.drain(..self.own_lines.len().saturating_sub(MAX_OWN_LINES));
    }

    /// Says where the player is now, and where their lines will go.
    pub fn say_arrival(&mut self, state: &State, is_first: bool) {
        self.has_draft = !state.composer.text().is_empty();
        let hint = if is_first { " /help lists commands." } else { "" };
        let way = match state.screen() {
            Some(screen) if let Some(who) = screen.short_name().partner() => {
                format!(" What you type is paged to {who}.")
            }
            Some(screen) if let Some(prefix) = &screen.send_prefix => {
                format!(" What you type goes after `{prefix}`.")
            }
            _ => String::new(),
        };
        self.say(&match (state.place(), state.world().map(|world| &world.info)) {
            (Some(place), Some(info)) if info.state == WorldState::Connected => {
                format!("On {place}.{way}{hint}")
            }
            (Some(place), Some(info)) => {
                format!("On {place}, {}.{way}{hint}", describe_state(info))
            }
            _ => format!("{NO_WORLD}{hint}"),
        });
    }

    /// Says what has changed among the things that the full-screen UI keeps on show.
    pub fn say_changes(&mut self, state: &State) {
        for warning in state.mirror.warnings().iter().filter(|it| !self.warnings.contains(it)) {
            self.printer.words(warning);
        }
        state.mirror.warnings().clone_into(&mut self.warnings);
        if let Some(count) = self.pager.announcement() {
            self.printer.prompt(&format!("{count} more. Enter goes on. "));
        }
        if std::mem::take(&mut self.has_draft) {
            self.introduce_input("You were typing: ");
        }
        // A search's label holds its text, and would be written again at every key.
        let label = match state.composer.is_asking() {
            true => state.composer.shown().label,
            false => state.composer.is_borrowed().then(|| "Search what you typed:".into()),
        };
        if let Some(label) = label.as_ref().filter(|_| label != self.label) {
            self.introduce_input(&format!("{} ", printable(label)));
        }
        self.label = label;
    }

    pub fn say_prompt(&mut self, state: &State) {
        let prompt = state.world().and_then(|world| world.info.prompt.as_ref());
        if let Some(Styled { text, .. }) = prompt.filter(|_| !self.is_paused())
            && self.prompt.as_ref() != Some(text)
        {
            self.printer.prompt(text);
            self.prompt = Some(text.clone());
        }
    }

    pub fn say_missed(&mut self, state: &State, Missed { lines, total, ends }: &Missed) {
        if let left_out @ 1.. = total.saturating_sub(lines.len() as u64) {
            self.say(&format!(
                "Left out {left_out} earlier unread lines of {total}; /read N repeats a screen's last N."
            ));
        }
        self.say_lines(state, lines, false);
        self.read.extend(ends.iter().cloned());
    }

    /// Writes new lines, and has the pager hold those for which there is no room.
    pub fn say_live(&mut self, state: &State, lines: &[Line]) {
        let said = if self.is_paused() { 0 } else { self.say_lines(state, lines, true) };
        for line in &lines[said..] {
            self.pager.hold(line.seq, is_counted(state, line));
        }
    }

    /// Whether lines wait for a key.
    pub fn is_paused(&self) -> bool {
        self.pager.is_holding()
    }

    /// The player is there, so a full window of new lines may come.
    pub fn attend(&mut self) {
        self.pager.attend();
    }

    /// The query for the next lines that wait, and the last of all that do.
    pub fn held_lines(&self) -> Option<(Query, Seq)> {
        self.pager.query()
    }

    /// Writes what [`Narrator::held_lines`] found. Returns whether there is room for more.
    pub fn say_held(&mut self, state: &State, page: &Lines, last: Seq) -> bool {
        let said = self.say_lines(state, &page.lines, true);
        for line in &page.lines[..said] {
            self.pager.pass(line.seq, is_counted(state, line));
        }
        if said < page.lines.len() {
            self.pager.pause();
        } else if !page.more {
            // The last lines may have been erased.
            self.pager.pass(last, false);
        }
        said == page.lines.len()
    }

    /// Gives up on the lines that wait. Returns whether there were any.
    pub fn skip_held(&mut self) -> bool {
        self.pager.skip().inspect(|count| self.say(&format!("Skipped {count} lines."))).is_some()
    }

    /// Returns how many it got through before the window was full.
    fn say_lines(&mut self, state: &State, lines: &[Line], may_pause: bool) -> usize {
        let height = self.rows.filter(|_| may_pause && state.settings.more);
        let mut done = 0;
        for same_screen in lines.chunk_by(|a, b| a.screen == b.screen && a.world == b.world) {
            let Line { world, screen, .. } = &same_screen[0];
            if state.hearing(world, screen) != Hearing::Heard {
                self.is_said &= same_screen.iter().all(|line| line.copy);
                done += same_screen.len();
                continue;
            }
            let said =
                same_screen.iter().take_while(|line| self.say_line(state, line, height)).count();
            if let Some(last) = same_screen[..said].last() {
                self.read.insert(place(world, screen), last.seq);
            }
            done += said;
            if said < same_screen.len() {
                break;
            }
        }
        done
    }

    /// Returns false if it has to wait.
    fn say_line(&mut self, state: &State, line: &Line, height: Option<usize>) -> bool {
        if let Some(height) = height.filter(|_| is_counted(state, line)) {
            let rows = line.text.width().div_ceil(self.printer.columns()).max(1);
            if !self.pager.admits(rows, height) {
                return false;
            }
        }
        let is_repeat = std::mem::replace(&mut self.is_said, true) && line.copy;
        if !self.is_on_show(state, line) && !is_repeat {
            self.write_line(state, line);
        }
        true
    }

    /// Whether the line was typed here, or was written as a prompt. Finishes such a prompt.
    fn is_on_show(&mut self, state: &State, line: &Line) -> bool {
        if line.kind == LineKind::Input {
            let own = self.own_lines.iter().position(|text| *text == line.text);
            return own.map(|index| self.own_lines.drain(..=index)).is_some();
        }
        let is_here = state.place().is_some_and(|place| place.world == line.world);
        let prompt = self.prompt.take_if(|prompt| is_here && line.text.starts_with(&**prompt));
        let is_finished = prompt.is_some() && self.printer.continue_prompt(&line.text);
        if is_finished {
            self.printer.end_row();
        }
        is_finished || prompt.is_some_and(|prompt| prompt == line.text)
    }

    fn styled(&self, text: &str, styles: &[Span]) -> String {
        self.backdrop.map_or_else(|| text.into(), |backdrop| backdrop.paint(text, styles))
    }
}

/// Whether the pager counts the line among those that wait.
fn is_counted(state: &State, line: &Line) -> bool {
    line.kind != LineKind::Input
        && !line.copy
        && state.hearing(&line.world, &line.screen) == Hearing::Heard
}
