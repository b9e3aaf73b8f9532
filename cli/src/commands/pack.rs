//! Packs of routes and sounds, and the groups that switch routes and timers on and off.

use std::path::Path;

use anyhow::{Context as _, Result};
use clap::{Args, Subcommand, ValueEnum};
use moomux_daemon::commands::route_arguments::describe;
use moomux_shared::{Group, Pack, Request, real_path};

use super::{World, examples};
use crate::context::Context;
use crate::output::warn;
use crate::prompt::Consent;

/// Add a folder of routes and sounds to a world
#[derive(Args)]
#[command(after_help = examples(&["pack list", "pack add lambda chimes"]))]
pub struct Packs {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// List a world's packs, or those that come with moomux
    #[command(after_help = examples(&["pack list", "pack list lambda"]))]
    List {
        /// A world's name
        world: Option<String>,
    },
    /// Show a pack's routes, and all that it would send
    #[command(after_help = examples(&["pack show cosmic-rage"]))]
    Show(Source),
    /// Add a pack, or read it afresh; if it sends anything, this lists that and asks
    #[command(after_help = examples(&["pack add lambda chimes", "pack add lambda ./lighthouse"]))]
    Add {
        #[command(flatten)]
        world: World,
        #[command(flatten)]
        source: Source,
        /// Add it without leave to send anything
        #[arg(long, conflicts_with = "yes")]
        no_send: bool,
        #[command(flatten)]
        consent: Consent,
    },
    /// Take a pack from a world; its folder stays
    #[command(after_help = examples(&["pack remove lambda chimes"]))]
    Remove {
        #[command(flatten)]
        world: World,
        /// Its name in `pack list`
        pack: String,
    },
}

#[derive(Args)]
struct Source {
    /// A folder, or the name of a pack that comes with moomux
    #[arg(value_name = "PACK", value_hint = clap::ValueHint::DirPath)]
    pack: String,
}

impl Source {
    /// The daemon's own folder is not this one, so it gets a whole path. A bare name that is
    /// both a shipped pack's and a folder's means the shipped one.
    async fn resolve(self, context: &mut Context) -> Result<String> {
        let shipped: Vec<Pack> = context.call(Request::Packs { world: None }).await?;
        if shipped.iter().any(|pack| pack.name == self.pack) || !Path::new(&self.pack).exists() {
            return Ok(self.pack);
        }
        let folder = real_path(&self.pack)?.into_os_string().into_string();
        folder.ok().context("the folder's path is not UTF-8, so the config cannot hold it")
    }
}

fn indented(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().map(|line| format!("\n  {line}")).collect()
}

fn what_it_sends(pack: &Pack) -> String {
    match &pack.sends[..] {
        [] => format!("{} sends nothing.", pack.name),
        sends => format!("{} would send, as you:{}", pack.name, indented(sends.to_vec())),
    }
}

fn sending(pack: &Pack) -> String {
    match pack.sends.len() {
        0 => "nothing".into(),
        all => format!("{} of {all} allowed", pack.may_send.len()),
    }
}

impl Packs {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        match self.action {
            Action::List { world } => {
                let packs: Vec<Pack> = context.call(Request::Packs { world }).await?;
                let cells = |it: &Pack| [it.name.clone(), sending(it), it.description.clone()];
                let none = "no packs yet; `moomux pack list` shows those that come with moomux";
                context.out.list(&packs, ["PACK", "SENDS", "DESCRIPTION"], cells, none)
            }
            Action::Show(source) => {
                let source = source.resolve(context).await?;
                let pack: Pack = context.call(Request::InspectPack { source }).await?;
                pack.warnings.iter().for_each(warn);
                let (routes, sends) =
                    (indented(pack.routes.iter().map(describe)), what_it_sends(&pack));
                let text = format!("{}\nRoutes:{routes}\n{sends}", pack.description);
                context.out.report(&pack, text.trim_start())
            }
            Action::Add { world, source, no_send, consent } => {
                // An unknown world is better heard of before the question.
                context.request(Request::Packs { world: Some(world.name.clone()) }).await?;
                let source = source.resolve(context).await?;
                let pack: Pack =
                    context.call(Request::InspectPack { source: source.clone() }).await?;
                pack.warnings.iter().for_each(warn);
                let may_send = if no_send { Vec::new() } else { pack.sends.clone() };
                if !may_send.is_empty() {
                    eprintln!("{}", what_it_sends(&pack));
                    consent.require(&format!(
                        "let {} send those lines to {}",
                        pack.name, world.name
                    ))?;
                }
                context.request(Request::AddPack { world: world.name, source, may_send }).await?;
                context
                    .out
                    .hint(format_args!("{} is added; it applies to lines from now on", pack.name))
            }
            Action::Remove { world, pack: name } => {
                context.request(Request::RemovePack { world: world.name, name }).await?;
                context.out.hint("the pack is removed; its folder is still there")
            }
        }
    }
}

/// List a world's groups of routes and timers, or switch one on or off
#[derive(Args)]
#[command(after_help = examples(&["group lambda", "group lambda house off"]))]
pub struct Groups {
    #[command(flatten)]
    world: World,
    /// A group, or a pack; `sending` is all that routes send
    #[arg(requires = "switch")]
    group: Option<String>,
    /// Whether its routes and timers apply
    #[arg(value_name = "ON|OFF")]
    switch: Option<Switch>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Switch {
    On,
    Off,
}

impl Groups {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let world = self.world.name;
        let request = match self.group {
            Some(name) => Request::SetGroup { world, name, on: self.switch == Some(Switch::On) },
            None => Request::Groups { world },
        };
        let groups: Vec<Group> = context.call(request).await?;
        let cells = |it: &Group| [it.name.clone(), if it.on { "on" } else { "off" }.into()];
        context.out.list(&groups, ["GROUP", "STATE"], cells, "no route or timer has a group")
    }
}
