//! `moomux code`: a world's objects as a folder of files.
//!
//! The daemon only carries programs to the server. The comparing and all files are this side's,
//! so it works through `--via`.

mod compare;
pub mod folder;
pub mod index;
mod literal;
mod manifest;
mod merge;
pub mod model;
mod names;
mod pull;
mod push;
pub mod server;
mod show;
mod workspace;

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Subcommand, ValueHint};
use serde_json::json;

use self::index::Index;
use self::server::{Server, Wanted};
use self::workspace::{Selection, Workspace};
use crate::common_args::{World, examples};
use crate::context::Context;

/// Work on a MOO's objects as a folder of files (for programmers)
#[derive(Args)]
#[command(after_help = examples(&["code pull lambda", "code status", "code push"]))]
pub struct Code {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List your objects, or an object's verbs and properties
    #[command(after_help = examples(&["code ls lambda", "code ls lambda '$string_utils'"]))]
    Ls {
        #[command(flatten)]
        world: World,
        /// Such as '#20', '$string_utils' or lamp
        #[arg(value_parser = NonEmptyStringValueParser::new())]
        object: Option<String>,
    },
    /// Fetch objects into a folder, or refresh those that it has
    #[command(after_help = examples(&["code pull lambda", "code pull lambda '#20' lamp --dir moo", "code pull"]))]
    Pull(pull::Pull),
    /// List what has changed here and on the server since the last pull
    #[command(after_help = examples(&["code status"]))]
    Status(Scope),
    /// Show those changes line by line
    #[command(after_help = examples(&["code diff", "code diff 50-lamp/rub.moo"]))]
    Diff(Scope),
    /// Upload what has changed here
    #[command(after_help = examples(&["code push", "code push 50-lamp/rub.moo --force"]))]
    Push(push::Push),
    /// Read your objects and those with a $name, for the language server
    #[command(after_help = examples(&["code index lambda"]))]
    Index(World),
}

#[derive(Args)]
struct Dir {
    /// The folder; by default, the one that you are in
    #[arg(long = "dir", value_name = "DIR", value_hint = ValueHint::DirPath)]
    path: Option<PathBuf>,
}

#[derive(Args)]
struct Scope {
    /// Only these files, or these objects' folders
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    dir: Dir,
}

impl Scope {
    async fn open(&self, context: &Context) -> Result<(Workspace, Selection)> {
        let folder = workspace::locate(self.dir.path.as_deref(), &self.paths)?;
        Ok((Workspace::open(context, folder).await?, Selection::new(&self.paths)))
    }
}

impl Code {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        match self.command {
            Command::Ls { world, object } => {
                let server = &mut Server::new(context.link().await?, &world.name);
                match object {
                    Some(name) => show::members(server, name, &mut context.out).await,
                    None => show::objects(server, &mut context.out).await,
                }
            }
            Command::Pull(pull) => pull.run(context).await,
            Command::Status(scope) => show::status(&scope, context).await,
            Command::Diff(scope) => show::diff(&scope, context).await,
            Command::Push(push) => push.run(context).await,
            Command::Index(world) => index(&world.name, context).await,
        }
    }
}

async fn index(world: &str, context: &mut Context) -> Result<()> {
    let server = &mut Server::new(context.link().await?, world);
    let (globals, index) = (server.globals().await?, Index::of(world)?);
    index.set_globals(&globals)?;
    let owned = server.find(Wanted::Owned).await?.into_iter().map(|found| found.id);
    let mut ids: Vec<_> =
        owned.chain(globals.names.into_values()).chain([model::ObjectId(0)]).collect();
    ids.sort();
    ids.dedup();
    let objects = index.refresh(server, &ids).await?;
    let count =
        objects.len() + index.refresh(server, &index.missing_ancestors(&objects)).await?.len();
    let record = json!({"world": world, "objects": count});
    context.out.report(&record, format_args!("Indexed {count} objects of {world}."))
}
