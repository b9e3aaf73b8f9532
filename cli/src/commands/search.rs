//! Finding lines in history.

use std::collections::HashMap;

use anyhow::Result;
use clap::Args;
use moomux_shared::{Line, Lines, Pattern, Query, Request, Seq};

use super::examples;
use crate::completion;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::history::{Batches, Layout, Period, Scope};
use crate::output::Output;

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
        let mut batches = match self.lines {
            Some(count) => Batches::last(&mut link, query, count).await?,
            None => Batches::all(&mut link, query).await?,
        };
        let (out, mut found) = (&mut context.out, false);
        while let Some(matches) = batches.next(&mut link).await? {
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
