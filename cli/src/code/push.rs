//! `moomux code push`: uploads what changed here, unless it changed on the server too.

use std::path::PathBuf;
use std::sync::LazyLock;

use anyhow::Result;
use clap::Args;
use regex::Regex;

use super::Scope;
use super::compare::{Comparison, Row, State};
use super::folder::{Folder, Problem};
use super::merge::first_mark;
use super::model::{Key, Member};
use super::server::{Action, Outcome, Server, Slot};
use super::workspace::{self, Workspace, label};
use crate::context::Context;
use crate::output::{Output, warn};
use crate::progress::Progress;

const CHANGED: &str = "it changed on the server too, so it was not written; `moomux code pull` \
                       merges the two, and `push --force` replaces the server's";

static COMPILER_ERROR: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^Line ([0-9]+): *(.*)").expect("the pattern is valid"));

#[derive(Args)]
pub struct Push {
    /// Write over what changed on the server too; its text is kept as a version
    #[arg(long)]
    force: bool,
    /// Remove from the server the verbs and properties that were removed here
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    scope: Scope,
}

impl Push {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let (mut workspace, selection) = self.scope.open(context).await?;
        let _lock = workspace.folder.lock()?;
        let mut comparisons = workspace.compare(&selection).await?;
        let (mut settled, mut work) = (Vec::new(), Vec::new());
        for (at, comparison) in comparisons.iter_mut().enumerate() {
            let Workspace { folder, problems, .. } = &mut workspace;
            let mut rows = std::mem::take(&mut comparison.rows);
            rows.retain(|row| selection.has(folder, &comparison.dir, &row.key));
            settled.extend(rows.iter().map(|row| folder.path(&comparison.dir, &row.key)));
            settled.push(folder.manifest_path(&comparison.dir));
            let rows = self.plan(comparison, rows, folder, problems)?;
            work.extend(rows.into_iter().map(|row| (at, row)));
        }
        let (mut progress, mut stopped) = (Progress::new("pushing"), Ok(()));
        for (done, (at, row)) in work.iter().enumerate() {
            progress.show(done as f64 / work.len() as f64);
            stopped = upload(&mut workspace, &mut comparisons[*at], row, &mut context.out).await;
            if stopped.is_err() {
                break;
            }
        }
        drop(progress);
        let settled: &[PathBuf] = if stopped.is_ok() { &settled } else { &[] };
        workspace.folder.note_errors(settled, &workspace.problems)?;
        if work.is_empty() && workspace.problems.is_empty() {
            context.out.hint("there is nothing to push")?;
        }
        stopped.and(workspace.finish(&mut context.out, "not everything was pushed"))
    }

    /// The rows to write.
    fn plan(
        &self,
        comparison: &mut Comparison,
        rows: Vec<Row>,
        folder: &Folder,
        problems: &mut Vec<Problem>,
    ) -> Result<Vec<Row>> {
        let dir = &comparison.dir;
        if comparison.here.header != comparison.pulled.header {
            let path = folder.manifest_path(dir);
            warn(format_args!("{}: a name, owner or ancestor is never pushed", path.display()));
        }
        let mut writes = Vec::new();
        for row in rows {
            let problem = |message: &str| folder.at_member(dir, &row.key, message);
            let has_entry = comparison.here.get(&row.key).is_some();
            match (row.state, &row.here) {
                (State::Same, None) if has_entry && row.pulled.is_none() => {
                    problems.push(folder.at_entry(dir, &row.key, "its file is missing"));
                }
                (State::Same, _) => comparison.pulled.set(&row.key, row.server),
                (State::NewOnServer | State::ChangedOnServer | State::RemovedOnServer, _) => {}
                (State::Unlisted, _) => problems.push(problem(
                    "object.toml does not list this file; to make it a verb, add a [[verbs]] \
                     entry with its `file`",
                )),
                (_, None) if !self.prune => warn(format_args!(
                    "{} is gone here and stays on the server; `push --prune` removes it there",
                    label(folder, dir, &row.key)
                )),
                (State::Conflict, _) if !self.force => problems.push(problem(CHANGED)),
                (_, None) => writes.push(row),
                (_, Some(here)) => match first_mark(here) {
                    Some(line) => {
                        let message = "a merge left both sides' lines here; keep one";
                        problems.push(Problem { line, ..problem(message) });
                    }
                    None => writes.push(row),
                },
            }
        }
        folder.set_pulled(&comparison.pulled)?;
        Ok(writes)
    }
}

async fn upload(
    workspace: &mut Workspace,
    comparison: &mut Comparison,
    row: &Row,
    out: &mut Output,
) -> Result<()> {
    let Workspace { folder, server, problems } = workspace;
    let (dir, key) = (&comparison.dir, &row.key);
    if let Some(replaced) = &row.server {
        folder.keep(dir, key, replaced)?;
    }
    match write(server, comparison, row).await? {
        Outcome::Done(written) => {
            take_back(folder, dir, row, &written)?;
            comparison.server.set(key, written.clone());
            comparison.pulled.set(key, written);
            folder.set_pulled(&comparison.pulled)?;
            let action = match (&row.here, &row.server) {
                (None, _) => "removed",
                (_, None) => "added",
                _ => "pushed",
            };
            let mut record = workspace::record(folder, comparison, key);
            record["action"] = action.into();
            out.report(&record, format_args!("{action} {}", label(folder, dir, key)))?;
        }
        Outcome::Changed => problems.push(folder.at_member(dir, key, CHANGED)),
        Outcome::CompilerErrors(errors) => problems.extend(errors.iter().map(|error| {
            let parts = COMPILER_ERROR.captures(error);
            let line = parts.as_ref().and_then(|parts| parts[1].parse().ok()).unwrap_or(1);
            let message = parts.as_ref().map_or(error.as_str(), |parts| &parts[2]);
            Problem { line: line.max(1), ..folder.at_member(dir, key, message) }
        })),
        Outcome::Unsendable(why) => problems.push(at_odd_character(folder, dir, row, &why)),
        Outcome::Refused(why) => {
            problems.push(folder.at_member(dir, key, format!("it was not written: {why}")));
        }
    }
    Ok(())
}

async fn write(server: &mut Server, comparison: &Comparison, row: &Row) -> Result<Outcome> {
    let (id, guard) = (comparison.server.header.id, comparison.guards.get(&row.key));
    let (action, member) = match (&row.here, &row.server) {
        (Some(here), Some(old)) if here.body() == old.body() => (Action::Describe, here),
        (_, Some(old)) if old.body().is_none() => {
            let why = "the server's text is unreadable or too large, so it could not be kept";
            return Ok(Outcome::Refused(why.into()));
        }
        (Some(here), _) => (Action::Write, here),
        (None, Some(old)) => (Action::Remove, old),
        (None, None) => return Ok(Outcome::Done(None)),
    };
    match (&row.key, member) {
        (Key::Verb(file), Member::Verb(verb)) => {
            let theirs = || comparison.server.verbs();
            let slot = match theirs().position(|(known, _)| known == file).zip(guard) {
                Some((position, guard)) => Slot::Existing { position, guard },
                None => {
                    let namesakes =
                        theirs().filter(|it| it.1.names.eq_ignore_ascii_case(&verb.names));
                    Slot::New { namesakes: namesakes.count() }
                }
            };
            server.write_verb(id, action, slot, verb).await
        }
        (Key::Property(name), Member::Property(property)) => {
            server.write_property(id, action, (name, guard), property).await
        }
        _ => Ok(Outcome::Refused("the record of the last pull is damaged".into())),
    }
}

/// Points at the first character that a stock server drops.
fn at_odd_character(folder: &Folder, dir: &str, row: &Row, why: &str) -> Problem {
    let problem = folder.at_member(dir, &row.key, why);
    let Some(Member::Verb(verb)) = &row.here else { return problem };
    let is_odd = |line: &str| line.chars().any(|c| !matches!(c, ' '..='~' | '\t'));
    let mut lines = (1..).zip(verb.code.iter().flat_map(|code| code.lines()));
    Problem { line: lines.find(|(_, line)| is_odd(line)).map_or(1, |(line, _)| line), ..problem }
}

/// Puts the server's rewriting in the files, unless they were saved again meanwhile.
fn take_back(folder: &Folder, dir: &str, row: &Row, written: &Option<Member>) -> Result<()> {
    let Ok(local) = folder.read(dir) else { return Ok(()) };
    let (now, mut new) = (local.object.get(&row.key), local.object.clone());
    if now.and_then(Member::body) != row.here.as_ref().and_then(Member::body) {
        return Ok(());
    }
    if let Some(sent) = now.filter(|it| it.body() != written.as_ref().and_then(Member::body)) {
        folder.keep(dir, &row.key, sent)?;
    }
    new.set(&row.key, written.clone());
    folder.write(dir, &local.object, &new)
}
