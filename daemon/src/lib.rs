//! Everything in moomux that knows about MOOs or keeps state: the keeper that
//! holds the connections, the daemon behind it, and the practice MOO.

mod clover;
mod config;
mod demo;
mod hooks;
mod keeper;
mod proxy;
mod routing;

pub use config::check as check_config;
pub use demo::run as run_demo;
pub use keeper::run as run_keeper;

/// Runs the daemon, whose standard input is its line to the keeper.
pub fn run_daemon(_paths: moomux_shared::Paths) -> anyhow::Result<()> {
    anyhow::bail!("the daemon is not built yet")
}
