//! Erasing lines from history.

use anyhow::Result;
use clap::Args;
use moomux_daemon::upkeep;
use moomux_shared::{Lines, Query, Request, Seq};

use super::{World, examples};
use crate::context::Context;
use crate::history::Layout;
use crate::output::warn;
use crate::prompt::{self, Consent};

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
        if prompt::can_ask() && !self.consent.yes {
            let mut query = Query::default();
            (query.world, query.hidden) = (Some(world.clone()), true);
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
        mention_copies(context);
        Ok(())
    }
}

/// After erasing: names the files in the home that it does not reach.
pub fn mention_copies(context: &Context) {
    for file in context.local_paths("").into_iter().flat_map(upkeep::old_copies) {
        warn(format_args!("{} may still hold what was erased; delete it too", file.display()));
    }
}
