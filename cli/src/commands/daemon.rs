//! The daemon's own life, and the raw way in.

use std::io::ErrorKind;
use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::Args;
use moomux_shared::{ClientError, Request, Target};
use tokio::io::{self, AsyncWriteExt};
use tokio::time::{sleep, timeout};

use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::warn;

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
#[derive(Args)]
#[command(after_help = examples(&["restart"]))]
pub struct Restart {}

impl Restart {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut link = match Link::running(&context.target).await {
            Err(ClientError::NotRunning) => Link::start(&context.target).await?,
            link => timeout(PATIENCE, replace(link?))
                .await
                .context("no new daemon answered; `moomux doctor` may say why")??,
        };
        let status: moomux_shared::Status = link.insist(Request::Status).await?;
        let text = format!("The daemon is now version {}, pid {}.", status.version, status.pid);
        context.out.report(&status, text)
    }
}

async fn replace(mut link: Link) -> Result<Link> {
    let pid = |status: moomux_shared::Status| status.pid;
    let old = pid(link.insist(Request::Status).await?);
    last_request(&mut link, Request::Restart).await?;
    while pid(link.insist(Request::Status).await?) == old {
        link.closed().await;
    }
    Ok(link)
}

/// Makes a request that ends the daemon, which may go before its reply does.
async fn last_request(link: &mut Link, request: Request) -> Result<()> {
    match link.request(request).await {
        Ok(_) | Err(ClientError::Closed) => link.closed().await,
        Err(error) => return Err(error.into()),
    }
    Ok(())
}

/// Close every connection and end the daemon
#[derive(Args)]
#[command(after_help = examples(&["stop"]))]
pub struct Stop {}

impl Stop {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut link = match Link::running(&context.target).await {
            Err(ClientError::NotRunning) => return context.out.hint("no daemon was running"),
            link => link?,
        };
        let stop = async {
            last_request(&mut link, Request::Stop).await?;
            while matches!(&context.target, Target::Local { paths, .. } if paths.is_locked()) {
                sleep(POLL).await;
            }
            Ok(())
        };
        timeout(PATIENCE, stop)
            .await
            .context("the daemon has not stopped; end the keeper, which `moomux status` names")?
    }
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
            use std::os::unix::process::CommandExt;
            let flag = if self.no_start { " --no-start" } else { "" };
            let script = format!("{command} moomux rpc{flag}");
            return Err(std::process::Command::new("sh").args(["-c", &script]).exec().into());
        }
        let (mut replies, mut requests) = context.target.socket(!self.no_start).await?.into_split();
        tokio::spawn(async move {
            // If the daemon has gone, the other direction finds out.
            let _ = io::copy(&mut io::stdin(), &mut requests).await;
            requests.shutdown().await
        });
        let (mut stdout, reader) = (io::stdout(), crate::reader_watch::ReaderWatch::new());
        tokio::select! {
            copied = io::copy(&mut replies, &mut stdout) => match copied {
                Err(error) if error.kind() != ErrorKind::ConnectionReset => Err(error.into()),
                _ => Ok(stdout.flush().await?),
            },
            () = reader.gone() => Ok(()),
        }
    }
}
