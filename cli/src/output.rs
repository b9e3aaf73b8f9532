//! Standard output as text, tables or JSON Lines, and messages on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};

use anstyle::Style;
use anyhow::Result;
use clap::ColorChoice;
use moomux_shared::printable;
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

const BUFFER: usize = 64 << 10;
pub const DIM: Style = Style::new().dimmed();

pub struct Output {
    writer: BufWriter<Stdout>,
    pub json: bool,
    pub color: bool,
    pub terminal: bool,
}

impl Output {
    pub fn new(json: bool, color: ColorChoice) -> Self {
        let terminal = io::stdout().is_terminal();
        let color = match color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                terminal
                    && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && !is_dumb_terminal()
            }
        };
        Self { writer: BufWriter::with_capacity(BUFFER, io::stdout()), json, color, terminal }
    }

    pub fn writer(&mut self) -> &mut impl Write {
        &mut self.writer
    }

    pub fn flush(&mut self) -> Result<()> {
        Ok(self.writer.flush()?)
    }

    pub fn line(&mut self, text: impl Display) -> Result<()> {
        Ok(writeln!(self.writer, "{text}")?)
    }

    pub fn record(&mut self, value: &impl Serialize) -> Result<()> {
        Ok(write_record(&mut self.writer, value)?)
    }

    /// `value` for --json, else `text`.
    pub fn report(&mut self, value: &impl Serialize, text: impl Display) -> Result<()> {
        if self.json { self.record(value) } else { self.line(printable_lines(&text.to_string())) }
    }

    /// `style` if colour is on. Print it as `{style}text{style:#}`.
    pub fn style(&self, style: Style) -> Style {
        if self.color { style } else { Style::new() }
    }

    /// Something that a person would want to know and a script would not.
    pub fn hint(&mut self, text: impl Display) -> Result<()> {
        if self.terminal && !self.json {
            self.flush()?;
            warn(text);
        }
        Ok(())
    }

    /// A record an item for --json, else aligned columns, with headings on a terminal.
    pub fn list<T: Serialize, const N: usize>(
        &mut self,
        items: &[T],
        headings: [&str; N],
        cells: impl Fn(&T) -> [String; N],
        if_empty: &str,
    ) -> Result<()> {
        if self.json {
            return items.iter().try_for_each(|item| self.record(item));
        }
        if items.is_empty() {
            return self.hint(if_empty);
        }
        let heading = self.terminal.then(|| headings.map(String::from));
        let body = items.iter().map(|item| cells(item).map(|cell| printable(&cell).into_owned()));
        let rows: Vec<_> = heading.into_iter().chain(body).collect();
        for (index, row) in align(&rows).iter().enumerate() {
            let style = if index == 0 && self.terminal { self.style(DIM) } else { Style::new() };
            self.line(format_args!("{style}{row}{style:#}"))?;
        }
        Ok(())
    }
}

pub fn is_dumb_terminal() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term == "dumb")
}

fn align<const N: usize>(rows: &[[String; N]]) -> Vec<String> {
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let pad =
        |(cell, width): (&String, usize)| cell.clone() + &" ".repeat(width + 2 - cell.width());
    rows.iter()
        .map(|row| row.iter().zip(widths).map(pad).collect::<String>().trim_end().to_owned())
        .collect()
}

pub fn write_record(writer: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *writer, value)?;
    writer.write_all(b"\n")
}

/// `text` without the characters that a terminal would act on, other than line ends.
pub fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Writes `moomux: MESSAGE` to standard error.
pub fn warn(message: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr(), "moomux: {}", printable_lines(&message.to_string()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_by_display_width() {
        let rows = [["漢字", "a"], ["Bo", "b"], ["Wren", ""]].map(|row| row.map(String::from));
        assert_eq!(align(&rows), ["漢字  a", "Bo    b", "Wren"]);
    }
}
