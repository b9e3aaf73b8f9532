//! Keeps one daemon running until it, or a signal, says to stop.

use std::fs::File;
use std::io::{self, Write};
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use anyhow::Context;
use tokio::time::{sleep, timeout};

use super::launcher::Launcher;
use super::relay::{Relay, Stage};
use super::respawn::Respawn;
use crate::platform::{self, Process, StopSignals, Termination};

/// How long a daemon may take to exit, once it has hung up or been asked to.
const EXIT_PATIENCE: Duration = Duration::from_secs(5);

pub enum Ending {
    Stopped,
    /// The first daemon gave up, and has said why.
    CouldNotStart,
}

pub struct Supervisor {
    launcher: Launcher,
    lock: File,
    relay: Relay,
    respawn: Respawn,
    stop: StopSignals,
    /// How the installed binary has just failed, if the next daemon is to be an earlier one's.
    fallback: Option<String>,
}

impl Supervisor {
    pub fn new(launcher: Launcher, lock: File) -> io::Result<Self> {
        let stop = StopSignals::new()?;
        let (relay, respawn) = (Relay::new(), Respawn::default());
        Ok(Self { launcher, lock, relay, respawn, stop, fallback: None })
    }

    /// Takes over the daemon with this process id, for [`Supervisor::run`].
    pub fn adopt(&mut self, id: u32) -> anyhow::Result<Process> {
        let channel = platform::inherited_channel()?;
        self.relay
            .adopt(channel.context("only a keeper starts this role; run `moomux daemon` instead")?);
        Ok(Process::adopt(id)?)
    }

    pub async fn run(mut self, mut adopted: Option<Process>) -> anyhow::Result<Ending> {
        let mut first = adopted.is_none();
        loop {
            let (started, fallback) = (Instant::now(), self.fallback.take());
            let was_installed = fallback.is_none();
            let (delay, failure) = match adopted.take().map_or_else(|| self.spawn(fallback), Ok) {
                Ok(daemon) => {
                    let Some(status) = self.watch(daemon).await? else { break };
                    let stage = self.relay.stage();
                    if first && stage == Stage::Starting && status.code() == Some(1) {
                        return Ok(Ending::CouldNotStart);
                    }
                    if stage != Stage::Restarting {
                        report(format_args!("the daemon ended ({status}); starting another"));
                    }
                    let end = Termination::from(status);
                    let failure = (stage == Stage::Starting && end != Termination::Killed)
                        .then(|| format!("it ended with {status}; stderr.log may say why"));
                    (self.respawn.after_exit(end, stage, started.elapsed()), failure)
                }
                Err(error) if first => return Err(error),
                Err(error) => {
                    report(format_args!("{error:#}; trying again"));
                    (self.respawn.after_failure(), Some(format!("{error:#}")))
                }
            };
            // If both keep failing they take turns, since either may be the one to recover.
            self.fallback = failure.filter(|_| was_installed && self.launcher.can_fall_back());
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

    fn spawn(&mut self, fallback: Option<String>) -> anyhow::Result<Process> {
        if let Some(variables) = self.relay.take_environment() {
            self.launcher.set_environment(variables);
        }
        let (ours, theirs) = platform::channel_to_child()?;
        let daemon = self.launcher.spawn(theirs, fallback.is_some())?;
        self.relay.attach(ours, self.respawn.crashes, fallback);
        Ok(daemon)
    }

    /// Serves a daemon until it has exited. `None` if there is to be no other.
    async fn watch(&mut self, mut daemon: Process) -> io::Result<Option<ExitStatus>> {
        let id = daemon.id();
        let signalled = tokio::select! {
            biased;
            () = self.stop.next() => true,
            () = serve(&mut self.relay, &mut self.launcher, id, &self.lock) => false,
            _ = daemon.wait() => false,
        };
        if signalled {
            self.relay.ask_to_stop();
        }
        let status = self.relay.serve_during(reap(&mut daemon)).await?;
        // The socket outlives the daemon only if a process that it forked is stuck before exec.
        let _ = timeout(EXIT_PATIENCE, self.relay.serve_daemon()).await;
        Ok((!signalled && self.relay.stage() != Stage::Stopping).then_some(status))
    }
}

/// Relays until the daemon hangs up. If its binary is newer than the keeper's, this process
/// becomes that one's keeper as soon as it holds no connection.
async fn serve(relay: &mut Relay, launcher: &mut Launcher, daemon: u32, lock: &File) {
    if relay.serve_until(|relay| relay.stage() != Stage::Starting).await {
        launcher.record_good_start(daemon);
    }
    if launcher.has_newer_keeper()
        && relay.serve_until(|relay| relay.idle_channel().is_some()).await
        // Yet another binary may have been installed during the wait.
        && let Some(channel) = relay.idle_channel().filter(|_| launcher.has_newer_keeper())
    {
        let error = launcher.renew(daemon, channel, lock);
        report(format_args!("cannot make way for a new keeper: {error}"));
    }
    relay.serve_daemon().await;
}

async fn reap(daemon: &mut Process) -> io::Result<ExitStatus> {
    if timeout(EXIT_PATIENCE, daemon.wait()).await.is_err() {
        daemon.kill()?;
    }
    daemon.wait().await
}

/// Unlike `eprintln`, this survives a full disk and a closed terminal.
fn report(message: std::fmt::Arguments) {
    let _ = writeln!(io::stderr(), "moomux: keeper: {message}");
}
