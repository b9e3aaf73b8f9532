//! Starting at login, by a script in the user's Startup folder, which needs no administrator.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context as _, Result};
use moomux_shared::Paths;

pub mod logout {
    /// Signing out ends all of a user's programs, and nothing can be done about it.
    pub fn remedy(_pid: u32) -> Option<&'static str> {
        None
    }
}

/// Where the script goes.
pub fn file() -> Result<PathBuf> {
    let roaming = env::var_os("APPDATA").context("no Startup folder; set APPDATA")?;
    Ok(Path::new(&roaming).join(r"Microsoft\Windows\Start Menu\Programs\Startup\moomux.cmd"))
}

/// The script for this program and this home.
pub fn content(paths: &Paths, program: &Path) -> Result<String> {
    // Between quotes, which no path can hold, only a percent sign is special.
    let text = |path: &Path| {
        let text = path.to_str().with_context(|| format!("{} is not Unicode", path.display()))?;
        anyhow::Ok(text.replace('%', "%%"))
    };
    let mut script = String::from("@echo off\r\nchcp 65001 >nul\r\n");
    if let Some((name, home)) = paths.home_variable() {
        script += &format!("set \"{name}={}\"\r\n", text(home)?);
    }
    // Like most commands, `ls` starts a detached daemon if there is none.
    Ok(script + &format!("\"{}\" ls >nul\r\n", text(program)?))
}

pub fn install(paths: &Paths, program: &Path, file: &Path) -> Result<String> {
    let content = content(paths, program)?;
    file.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(file, content))
        .with_context(|| format!("cannot write {}", file.display()))?;
    let mark = paths.service_mark();
    let marked = paths.create().and_then(|()| fs::write(&mark, ""));
    marked.with_context(|| format!("cannot write {}", mark.display()))?;
    Ok(format!(
        "Wrote {}.\nmoomux starts when you sign in. Signing out ends it, and locking the screen \
         does not.",
        file.display()
    ))
}

pub fn uninstall(paths: &Paths, file: &Path) -> Result<String> {
    let _ = fs::remove_file(paths.service_mark());
    match fs::remove_file(file) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return Ok("No service is installed.".into());
        }
        result => result.with_context(|| format!("cannot remove {}", file.display()))?,
    }
    Ok(format!("Removed {}. A daemon that runs goes on until `moomux stop`.", file.display()))
}
