//! The keeper holds the connections and supervises the daemon.
//!
//! A socket can be handed to a new process, but its TLS state cannot. So this
//! small process, which knows nothing of telnet or MCP, owns every connection
//! and keeps its bytes until a daemon confirms that they are stored.

mod backlog;
mod connect;
mod datagrams;
mod inheritance;
mod launcher;
mod link;
mod lock;
mod process;
pub mod protocol;
mod relay;
mod respawn;
mod supervisor;
#[cfg(test)]
mod tests;
mod tls;

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::time::Duration;

use anyhow::{Context, bail};
use moomux_shared::Paths;
use rustix::fs::Mode;

use launcher::Launcher;
pub use respawn::PANIC_STATUS;
use supervisor::{Ending, Supervisor};
pub use tls::{crypto_provider, fingerprint};

/// Runs until it is stopped. A `detached` keeper leaves its terminal, and gives
/// way quietly if another is running.
pub fn run(paths: Paths, detached: bool) -> anyhow::Result<()> {
    if detached {
        inheritance::renounce();
    }
    rustix::process::umask(Mode::RWXG | Mode::RWXO);
    paths.create()?;
    let program = moomux_shared::program().context("cannot find the moomux binary")?;
    if detached {
        // It fails only for a group leader, which whoever started us has set apart already.
        let _ = rustix::process::setsid();
        std::env::set_current_dir("/")?;
    }
    let Some(lock) = lock::take(&paths)? else {
        if detached {
            return Ok(());
        }
        bail!("a daemon is already running in {}; `moomux stop` ends it", paths.state().display());
    };
    supervise(Launcher::new(program, paths), lock, None)
}

/// Carries on from the keeper that this process was until now. That one has left its line to
/// the daemon with this process id as standard input, and its lock as standard output.
pub fn adopt(paths: Paths, daemon: u32) -> anyhow::Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    socket.local_addr().context("only a keeper starts this role; run `moomux daemon` instead")?;
    let lock = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    let nothing = File::options().read(true).write(true).open("/dev/null")?;
    rustix::stdio::dup2_stdin(&nothing).and_then(|()| rustix::stdio::dup2_stdout(&nothing))?;
    let program = std::env::args_os().next().context("cannot find the moomux binary")?;
    supervise(Launcher::new(program.into(), paths), lock, Some((daemon, socket)))
}

fn supervise(
    launcher: Launcher,
    lock: File,
    daemon: Option<(u32, UnixStream)>,
) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .thread_keep_alive(Duration::from_millis(100))
        .build()?;
    let ending = runtime.block_on(async {
        let mut supervisor = Supervisor::new(launcher, lock.try_clone()?)?;
        let adopted = daemon.map(|(id, socket)| supervisor.adopt(id, socket)).transpose()?;
        supervisor.run(adopted).await
    });
    // A name look-up may still be under way.
    runtime.shutdown_background();
    match ending? {
        Ending::Stopped => Ok(()),
        Ending::CouldNotStart => std::process::exit(1),
    }
}
