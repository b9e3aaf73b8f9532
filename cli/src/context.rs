//! What every command is given.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result, bail};
use clap::{Args, ColorChoice};
use moomux_shared::{Paths, Request, Response, Status, Target, VERSION, private_file};

use crate::daemon_link::Link;
use crate::output::{Output, warn};

#[derive(Args)]
#[command(next_help_heading = "Global options")]
pub struct Global {
    /// Print one JSON object a line
    #[arg(long, global = true)]
    pub json: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value_t)]
    pub color: ColorChoice,
    /// Use the daemon that COMMAND reaches, such as 'ssh host'
    #[arg(long, global = true, value_name = "COMMAND")]
    pub via: Option<String>,
}

pub struct Context {
    pub target: Target,
    pub out: Output,
    /// Builds the definition of the whole command line.
    pub command_line: fn() -> clap::Command,
}

impl Context {
    pub fn new(global: Global, command_line: fn() -> clap::Command) -> Result<Self> {
        let target = match global.via {
            Some(command) => Target::Via(command),
            None => local_target()?,
        };
        Ok(Self { target, out: Output::new(global.json, global.color), command_line })
    }

    /// Connects, starting the daemon if need be.
    pub async fn link(&self) -> Result<Link> {
        self.mention_upgrade(Link::start(&self.target).await?).await
    }

    /// [`Context::link`], which fails now if there is no such world, before anyone is asked anything.
    pub async fn link_to(&self, world: &str) -> Result<Link> {
        let mut link = self.link().await?;
        link.request(Request::Screens { world: world.into() }).await?;
        Ok(link)
    }

    /// Connects without starting a daemon.
    pub async fn running_link(&self) -> Result<Link> {
        self.mention_upgrade(Link::running(&self.target).await?).await
    }

    /// One request on a connection of its own.
    pub async fn call<T: TryFrom<Response>>(&self, request: Request) -> Result<T> {
        Ok(self.link().await?.call(request).await?)
    }

    /// [`Context::call`], where the reply says nothing.
    pub async fn request(&self, request: Request) -> Result<()> {
        self.link().await?.request(request).await?;
        Ok(())
    }

    /// This machine's paths, for a command that cannot work on another's.
    pub fn local_paths(&self, command: &str) -> Result<&Paths> {
        match &self.target {
            Target::Local { paths, .. } => Ok(paths),
            _ => bail!("`{command}` does not work with --via; run it on the other machine"),
        }
    }

    async fn mention_upgrade(&self, mut link: Link) -> Result<Link> {
        if link.greeting().is_older() {
            let Status { version, pid, .. } = link.call(Request::Status).await?;
            if is_news("upgrade", &format!("{VERSION} {version} {pid}")) {
                warn(format_args!(
                    "the daemon is version {version} and this program is {VERSION}; \
                     `moomux restart` upgrades it and keeps your connections"
                ));
            }
        }
        Ok(link)
    }
}

pub fn local_target() -> Result<Target> {
    Ok(Target::Local { paths: Paths::from_env()?, program: program()? })
}

pub fn program() -> Result<PathBuf> {
    moomux_shared::program().context("cannot find the moomux program")
}

/// Whether the user has yet to be told `fact` about `topic`. It is not news the next time.
pub fn is_news(topic: &str, fact: &str) -> bool {
    let Ok(paths) = Paths::from_env() else { return true };
    let record = paths.state().join(format!("told-{topic}"));
    if fs::read_to_string(&record).is_ok_and(|told| told == fact) {
        return false;
    }
    // If it cannot be recorded, the user merely hears it again.
    let _ = paths
        .create()
        .and_then(|()| private_file().write(true).truncate(true).open(record))
        .and_then(|mut file| file.write_all(fact.as_bytes()));
    true
}
