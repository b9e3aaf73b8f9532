//! A newly installed program shows that it could be this home's daemon, before the old one goes.
//!
//! The daemon holds the trial, so that it is held under a keeper of any release.

use std::path::{Path, PathBuf};
use std::time::Duration;

use moomux_shared::Paths;

use crate::config::program;
use crate::platform::{self, FileId};
use crate::store;

/// Every release answers to this argument with this word.
const ARGUMENT: &str = "daemon-trial";
const PASSED: &str = "ready";
const PATIENCE: Duration = Duration::from_secs(10);

/// What the keeper with this process id would start next, unless that is what runs now.
pub fn untried_program(keeper: u32) -> Option<PathBuf> {
    // The keeper names us after the path that it starts daemons from.
    let installed = PathBuf::from(platform::program_name()?);
    let keepers_own = platform::program_of(keeper);
    let next = if installed.exists() || !keepers_own.exists() { installed } else { keepers_own };
    let is_ours = FileId::of_own_program().is_some_and(|ours| FileId::of(&next) == Some(ours));
    (!is_ours).then_some(next)
}

pub async fn hold(program: &Path) -> Result<(), String> {
    let argv = [program.display().to_string(), ARGUMENT.into()];
    let said = program::run(&argv, b"", PATIENCE).await?;
    let has_passed = said.trim_ascii() == PASSED.as_bytes();
    has_passed.then_some(()).ok_or_else(|| format!("`{}` does not answer as moomux does", argv[0]))
}

/// The new program's side. It changes nothing, since the old daemon still runs.
pub fn run(paths: Paths) -> anyhow::Result<()> {
    store::check_layout(&paths.database())?;
    println!("{PASSED}");
    Ok(())
}
