//! `moomux service`, which puts the daemon under the system's service manager.

use anyhow::Result;
use clap::{Args, Subcommand};
use moomux_shared::{Request, Status, Target};
use serde_json::json;

use super::examples;
use crate::context::{Context, is_news, program};
use crate::daemon_link::Link;
use crate::output::warn;
use crate::platform::service::{content, file, install, logout, uninstall};

/// Run the daemon as a user service, so that it outlives a logout and starts at boot
#[derive(Args)]
#[command(after_help = examples(&["service install"]))]
pub struct Service {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Write and enable a systemd user unit, a launchd agent on macOS, or a Startup script on Windows
    #[command(after_help = examples(&["service install", "service install --print"]))]
    Install {
        /// Print the file, and change nothing
        #[arg(long)]
        print: bool,
    },
    /// Disable and remove it; a daemon that runs goes on running
    #[command(after_help = examples(&["service uninstall"]))]
    Uninstall,
}

impl Service {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let paths = context.local_paths("service")?;
        let file = file()?;
        let (installed, text) = match self.action {
            Action::Install { print: true } => {
                let text = content(paths, &program()?)?;
                return context.out.report(&json!({ "path": file, "text": text }), text.trim_end());
            }
            Action::Install { print: false } => (true, install(paths, &program()?, &file)?),
            Action::Uninstall => (false, uninstall(paths, &file)?),
        };
        context.out.report(&json!({ "path": file, "installed": installed }), text)
    }
}

/// Warns that logging out would end the daemon, the first time only.
pub async fn warn_of_logout(context: &Context, link: &mut Link) -> Result<()> {
    if matches!(context.target, Target::Local { .. })
        && let Some(remedy) =
            logout::remedy(link.insist::<Status>(Request::Status).await?.keeper_pid)
        && is_news("logout", remedy)
    {
        warn(format_args!(
            "logging out will end the daemon and its connections; to keep them, {remedy}"
        ));
    }
    Ok(())
}
