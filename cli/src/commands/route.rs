//! The rules that sort a world's lines into screens, and act on them.

use anyhow::Result;
use clap::{ArgGroup, Args, Subcommand};
use moomux_daemon::commands::route_arguments::{Rule, describe};
use moomux_shared::{Lines, Request, Route};
use serde::Serialize;

use super::{World, examples};
use crate::context::Context;
use crate::history::Layout;
use crate::output::warn;

/// Sort, hide or highlight lines, or answer them with a command or a sound
#[derive(Args)]
#[command(after_help = examples(&[r"route add lambda '^\[(\w+)\] ' --screen '$1'", "route list lambda"]))]
pub struct Routes {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Add a route to the config
    #[command(group = ArgGroup::new("effect").args(["screen", "hide", "highlight", "alert", "send", "replace", "status", "sound", "stop"]).required(true).multiple(true))]
    #[command(after_help = examples(&[
        r"route add lambda '^\[Public\] ' --screen public --send-prefix 'pub '",
        "route add lambda 'has connected' --highlight 'bold cyan'",
        r"route add lambda '^(\w+) knocks' --send 'open door for $1' --sound knock.ogg",
    ]))]
    Add {
        #[command(flatten)]
        world: World,
        #[command(flatten)]
        rule: Rule,
    },
    /// List a world's routes, in the order they are tried
    #[command(after_help = examples(&["route list lambda"]))]
    List(World),
    /// Remove a route
    #[command(after_help = examples(&["route remove lambda 2"]))]
    Remove {
        #[command(flatten)]
        world: World,
        /// Its number in `route list`
        number: u32,
    },
    /// Show what a route would have caught in the stored history, and change nothing
    #[command(after_help = examples(&[r"route test lambda '^\[(\w+)\] ' --screen '$1'"]))]
    Test {
        #[command(flatten)]
        world: World,
        #[command(flatten)]
        rule: Rule,
        /// At most the last N lines
        #[arg(short = 'n', long, value_name = "N", default_value_t = 100)]
        lines: u32,
    },
}

#[derive(Serialize)]
struct Numbered {
    number: u32,
    #[serde(flatten)]
    route: Route,
}

impl Routes {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        if let Action::Add { world, rule } | Action::Test { world, rule, .. } = &self.action
            && let Some(probe) = rule.probe(&world.name)
        {
            context.request(probe).await?;
        }
        match self.action {
            Action::Add { world, rule } => {
                rule.caution().iter().for_each(warn);
                let (world, route) = (world.name, rule.into());
                context.request(Request::AddRoute { world, route }).await?;
                context.out.hint("the route is added; it applies to lines from now on")
            }
            Action::Remove { world, number } => {
                context.request(Request::RemoveRoute { world: world.name, number }).await?;
                context.out.hint(format_args!("route {number} is removed; later ones move up"))
            }
            Action::List(world) => {
                let routes: Vec<Route> =
                    context.call(Request::Routes { world: world.name }).await?;
                let routes: Vec<_> =
                    (1..).zip(routes).map(|(number, route)| Numbered { number, route }).collect();
                let cells =
                    |Numbered { number, route }: &Numbered| [number.to_string(), describe(route)];
                let none = "no routes yet; see `moomux route add --help`";
                context.out.list(&routes, ["NUMBER", "ROUTE"], cells, none)
            }
            Action::Test { world, rule, lines } => {
                let (world, route) = (world.name, rule.into());
                let request = Request::TestRoute { world, route, limit: Some(lines) };
                let caught: Lines = context.call(request).await?;
                if caught.lines.is_empty() {
                    return context.out.hint("it would have caught nothing");
                }
                Layout::of(&context.out, true).print(&mut context.out, &caught.lines)
            }
        }
    }
}
