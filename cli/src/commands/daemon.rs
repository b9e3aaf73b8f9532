//! The daemon's own life, and the raw way in.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use clap::Args;
use moomux_shared::{ClientError, ErrorCode, Paths, Request, Target, WorldInfo, WorldState};
use tokio::io::{self, AsyncWriteExt};
use tokio::time::{sleep, timeout};

use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::warn;
use crate::platform::process;
use crate::prompt::Consent;

const PATIENCE: Duration = Duration::from_secs(30);
const POLL: Duration = Duration::from_millis(5);

/// Show whether a daemon runs, without starting one
#[derive(Args)]
#[command(after_help = examples(&["status --json"]))]
pub struct Status {}

impl Status {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut link = context.running_link().await?;
        let status: moomux_shared::Status = link.insist(Request::Status).await?;
        status.warnings.iter().for_each(warn);
        let mut text = format!(
            "daemon  {}, pid {}\nkeeper  {}, pid {}\nsocket  {}",
            status.version,
            status.pid,
            status.keeper_version,
            status.keeper_pid,
            status.socket.display()
        );
        if status.keeper_version != status.version {
            text += "\nThe keeper is from another release. It works on; `moomux stop` replaces it, \
                     and drops your connections.";
        }
        context.out.report(&status, text)
    }
}

/// Replace the daemon with the installed version, and keep every connection
///
/// The new daemon has this command's environment. If the installed version cannot run, the old
/// one carries on.
#[derive(Args)]
#[command(after_help = examples(&["restart"]))]
pub struct Restart {
    #[command(flatten)]
    consent: Consent,
}

impl Restart {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let target = &context.target;
        let mut link = match Link::running(target).await {
            Err(ClientError::NotRunning) => Link::start(target).await?,
            link => {
                let mut link = link?;
                warn_of_unsaved(&mut link, &self.consent).await?;
                timeout(PATIENCE, replace(link, target))
                    .await
                    .context("no new daemon answered; `moomux doctor` may say why")??
            }
        };
        let status: moomux_shared::Status = link.insist(Request::Status).await?;
        if let Some(cause) = &status.fallback {
            bail!(
                "the installed moomux could not take over ({cause}), so the one before it carries on"
            );
        }
        let text = format!("The daemon is now version {}, pid {}.", status.version, status.pid);
        context.out.report(&status, text)
    }
}

async fn replace(mut link: Link, target: &Target) -> Result<Link> {
    let old: moomux_shared::Status = link.insist(Request::Status).await?;
    let text =
        |(name, value): (OsString, OsString)| name.into_string().ok().zip(value.into_string().ok());
    // This machine's variables mean nothing on another.
    let request = match target {
        Target::Local { .. } => {
            Request::RestartWith { environment: std::env::vars_os().filter_map(text).collect() }
        }
        _ => Request::Restart,
    };
    match last_request(&mut link, request).await {
        // The daemon is of a release before that request.
        Err(ClientError::Refused(error)) if error.code == ErrorCode::BadRequest => {
            last_request(&mut link, Request::Restart).await?;
        }
        result => result?,
    }
    let new = loop {
        match link.insist::<moomux_shared::Status>(Request::Status).await? {
            status if status.pid == old.pid => link.closed().await,
            status => break status,
        }
    };
    if matches!(target, Target::Local { .. }) && must_replace_keeper(&mut link, &new).await? {
        stop(link, target).await?;
        return Ok(Link::start(target).await?);
    }
    Ok(link)
}

/// The first release's keeper cannot make way by itself. One that a supervisor runs is left to that.
async fn must_replace_keeper(link: &mut Link, status: &moomux_shared::Status) -> Result<bool> {
    if status.keeper_protocol != 1 || !process::has_last_argument(status.keeper_pid, "--detached") {
        return Ok(false);
    }
    let worlds = link.insist::<Vec<WorldInfo>>(Request::Worlds).await;
    Ok(worlds.is_ok_and(|all| all.iter().all(|world| world.state == WorldState::Disconnected)))
}

/// Asks first, if ending the daemon would lose lines.
pub async fn warn_of_unsaved(link: &mut Link, consent: &Consent) -> Result<()> {
    match link.insist::<moomux_shared::Status>(Request::Status).await? {
        moomux_shared::Status { unsaved: 0, .. } => Ok(()),
        status => {
            status.warnings.iter().for_each(warn);
            consent.require(&format!("lose up to {} lines that wait for the disk", status.unsaved))
        }
    }
}

/// Makes a request that ends the daemon, which may go before its reply does.
pub async fn last_request(link: &mut Link, request: Request) -> Result<(), ClientError> {
    match link.request(request).await {
        Ok(_) | Err(ClientError::Closed) => link.closed().await,
        Err(error) => return Err(error),
    }
    Ok(())
}

/// Close every connection and end the daemon
#[derive(Args)]
#[command(after_help = examples(&["stop"]))]
pub struct Stop {
    #[command(flatten)]
    consent: Consent,
}

impl Stop {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let stopped = match (Link::running(&context.target).await, &context.target) {
            (Err(ClientError::NotRunning), _) => return context.out.hint("no daemon was running"),
            (Err(ClientError::NotResponding), Target::Local { paths, .. }) => {
                warn("no daemon answers, so its keeper is told to end");
                timeout(PATIENCE, end_keeper(paths)).await
            }
            (link, target) => {
                let mut link = link?;
                warn_of_unsaved(&mut link, &self.consent).await?;
                timeout(PATIENCE, stop(link, target)).await
            }
        };
        stopped
            .context("the daemon has not stopped; end the keeper, which `moomux status` names")?
    }
}

async fn stop(mut link: Link, target: &Target) -> Result<()> {
    last_request(&mut link, Request::Stop).await?;
    while matches!(target, Target::Local { paths, .. } if paths.is_locked()) {
        sleep(POLL).await;
    }
    Ok(())
}

async fn end_keeper(paths: &Paths) -> Result<()> {
    let id = std::fs::read_to_string(paths.keeper_id())?.trim().parse::<u32>().ok();
    let id = id.filter(|&id| id != 0 && paths.is_locked());
    process::terminate(id.context("the keeper's process id is not known; end it by hand")?)?;
    while paths.is_locked() {
        sleep(POLL).await;
    }
    Ok(())
}

/// Join standard input and output to the daemon's JSON Lines protocol
#[derive(Args)]
#[command(after_help = examples(&["rpc < requests.jsonl"]))]
pub struct Rpc {
    /// Fail if no daemon runs, rather than start one
    #[arg(long)]
    no_start: bool,
}

impl Rpc {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        if let Target::Via(command) = &context.target {
            let flag = if self.no_start { " --no-start" } else { "" };
            let script = format!("{command} moomux rpc{flag}");
            return Err(process::become_shell(&script).into());
        }
        let (mut replies, mut requests) = io::split(context.target.socket(!self.no_start).await?);
        tokio::spawn(async move {
            // If the daemon has gone, the other direction finds out.
            let _ = io::copy(&mut io::stdin(), &mut requests).await;
            requests.shutdown().await
        });
        let (mut stdout, reader) = (io::stdout(), crate::platform::ReaderWatch::new());
        tokio::select! {
            copied = io::copy(&mut replies, &mut stdout) => match copied {
                Err(error) if error.kind() != ErrorKind::ConnectionReset => Err(error.into()),
                _ => Ok(stdout.flush().await?),
            },
            () = reader.gone() => Ok(()),
        }
    }
}
