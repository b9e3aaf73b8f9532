//! The keeper holds the connections and supervises the daemon.
//!
//! A socket can be handed to a new process, but its TLS state cannot. So this
//! small process, which knows nothing of telnet or MCP, owns every connection
//! and keeps its bytes until a daemon confirms that they are stored.
//! It uses nothing else in this crate but `platform`.

mod backlog;
mod connect;
mod datagrams;
mod launcher;
mod lock;
pub mod protocol;
mod relay;
mod respawn;
mod supervisor;
#[cfg(test)]
mod tests;
mod tls;
mod upstream;

use std::fs::File;
use std::time::Duration;

use anyhow::{Context, bail};
use moomux_shared::Paths;

use crate::platform;
use launcher::Launcher;
pub use respawn::PANIC_STATUS;
use supervisor::{Ending, Supervisor};
pub use tls::{crypto_provider, fingerprint, system_roots};

/// Runs until it is stopped. A `detached` keeper leaves its terminal, and gives
/// way quietly if another is running.
pub fn run(paths: Paths, detached: bool) -> anyhow::Result<()> {
    if detached {
        platform::drop_inherited_state();
    }
    platform::keep_new_files_private();
    paths.create()?;
    let program = moomux_shared::program().context("cannot find the moomux binary")?;
    if detached {
        platform::leave_terminal()?;
    }
    let Some(lock) = lock::take(&paths)? else {
        if detached {
            return Ok(());
        }
        bail!("a daemon is already running in {}; `moomux stop` ends it", paths.state().display());
    };
    supervise(Launcher::new(program, paths), lock, None)
}

/// Carries on from the keeper that this process was until now. That one has left behind its
/// lock, and its channel to the daemon with this process id.
pub fn adopt(paths: Paths, daemon: u32) -> anyhow::Result<()> {
    let lock = platform::inherited_lock()?;
    let program = std::env::args_os().next().context("cannot find the moomux binary")?;
    supervise(Launcher::new(program.into(), paths), lock, Some(daemon))
}

fn supervise(launcher: Launcher, lock: File, daemon: Option<u32>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .thread_keep_alive(Duration::from_millis(100))
        .build()?;
    let ending = runtime.block_on(async {
        let mut supervisor = Supervisor::new(launcher, lock.try_clone()?)?;
        let adopted = daemon.map(|id| supervisor.adopt(id)).transpose()?;
        supervisor.run(adopted).await
    });
    // A name look-up may still be under way.
    runtime.shutdown_background();
    match ending? {
        Ending::Stopped => Ok(()),
        Ending::CouldNotStart => std::process::exit(1),
    }
}
