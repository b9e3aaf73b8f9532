//! Finding lines in history, and erasing them.

use std::collections::HashMap;

use anyhow::Result;
use clap::Args;
use moomux_shared::{Line, Lines, Pattern, Query, Request, Seq};

use super::history::{Layout, Pages, Scope};
use super::{World, examples};
use crate::completion;
use crate::context::Context;
use crate::link::Link;
use crate::output::Output;
use crate::prompt::Consent;
use crate::when::Period;

/// Search all history, hidden lines included, ignoring case and colour
#[derive(Args)]
#[command(after_help = examples(&["search brass lamp", "search --world lambda --since 2d -C 2 --regex '^Bo (says|waves)'"]))]
pub struct Search {
    /// What to look for
    #[arg(required = true)]
    text: Vec<String>,
    /// Only this world, or this WORLD/SCREEN
    #[arg(long, add = completion::screens())]
    world: Option<Scope>,
    #[command(flatten)]
    period: Period,
    /// Take TEXT for a regular expression
    #[arg(long)]
    regex: bool,
    /// Also print N lines of the same screen on each side of a match
    #[arg(short = 'C', long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=1000))]
    context: u32,
    /// Only the last N matches
    #[arg(short = 'n', long, value_name = "N")]
    lines: Option<u64>,
    /// Show each line's number, time and screen, as on a terminal
    #[arg(short, long)]
    long: bool,
}

impl Search {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut query = Scope::query(self.world);
        let text = self.text.join(" ");
        query.pattern = Some(if self.regex { Pattern::Regex(text) } else { Pattern::Text(text) });
        self.period.narrow(&mut query)?;

        let layout = Layout::of(&context.out, self.long || context.out.terminal);
        let mut link = context.link().await?;
        let mut surroundings = match self.context {
            0 => None,
            radius => {
                let link = context.link().await?;
                Some(Surroundings { link, radius, layout, printed: HashMap::new(), last: None })
            }
        };
        let mut pages = match self.lines {
            Some(count) => Pages::last(&mut link, query, count).await?,
            None => Pages::all(&mut link, query).await?,
        };
        let (out, mut found) = (&mut context.out, false);
        while let Some(matches) = pages.next(&mut link).await? {
            found |= !matches.is_empty();
            match &mut surroundings {
                Some(surroundings) => surroundings.print(out, matches).await?,
                None => layout.print(out, &matches)?,
            }
            out.flush()?;
        }
        if found { Ok(()) } else { out.hint("nothing matches") }
    }
}

/// Prints matches among their neighbours, and no line twice.
struct Surroundings {
    link: Link,
    radius: u32,
    layout: Layout,
    /// The last line printed of each world and screen.
    printed: HashMap<(String, String), Seq>,
    /// The last line printed of all.
    last: Option<Seq>,
}

impl Surroundings {
    async fn print(&mut self, out: &mut Output, matches: Vec<Line>) -> Result<()> {
        for found in matches {
            let screen = (found.world.clone(), found.screen.clone());
            let printed = self.printed.get(&screen).copied();
            let mut query = Query::screen(&found.world, &found.screen);
            (query.hidden, query.limit) = (true, Some(self.radius));

            let mut back = query.clone();
            (back.after, back.before, back.newest) = (printed, Some(found.seq), true);
            let before: Lines = self.link.insist(Request::Read(back)).await?;
            query.after = Some(found.seq);
            let after: Lines = self.link.insist(Request::Read(query)).await?;

            let apart = self.last.is_some() && (before.more || printed != self.last);
            let mut group = [before.lines, vec![found], after.lines].concat();
            group.retain(|line| Some(line.seq) > printed);
            let Some(last) = group.last().map(|line| line.seq) else { continue };
            if apart && !out.json {
                out.line("--")?;
            }
            self.layout.print(out, &group)?;
            self.printed.insert(screen, last);
            self.last = Some(last);
        }
        Ok(())
    }
}

/// Erase lines from history for good
#[derive(Args)]
#[command(after_help = examples(&["redact lambda 41 42"]))]
pub struct Redact {
    #[command(flatten)]
    world: World,
    /// The lines' numbers, as `search` and `read --long` show them
    #[arg(value_name = "SEQ", required = true)]
    seqs: Vec<u64>,
    #[command(flatten)]
    consent: Consent,
}

impl Redact {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let world = self.world.name;
        let mut link = context.link_to(&world).await?;
        // A script has named the very lines; a person may have mistyped a number.
        if crate::prompt::can_ask() && !self.consent.yes {
            let mut query = Scope::query(None);
            (query.world, query.skip_copies) = (Some(world.clone()), false);
            for &seq in &self.seqs {
                query.after = seq.checked_sub(1).map(Seq);
                query.before = Some(Seq(seq.saturating_add(1)));
                let page: Lines = link.insist(Request::Read(query.clone())).await?;
                Layout::of(&context.out, true).print(&mut context.out, &page.lines)?;
            }
            context.out.flush()?;
            self.consent.require("erase these lines for good")?;
        }
        let seqs = self.seqs.into_iter().map(Seq).collect();
        link.request(Request::Redact { world, seqs }).await?;
        Ok(())
    }
}
