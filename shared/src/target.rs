//! Finds the daemon, and starts it when there is none.

use std::io;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout};

use crate::launch::Launch;
use crate::platform::{self, NativeStream};
use crate::{Client, ClientError, Paths};

/// How long a daemon may take to start, or to greet.
const PATIENCE: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(5);

#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Target {
    /// On this machine; `program` is the `moomux` binary that can start it.
    Local { paths: Paths, program: PathBuf },
    /// Wherever this shell command, such as `ssh host`, runs `moomux rpc`.
    Via(String),
}

impl Target {
    /// Connects, starting the daemon if need be.
    pub async fn connect(&self) -> Result<Client, ClientError> {
        self.reach(true).await
    }

    /// Connects if a daemon runs, and waits for one that is restarting.
    pub async fn connect_running(&self) -> Result<Client, ClientError> {
        self.reach(false).await
    }

    /// The bare socket of a local daemon, before any greeting.
    pub async fn socket(&self, start: bool) -> Result<NativeStream, ClientError> {
        let Self::Local { paths, program } = self else {
            return Err(ClientError::NotRunning);
        };
        let deadline = Instant::now() + PATIENCE;
        let mut launch: Option<Launch> = None;
        loop {
            match paths.connect_socket().await {
                Ok(stream) => return Ok(stream),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    let socket = paths.socket();
                    let message = format!("cannot open {}: {error}", socket.display());
                    return Err(io::Error::other(message).into());
                }
                Err(_) if Instant::now() > deadline => return Err(ClientError::NotResponding),
                Err(_) => {}
            }
            let launching = launch.as_mut().map_or(Ok(false), Launch::is_running)?;
            if !launching && !paths.is_locked() {
                if !start {
                    return Err(ClientError::NotRunning);
                }
                let cannot = |error: io::Error| ClientError::CannotStart(error.to_string());
                launch = Some(Launch::new(paths, program, launch.is_none()).map_err(cannot)?);
            }
            sleep(POLL).await;
        }
    }

    async fn reach(&self, start: bool) -> Result<Client, ClientError> {
        if let Self::Via(command) = self {
            return reach_via(command, start).await;
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let (reader, writer) = tokio::io::split(self.socket(start).await?);
            match timeout(PATIENCE, Client::greet(reader, writer)).await {
                // That daemon was on its way out; the next one will answer.
                Ok(Err(ClientError::Closed)) if Instant::now() < deadline => sleep(POLL).await,
                Ok(result) => return result,
                Err(_) => return Err(ClientError::NotResponding),
            }
        }
    }
}

async fn reach_via(command: &str, start: bool) -> Result<Client, ClientError> {
    let flag = if start { "" } else { " --no-start" };
    let mut child =
        tokio::process::Command::from(platform::shell(&format!("{command} moomux rpc{flag}")))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .kill_on_drop(true)
            .spawn()?;
    let unreached = || ClientError::Via(command.into());
    let (reader, writer) = child.stdout.take().zip(child.stdin.take()).ok_or_else(unreached)?;
    let mut client = Client::greet(reader, writer).await.map_err(|_| unreached())?;
    client.carrier = Some(child);
    Ok(client)
}
