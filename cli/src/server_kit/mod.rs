//! `moomux server-kit`: puts the MOO code in `moo/` on a server, over a wizard's connection.

mod connection;
mod script;
mod source;

use anyhow::{Context as _, Result};
use clap::{Args, Subcommand};
use moomux_shared::VERSION;
use serde_json::json;

use self::connection::{Connection, Presence};
use self::script::Stage;
use crate::common_args::{World, examples};
use crate::context::Context;
use crate::output::Output;
use crate::prompt::Consent;

/// Give a MOO screens, a userlist, pages and questions (for wizards)
#[derive(Args)]
#[command(after_help = examples(&["server-kit install lambda"]))]
pub struct ServerKit {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Install or upgrade the kit on a world where you are connected as a wizard
    #[command(after_help = examples(&["server-kit install lambda"]))]
    Install(Change),
    /// Remove the kit and restore the core
    #[command(after_help = examples(&["server-kit uninstall lambda --yes"]))]
    Uninstall(Change),
    /// Print the commands that `install` sends, for review
    #[command(after_help = examples(&["server-kit print", "server-kit print --source"]))]
    Print {
        /// Print those of `uninstall` instead
        #[arg(long)]
        uninstall: bool,
        /// Print the kit's objects as readable source instead
        #[arg(long, conflicts_with = "uninstall")]
        source: bool,
    },
}

#[derive(Args)]
pub struct Change {
    #[command(flatten)]
    world: World,
    #[command(flatten)]
    consent: Consent,
}

impl ServerKit {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        match self.command {
            Command::Install(change) => change.install(context).await,
            Command::Uninstall(change) => change.uninstall(context).await,
            Command::Print { source: true, .. } => print_source(&mut context.out),
            Command::Print { uninstall, .. } => print_script(&mut context.out, uninstall),
        }
    }
}

impl Change {
    async fn install(&self, context: &mut Context) -> Result<()> {
        let (world, objects) = (&self.world.name, source::objects()?);
        let mut connection = Connection { link: context.link().await?, world };
        let action = match connection.survey(&script::survey(&objects)).await? {
            Presence::Absent => format!("install the server kit {VERSION} on {world}"),
            Presence::Partial => format!("finish installing the server kit {VERSION} on {world}"),
            Presence::Release(old) => {
                format!("replace the server kit {old} on {world} with {VERSION}")
            }
        };
        let stages = script::install(&objects, VERSION);
        self.agree(&mut context.out, &action, &stages)?;
        apply(&mut connection, &mut context.out, &stages).await.with_context(|| {
            format!(
                "the kit is only partly installed (`moomux server-kit install {world}` carries on, \
                 and `uninstall` takes it back)"
            )
        })?;
        context.out.report(
            &json!({"world": world, "installed": VERSION}),
            format!("Installed. Players on {world} can try it with `@addfeature chat`."),
        )
    }

    async fn uninstall(&self, context: &mut Context) -> Result<()> {
        let (world, objects) = (&self.world.name, source::objects()?);
        let mut connection = Connection { link: context.link().await?, world };
        let outcome = json!({"world": world, "installed": null});
        if connection.survey(&script::survey(&[])).await? == Presence::Absent {
            return context.out.report(&outcome, format!("The server kit is not on {world}."));
        }
        let stages = script::uninstall(&objects);
        self.agree(&mut context.out, &format!("remove the server kit from {world}"), &stages)?;
        apply(&mut connection, &mut context.out, &stages).await.with_context(|| {
            format!(
                "the kit is only partly removed (`moomux server-kit uninstall {world}` carries on)"
            )
        })?;
        context.out.report(&outcome, format!("Removed the server kit from {world}."))
    }

    fn agree(&self, out: &mut Output, action: &str, stages: &[Stage]) -> Result<()> {
        let changes: Vec<_> = stages.iter().map(|stage| stage.change.as_str()).collect();
        let plan = format!("To {action}:\n  - {}", changes.join("\n  - "));
        out.report(&json!({"changes": changes}), plan)?;
        out.flush()?;
        self.consent.require(action)
    }
}

async fn apply(connection: &mut Connection<'_>, out: &mut Output, stages: &[Stage]) -> Result<()> {
    let total = stages.len();
    for (number, Stage { change, steps }) in (1..).zip(stages) {
        let progress = json!({"stage": number, "stages": total, "change": change});
        // A reader that has gone away must not leave the core half changed.
        let _ = out.report(&progress, format!("[{number}/{total}] {change}")).and(out.flush());
        for step in steps {
            connection.perform(step).await?;
        }
    }
    Ok(())
}

fn print_script(out: &mut Output, uninstall: bool) -> Result<()> {
    let objects = source::objects()?;
    let (survey, stages) = if uninstall {
        (script::survey(&[]), script::uninstall(&objects))
    } else {
        (script::survey(&objects), script::install(&objects, VERSION))
    };
    [survey].into_iter().chain(stages.into_iter().flat_map(|stage| stage.steps)).try_for_each(
        |script::Step { purpose, command, .. }| {
            let record = json!({"purpose": purpose, "command": command});
            out.report(&record, format!("// {purpose}\n{command}"))
        },
    )
}

fn print_source(out: &mut Output) -> Result<()> {
    source::FILES.iter().try_for_each(|(name, text)| {
        out.report(&json!({"file": name, "text": text}), format!("// ===== {name}\n{text}"))
    })
}
