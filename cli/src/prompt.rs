//! Questions to the person at the terminal.

use std::io::{self, IsTerminal, Read, Write};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use moomux_shared::text_file;

use crate::output::printable_lines;

#[derive(Args)]
pub struct Consent {
    /// Do not ask first
    #[arg(short, long)]
    pub yes: bool,
}

impl Consent {
    /// Fails unless the user agrees to `action`, such as "erase 2 lines for good".
    pub fn require(&self, action: &str) -> Result<()> {
        if self.yes {
            return Ok(());
        }
        if !can_ask() {
            bail!("this would {action}; add --yes to go ahead");
        }
        if !agrees(&format!("This will {action}. Go ahead?"))? {
            bail!("nothing was changed");
        }
        Ok(())
    }
}

pub fn can_ask() -> bool {
    io::stdin().is_terminal()
}

pub fn agrees(question: &str) -> Result<bool> {
    Ok(is_yes(&line(&format!("{question} [y/N] "))?))
}

pub fn is_yes(answer: &str) -> bool {
    matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}

pub fn line(prompt: &str) -> Result<String> {
    write!(io::stderr(), "{}", printable_lines(prompt))?;
    let mut answer = String::new();
    ensure!(io::stdin().read_line(&mut answer)? > 0, "no answer was given, so nothing was done");
    Ok(answer.trim_end_matches(['\r', '\n']).into())
}

/// Asks without echo, or takes the first line of standard input if that is no terminal.
pub fn secret(prompt: &str) -> Result<String> {
    if can_ask() {
        return rpassword::prompt_password(printable_lines(prompt))
            .context("cannot read from the terminal");
    }
    Ok(all_input()?.lines().next().context("no password was given on standard input")?.into())
}

/// All of standard input, as text.
pub fn all_input() -> Result<String> {
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .and_then(|_| text_file::decode(&bytes))
        .context("cannot read standard input")
}
