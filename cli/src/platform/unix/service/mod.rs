//! The user's service, under systemd or launchd.

mod definition;
pub mod logout;

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context as _, Result};
use moomux_shared::{Paths, private_file};

const LAUNCHD: bool = super::MACOS;
const UNIT: &str = "moomux.service";

/// Where the service's definition goes.
pub fn file() -> Result<PathBuf> {
    let home = || std::env::home_dir().context("no home directory; set HOME");
    if LAUNCHD {
        return Ok(home()?.join("Library/LaunchAgents/moomux.plist"));
    }
    let config = match std::env::var_os("XDG_CONFIG_HOME").map(PathBuf::from) {
        Some(dir) if dir.is_absolute() => dir,
        _ => home()?.join(".config"),
    };
    Ok(config.join("systemd/user").join(UNIT))
}

/// The definition for this program and this home.
pub fn content(paths: &Paths, program: &Path) -> Result<String> {
    let text = |path: &Path| {
        path.to_str().map(String::from).with_context(|| format!("{} is not UTF-8", path.display()))
    };
    // A service gets none of the shell's environment, and needs it to find its files and helpers.
    let mut environment: Vec<_> = ["PATH", "XDG_CONFIG_HOME", "XDG_STATE_HOME"]
        .into_iter()
        .filter_map(|name| Some((name, std::env::var(name).ok()?)))
        .collect();
    if let Some((name, home)) = paths.home_variable() {
        environment.push((name, text(home)?));
    }
    let program = text(program)?;
    if LAUNCHD {
        Ok(definition::launchd(&program, &environment, &text(&paths.stderr_log())?))
    } else {
        definition::systemd(&program, &environment)
    }
}

/// Writes, enables and starts the service, and says how far that got.
pub fn install(paths: &Paths, program: &Path, file: &Path) -> Result<String> {
    let content = content(paths, program)?;
    file.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| private_file().write(true).truncate(true).open(file))
        .and_then(|mut opened| opened.write_all(content.as_bytes()))
        .with_context(|| format!("cannot write {}", file.display()))?;

    let mark = paths.service_mark();
    let marked = paths.create().and_then(|()| private_file().write(true).open(&mark));
    marked.with_context(|| format!("cannot write {}", mark.display()))?;

    let path = file.display().to_string();
    let start = if LAUNCHD {
        vec!["launchctl", "load", &path]
    } else {
        vec!["systemctl", "--user", "start", UNIT]
    };
    let start_text = shell_words::join(&start);
    let enabled = LAUNCHD || (systemctl(&["daemon-reload"]) && systemctl(&["enable", UNIT]));
    let state = if !enabled {
        format!(
            "It is not enabled, as `systemctl --user` failed here. In a login session, run \
             `systemctl --user enable --now {UNIT}`."
        )
    } else if paths.is_locked() {
        "A daemon runs already, and keeps its connections. To hand over to the service, run \
             `moomux stop`, and connect your worlds again."
            .into()
    } else if output_of(&start).is_some() {
        "The service is started.".into()
    } else {
        format!("It did not start; `{start_text}` says why.")
    };
    let lasting = if LAUNCHD {
        "launchd runs it whenever you are logged in."
    } else if logout::lingers() {
        "Lingering is on, so it starts at boot and outlives your logout."
    } else {
        "systemd ends your services when you log out. `loginctl enable-linger` turns on \
         lingering, which keeps them running and starts them at boot."
    };
    Ok(format!("Wrote {path}.\n{state}\n{lasting}"))
}

pub fn uninstall(paths: &Paths, file: &Path) -> Result<String> {
    let _ = fs::remove_file(paths.service_mark());
    if !LAUNCHD && file.exists() {
        systemctl(&["disable", UNIT]);
    }
    match fs::remove_file(file) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return Ok("No service is installed.".into());
        }
        result => result.with_context(|| format!("cannot remove {}", file.display()))?,
    }
    if !LAUNCHD {
        systemctl(&["daemon-reload"]);
    }
    Ok(format!("Removed {}. A daemon that runs goes on until `moomux stop`.", file.display()))
}

fn systemctl(arguments: &[&str]) -> bool {
    output_of(&[&["systemctl", "--user"], arguments].concat()).is_some()
}

/// What a command printed, if it succeeded.
fn output_of(words: &[&str]) -> Option<String> {
    let (program, arguments) = words.split_first()?;
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}
