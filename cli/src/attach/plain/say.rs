//! Which words are written for lines, prompts and standing problems, so that none comes twice.

use moomux_shared::{Line, LineKind, Lines, MAIN, Request, Seq, printable};
use unicode_width::UnicodeWidthStr;

use super::Plain;
use crate::attach::app::App;
use crate::attach::hearing::Hearing;
use crate::attach::state::question_text;

impl App<Plain> {
    pub(super) fn go_live(&mut self) {
        let lines = self.face.waiting.take().unwrap_or_default();
        self.print_lines(&lines);
        for question in self.state.questions() {
            self.face.printer.words(&format!("{} (/answer)", question_text(question)));
        }
        self.say_prompt();
    }

    pub(super) fn print_lines(&mut self, lines: &[Line]) {
        self.composer.words.note(lines);
        let said = if self.face.pager.is_holding() { 0 } else { self.say_lines(lines, true) };
        for line in &lines[said..] {
            self.face.pager.hold(line.seq, self.is_counted(line));
        }
    }

    /// Returns how many it got through before the window was full.
    pub(super) fn say_lines(&mut self, lines: &[Line], may_pause: bool) -> usize {
        let height = self.face.rows.filter(|_| may_pause && self.settings.more);
        let mut done = 0;
        for same_screen in lines.chunk_by(|a, b| a.screen == b.screen && a.world == b.world) {
            let Line { world, screen, .. } = &same_screen[0];
            if self.hearing(world, screen) != Hearing::Heard {
                self.face.is_said &= same_screen.iter().all(|line| line.copy);
                done += same_screen.len();
                continue;
            }
            let said = same_screen.iter().take_while(|line| self.say_line(line, height)).count();
            if let Some(last) = same_screen[..said].last() {
                self.face.note_read(world, screen, last.seq);
            }
            done += said;
            if said < same_screen.len() {
                break;
            }
        }
        done
    }

    /// Returns false if it has to wait.
    fn say_line(&mut self, line: &Line, height: Option<usize>) -> bool {
        if let Some(height) = height.filter(|_| self.is_counted(line)) {
            let rows = line.text.width().div_ceil(self.face.printer.columns).max(1);
            if !self.face.pager.admits(rows, height) {
                return false;
            }
        }
        let is_repeat = std::mem::replace(&mut self.face.is_said, true) && line.copy;
        if !self.is_on_show(line) && !is_repeat {
            let text = self.format(line);
            self.face.printer.line(&text);
        }
        true
    }

    fn is_counted(&self, line: &Line) -> bool {
        line.kind != LineKind::Input
            && !line.copy
            && self.hearing(&line.world, &line.screen) == Hearing::Heard
    }

    /// Writes the next windowful of what waits.
    pub(super) fn turn_page(&mut self) {
        let Some(query) = self.face.pager.query() else { return self.say_prompt() };
        let last = query.before.map(|before| Seq(before.0 - 1)).unwrap_or_default();
        self.call(Request::Read(query), move |app, page: Lines| {
            let said = app.say_lines(&page.lines, true);
            for line in &page.lines[..said] {
                app.face.pager.pass(line.seq, app.is_counted(line));
            }
            if said < page.lines.len() {
                return app.face.pager.pause();
            }
            // The last lines may have been erased.
            if !page.more {
                app.face.pager.pass(last, false);
            }
            app.turn_page();
        });
        self.hold();
    }

    /// Whether the line was typed here, or was written as a prompt. Finishes such a prompt.
    fn is_on_show(&mut self, line: &Line) -> bool {
        let is_here = self.place.as_ref().is_some_and(|place| place.world == line.world);
        let face = &mut self.face;
        if line.kind == LineKind::Input {
            let own = face.own_lines.iter().position(|text| *text == line.text);
            return own.map(|index| face.own_lines.drain(..=index)).is_some();
        }
        let prompt = face.prompt.take_if(|prompt| is_here && line.text.starts_with(&**prompt));
        let is_finished = prompt.is_some() && face.printer.continue_prompt(&line.text);
        if is_finished {
            face.printer.end_row();
        }
        is_finished || prompt.is_some_and(|prompt| prompt == line.text)
    }

    pub(super) fn format(&self, line: &Line) -> String {
        let mut text = String::new();
        if self.settings.timestamps {
            text += &line.time.local().strftime("%H:%M ").to_string();
        }
        if !self.is_at(&line.world, &line.screen) {
            let is_this_world = self.place.as_ref().is_some_and(|it| it.world == line.world);
            text += &printable(&match (is_this_world, line.screen.as_str()) {
                (true, screen) => format!("[{screen}] "),
                (false, MAIN) => format!("[{}] ", line.world),
                (false, screen) => format!("[{}/{screen}] ", line.world),
            });
        }
        if line.kind == LineKind::Input {
            text += "> ";
        }
        text + &self.face.styled(&line.text, &line.styles)
    }

    /// Says what has changed among the things that the full-screen UI keeps on show.
    pub(super) fn say_changes(&mut self) {
        if self.face.waiting.is_some() {
            return;
        }
        for warning in self.state.warnings().iter().filter(|it| !self.face.warnings.contains(it)) {
            self.face.printer.words(warning);
        }
        self.state.warnings().clone_into(&mut self.face.warnings);
        if let Some(count) = self.face.pager.announcement() {
            self.face.printer.prompt(&format!("{count} more. Enter goes on. "));
        }
        if std::mem::take(&mut self.face.has_draft) {
            self.face.printer.end_input();
            self.face.printer.prompt("You were typing: ");
        }
        // A search's label holds its text, and would be written again at every key.
        let label = match self.composer.is_asking() {
            true => self.composer.shown().label,
            false => self.composer.is_borrowed().then(|| "Search what you typed:".into()),
        };
        if let Some(label) = label.as_ref().filter(|_| label != self.face.label) {
            self.face.printer.end_input();
            self.face.printer.prompt(&format!("{} ", printable(label)));
        }
        self.face.label = label;
    }

    pub(super) fn say_prompt(&mut self) {
        let prompt = self.world().and_then(|world| world.info.prompt.as_ref());
        let prompt = prompt.map(|prompt| prompt.text.clone());
        if let Some(prompt) =
            prompt.filter(|_| self.face.waiting.is_none() && !self.face.pager.is_holding())
            && self.face.prompt.as_ref() != Some(&prompt)
        {
            self.face.printer.prompt(&prompt);
            self.face.prompt = Some(prompt);
        }
    }
}
