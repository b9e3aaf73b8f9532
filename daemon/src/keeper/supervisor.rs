//! Keeps one daemon running until it, or a signal, says to stop.

use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use anyhow::Context;
use moomux_shared::Paths;
use tokio::process::{Child, Command};
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::time::{sleep, timeout};

use super::relay::{Relay, Stage};
use super::respawn::Respawn;

/// How long a daemon may take to exit, once it has hung up or been asked to.
const EXIT_PATIENCE: Duration = Duration::from_secs(5);
/// On Linux, the keeper's own binary, even after its removal.
const OWN_IMAGE: &str = "/proc/self/exe";

pub enum Ending {
    Stopped,
    /// The first daemon gave up, and has said why.
    CouldNotStart,
}

/// The path at which an upgrade will put the new binary.
pub fn program() -> io::Result<PathBuf> {
    let running = std::env::current_exe()?;
    let running = match running.to_str().and_then(|path| path.strip_suffix(" (deleted)")) {
        Some(replaced) => replaced.into(),
        None => running,
    };
    // Some package managers upgrade by pointing a link elsewhere, so keep the link.
    let invoked = std::env::args_os().next().and_then(|name| std::path::absolute(name).ok());
    let leads_here = |path: &PathBuf| path.canonicalize().is_ok_and(|real| real == running);
    Ok(invoked.filter(leads_here).unwrap_or(running))
}

struct StopSignals([Signal; 2]);

impl StopSignals {
    async fn next(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}

pub struct Supervisor {
    program: PathBuf,
    paths: Paths,
    relay: Relay,
    respawn: Respawn,
    stop: StopSignals,
}

impl Supervisor {
    pub fn new(program: PathBuf, paths: Paths) -> io::Result<Self> {
        let stop =
            StopSignals([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]);
        Ok(Self { program, paths, relay: Relay::new(), respawn: Respawn::default(), stop })
    }

    pub async fn run(mut self) -> anyhow::Result<Ending> {
        let mut first = true;
        loop {
            let started = Instant::now();
            let delay = match self.spawn() {
                Ok(child) => {
                    let Some(status) = self.watch(child).await? else { break };
                    let stage = self.relay.stage();
                    if first && stage == Stage::Starting && status.code() == Some(1) {
                        return Ok(Ending::CouldNotStart);
                    }
                    if stage != Stage::Restarting {
                        report(format_args!("the daemon ended ({status}); starting another"));
                    }
                    self.respawn.after_exit(status, stage, started.elapsed())
                }
                Err(error) if first => return Err(error),
                Err(error) => {
                    report(format_args!("{error:#}; trying again"));
                    self.respawn.after_failure()
                }
            };
            first = false;
            tokio::select! {
                biased;
                () = self.stop.next() => break,
                () = self.relay.serve_during(sleep(delay)) => {}
            }
        }
        self.relay.close_all().await;
        Ok(Ending::Stopped)
    }

    fn spawn(&mut self) -> anyhow::Result<Child> {
        // With the binary uninstalled, the keeper's own release is better than no daemon.
        let candidates = [self.program.as_path(), Path::new(OWN_IMAGE)];
        let program = candidates.into_iter().find(|path| path.exists()).unwrap_or(&self.program);
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_nonblocking(true)?;
        let ours = tokio::net::UnixStream::from_std(ours)?;
        let child = Command::new(program)
            .arg0(&self.program)
            .arg("daemon-worker")
            .envs(self.paths.home_variable())
            .stdin(OwnedFd::from(theirs))
            .spawn()
            .with_context(|| format!("cannot run {}", program.display()))?;
        self.relay.attach(ours, self.respawn.crashes);
        Ok(child)
    }

    /// Serves a daemon until it has exited. `None` if there is to be no other.
    async fn watch(&mut self, mut child: Child) -> io::Result<Option<ExitStatus>> {
        let signalled = tokio::select! {
            biased;
            () = self.stop.next() => true,
            () = self.relay.serve_daemon() => false,
            _ = child.wait() => false,
        };
        if signalled {
            self.relay.ask_to_stop();
        }
        let status = self.relay.serve_during(reap(&mut child)).await?;
        // The socket outlives the daemon only if a process that it forked is stuck before exec.
        let _ = timeout(EXIT_PATIENCE, self.relay.serve_daemon()).await;
        Ok((!signalled && self.relay.stage() != Stage::Stopping).then_some(status))
    }
}

async fn reap(child: &mut Child) -> io::Result<ExitStatus> {
    if timeout(EXIT_PATIENCE, child.wait()).await.is_err() {
        child.start_kill()?;
    }
    child.wait().await
}

/// Unlike `eprintln`, this survives a full disk and a closed terminal.
fn report(message: std::fmt::Arguments) {
    let _ = writeln!(io::stderr(), "moomux: keeper: {message}");
}
