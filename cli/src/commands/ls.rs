//! The list of worlds.

use std::str::FromStr;

use anyhow::Result;
use clap::Args;
use moomux_shared::{ClientError, Request, Status, Time, WorldInfo, WorldState};

use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::warn;

/// List the worlds
#[derive(Args)]
#[command(after_help = examples(&["ls", "ls --format '{world}:{unread}/{alerts}'"]))]
pub struct Ls {
    /// One line for a status bar: TEMPLATE for each world with something unread
    ///
    /// It may hold {world}, {unread}, {alerts} and {state}. This never starts the daemon.
    #[arg(long, value_name = "TEMPLATE", num_args = 0..=1, conflicts_with = "json")]
    #[arg(default_missing_value = "{world}:{unread}")]
    format: Option<Template>,
    /// With --format, include the worlds with nothing unread
    #[arg(long, requires = "format")]
    all: bool,
}

impl Ls {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        if let Some(template) = self.format {
            let worlds: Vec<WorldInfo> = match Link::running(&context.target).await {
                Err(ClientError::NotRunning) => Vec::new(),
                link => link?.insist(Request::Worlds).await?,
            };
            let shown = worlds.iter().filter(|info| self.all || info.unread > 0);
            let parts: Vec<_> = shown.map(|info| template.fill(info)).collect();
            return context.out.line(parts.join(" "));
        }
        let mut link = context.link().await?;
        link.insist::<Status>(Request::Status).await?.warnings.iter().for_each(warn);
        let worlds: Vec<WorldInfo> = link.insist(Request::Worlds).await?;
        // Scripts count the columns, so only a terminal gets the dialect.
        let is_terminal = context.out.terminal;
        let address = |info: &WorldInfo| match info.dialect.as_ref().filter(|_| is_terminal) {
            Some(dialect) => format!("{} ({dialect})", info.address),
            None => info.address.clone(),
        };
        context.out.list(
            &worlds,
            ["WORLD", "STATE", "UNREAD", "ADDRESS", "STATUS"],
            |info| {
                let unread = unread(info.unread, info.alerts);
                [info.world.clone(), info.state.to_string(), unread, address(info), note(info)]
            },
            "no worlds yet; try `moomux demo` or `moomux connect HOST:PORT`",
        )
    }
}

/// The count, marked if a page or mention is among the lines.
pub fn unread(lines: u64, alerts: u64) -> String {
    format!("{lines}{}", if alerts > 0 { "!" } else { "" })
}

fn note(info: &WorldInfo) -> String {
    if info.state == WorldState::Connected {
        return info.reason.clone().or_else(|| info.status.clone()).unwrap_or_default();
    }
    let retry =
        info.retry_at.map(|at| format!("(next try in {} s)", at.since(Time::now()).as_secs()));
    info.reason.iter().cloned().chain(retry).collect::<Vec<_>>().join(" ")
}

/// None of its fields is a server's text, which a status bar or prompt might interpret.
#[derive(Clone)]
struct Template(String);

impl Template {
    fn fill(&self, info: &WorldInfo) -> String {
        self.0
            .replace("{unread}", &info.unread.to_string())
            .replace("{alerts}", &info.alerts.to_string())
            .replace("{state}", &info.state.to_string())
            .replace("{world}", &info.world)
    }
}

impl FromStr for Template {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let template = Self(text.into());
        let rest = template.fill(&WorldInfo::default());
        let mut names = rest.split('{').skip(1).filter_map(|part| Some(part.split_once('}')?.0));
        match names.find(|name| name.chars().all(char::is_alphabetic)) {
            Some(name) => {
                Err(format!("{{{name}}} is not {{world}}, {{unread}}, {{alerts}} or {{state}}"))
            }
            None => Ok(template),
        }
    }
}
