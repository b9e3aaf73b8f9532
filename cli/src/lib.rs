//! The `moomux` program: the commands, the attached front ends, and the start of each daemon role.

mod args;
mod attach;
mod backdrop;
mod code;
mod commands;
mod common_args;
mod completion;
mod context;
mod daemon_link;
mod diff;
mod follower;
mod history;
mod local;
mod lsp;
mod output;
mod platform;
mod progress;
mod prompt;
mod server_kit;

use std::io;
use std::process::ExitCode;

use anyhow::Result;
use clap::CommandFactory;
use moomux_shared::Paths;

use crate::args::{Cli, Mode, Role};
use crate::context::Context;

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    let result = play_inner_role().unwrap_or_else(|| {
        platform::terminal::enable_escapes();
        completion::answer_shell(Cli::command);
        run(Cli::parse_checked())
    });
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::warn(format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

/// The roles that only moomux itself asks for. They skip the parser, whose code would stay in
/// their memory for months.
fn play_inner_role() -> Option<Result<()>> {
    let args: Vec<_> = std::env::args_os().skip(1).take(4).collect();
    let args: Vec<_> = args.iter().map(|arg| arg.to_str()).collect::<Option<_>>()?;
    let paths = || anyhow::Ok(Paths::from_env()?);
    Some(match args[..] {
        ["daemon-worker"] => play(Role::DaemonWorker),
        ["daemon-trial"] => paths().and_then(moomux_daemon::run_trial),
        ["daemon", "--detached"] => play(Role::Daemon { detached: true }),
        ["daemon", "--adopt", daemon] => {
            let daemon = daemon.parse().ok()?;
            paths().and_then(|paths| moomux_daemon::run_renewed_keeper(paths, daemon))
        }
        _ => return None,
    })
}

fn run(cli: Cli) -> Result<()> {
    let command = match cli.mode {
        Some(Mode::Role(role)) => return play(role),
        Some(Mode::Command(command)) => *command,
        None => commands::Command::Attach(cli.attach.into()),
    };
    let mut context = Context::new(cli.global, Cli::command)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(command.run(&mut context));
    // A read of standard input, or a download, may still block a thread.
    runtime.shutdown_background();
    let flushed = context.out.flush();
    result.and(flushed)
}

/// Each role makes its own runtime.
fn play(role: Role) -> Result<()> {
    match role {
        Role::Daemon { detached } => moomux_daemon::run_keeper(Paths::from_env()?, detached),
        Role::DaemonWorker => moomux_daemon::run_daemon(Paths::from_env()?),
        Role::DemoServer => moomux_daemon::run_demo(),
    }
}

/// A broken socket is `ClientError::Closed`, so this can only be standard output.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
