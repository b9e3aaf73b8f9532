//! Appends lines, prompts and the echo of the input, so that none runs into another.

use std::io;

use moomux_shared::printable;
use unicode_width::UnicodeWidthStr;

use super::echo::Echo;
use crate::attach::composer::Shown;
use crate::attach::terminal;

pub struct Printer {
    text: String,
    /// `None` where the input is shown by something else, or not at all.
    echo: Option<Echo>,
    /// The unfinished line that the cursor is at the end of.
    prompt: Option<String>,
    columns: usize,
}

impl Printer {
    pub fn new() -> Self {
        let echo = terminal::echoes().then(Echo::default);
        Self { text: String::new(), echo, prompt: None, columns: usize::MAX }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// After a change of width, where the cursor is on its row is not known.
    pub fn set_columns(&mut self, columns: usize) {
        if std::mem::replace(&mut self.columns, columns) != columns {
            self.end_row();
        }
    }

    /// `line` may hold styles; it has been cleaned.
    pub fn line(&mut self, line: &str) {
        self.end_row();
        self.text.extend([line, "\n"]);
    }

    pub fn words(&mut self, text: &str) {
        for line in text.lines() {
            self.line(&printable(line));
        }
    }

    /// Writes an unfinished line, or what it has gained.
    pub fn prompt(&mut self, prompt: &str) {
        if !self.continue_prompt(prompt) {
            self.end_row();
            self.text += prompt;
        }
        self.prompt = Some(prompt.into());
        if let Some(echo) = &mut self.echo {
            echo.indent = prompt.width() % self.columns;
        }
    }

    /// Writes the rest of `line`, if the cursor is still at the end of its beginning.
    pub fn continue_prompt(&mut self, line: &str) -> bool {
        let is_last = !self.echo.as_ref().is_some_and(Echo::is_on_row);
        let rest = self.prompt.as_deref().filter(|_| is_last).and_then(|it| line.strip_prefix(it));
        rest.inspect(|rest| self.text += rest).is_some()
    }

    pub fn end_row(&mut self) {
        let has_prompt = self.prompt.take().is_some();
        if has_prompt || self.echo.as_ref().is_some_and(Echo::is_on_row) {
            self.text.push('\n');
        }
        if let Some(echo) = &mut self.echo {
            echo.leave_row();
        }
    }

    /// The input is entered, or is to be shown again from its start.
    pub fn end_input(&mut self) {
        self.end_row();
        if let Some(echo) = &mut self.echo {
            *echo = Echo::default();
        }
    }

    pub fn show_input(&mut self, input: &Shown) {
        if let Some(echo) = &mut self.echo {
            // A terminal's tab stops would hide where the cursor is.
            self.text += &echo.update(&input.text.replace('\t', " "), input.cursor, self.columns);
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        terminal::write(std::mem::take(&mut self.text))
    }
}
