//! What a front end does on its own machine, wherever the daemon is.

pub mod config;
pub mod desktop;
pub mod editor;
pub mod https;
pub mod media;
mod remote_draft;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::platform::files::executable;
use crate::platform::process::split_words;

/// Where `name` would be run from.
pub fn find_program(name: impl AsRef<Path>) -> Option<PathBuf> {
    let name = name.as_ref();
    if name.components().count() > 1 {
        return executable(name.into());
    }
    std::env::split_paths(&std::env::var_os("PATH")?).find_map(|dir| executable(dir.join(name)))
}

/// A command for one of the user's programs, which on Windows may be a script such as `code.cmd`.
fn command(name: &str) -> Command {
    Command::new(find_program(name).unwrap_or_else(|| name.into()))
}

/// The program and arguments that an environment variable names, if it names any.
fn command_in(variable: &str) -> Result<Option<Vec<String>>> {
    let value = std::env::var(variable).unwrap_or_default();
    // A path with a space in it is often left unquoted.
    if find_program(&value).is_some() {
        return Ok(Some(vec![value]));
    }
    let words = split_words(&value).with_context(|| format!("cannot read ${variable}"))?;
    Ok(Some(words).filter(|words| !words.is_empty()))
}
