//! The keeper holds the connections and supervises the daemon.
//!
//! A socket can be handed to a new process, but its TLS state cannot. So this
//! small process, which knows nothing of telnet or MCP, owns every connection
//! and keeps its bytes until a daemon confirms that they are stored.

mod backlog;
mod connect;
mod datagrams;
mod link;
mod lock;
pub mod protocol;
mod relay;
mod respawn;
mod supervisor;
#[cfg(test)]
mod tests;
mod tls;

use std::time::Duration;

use anyhow::{Context, bail};
use moomux_shared::Paths;
use rustix::fs::Mode;

pub use respawn::PANIC_STATUS;
use supervisor::{Ending, Supervisor};
pub use tls::{crypto_provider, fingerprint};

/// Runs until it is stopped. A `detached` keeper leaves its terminal, and gives
/// way quietly if another is running.
pub fn run(paths: Paths, detached: bool) -> anyhow::Result<()> {
    rustix::process::umask(Mode::RWXG | Mode::RWXO);
    paths.create()?;
    let program = supervisor::program().context("cannot find the moomux binary")?;
    if detached {
        // It fails only for a group leader, which whoever started us has set apart already.
        let _ = rustix::process::setsid();
        std::env::set_current_dir("/")?;
    }
    let Some(_lock) = lock::take(&paths)? else {
        if detached {
            return Ok(());
        }
        bail!("a daemon is already running in {}; `moomux stop` ends it", paths.state().display());
    };
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .thread_keep_alive(Duration::from_millis(100))
        .build()?;
    let ending = runtime.block_on(async { Supervisor::new(program, paths)?.run().await });
    // A name look-up may still be under way.
    runtime.shutdown_background();
    match ending? {
        Ending::Stopped => Ok(()),
        Ending::CouldNotStart => std::process::exit(1),
    }
}
