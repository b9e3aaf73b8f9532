//! What a package installs beside the binary: completions and man pages.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::Args;
use clap::builder::PossibleValuesParser;
use clap_complete::env::Shells;

use super::examples;
use crate::completion;
use crate::context::Context;

/// Print the script that completes commands, worlds and screens in a shell
///
/// In ~/.bashrc, put `source <(moomux completions bash)`; in ~/.zshrc, the same with `zsh`, after
/// `autoload -U compinit; compinit`; in fish's config.fish, the example below.
#[derive(Args)]
#[command(after_help = examples(&["completions fish | source"]))]
pub struct Completions {
    /// The shell to write it for
    #[arg(value_parser = PossibleValuesParser::new(Shells::builtins().names()))]
    shell: String,
}

impl Completions {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let shells = Shells::builtins();
        let shell = shells.completer(&self.shell).context("moomux does not know that shell")?;
        let writer = context.out.writer();
        shell.write_registration(completion::VARIABLE, "moomux", "moomux", "moomux", writer)?;
        if shell.is("bash") {
            writer.write_all(include_bytes!("whole_words.bash"))?;
        }
        Ok(())
    }
}

/// Write a man page for each command
#[derive(Args)]
#[command(after_help = examples(&["man ~/.local/share/man/man1"]))]
pub struct Man {
    /// The folder to write them in
    dir: PathBuf,
}

impl Man {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        std::fs::create_dir_all(&self.dir)
            .and_then(|()| clap_mangen::generate_to((context.command_line)(), &self.dir))
            .with_context(|| format!("cannot write the man pages in {}", self.dir.display()))?;
        context.out.hint(format_args!("the man pages are in {}", self.dir.display()))
    }
}
