//! `moomux code pull`: brings the server's changes into the files, and loses none made here.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;
use moomux_shared::same_name;
use serde_json::json;

use super::compare::{Comparison, Row, State};
use super::folder::{Folder, Local, Problem, real};
use super::index::Index;
use super::merge::{first_mark, merge};
use super::model::{Header, Key, Member, Object, ObjectId};
use super::server::{Depth, Globals, Wanted};
use super::workspace::{self, Selection, Workspace, label};
use super::{Dir, names};
use crate::completion;
use crate::context::Context;
use crate::output::{Output, warn};

#[derive(Args)]
pub struct Pull {
    /// The world's name; without it, what the folder has is refreshed
    #[arg(add = completion::worlds())]
    world: Option<String>,
    /// Such as '#20', '$string_utils' or lamp; by default, all that you own
    #[arg(value_name = "OBJECT", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    objects: Vec<String>,
    /// Take every object that you may read
    #[arg(long, requires = "world", conflicts_with = "objects")]
    all: bool,
    /// Take the server's side of everything that differs; yours is kept as a version
    #[arg(long)]
    force: bool,
    /// Remove the verbs and properties that the server no longer has
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    dir: Dir,
}

/// What becomes of one member.
enum Step {
    /// The files and the record of the last pull stay as they are.
    Leave,
    Take,
    Merge(Member),
    Clash,
}

impl Pull {
    pub async fn run(self, context: &mut Context) -> Result<()> {
        let mut workspace = Workspace::open(context, self.folder(context).await?).await?;
        let chosen = self.choose(&mut workspace).await?;
        let globals = workspace.server.globals().await?;
        let _lock = workspace.folder.lock()?;
        let dirs: BTreeMap<_, _> = workspace.objects(&Selection::new(&[]))?.into_iter().collect();
        let ids = chosen.unwrap_or_else(|| dirs.keys().copied().collect());
        let fetched = workspace.server.fetch(&ids, Depth::WithValues).await?;
        let (mut objects, mut settled) = (Vec::new(), Vec::new());
        for (id, fetched) in ids.into_iter().zip(fetched) {
            let (folder, problems) = (&workspace.folder, &mut workspace.problems);
            let (dir, fetched) = match (dirs.get(&id), fetched) {
                (Some(dir), Ok(fetched)) => (dir.clone(), fetched),
                (None, Ok(fetched)) => (new_dir(&fetched.header, &globals), fetched),
                (Some(dir), Err(absence)) => {
                    problems.push(folder.at_manifest(dir, absence.explain(id)));
                    continue;
                }
                (None, Err(absence)) => {
                    warn(absence.explain(id));
                    continue;
                }
            };
            let (pulled, local) = if dirs.contains_key(&id) {
                (folder.pulled(id), folder.read(&dir))
            } else if has_broken_manifest(folder, problems, id) {
                continue;
            } else {
                let object = Object::empty(fetched.header.clone());
                (None, folder.verb_files(&dir).map(|unlisted| Local { object, unlisted }))
            };
            match local {
                Ok(local) => {
                    let comparison = Comparison::new(dir, pulled, local, fetched);
                    settled.extend(self.apply(&comparison, folder, problems, &mut context.out)?);
                    objects.push(comparison.server);
                }
                Err(problem) => problems.push(problem),
            }
        }
        workspace.folder.note_errors(&settled, &workspace.problems)?;
        context.out.flush()?;
        if let Err(error) = add_to_index(&mut workspace, &globals, &objects).await {
            warn(format_args!("the language server's index was not brought up to date: {error:#}"));
        }
        workspace.finish(&mut context.out, "not everything could be brought up to date")
    }

    async fn folder(&self, context: &Context) -> Result<Folder> {
        let dir = self.dir.path.as_deref();
        let Some(world) = &self.world else { return workspace::locate(dir, &[]) };
        let binding = workspace::binding(&mut context.link().await?, world).await?;
        match dir.map_or_else(|| Folder::around(Path::new(".")), Folder::open)? {
            Some(folder) if same_name(&folder.binding.world, world) => Ok(folder),
            Some(folder) => bail!(
                "{} holds code from {}; give {world} a folder of its own with --dir",
                real(folder.root()).display(),
                folder.binding.world
            ),
            None => Ok(Folder::planned(dir.unwrap_or(Path::new("")), binding)),
        }
    }

    /// `None` for whatever the folder has.
    async fn choose(&self, workspace: &mut Workspace) -> Result<Option<Vec<ObjectId>>> {
        let wanted = match &self.objects[..] {
            _ if self.world.is_none() => return Ok(None),
            [] if self.all => Wanted::All,
            [] => Wanted::Owned,
            names => Wanted::Named(names),
        };
        let mut found = workspace.server.find(wanted).await?;
        if let Some(closed) = found.iter().find(|it| it.verbs.is_none() && !self.objects.is_empty())
        {
            bail!("you may not read {} ({})", closed.id, closed.name);
        }
        found.retain(|found| found.verbs.is_some());
        Ok(Some(found.into_iter().map(|found| found.id).collect()))
    }

    fn step(&self, row: &Row, has_entry: bool) -> Step {
        match (row.state, &row.pulled, &row.here, &row.server) {
            // An entry that waits for its file.
            (State::Same, None, None, None) => Step::Leave,
            // A verb that may no longer be read has nothing to put in its file's place.
            (_, _, Some(Member::Verb(here)), Some(Member::Verb(server)))
                if here.code.is_some() && server.code.is_none() =>
            {
                Step::Leave
            }
            (State::Same | State::NewOnServer | State::ChangedOnServer, ..) => Step::Take,
            (State::New | State::Unlisted, ..) => Step::Leave,
            (State::RemovedOnServer, ..) if self.prune => Step::Take,
            (State::Conflict, _, _, None) if self.force && self.prune => Step::Take,
            (State::RemovedOnServer, ..) => Step::Leave,
            (State::Conflict, _, _, None) => Step::Clash,
            _ if self.force => Step::Take,
            // Removing just the file is the way to drop a change.
            (State::Removed, ..) if has_entry => Step::Take,
            (State::Changed | State::Removed, ..) => Step::Leave,
            (State::Conflict, _, None, _) => Step::Take,
            (State::Conflict, Some(pulled), Some(here), Some(server))
                if first_mark(here).is_none() =>
            {
                merge(pulled, here, server).map_or(Step::Clash, Step::Merge)
            }
            (State::Conflict, ..) => Step::Clash,
        }
    }

    /// Writes one object, and returns the files whose old errors no longer hold.
    fn apply(
        &self,
        comparison: &Comparison,
        folder: &Folder,
        problems: &mut Vec<Problem>,
        out: &mut Output,
    ) -> Result<Vec<PathBuf>> {
        let Comparison { dir, server, rows, .. } = comparison;
        let (mut here, mut pulled) =
            (Object::empty(server.header.clone()), Object::empty(server.header.clone()));
        let (mut settled, mut notes) = (vec![folder.manifest_path(dir)], Vec::new());
        for row @ Row { key, .. } in rows {
            let entry = comparison.here.get(key).cloned();
            let step = self.step(row, entry.is_some());
            let (new, agreed) = match &step {
                Step::Leave | Step::Clash => (entry, &row.pulled),
                Step::Take => (row.server.clone(), &row.server),
                Step::Merge(merged) => (Some(merged.clone()), &row.server),
            };
            if matches!(step, Step::Take | Step::Merge(_)) {
                settled.push(folder.path(dir, key));
                let body = new.as_ref().and_then(Member::body);
                // A property may change with every pull, so only a value written here is kept.
                let is_worth_keeping = matches!(key, Key::Verb(_)) || row.here != row.pulled;
                if let Some(old) =
                    row.here.as_ref().filter(|it| is_worth_keeping && it.body() != body)
                {
                    folder.keep(dir, key, old)?;
                }
            }
            let note = match &step {
                Step::Take if row.state == State::Same || comparison.here.members.is_empty() => {
                    None
                }
                Step::Take if row.server.is_none() => Some("removed"),
                Step::Take => Some("updated"),
                Step::Leave => (row.state == State::RemovedOnServer).then_some("removed on server"),
                Step::Merge(merged) => {
                    let marked = first_mark(merged).map(|line| {
                        let message = "both sides changed these lines; keep one, and push";
                        Problem { line, ..folder.at_member(dir, key, message) }
                    });
                    problems.extend(marked);
                    Some("merged")
                }
                Step::Clash => {
                    problems.push(folder.at_member(dir, key, clash(row)));
                    None
                }
            };
            notes.extend(note.map(|note| (note, key)));
            here.members.extend(new.map(|member| (key.clone(), member)));
            pulled.members.extend(agreed.clone().map(|member| (key.clone(), member)));
        }
        // In this order, a crash between the two leaves nothing that looks like a change made here.
        folder.write(dir, &comparison.here, &here)?;
        folder.set_pulled(&pulled)?;
        report(comparison, folder, &notes, out)?;
        Ok(settled)
    }
}

fn clash(row: &Row) -> &'static str {
    match row.server {
        None => {
            "it was changed here and removed on the server; `moomux code push --force` adds it again"
        }
        Some(_) => {
            "it differs from the server's, and cannot be merged; see `moomux code diff`, and \
             choose with `pull --force` or `push --force`"
        }
    }
}

fn report(
    comparison: &Comparison,
    folder: &Folder,
    notes: &[(&str, &Key)],
    out: &mut Output,
) -> Result<()> {
    let Comparison { dir, server, .. } = comparison;
    let (path, Header { id, name, .. }) = (folder.root().join(dir), &server.header);
    let (verbs, properties) = (server.verbs().count(), server.properties().count());
    let mut text = format!("{}: {id}, {verbs} verbs, {properties} properties", path.display());
    let mut changes = Vec::new();
    for (note, key) in notes {
        text += &format!("\n  {note}: {}", label(folder, dir, key));
        let mut change = workspace::record(folder, comparison, key);
        change["action"] = note.replace(' ', "_").into();
        changes.push(change);
    }
    let record = json!({
        "object": id, "name": name, "path": path.to_string_lossy(),
        "verbs": verbs, "properties": properties, "changes": changes,
    });
    out.report(&record, text)
}

/// A `$name` is what programmers call an object by, so it comes before the object's own name.
fn new_dir(header: &Header, globals: &Globals) -> String {
    let named: HashMap<_, _> = globals.names.iter().rev().map(|(name, id)| (id, name)).collect();
    names::object_folder(header.id, named.get(&header.id).copied().unwrap_or(&header.name))
}

/// Whether the object seems to have a folder already, with a fault that is being reported.
fn has_broken_manifest(folder: &Folder, problems: &[Problem], id: ObjectId) -> bool {
    let dirs =
        problems.iter().filter_map(|it| it.path.strip_prefix(folder.root()).ok()?.iter().next());
    dirs.filter_map(|dir| dir.to_str()?.split('-').next()?.parse().ok()).any(|it: u64| it == id.0)
}

async fn add_to_index(
    workspace: &mut Workspace,
    globals: &Globals,
    objects: &[Object],
) -> Result<()> {
    let index = Index::of(&workspace.folder.binding.world)?;
    index.set_globals(globals)?;
    objects.iter().try_for_each(|object| index.add(object))?;
    index.refresh(&mut workspace.server, &index.missing_ancestors(objects)).await?;
    Ok(())
}
