//! The typed commands that concern no view: their parsing, help and wording, for every front end.
//!
//! A command owns nothing, and touches the daemon only by the requests that it hands to its caller.
//! So the socket runs it for a [`Request::Command`], a port runs it behind its own guard, and a front
//! end runs it over the socket when the daemon is of another build.
//!
//! The `moomux` binary shares this module. It is no part of the crate's stable interface.

mod context;
mod edits;
mod history;
mod people;
mod questions;
pub mod route_arguments;
mod routes;
mod screens;
mod settings;
mod table;
#[cfg(test)]
mod tests;
pub mod words;
mod worlds;

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;
use moomux_shared::{CommandInfo, CommandLine, Error, Outcome, Remedy, Request, Response};

use self::context::{Context, Refusal};
pub use self::edits::upload_note;
pub use self::people::describe_user;
pub use self::questions::question_text;
use self::table::{Entry, TABLE};
use self::words::{first_word, plain_name};
pub use self::worlds::{certificate_warning, describe_state};
use crate::refusal::{invalid, not_found};

pub type Pending<T> = LocalBoxFuture<'static, Result<T, Error>>;
type Ask<'a> = &'a dyn Fn(Request) -> Pending<Response>;

/// How much of the daemon a front end may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// A proxy client may play the world that it is in, and learns of no other.
    OneWorld,
    /// A browser may play every world.
    Browser,
    /// The local user may also change settings, and the daemon itself.
    Local,
}

/// How soon a command answers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Pace {
    /// At once, and the answer may change what the next keys mean.
    Instant,
    /// It waits for a server, or goes through all history.
    Slow,
    /// It waits for a connection to this world or address.
    Connecting(String),
}

/// Runs the command as far as it goes without waiting, so that nothing typed later overtakes it.
/// `ask` makes a request, which takes effect at once, whether or not the reply is awaited.
pub fn start(
    typed: CommandLine,
    reach: Reach,
    ask: impl Fn(Request) -> Pending<Response> + 'static,
) -> Pending<Outcome> {
    let mut running = async move { run(typed, reach, &ask).await }.boxed_local();
    match (&mut running).now_or_never() {
        Some(outcome) => std::future::ready(outcome).boxed_local(),
        None => running,
    }
}

async fn run(typed: CommandLine, reach: Reach, ask: Ask<'_>) -> Result<Outcome, Error> {
    let (name, arguments) = first_word(&typed.line);
    let prefix = &typed.prefix;
    let entry = match table::find(name) {
        Some(entry) if entry.reach <= reach => entry,
        Some(Entry { name, .. }) => {
            return Err(invalid(format!("{prefix}{name} cannot be used from here.")));
        }
        None => return Err(not_found(unknown(&plain_name(name), prefix, reach))),
    };
    let context = Context::new(&typed, reach, ask);
    (entry.run)(&context, arguments).await.map_err(|refusal| match refusal {
        Refusal::Failed(error) => error,
        Refusal::Usage => {
            let forms = entry.forms.iter().map(|(usage, _)| format!("{prefix}{usage}"));
            invalid(format!("Usage: {}", forms.collect::<Vec<_>>().join(", or ")))
        }
    })
}

fn unknown(name: &str, prefix: &str, reach: Reach) -> String {
    let guess = words::suggest(name, within(reach).map(|entry| entry.name));
    let guess = guess.filter(|_| !name.is_empty()).map(|it| format!(" Did you mean {prefix}{it}?"));
    format!("There is no command {prefix}{name}.{}", guess.unwrap_or_default())
}

fn within(reach: Reach) -> impl Iterator<Item = &'static Entry> {
    TABLE.iter().filter(move |entry| entry.reach <= reach)
}

/// Each form of each command that such a front end has.
pub fn list(reach: Reach) -> Vec<CommandInfo> {
    within(reach).flat_map(Entry::describe).collect()
}

/// The proper name of the command that a line begins with, if such a front end has it.
pub fn name_of(line: &str, reach: Reach) -> Option<&'static str> {
    table::find(first_word(line).0).filter(|entry| entry.reach <= reach).map(|entry| entry.name)
}

pub fn pace(typed: &CommandLine) -> Pace {
    let (name, arguments) = first_word(&typed.line);
    table::find(name).map_or(Pace::Instant, |entry| (entry.pace)(arguments, typed))
}

/// A remedy as such a front end's command, if it could run it.
pub fn spell(remedy: &Remedy, prefix: &str, reach: Reach) -> Option<String> {
    let is_own = name_of(&remedy.command, reach).is_some()
        && (reach > Reach::OneWorld || !worlds::needs_more_than_one_world(&remedy.command));
    is_own.then(|| format!("{prefix}{}", remedy.command))
}
