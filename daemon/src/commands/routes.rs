//! Listing, adding, trying and removing a world's routes, and switching their groups.

use clap::Parser;
use moomux_shared::{Group, Lines, Request, Route, Style};

use super::context::{Context, Ran, Refusal, list, say};
use super::route_arguments::{DEFAULT_HIGHLIGHT, Rule, describe};
use super::{Reach, words};
use crate::refusal::invalid;

const TEST_LINES: u32 = 20;

#[derive(Parser)]
enum Command {
    /// List this world's routes
    List,
    /// Add a route
    Add(Box<Rule>),
    /// Show what a route would have caught
    Test(Box<Rule>),
    /// Remove a route, by its number in the list
    Remove { number: u32 },
}

pub async fn route(context: &Context<'_>, arguments: &str) -> Ran {
    let world = context.world()?;
    let is_bare = arguments.trim().is_empty();
    let command = if is_bare { Command::List } else { context.parse("route", arguments)? };
    if matches!(&command, Command::Add(rule) if rule.names_file()) && context.reach < Reach::Local {
        return Err(invalid("A route with a sound can only be added where moomux runs.").into());
    }
    if let Command::Add(rule) | Command::Test(rule) = &command
        && let Some(probe) = rule.probe(&world)
    {
        context.call_recent::<Vec<Group>>(probe).await?;
    }
    match command {
        Command::List => {
            let routes: Vec<Route> = context.call(Request::Routes { world }).await?;
            let lines =
                routes.iter().zip(1..).map(|(it, number)| format!("{number}. {}", describe(it)));
            let help = context.spelt("route add --help");
            Ok(list(
                "Routes",
                lines,
                &format!("This world has no routes; {help} shows how to add one."),
            ))
        }
        Command::Add(rule) => {
            let caution = rule.caution().map(|caution| format!(" But {caution}"));
            let done = format!("Route added.{}", caution.unwrap_or_default());
            context.request_and_say(Request::AddRoute { world, route: (*rule).into() }, done).await
        }
        Command::Test(rule) => {
            let request =
                Request::TestRoute { world, route: (*rule).into(), limit: Some(TEST_LINES) };
            let caught: Lines = context.call(request).await?;
            let lines = caught.lines.iter().map(|line| format!("{}: {}", line.screen, line.text));
            Ok(list("It would have caught", lines, "It would have caught no stored line."))
        }
        Command::Remove { number } => {
            context.request_and_say(Request::RemoveRoute { world, number }, "Route removed.").await
        }
    }
}

pub async fn group(context: &Context<'_>, arguments: &str) -> Ran {
    let world = context.world()?;
    let state = |on| if on { "on" } else { "off" };
    match arguments.split_whitespace().collect::<Vec<_>>()[..] {
        [] => {
            let groups: Vec<Group> = context.call_recent(Request::Groups { world }).await?;
            let lines = groups.iter().map(|group| format!("{}: {}", group.name, state(group.on)));
            Ok(list("Groups", lines, "No route or timer of this world has a group."))
        }
        [name, word @ ("on" | "off")] => {
            let request = Request::SetGroup { world, name: name.into(), on: word == "on" };
            context.call_recent::<Vec<Group>>(request).await?;
            Ok(say(format!("The group {name} is {word}.")))
        }
        _ => Err(Refusal::Usage),
    }
}

pub async fn hilite(context: &Context<'_>, arguments: &str) -> Ran {
    let words = words::split(arguments).map_err(invalid)?;
    let Some((pattern, style)) = words.split_first() else { return route(context, "").await };
    let style = if style.is_empty() { DEFAULT_HIGHLIGHT.into() } else { style.join(" ") };
    if let Err(cause) = style.parse::<Style>() {
        return Err(
            invalid(format!("{cause}. Put quotes around a pattern that has spaces.")).into()
        );
    }
    let lists = context.spelt("route");
    let done = format!("{pattern} is {style} from now on; {lists} lists and removes such rules.");
    let mut route = Route::default();
    (route.pattern, route.highlight) = (pattern.clone(), Some(style));
    context.request_and_say(Request::AddRoute { world: context.world()?, route }, done).await
}
