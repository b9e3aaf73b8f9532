//! Checks the installation, and says how to mend it.

use anstyle::AnsiColor;
use anyhow::{Result, ensure};
use clap::Args;
use moomux_shared::{ClientError, Paths, Request, Status, Target, VERSION, WorldInfo};
use serde::Serialize;

use super::examples;
use crate::context::{Context, program};
use crate::daemon_link::Link;
use crate::local::{config, editor, find_program, media};
use crate::output::printable_lines;
use crate::platform::{files, service};

const LOW_DISK: u64 = 50 << 20;

/// Check the home, socket, versions, history, config, editor and service
///
/// It changes nothing and starts no daemon. It fails if something must be mended.
#[derive(Args)]
#[command(after_help = examples(&["doctor"]))]
pub struct Doctor {}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Verdict {
    Ok,
    Warning,
    Error,
}

/// A verdict, with what was found and, unless all is well, the remedy.
type Finding = (Verdict, String);

#[derive(Serialize)]
struct Row {
    check: &'static str,
    result: Verdict,
    message: String,
}

impl Doctor {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let paths = context.local_paths("doctor")?;
        let (socket, status) = check_socket(&context.target).await;
        let mut findings = vec![
            ("home", check_home(paths)),
            ("socket", socket),
            ("versions", check_versions(status.as_ref())),
            ("history", check_history(paths)),
        ];
        let config = check_config(paths);
        let standing = status.iter().flat_map(|status| &status.warnings);
        let standing: Vec<_> = standing
            .filter(|warning| !config.iter().any(|(_, said)| warning.contains(said)))
            .map(|warning| ("daemon", (Verdict::Warning, warning.clone())))
            .collect();
        findings.extend(standing);
        findings.extend(config.into_iter().map(|finding| ("config", finding)));
        if status.is_some() {
            let dialects = check_dialects(&context.target).await;
            findings.extend(dialects.into_iter().map(|finding| ("dialect", finding)));
        }
        findings.extend([
            ("editor", check_editor()),
            ("service", check_service(paths, status.as_ref())?),
        ]);

        let broken = findings.iter().any(|(_, (verdict, _))| *verdict == Verdict::Error);
        let out = &mut context.out;
        for (check, (result, message)) in findings {
            if out.json {
                out.record(&Row { check, result, message })?;
                continue;
            }
            let (word, color) = match result {
                Verdict::Ok => ("ok", AnsiColor::Green),
                Verdict::Warning => ("warning", AnsiColor::Yellow),
                Verdict::Error => ("error", AnsiColor::Red),
            };
            let (style, message) = (out.style(color.on_default()), printable_lines(&message));
            out.line(format_args!("{style}{word:7}{style:#}  {check:8}  {message}"))?;
        }
        out.flush()?;
        ensure!(!broken, "mend the errors above");
        Ok(())
    }
}

async fn check_dialects(target: &Target) -> Vec<Finding> {
    let Ok(mut link) = Link::running(target).await else { return Vec::new() };
    let worlds: Vec<WorldInfo> = link.insist(Request::Worlds).await.unwrap_or_default();
    let named = |info: WorldInfo| Some(format!("{} is read as {}", info.world, info.dialect?));
    worlds.into_iter().filter_map(named).map(|text| (Verdict::Ok, text)).collect()
}

fn check_home(paths: &Paths) -> Finding {
    let (state, name) = (paths.state(), paths.state().display());
    let nearest = state.ancestors().find(|dir| dir.exists()).unwrap_or(state);
    if !nearest.is_dir() || !files::is_writable(nearest) {
        let nearest = nearest.display();
        let text =
            format!("{nearest} is not a folder you can write in; mend that, or set MOOMUX_HOME");
        return (Verdict::Error, text);
    }
    let free = files::free_bytes(nearest);
    match files::is_open_to_others(state) {
        Ok(true) => (
            Verdict::Error,
            format!("others can enter {name}; run `{}`", files::privacy_command(state)),
        ),
        _ if free.is_ok_and(|free| free < LOW_DISK) => {
            (Verdict::Warning, format!("the disk under {name} is nearly full; free some space"))
        }
        Ok(_) => (Verdict::Ok, name.to_string()),
        Err(_) => (Verdict::Ok, format!("{name}, which the first daemon will make")),
    }
}

async fn check_socket(target: &Target) -> (Finding, Option<Status>) {
    let status = async { Link::running(target).await?.call::<Status>(Request::Status).await };
    match status.await {
        Ok(status) => {
            let text =
                format!("the daemon, pid {}, answers at {}", status.pid, status.socket.display());
            ((Verdict::Ok, text), Some(status))
        }
        Err(error @ ClientError::NotRunning) => ((Verdict::Ok, error.to_string()), None),
        Err(error) => ((Verdict::Error, error.to_string()), None),
    }
}

fn check_versions(status: Option<&Status>) -> Finding {
    match status {
        Some(Status { version, .. }) if version != VERSION => (
            Verdict::Warning,
            format!("this is {VERSION} and the daemon is {version}; `moomux restart` replaces it"),
        ),
        Some(Status { keeper_version, .. }) if keeper_version != VERSION => (
            Verdict::Warning,
            format!(
                "this is {VERSION} and the keeper is {keeper_version}; `moomux stop` replaces it, \
                 and drops your connections"
            ),
        ),
        _ => (Verdict::Ok, VERSION.into()),
    }
}

fn check_history(paths: &Paths) -> Finding {
    const REMEDY: &str = "`moomux repair` brings back all that can be read";
    let diagnosis = match moomux_daemon::upkeep::diagnose(paths) {
        Ok(diagnosis) => diagnosis,
        Err(error) => return (Verdict::Error, format!("{error:#}")),
    };
    match (&diagnosis.damage, diagnosis.set_aside.first(), diagnosis.lines) {
        (Some(cause), ..) => (Verdict::Error, format!("it is damaged ({cause}); {REMEDY}")),
        (_, Some(file), _) => {
            (Verdict::Error, format!("{} was damaged and is set aside; {REMEDY}", file.display()))
        }
        (.., Some(lines)) => (Verdict::Ok, format!("{lines} lines, all sound")),
        _ => (Verdict::Ok, "no damage was found".into()),
    }
}

fn check_config(paths: &Paths) -> Vec<Finding> {
    let warnings = match moomux_daemon::check_config(paths) {
        Ok(warnings) => warnings,
        Err(error) => return vec![(Verdict::Error, error.message)],
    };
    let mut findings: Vec<_> = warnings.into_iter().map(|text| (Verdict::Warning, text)).collect();
    let media = config::section("media").map(|mut media| {
        let media::Settings { player, viewer } = media.settings;
        let programs = [player.first(), viewer.first()].into_iter().flatten();
        let missing = programs.filter(|name| find_program(name).is_none());
        media.warnings.extend(
            missing.map(|name| format!("[media] names {name}, which is not installed; install it")),
        );
        media.warnings
    });
    for table in [media, crate::attach::settings().map(|ui| ui.warnings)] {
        match table {
            Ok(warnings) => {
                findings.extend(warnings.into_iter().map(|text| (Verdict::Warning, text)))
            }
            Err(error) => findings.push((Verdict::Error, format!("{error:#}"))),
        }
    }
    if findings.is_empty() {
        let note = if paths.config().exists() { "" } else { ", which does not exist yet" };
        findings.push((Verdict::Ok, format!("{}{note}", paths.config().display())));
    }
    findings
}

fn check_editor() -> Finding {
    let words = match editor::words() {
        Ok(words) => words,
        Err(error) => return (Verdict::Error, format!("{error:#}")),
    };
    let name = &*std::path::Path::new(&words[0]).file_stem().unwrap_or_default().to_string_lossy();
    let waits = words.iter().any(|word| word == "--wait" || word == "-w");
    if find_program(&words[0]).is_none() {
        (Verdict::Warning, format!("{} is not installed; set $EDITOR to your editor", words[0]))
    } else if ["code", "codium", "subl", "zed"].contains(&name) && !waits {
        (Verdict::Warning, format!("{name} returns at once; set EDITOR='{name} --wait'"))
    } else {
        (Verdict::Ok, shell_words::join(&words))
    }
}

fn check_service(paths: &Paths, status: Option<&Status>) -> Result<Finding> {
    let pid = status.map_or_else(std::process::id, |status| status.keeper_pid);
    if let Some(remedy) = service::logout::remedy(pid) {
        return Ok((Verdict::Warning, format!("logging out ends the daemon; {remedy}")));
    }
    let installed =
        service::file().ok().and_then(|file| Some((std::fs::read_to_string(&file).ok()?, file)));
    Ok(match installed {
        Some((text, file)) if text.contains(&*program()?.to_string_lossy()) => {
            if paths.service_mark().exists() {
                (Verdict::Ok, file.display().to_string())
            } else {
                let remedy = "`moomux service install` brings it up to date";
                (Verdict::Warning, format!("commands do not start {}; {remedy}", file.display()))
            }
        }
        Some((_, file)) => (
            Verdict::Warning,
            format!("{} runs another moomux; `moomux service install` rewrites it", file.display()),
        ),
        None => (Verdict::Ok, "none; `moomux service install` starts the daemon at boot".into()),
    })
}
