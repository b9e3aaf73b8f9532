//! Who is on, the server's menu, friends and the gag list.

use std::ops::Range;

use anyhow::{Context as _, Result};
use clap::{Args, ValueEnum};
use moomux_shared::{
    Field, MenuItem, PeopleList, Person, Request, Styled, Time, User, Userlist, same_name,
};

use super::send::print_output;
use super::{World, examples};
use crate::context::Context;
use crate::history::TIME_FORMAT;
use crate::output::warn;

/// From 1990, when MOO began, to 2100. A smaller number is a duration.
const PLAUSIBLE_TIMES: Range<i64> = 631_152_000..4_102_444_800;

/// List who is on, or use the server's menu for a player
#[derive(Args)]
#[command(after_help = examples(&["who lambda", "who lambda --menu Bo", "who lambda --menu Bo 2"]))]
pub struct Who {
    #[command(flatten)]
    world: World,
    /// List the menu for a player, or run the item with this number, label or start of a label
    #[arg(long, num_args = 1..=2, value_names = ["WHO", "ITEM"], action = clap::ArgAction::Set)]
    menu: Vec<String>,
}

impl Who {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut words = self.menu.into_iter();
        match words.next() {
            Some(who) => menu(context, self.world.name, who, words.next()).await,
            None => list(context, self.world.name).await,
        }
    }
}

async fn list(context: &mut Context, world: String) -> Result<()> {
    let mut link = context.link().await?;
    let Userlist { info, mut users, .. } =
        link.insist(Request::Who { world: world.clone() }).await?;
    if !info.available {
        let command = info.listing_command().to_owned();
        let notice = format!("{world} sends no userlist; this is its answer to {command}");
        let failed = format!("there is no userlist, and {command} failed");
        let request = Request::Run { world, command, timeout_ms: None, quiet: true };
        let output: Vec<Styled> = link.call(request).await.context(failed)?;
        warn(notice);
        return print_output(context, &output);
    }
    if !context.out.json {
        users.sort_by_cached_key(User::listing_order);
    }
    if context.out.terminal && !context.out.json {
        users.iter_mut().flat_map(|user| &mut user.fields).for_each(show_as_time);
    }
    let cells = |user: &User| {
        let icon = if user.bad_icon { "?" } else { user.icon.as_deref().unwrap_or("-") };
        [user.name.clone(), user.id.clone(), icon.into(), notes(user)]
    };
    context.out.list(&users, ["NAME", "ID", "ICON", "NOTES"], cells, "nobody is on")
}

/// Servers give a column such as `Connect Time` in seconds since 1970.
fn show_as_time((name, value): (&String, &mut Field)) {
    if let Field::Int(seconds) = *value
        && PLAUSIBLE_TIMES.contains(&seconds)
        && name.to_lowercase().contains("time")
    {
        *value = Field::Text(Time(seconds * 1000).local().strftime(TIME_FORMAT).to_string());
    }
}

fn notes(user: &User) -> String {
    let fields = user.fields.iter().map(|(name, value)| format!("{name}: {value}"));
    user.flags().map(String::from).chain(fields).collect::<Vec<_>>().join(", ")
}

async fn menu(
    context: &mut Context,
    world: String,
    who: String,
    choice: Option<String>,
) -> Result<()> {
    let mut link = context.link().await?;
    let mut items: Vec<MenuItem> =
        link.insist(Request::Menu { world: world.clone(), who: who.clone() }).await?;
    items.retain(|item| !item.separator);
    let Some(choice) = choice else {
        let cells = |item: &MenuItem| {
            let unfinished = item.input.iter().map(|input| format!("{input}..."));
            let commands: Vec<_> = item.commands.iter().cloned().chain(unfinished).collect();
            [item.item.to_string(), item.label.clone(), commands.join(" | ")]
        };
        return context.out.list(
            &items,
            ["ITEM", "LABEL", "SENDS"],
            cells,
            "the server has no menu",
        );
    };
    let item = find_item(&items, &choice).with_context(|| {
        format!("the menu has no item {choice}; `moomux who {world} --menu {who}` lists them")
    })?;
    let done: MenuItem = link.call(Request::RunMenu { world, who, item }).await?;
    match &done.input {
        _ if context.out.json => context.out.record(&done),
        Some(input) => {
            warn("this command is not sent; finish it and give it to `moomux send`");
            context.out.line(input)
        }
        None => Ok(()),
    }
}

/// By its number, its label, or a start that no other label has.
fn find_item(items: &[MenuItem], choice: &str) -> Option<u32> {
    let named =
        |item: &&MenuItem| choice.parse() == Ok(item.item) || same_name(&item.label, choice);
    let start = choice.to_lowercase();
    let mut begun = items.iter().filter(|item| item.label.to_lowercase().starts_with(&start));
    let only_begun = begun.next().filter(|_| !start.is_empty() && begun.next().is_none());
    items.iter().find(named).or(only_begun).map(|item| item.item)
}

#[derive(Clone, Copy, ValueEnum)]
enum Action {
    Add,
    Remove,
}

#[derive(Args)]
struct Change {
    #[command(flatten)]
    world: World,
    /// Change the list first
    #[arg(requires = "who")]
    action: Option<Action>,
    /// A player's name or number
    who: Option<String>,
}

impl Change {
    async fn run(self, context: &mut Context, list: PeopleList) -> Result<()> {
        let world = self.world.name;
        let request = match self.action.zip(self.who) {
            Some((Action::Add, who)) => Request::AddPerson { world, list, who },
            Some((Action::Remove, who)) => Request::RemovePerson { world, list, who },
            None => Request::People { world, list },
        };
        let people: Vec<Person> = context.call(request).await?;
        let cells = |person: &Person| {
            [&person.name, &person.id].map(|text| text.as_deref().unwrap_or("-").to_owned())
        };
        context.out.list(&people, ["NAME", "ID"], cells, "the list is empty")
    }
}

/// List or change your friends
#[derive(Args)]
#[command(after_help = examples(&["friends lambda", "friends lambda add Bo"]))]
pub struct Friends {
    #[command(flatten)]
    change: Change,
}

impl Friends {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        self.change.run(context, PeopleList::Friends).await
    }
}

/// List or change the players you have gagged
#[derive(Args)]
#[command(after_help = examples(&["gag lambda add Grump", "gag lambda remove '#204'"]))]
pub struct Gag {
    #[command(flatten)]
    change: Change,
}

impl Gag {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        self.change.run(context, PeopleList::Gagged).await
    }
}
