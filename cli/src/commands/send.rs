//! Saying things to a world.

use std::io::{self, BufRead};
use std::time::Duration;

use anyhow::{Context as _, Result};
use clap::Args;
use moomux_shared::{Request, ScreenInfo, ScreenName, Styled};

use super::{Screen, World, examples};
use crate::context::Context;

/// Send one line, or each line of standard input, exactly as given
#[derive(Args)]
#[command(after_help = examples(&["send lambda say hello", "send lambda/@Bo see you", "send lambda < commands.txt"]))]
pub struct Send {
    #[command(flatten)]
    screen: Screen,
    /// The words of the line. From the first on, none is taken for an option
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    text: Vec<String>,
}

impl Send {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let ScreenName { world, screen } = self.screen.name;
        let send = |text| Request::Send { world: world.clone(), screen: screen.clone(), text };
        if !self.text.is_empty() {
            return context.request(send(self.text.join(" "))).await;
        }
        let mut link = context.link().await?;
        for (index, line) in io::stdin().lock().lines().enumerate() {
            let stopped = || format!("stopped at line {} of standard input", index + 1);
            let mut line = line.with_context(stopped)?;
            if index == 0 && line.starts_with('\u{feff}') {
                line.remove(0);
            }
            link.request(send(line)).await.with_context(stopped)?;
        }
        Ok(())
    }
}

/// Page a player
#[derive(Args)]
#[command(after_help = examples(&["page lambda Bo are you there"]))]
pub struct Page {
    #[command(flatten)]
    world: World,
    /// A player's name or number
    who: String,
    /// The words of the page. From the first on, none is taken for an option
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true)]
    text: Vec<String>,
}

impl Page {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let (world, who, text) = (self.world.name, self.who, self.text.join(" "));
        let screen: ScreenInfo = context.call(Request::Page { world, who, text }).await?;
        if context.out.json { context.out.record(&screen) } else { Ok(()) }
    }
}

/// Send one command and print just its output
#[derive(Args)]
#[command(after_help = examples(&["run lambda look", "run lambda ';1 + 1' --quiet", "run lambda -- @edit-options -local"]))]
pub struct Run {
    #[command(flatten)]
    world: World,
    /// The words of the command. Put -- before them if one begins with a hyphen
    #[arg(required = true, allow_negative_numbers = true)]
    command: Vec<String>,
    /// How long to wait for the output
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Keep the command and its output off the screens
    #[arg(long)]
    quiet: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("write a number of seconds above 0")
}

impl Run {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let request = Request::Run {
            world: self.world.name,
            command: self.command.join(" "),
            timeout_ms: self.timeout.map(|limit| limit.as_millis().try_into().unwrap_or(u32::MAX)),
            quiet: self.quiet,
        };
        let output: Vec<Styled> = context.call(request).await?;
        print_output(context, &output)
    }
}

pub fn print_output(context: &mut Context, lines: &[Styled]) -> Result<()> {
    let out = &mut context.out;
    lines.iter().try_for_each(|line| match (out.json, out.color) {
        (true, _) => out.record(line),
        (_, true) => out.line(crate::backdrop::for_stdout(&line.text, &line.styles)),
        _ => out.line(&line.text),
    })
}
