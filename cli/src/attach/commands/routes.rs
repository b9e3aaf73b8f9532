//! `/route`.

use clap::Parser;
use moomux_shared::{Lines, Request, Route, Style};

use super::{Outcome, parse, words};
use crate::attach::app::{App, Face};
use moomux_daemon::commands::route_arguments::{DEFAULT_HIGHLIGHT, Rule, describe};

const TEST_LINES: u32 = 20;

#[derive(Parser)]
enum Command {
    /// List this world's routes
    List,
    /// Add a route
    Add(Rule),
    /// Show what a route would have caught
    Test(Rule),
    /// Remove a route, by its number in the list
    Remove { number: u32 },
}

pub fn route<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let world = app.here()?.world;
    match if arguments.trim().is_empty() { Command::List } else { parse("/route", arguments)? } {
        Command::List => app.call(Request::Routes { world }, |app, routes: Vec<Route>| {
            let lines =
                routes.iter().zip(1..).map(|(it, number)| format!("{number}. {}", describe(it)));
            app.list(
                "Routes",
                lines,
                "This world has no routes; /route add --help shows how to add one.",
            );
        }),
        Command::Add(rule) => {
            let caution = rule.caution().map(|caution| format!(" But {caution}"));
            let done = format!("Route added.{}", caution.unwrap_or_default());
            app.send_and_say(Request::AddRoute { world, route: rule.into() }, done);
        }
        Command::Test(rule) => {
            let request = Request::TestRoute { world, route: rule.into(), limit: Some(TEST_LINES) };
            app.call(request, |app, caught: Lines| {
                let lines =
                    caught.lines.iter().map(|line| format!("{}: {}", line.screen, line.text));
                app.list("It would have caught", lines, "It would have caught no stored line.");
            });
        }
        Command::Remove { number } => {
            app.send_and_say(Request::RemoveRoute { world, number }, "Route removed.");
        }
    }
    Ok(())
}

pub fn hilite<F: Face>(app: &mut App<F>, arguments: &str) -> Outcome {
    let words = words::split(arguments)?;
    let Some((pattern, style)) = words.split_first() else { return route(app, "") };
    let style = if style.is_empty() { DEFAULT_HIGHLIGHT.into() } else { style.join(" ") };
    if let Err(cause) = style.parse::<Style>() {
        return Err(format!("{cause}. Put quotes around a pattern that has spaces.").into());
    }
    let done = format!("{pattern} is {style} from now on; /route lists and removes such rules.");
    let mut route = Route::default();
    (route.pattern, route.highlight) = (pattern.clone(), Some(style));
    app.send_and_say(Request::AddRoute { world: app.here()?.world, route }, done);
    Ok(())
}
