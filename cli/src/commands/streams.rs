//! Live streams of events and of protocol traffic.

use anyhow::Result;
use clap::Args;
use moomux_shared::{Direction, Event, Follow, Seq, Time};
use serde_json::json;

use super::{World, examples};
use crate::completion;
use crate::context::Context;
use crate::follower::Follower;

/// Stream every line and change as JSON Lines
///
/// The first event is a snapshot. Another follows each restart of the daemon.
#[derive(Args)]
#[command(after_help = examples(&["events", "events --world lambda --no-lines"]))]
pub struct Events {
    /// Only this world
    #[arg(long, add = completion::worlds())]
    world: Option<String>,
    /// Begin with the stored lines after this one
    #[arg(long, value_name = "SEQ")]
    after: Option<u64>,
    /// Leave out the lines
    #[arg(long, conflicts_with = "after")]
    no_lines: bool,
}

impl Events {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let link = match &self.world {
            Some(world) => context.link_to(world).await?,
            None => context.link().await?,
        };
        let mut follow = Follow::everything();
        (follow.world, follow.after, follow.lines) =
            (self.world, self.after.map(Seq), !self.no_lines);
        follow.gmcp = true;
        let mut follower = Follower::new(link, follow).await?;
        while let Some(event) = follower.next().await? {
            context.out.record(&event)?;
            context.out.flush()?;
        }
        Ok(())
    }
}

/// Show a world's live telnet, GMCP and MCP traffic, with the key and passwords masked
#[derive(Args)]
#[command(after_help = examples(&["trace lambda"]))]
pub struct Trace {
    #[command(flatten)]
    world: World,
}

impl Trace {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let link = context.link_to(&self.world.name).await?;
        let mut follow = Follow::default();
        (follow.world, follow.trace) = (Some(self.world.name), true);
        let mut follower = Follower::new(link, follow).await?;
        context.out.hint("tracing; <- is received, -> is sent, and Ctrl-C ends it")?;
        while let Some(event) = follower.next().await? {
            if let Event::Trace { world, direction, text } = event {
                let time = Time::now();
                let arrow = if direction == Direction::Sent { "->" } else { "<-" };
                context.out.report(
                    &json!({ "time": time, "world": world, "direction": direction, "text": text }),
                    format_args!("{} {arrow} {text}", time.local().strftime("%H:%M:%S%.3f")),
                )?;
                context.out.flush()?;
            }
        }
        Ok(())
    }
}
