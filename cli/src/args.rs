//! The top of the command line.

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};
use moomux_daemon::commands::words::suggest;
use moomux_shared::{ScreenName, same_name};

use crate::commands::{self, examples};
use crate::context::Global;
use crate::local::config;

/// tmux for MOOs: always-on connections, screens, pages and code editing
///
/// With no command, moomux attaches. A screen is written WORLD/SCREEN, WORLD alone is its main
/// screen, and WORLD/@Name is a page conversation.
#[derive(Parser)]
#[command(name = "moomux", version, max_term_width = 100)]
#[command(after_help = examples(&["demo", "connect moo.example:7777 --name lambda", "read lambda --unread"]))]
pub struct Cli {
    #[command(flatten)]
    pub attach: commands::Style,
    #[command(flatten)]
    pub global: Global,
    #[command(subcommand)]
    pub mode: Option<Mode>,
}

#[derive(Subcommand)]
pub enum Mode {
    #[command(flatten)]
    Command(Box<commands::Command>),
    #[command(flatten)]
    Role(Role),
}

/// The long-lived processes.
#[derive(Subcommand)]
pub enum Role {
    /// Run the daemon in the foreground
    #[command(after_help = examples(&["daemon"]))]
    Daemon {
        #[arg(long, hide = true)]
        detached: bool,
    },
    #[command(hide = true)]
    DaemonWorker,
    #[command(hide = true)]
    DemoServer,
}

impl Cli {
    /// Parses the arguments, or exits with 2.
    pub fn parse_checked() -> Self {
        let cli = Self::try_parse().unwrap_or_else(|mut error| {
            if let Some(tip) = tip(error.kind()) {
                error.remove(ContextKind::SuggestedSubcommand);
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
            }
            error.exit()
        });
        if cli.attach.plain && cli.mode.is_some() {
            let message = "--plain goes after the command: `moomux attach --plain`";
            Self::command().error(ErrorKind::ArgumentConflict, message).exit();
        }
        cli
    }
}

/// For the mistakes that clap cannot see through, since a world may have any name.
fn tip(fault: ErrorKind) -> Option<String> {
    let words: Vec<_> =
        std::env::args_os().skip(1).map(|word| word.display().to_string()).collect();
    let is_world = |name: &str| config::worlds().iter().any(|world| same_name(world, name));
    match (fault, words.as_slice()) {
        (ErrorKind::InvalidSubcommand, [word]) => {
            let screen: ScreenName = word.parse().ok()?;
            is_world(&screen.world).then(|| format!("to go there, run 'moomux attach {word}'"))
        }
        (ErrorKind::MissingRequiredArgument, [command, word])
            if command == "edit" && !is_world(word) =>
        {
            let cli = Cli::command();
            let known = cli.find_subcommand(command)?.get_subcommands().map(|it| it.get_name());
            let meant = suggest(word, known).filter(|meant| meant != word)?;
            Some(format!("a similar subcommand exists: '{meant}'"))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks `command`, which the words in `path` name, and all under it.
    fn check_examples(command: &clap::Command, path: &[&str]) {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<_> = help.lines().filter(|line| line.starts_with("  moomux")).collect();
        assert!(!examples.is_empty(), "{path:?} has no example");
        assert!(command.get_about().is_some(), "{path:?} has no description");
        for example in examples {
            let mut words = shell_words::split(example).unwrap();
            let redirection = words.iter().position(|word| ["<", ">", "|"].contains(&&**word));
            words.truncate(redirection.unwrap_or(words.len()));
            assert_eq!(&words[..path.len()], path, "{example}");
            if let Err(error) = Cli::try_parse_from(words) {
                panic!("{example}: {error}");
            }
        }
        for inner in command.get_subcommands().filter(|inner| !inner.is_hide_set()) {
            check_examples(inner, &[path, &[inner.get_name()]].concat());
        }
    }

    #[test]
    fn every_help_has_an_example_that_parses() {
        Cli::command().debug_assert();
        check_examples(&Cli::command(), &["moomux"]);
    }
}
