//! What a front end does on its own machine, wherever the daemon is.

pub mod config;
pub mod desktop;
pub mod editor;
pub mod https;
pub mod media;
mod media_cache;
mod remote_draft;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// Where `name` would be run from.
pub fn find_program(name: impl AsRef<Path>) -> Option<PathBuf> {
    let name = name.as_ref();
    let runs = |path: &PathBuf| crate::platform::files::is_executable(path);
    if name.components().count() > 1 {
        return Some(name.into()).filter(runs);
    }
    std::env::split_paths(&std::env::var_os("PATH")?).map(|dir| dir.join(name)).find(runs)
}

/// The program and arguments that an environment variable names, if it names any.
fn command_in(variable: &str) -> Result<Option<Vec<String>>> {
    let value = std::env::var(variable).unwrap_or_default();
    // A path with a space in it is often left unquoted.
    if find_program(&value).is_some() {
        return Ok(Some(vec![value]));
    }
    let words = shell_words::split(&value).with_context(|| format!("cannot read ${variable}"))?;
    Ok(Some(words).filter(|words| !words.is_empty()))
}
