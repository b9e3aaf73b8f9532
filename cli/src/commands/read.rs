//! Printing a screen.

use anyhow::Result;
use clap::{ArgGroup, Args};
use moomux_shared::{ClientError, ErrorCode, Event, Follow, Line, Query, Request, ScreenName, Seq};

use super::{Screen, examples};
use crate::context::Context;
use crate::daemon_link::Link;
use crate::follower::Follower;
use crate::history::{Batches, Layout, Period};
use crate::output::{Output, warn};

const USUAL_LINES: u64 = 100;

/// Print a screen's lines, by default the last 100
#[derive(Args)]
#[command(group = ArgGroup::new("start").args(["all", "after", "since", "unread"]))]
#[command(after_help = examples(&["read lambda --unread", "read lambda/@Bo --since yesterday", "read lambda -n 0 --follow --json"]))]
pub struct Read {
    #[command(flatten)]
    screen: Screen,
    /// The last N lines, of those that --after, --since and --until leave
    #[arg(short = 'n', long, value_name = "N", conflicts_with_all = ["all", "unread"])]
    lines: Option<u64>,
    /// Every stored line
    #[arg(long)]
    all: bool,
    /// The lines after this one
    #[arg(long, value_name = "SEQ")]
    after: Option<u64>,
    /// The unread lines, which are then marked as read
    #[arg(long)]
    unread: bool,
    #[command(flatten)]
    period: Period,
    /// Go on printing new lines, across restarts of the daemon
    #[arg(short, long, conflicts_with = "until")]
    follow: bool,
    /// Show each line's number, time and screen
    #[arg(short, long)]
    long: bool,
}

impl Read {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let ScreenName { world, screen } = self.screen.name;
        let mut query = Query::screen(&world, &screen);
        let after = self.after.map(Seq);
        (query.after, query.unread) = (after, self.unread);
        self.period.narrow(&mut query)?;

        let mut link = context.link().await?;
        let mut printer = Printer {
            layout: Layout::of(&context.out, self.long),
            marker: if self.unread { Some(context.link().await?) } else { None },
        };
        let has_start = self.all || self.unread || after.is_some() || query.since.is_some();
        let batches = match self.lines.or((!has_start).then_some(USUAL_LINES)) {
            Some(count) => Batches::last(&mut link, query, count).await,
            None => Batches::all(&mut link, query).await,
        };
        let head = match batches {
            Ok(mut batches) => {
                while let Some(lines) = batches.next(&mut link).await? {
                    printer.print(&mut context.out, &lines).await?;
                }
                batches.head
            }
            Err(error) if self.follow && is_not_found(&error) => {
                // This fails if it is the world that is missing.
                link.request(Request::Screens { world: world.clone() }).await?;
                warn(format_args!("{world} has no screen `{screen}` yet; waiting for it"));
                Seq(0)
            }
            Err(error) => return Err(error),
        };
        if self.follow {
            let mut follow = Follow::default();
            (follow.world, follow.screen) = (Some(world), Some(screen));
            (follow.lines, follow.after) = (true, after.max(Some(head)));
            let mut follower = Follower::new(link, follow).await?;
            while let Some(event) = follower.next().await? {
                match event {
                    Event::Lines(lines) => printer.print(&mut context.out, &lines).await?,
                    Event::WorldForgotten { world } => {
                        warn(format_args!(
                            "{world} has been forgotten; waiting for a world of that name"
                        ));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

fn is_not_found(error: &anyhow::Error) -> bool {
    matches!(error.downcast_ref(), Some(ClientError::Refused(error)) if error.code == ErrorCode::NotFound)
}

struct Printer {
    layout: Layout,
    /// Marks what has been printed as read.
    marker: Option<Link>,
}

impl Printer {
    async fn print(&mut self, out: &mut Output, lines: &[Line]) -> Result<()> {
        self.layout.print(out, lines)?;
        out.flush()?;
        if let (Some(link), Some(Line { world, screen, seq, .. })) =
            (&mut self.marker, lines.last())
        {
            let request =
                Request::MarkRead { world: world.clone(), screen: screen.clone(), seq: *seq };
            match link.request(request).await {
                // The next lines printed move the marker past these too.
                Ok(_) | Err(ClientError::Closed) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}
