//! Walks through stored lines a page at a time, and prints them.

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

use anstyle::Style;
use anyhow::Result;
use moomux_shared::{Line, LineKind, Lines, Query, Request, ScreenName, Seq};

use crate::link::Link;
use crate::output::{DIM, Output, write_record};

pub const TIME_FORMAT: &str = "%Y-%m-%d %H:%M:%S";
const PAGE: u32 = 2000;

/// `WORLD/SCREEN`, where `WORLD` alone means all its screens.
#[derive(Clone)]
pub struct Scope {
    world: String,
    screen: Option<String>,
}

impl Scope {
    /// Every line in it once, hidden ones too. No scope is every world.
    pub fn query(scope: Option<Self>) -> Query {
        let mut query = Query::default();
        if let Some(Self { world, screen }) = scope {
            (query.world, query.screen) = (Some(world), screen);
        }
        (query.hidden, query.skip_copies) = (true, query.screen.is_none());
        query
    }
}

impl FromStr for Scope {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let ScreenName { world, screen } = text.parse()?;
        Ok(Self { world, screen: text.contains('/').then_some(screen) })
    }
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.screen {
            Some(screen) => write!(f, "{}/{screen}", self.world),
            None => f.write_str(&self.world),
        }
    }
}

/// The lines that match a query, oldest first, up to the newest when it began.
pub struct Pages {
    query: Query,
    ready: Option<Vec<Line>>,
    /// The request for the page after that.
    pending: Option<u64>,
    /// Follow from here to miss nothing.
    pub head: Seq,
}

impl Pages {
    pub async fn all(link: &mut Link, mut query: Query) -> Result<Self> {
        query.limit = Some(PAGE);
        let first: Lines = link.insist(Request::Read(query.clone())).await?;
        query.before = Some(Seq(first.head.0 + 1));
        let mut pages = Self { query, ready: None, pending: None, head: first.head };
        pages.ready = Some(pages.go_past(link, first).await?);
        Ok(pages)
    }

    /// Only the last `count` lines.
    pub async fn last(link: &mut Link, mut query: Query, count: u64) -> Result<Self> {
        // Walk back to the first of them, holding one page at a time.
        let mut back = query.clone();
        back.newest = true;
        let (mut wanted, mut head) = (count, None);
        loop {
            back.limit = Some(wanted.clamp(1, PAGE.into()) as u32);
            let mut page: Lines = link.insist(Request::Read(back.clone())).await?;
            let head = *head.get_or_insert(page.head);
            page.lines.truncate(wanted.try_into().unwrap_or(usize::MAX));
            wanted -= page.lines.len() as u64;
            if wanted > 0 && page.more && !page.lines.is_empty() {
                back.before = Some(page.lines[0].seq);
                continue;
            }
            (query.limit, query.before) = (Some(PAGE), Some(Seq(head.0 + 1)));
            let mut pages = Self { query, ready: Some(page.lines), pending: None, head };
            if let Some(passed) = back.before {
                pages.request_after(link, Seq(passed.0 - 1)).await?;
            }
            return Ok(pages);
        }
    }

    /// The link must be used for nothing else until this gives `None`.
    pub async fn next(&mut self, link: &mut Link) -> Result<Option<Vec<Line>>> {
        if let Some(lines) = self.ready.take() {
            return Ok(Some(lines));
        }
        let Some(id) = self.pending.take() else { return Ok(None) };
        let page = link.collect(id, Request::Read(self.query.clone())).await?;
        Ok(Some(self.go_past(link, page).await?))
    }

    /// Asks for the next page, which the daemon reads while this one is printed.
    async fn go_past(&mut self, link: &mut Link, page: Lines) -> Result<Vec<Line>> {
        if let Some(last) = page.lines.last().filter(|_| page.more) {
            self.request_after(link, last.seq).await?;
        }
        Ok(page.lines)
    }

    async fn request_after(&mut self, link: &mut Link, seq: Seq) -> Result<()> {
        self.query.after = Some(seq);
        self.pending = Some(link.submit(Request::Read(self.query.clone())).await?);
        Ok(())
    }
}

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
            writer.write_all(line.to_ansi().as_bytes())?;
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
