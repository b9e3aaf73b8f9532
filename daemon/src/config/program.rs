//! Runs a program that the config names: with no shell, and not for ever.

use std::process::Stdio;
use std::time::Duration;

use moomux_shared::printable;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::process::Command;
use tokio::time::timeout;

use super::file::expand_home;
use crate::platform::ProcessGroup;

const MAX_OUTPUT: usize = 64 << 10;
/// How long to read on after the exit, since an agent that it started may keep the pipes open.
const LINGER: Duration = Duration::from_millis(200);

/// The start of its standard output, or why it failed. The arguments are never quoted.
pub async fn run(argv: &[String], input: &[u8], limit: Duration) -> Result<Vec<u8>, String> {
    let (program, arguments) = argv.split_first().ok_or("the command is empty")?;
    let mut command = Command::new(expand_home(program));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut group = ProcessGroup::spawn(&mut command)
        .map_err(|error| format!("cannot run `{program}`: {error}"))?;
    let child = &mut group.leader;
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (mut output, mut complaint) = (Vec::new(), Vec::new());
    let feed = async {
        if let Some(mut stdin) = stdin {
            // A program is free not to read its input.
            let _ = stdin.write_all(input).await;
        }
    };
    let finish = async {
        let pipes =
            async { tokio::join!(feed, drain(stdout, &mut output), drain(stderr, &mut complaint)) };
        tokio::pin!(pipes);
        tokio::select! {
            _ = &mut pipes => child.wait().await,
            status = child.wait() => {
                let _ = timeout(LINGER, pipes).await;
                status
            }
        }
    };
    let status = timeout(limit, finish)
        .await
        .map_err(|_| format!("`{program}` was stopped after {} s", limit.as_secs()))?
        .map_err(|error| format!("cannot wait for `{program}`: {error}"))?;
    if status.success() {
        return Ok(output);
    }
    Err(match String::from_utf8_lossy(&complaint).trim().lines().next() {
        Some(said) => format!("`{program}` failed ({status}): {:.200}", printable(said)),
        None => format!("`{program}` failed ({status})"),
    })
}

async fn drain(pipe: Option<impl AsyncRead + Unpin>, kept: &mut Vec<u8>) {
    let Some(mut pipe) = pipe else { return };
    while let Ok(1..) = pipe.read_buf(kept).await {
        kept.truncate(MAX_OUTPUT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn shell(script: &str, seconds: u64) -> Result<Vec<u8>, String> {
        run(&["sh", "-c", script].map(String::from), b"in", Duration::from_secs(seconds)).await
    }

    #[tokio::test]
    async fn output_is_bounded_and_input_arrives() {
        let output = shell("cat; head -c 1000000 /dev/zero", 60).await.unwrap();
        assert_eq!((&output[..2], output.len()), (&b"in"[..], MAX_OUTPUT));
    }

    #[tokio::test]
    async fn a_failure_gives_the_complaint_and_no_argument() {
        let cause = shell("echo locked >&2; exit 3 # secret", 60).await.unwrap_err();
        assert_eq!(cause, "`sh` failed (exit status: 3): locked");
    }

    #[tokio::test]
    async fn a_program_is_stopped_at_its_limit() {
        assert_eq!(shell("sleep 600", 1).await.unwrap_err(), "`sh` was stopped after 1 s");
    }
}
