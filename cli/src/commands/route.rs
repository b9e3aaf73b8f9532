//! The rules that sort a world's lines into screens.

use anyhow::Result;
use clap::{ArgGroup, Args, Subcommand};
use moomux_shared::{Lines, Request, Route};
use serde::Serialize;

use super::{World, examples};
use crate::context::Context;
use crate::history::Layout;
use crate::output::warn;

pub const DEFAULT_HIGHLIGHT: &str = "bold yellow";

/// Sort lines into screens, or hide, highlight or announce them
#[derive(Args)]
#[command(after_help = examples(&[r"route add lambda '^\[(\w+)\] ' --screen '$1'", "route list lambda"]))]
pub struct Routes {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Add a route to the config
    #[command(group = ArgGroup::new("effect").args(["screen", "hide", "highlight", "alert"]).required(true).multiple(true))]
    #[command(after_help = examples(&[
        r"route add lambda '^\[Public\] ' --screen public --send-prefix 'pub '",
        "route add lambda 'has connected' --highlight 'bold cyan'",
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

#[derive(Args)]
pub struct Rule {
    /// A regular expression, tried on each line of main without its colour
    #[arg(value_name = "MATCH")]
    pattern: String,
    /// Move the line to this screen; $1 and ${name} stand for capture groups
    #[arg(long, value_name = "NAME")]
    screen: Option<String>,
    /// Leave the line in main as well
    #[arg(long, requires = "screen")]
    copy: bool,
    /// Hide the line; it is still stored, and `search` finds it
    #[arg(long)]
    hide: bool,
    /// Show the matched text in a style, by default 'bold yellow'
    #[arg(long, value_name = "STYLE", num_args = 0..=1, default_missing_value = DEFAULT_HIGHLIGHT)]
    highlight: Option<String>,
    /// Raise an alert
    #[arg(long)]
    alert: bool,
    /// Put this before what is typed in the screen
    #[arg(long, value_name = "TEXT", requires = "screen", allow_hyphen_values = true)]
    send_prefix: Option<String>,
    /// Also take the following lines, up to one that matches this
    #[arg(long, value_name = "MATCH", allow_hyphen_values = true)]
    until: Option<String>,
    /// The most lines that such a block takes
    #[arg(long, value_name = "N", requires = "until")]
    max_lines: Option<u32>,
}

impl Rule {
    /// A channel's `[tag]`, copied as it is, is a set of letters and catches nearly every line.
    pub fn caution(&self) -> Option<String> {
        let (tag, _) = self.pattern.trim_start_matches('^').strip_prefix('[')?.split_once(']')?;
        (tag.len() > 2 && tag.chars().all(char::is_alphabetic)).then(|| {
            format!(r"[{tag}] matches any one of those letters; for the text, write \[{tag}\]")
        })
    }
}

impl From<Rule> for Route {
    fn from(rule: Rule) -> Self {
        let mut route = Self::default();
        (route.pattern, route.screen, route.copy) = (rule.pattern, rule.screen, rule.copy);
        (route.hide, route.highlight, route.alert) = (rule.hide, rule.highlight, rule.alert);
        (route.send_prefix, route.until) = (rule.send_prefix, rule.until);
        route.max_lines = rule.max_lines;
        route
    }
}

#[derive(Serialize)]
struct Numbered {
    number: u32,
    #[serde(flatten)]
    route: Route,
}

impl Routes {
    pub async fn run(self, context: &mut Context) -> Result<()> {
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

/// The arguments of `route add` that would make this route.
pub fn describe(route: &Route) -> String {
    let max_lines = route.max_lines.map(|count| count.to_string());
    let values = [
        ("--screen", &route.screen),
        ("--highlight", &route.highlight),
        ("--send-prefix", &route.send_prefix),
        ("--until", &route.until),
        ("--max-lines", &max_lines),
    ];
    let values = values.into_iter().filter_map(|(name, value)| Some([name, value.as_deref()?]));
    let flags = [("--copy", route.copy), ("--hide", route.hide), ("--alert", route.alert)];
    let flags = flags.into_iter().filter_map(|(name, set)| set.then_some(name));
    shell_words::join([route.pattern.as_str()].into_iter().chain(values.flatten()).chain(flags))
}
