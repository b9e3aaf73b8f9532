//! Shell completion. It asks a daemon that runs, and never starts one.

use std::time::Duration;

use anyhow::Result;
use clap_complete::CompleteEnv;
use clap_complete::engine::{ArgValueCandidates, CompletionCandidate};
use moomux_shared::{MAIN, Request, ScreenInfo, WorldInfo};

use crate::context::local_target;
use crate::daemon_link::Link;
use crate::local::config;

/// Set by the script that `moomux completions` prints.
pub const VARIABLE: &str = "MOOMUX_COMPLETE";
const PATIENCE: Duration = Duration::from_secs(2);

/// Prints the candidates and exits, if a shell is asking.
pub fn answer_shell(command_line: fn() -> clap::Command) {
    CompleteEnv::with_factory(command_line).var(VARIABLE).complete();
}

pub fn worlds() -> ArgValueCandidates {
    ArgValueCandidates::new(|| candidates(false))
}

pub fn screens() -> ArgValueCandidates {
    ArgValueCandidates::new(|| candidates(true))
}

fn candidates(with_screens: bool) -> Vec<CompletionCandidate> {
    let names = from_daemon(with_screens).unwrap_or_else(|_| config::worlds());
    // A server names screens, and not every shell quotes what it inserts.
    let is_inert = |c: char| c.is_alphanumeric() || "/@_-.+".contains(c);
    names.into_iter().filter(|name| name.chars().all(is_inert)).map(Into::into).collect()
}

fn from_daemon(with_screens: bool) -> Result<Vec<String>> {
    let ask = async {
        let mut link = Link::running(&local_target()?).await?;
        let mut names = Vec::new();
        for WorldInfo { world, .. } in link.call::<Vec<_>>(Request::Worlds).await? {
            names.push(world.clone());
            if with_screens {
                let screens: Vec<ScreenInfo> = link.call(Request::Screens { world }).await?;
                let others = screens.iter().filter(|info| info.screen != MAIN);
                names.extend(others.map(|info| format!("{}/{}", info.world, info.screen)));
            }
        }
        Ok(names)
    };
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { tokio::time::timeout(PATIENCE, ask).await })?
}
