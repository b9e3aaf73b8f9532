//! Runs steps over the wizard's connection, and checks each one's result.

use std::time::Duration;

use anyhow::{Context, Result, bail};
use moomux_shared::{ClientError, ErrorCode, Request, Styled, WorldInfo, same_name};
use tokio::time::{Instant, sleep};

use super::script::{Step, Verdict};
use crate::daemon_link::Link;

const STEP_TIMEOUT_MS: u32 = 20_000;
/// Short, since a command is lost if it crosses the server's new MCP greeting.
const POLL_TIMEOUT_MS: u32 = 5_000;
const POLL_PAUSE: Duration = Duration::from_millis(300);
const PATIENCE: Duration = Duration::from_secs(300);
const QUOTED_LINES: usize = 5;
const HARMLESS_COMMAND: &str = "@version";
const NO_ANSWER: &str =
    "the server did not answer; is it a MOO, and are you logged in as a wizard?";

pub struct Connection<'a> {
    pub link: Link,
    pub world: &'a str,
}

/// What the server made of a step: its verdict, or else whatever it printed.
type Reply = Result<Verdict, Vec<String>>;

#[derive(PartialEq, Eq)]
pub enum Presence {
    Absent,
    /// An install or uninstall stopped half way.
    Partial,
    Release(String),
}

impl Connection<'_> {
    /// Finds out whether the kit is there. Fails if it cannot be, or the player may not change it.
    pub async fn survey(&mut self, step: &Step) -> Result<Presence> {
        self.require_moo().await?;
        let cause = match self.send(step).await {
            Ok(Ok(Verdict::Done(result))) => {
                return Ok(match result.strip_prefix("present").map(str::trim) {
                    None => Presence::Absent,
                    Some("") => Presence::Partial,
                    Some(release) => Presence::Release(release.into()),
                });
            }
            Ok(Ok(Verdict::Failed(cause))) => cause,
            Ok(Err(output)) => format!(
                "the server did not evaluate MOO code for you; connect as a wizard with a \
                 programmer bit; {}",
                quote_output(&output)
            ),
            Err(ClientError::Refused(error)) if error.code == ErrorCode::Timeout => {
                NO_ANSWER.into()
            }
            Err(error) => return Err(error.into()),
        };
        bail!("nothing was changed on {}: {cause}", self.world)
    }

    /// Elsewhere `;` poses, and would show the kit's code to the room.
    async fn require_moo(&mut self) -> Result<()> {
        let mut is_moo = self.is_moo().await?;
        if is_moo.is_none() {
            let probe = Request::Run {
                world: self.world.into(),
                command: HARMLESS_COMMAND.into(),
                timeout_ms: Some(POLL_TIMEOUT_MS),
                quiet: true,
            };
            // Only a MOO marks the output in the way that is tried on an unknown server.
            is_moo = match self.link.call::<Vec<Styled>>(probe).await {
                Ok(_) => Some(true),
                Err(ClientError::Refused(error))
                    if matches!(error.code, ErrorCode::Timeout | ErrorCode::Unsupported) =>
                {
                    self.is_moo().await?.filter(|is_moo| !is_moo)
                }
                Err(error) => return Err(error.into()),
            };
        }
        match is_moo {
            Some(true) => Ok(()),
            Some(false) => bail!("nothing was changed on {}: it is not a MOO", self.world),
            None => bail!("nothing was changed on {}: {NO_ANSWER}", self.world),
        }
    }

    async fn is_moo(&mut self) -> Result<Option<bool>> {
        let worlds: Vec<WorldInfo> = self.link.insist(Request::Worlds).await?;
        Ok(worlds.iter().find(|it| same_name(&it.world, self.world)).and_then(|it| it.is_moo))
    }

    async fn send(&mut self, step: &Step) -> Result<Reply, ClientError> {
        let request = Request::Run {
            world: self.world.into(),
            command: step.command.clone(),
            timeout_ms: Some(if step.waits { POLL_TIMEOUT_MS } else { STEP_TIMEOUT_MS }),
            quiet: true,
        };
        let output: Vec<Styled> = self.link.call(request).await?;
        let output: Vec<_> = output.into_iter().map(|line| line.text).collect();
        Ok(Verdict::find(&output).ok_or(output))
    }

    pub async fn perform(&mut self, step: &Step) -> Result<()> {
        self.repeat_until_done(step).await.with_context(|| format!("could not {}", step.purpose))
    }

    async fn repeat_until_done(&mut self, step: &Step) -> Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            match self.send(step).await {
                Ok(Ok(Verdict::Done(result))) if step.waits && result == "busy" => {}
                Ok(Ok(Verdict::Done(_))) => return Ok(()),
                Ok(Ok(Verdict::Failed(cause))) => bail!(cause),
                Ok(Err(output)) => bail!("the server gave no result; {}", quote_output(&output)),
                Err(ClientError::Refused(error))
                    if step.waits && error.code == ErrorCode::Timeout => {}
                Err(error) => return Err(error.into()),
            }
            sleep(POLL_PAUSE).await;
        }
        bail!("the server is still busy after {} seconds", PATIENCE.as_secs())
    }
}

fn quote_output(output: &[String]) -> String {
    match &output[..output.len().min(QUOTED_LINES)] {
        [] => "it printed nothing".into(),
        lines => format!("it printed:\n  {}", lines.join("\n  ")),
    }
}
