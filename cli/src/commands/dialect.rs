//! A world's dialect: its entries, and what they make of its history.

use anyhow::Result;
use clap::{Args, Subcommand};
use moomux_shared::{Reading, Request};
use serde_json::json;

use super::{World, examples};
use crate::context::Context;
use crate::output::printable_lines;

/// Show how a world's text is read, or try that on its history
#[derive(Args)]
#[command(after_help = examples(&["dialect show lambda", "dialect test lambda"]))]
pub struct Dialect {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Print the entries in force, in the form that the config takes
    #[command(after_help = examples(&["dialect show lambda"]))]
    Show(World),
    /// Show the latest stored lines that fit the dialect, and what was read from each
    #[command(after_help = examples(&["dialect test lambda", r"dialect test lambda page '^(?<from>\w+) tells you'"]))]
    Test {
        #[command(flatten)]
        world: World,
        /// Try just this entry
        entry: Option<String>,
        /// Try this pattern in the entry's place
        pattern: Option<String>,
        /// How many lines to show
        #[arg(short = 'n', long, value_name = "N", default_value_t = 20)]
        lines: u32,
    },
}

impl Dialect {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        match self.action {
            Action::Show(world) => {
                let text: String = context.call(Request::Dialect { world: world.name }).await?;
                context.out.report(&json!({"text": text}), printable_lines(&text).trim_end())
            }
            Action::Test { world, entry, pattern, lines } => {
                let (world, limit) = (world.name, Some(lines));
                let readings: Vec<Reading> =
                    context.call(Request::TestDialect { world, entry, pattern, limit }).await?;
                let cells = |reading: &Reading| {
                    let groups = reading.groups.iter().filter(|(name, _)| *name != "text");
                    let groups =
                        Vec::from_iter(groups.map(|(name, text)| format!("{name}={text}")));
                    [reading.entry.clone(), groups.join(" "), reading.line.text.clone()]
                };
                context.out.list(&readings, ["ENTRY", "READ", "LINE"], cells, "no stored line fits")
            }
        }
    }
}
