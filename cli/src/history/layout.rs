//! Lines as text or JSON.

use std::io::{self, Write};

use anstyle::Style;
use anyhow::Result;
use moomux_shared::{Line, LineKind};

use crate::output::{DIM, Output, write_record};

pub const TIME_FORMAT: &str = "%Y-%m-%d %H:%M:%S";

/// How lines are written.
#[derive(Clone, Copy)]
pub struct Layout {
    pub json: bool,
    pub color: bool,
    pub seq: bool,
    pub time: bool,
    pub screen: bool,
}

impl Layout {
    /// `long` puts each line's number, time and screen before it.
    pub fn of(out: &Output, long: bool) -> Self {
        Self { json: out.json, color: out.color, seq: long, time: long, screen: long }
    }

    pub fn print(self, out: &mut Output, lines: &[Line]) -> Result<()> {
        Ok(lines.iter().try_for_each(|line| self.write(out.writer(), line))?)
    }

    pub fn write(self, writer: &mut impl Write, line: &Line) -> io::Result<()> {
        if self.json {
            return write_record(writer, line);
        }
        let margin = self.margin(line);
        if !margin.is_empty() {
            let style = if self.color { DIM } else { Style::new() };
            write!(writer, "{style}{margin}{style:#}")?;
        }
        if self.color && !line.styles.is_empty() {
            writer.write_all(crate::backdrop::for_stdout(&line.text, &line.styles).as_bytes())?;
        } else {
            writer.write_all(line.text.as_bytes())?;
        }
        writer.write_all(b"\n")
    }

    /// What goes before the text. It ends with a mark, unless the server sent the line.
    pub fn margin(self, line: &Line) -> String {
        let mut margin = String::new();
        if self.seq {
            margin += &format!("{} ", line.seq);
        }
        if self.time {
            margin += &format!("{} ", line.time.local().strftime(TIME_FORMAT));
        }
        if self.screen {
            margin += &format!("{}/{}  ", line.world, line.screen);
        }
        margin
            + match line.kind {
                LineKind::Input => "> ",
                LineKind::Notice => "-- ",
                _ => "",
            }
    }
}
