//! `backup`, `restore` and `repair`. They work on this machine's files, with or without a daemon.

use std::path::PathBuf;

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use moomux_daemon::upkeep::{self, Pause, Repaired};
use moomux_shared::frame::Greeting;
use moomux_shared::{Request, Status, real_path};
use serde_json::json;

use super::daemon::{last_request, warn_of_unsaved};
use super::examples;
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::warn;
use crate::progress::Progress;
use crate::prompt::Consent;

/// Write the history, config and drafts to one file that only you can read
///
/// The daemon and its connections carry on meanwhile.
#[derive(Args)]
#[command(after_help = examples(&["backup moomux.backup"]))]
pub struct Backup {
    file: PathBuf,
    #[command(flatten)]
    consent: Consent,
}

impl Backup {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let paths = context.local_paths("backup")?;
        // Follow a link, rather than replace it.
        let path = real_path(&self.file).or_else(|_| std::path::absolute(&self.file))?;
        if path.exists() {
            ensure!(path.is_file(), "{} is not a regular file; name another", path.display());
            self.consent.require(&format!("replace {}", path.display()))?;
        }
        let mut progress = Progress::new("backing up");
        let written = upkeep::backup(paths, &path, &mut |done| progress.show(done))
            .with_context(|| format!("cannot back up to {}", path.display()))?;
        drop(progress);
        if written.damaged {
            warn(
                "the history is damaged, and so is its copy; run `moomux repair`, and back up again",
            );
        }
        if let Ok(mut link) = Link::running(&context.target).await {
            // Lines that wait for the disk, and a database that was set aside, are not in it.
            link.insist::<Status>(Request::Status)
                .await
                .iter()
                .flat_map(|it| &it.warnings)
                .for_each(warn);
        }
        let lines = written.lines.map(|lines| format!("{lines} lines, ")).unwrap_or_default();
        let text = format!(
            "Wrote {}: {lines}{} drafts and the config, in {:.1} MB.\n\
             It is not encrypted, and may hold a password from the config.",
            path.display(),
            written.drafts,
            written.bytes as f64 / 1e6
        );
        context.out.report(&written, text)
    }
}

/// Put a backup in place of the history, config and drafts, which are kept aside
///
/// Every world is disconnected. A file that is cut, damaged or no backup changes nothing.
#[derive(Args)]
#[command(after_help = examples(&["restore moomux.backup"]))]
pub struct Restore {
    file: PathBuf,
    #[command(flatten)]
    consent: Consent,
}

impl Restore {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let paths = context.local_paths("restore")?;
        let (pause, mut progress) = (Pause::begin(paths)?, Progress::new("checking the backup"));
        let cannot = || format!("cannot restore {}", self.file.display());
        let restore = upkeep::Restore::unpack(&pause, &self.file, &mut |done| progress.show(done));
        drop(progress);
        let restore = restore.with_context(cannot)?;
        if paths.database().exists() || paths.config().exists() {
            self.consent
                .require("disconnect every world, and set your history, config and drafts aside")?;
        }
        let daemon = make_way(context, &pause, &self.consent).await?;
        let kept = restore.install().with_context(cannot)?;
        drop(pause);
        await_next(daemon).await?;
        let mut text =
            format!("Restored {}. `moomux connect WORLD` connects again.", self.file.display());
        if let Some(kept) = &kept {
            text += &format!("\nWhat was here before is in {}.", kept.display());
        }
        context.out.report(&json!({ "path": self.file, "kept": kept }), text)
    }
}

/// Rebuild the history from all that can be read in a damaged database
///
/// It also takes in the databases that were set aside. It alters none of them, and keeps your
/// connections.
#[derive(Args)]
#[command(after_help = examples(&["repair", "repair --yes"]))]
pub struct Repair {
    #[command(flatten)]
    consent: Consent,
}

impl Repair {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let paths = context.local_paths("repair")?;
        let diagnosis = upkeep::diagnose(paths)?;
        if !diagnosis.needs_repair() {
            let mut sound = Repaired::default();
            sound.lines = diagnosis.lines.unwrap_or(0);
            return context.out.report(&sound, "The history is sound, so nothing was changed.");
        }
        self.consent.require("rebuild the history, and pause the daemon meanwhile")?;
        let pause = Pause::begin(paths)?;
        let daemon = make_way(context, &pause, &self.consent).await?;
        let mut progress = Progress::new("repairing");
        let repaired = upkeep::repair(&pause, &mut |done| progress.show(done));
        drop((progress, pause));
        let repaired = repaired.context("cannot repair the history")?;
        context.out.report(&repaired, describe(&repaired))?;
        await_next(daemon).await
    }
}

fn describe(repaired: &Repaired) -> String {
    let Repaired { lines, versions, .. } = repaired;
    let mut text =
        vec![format!("The history now has {lines} lines, and {versions} versions of edits.")];
    text.push(match (repaired.lines_missing, repaired.versions_missing) {
        (0, 0) => "Nothing is known to be missing.".into(),
        (lines, versions) => format!(
            "At least {lines} lines and {versions} versions are missing. A notice marks each gap."
        ),
    });
    let screens = repaired.new_screens.iter();
    text.extend(
        screens.map(|screen| format!("The lines of a screen whose name is lost are in {screen}.")),
    );
    let originals = repaired.originals.iter().map(|file| file.display());
    text.extend(
        originals.map(|file| format!("{file} is as it was; delete it when you are content.")),
    );
    text.join("\n")
}

/// Has the daemon end, if one runs. Its keeper's next one waits for the pause to end.
async fn make_way(context: &Context, pause: &Pause, consent: &Consent) -> Result<Option<Link>> {
    if !pause.has_daemon()? {
        return Ok(None);
    }
    let mut link = Link::running(&context.target).await?;
    ensure!(
        *link.greeting() == Greeting::ours(),
        "the daemon is of another release; run `moomux restart`, and try again"
    );
    warn_of_unsaved(&mut link, consent).await?;
    last_request(&mut link, Request::Restart).await?;
    Ok(Some(link))
}

async fn await_next(daemon: Option<Link>) -> Result<()> {
    if let Some(mut link) = daemon {
        link.insist::<Status>(Request::Status).await?;
    }
    Ok(())
}
