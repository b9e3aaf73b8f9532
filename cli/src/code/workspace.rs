//! A folder joined to its world: what `pull`, `status`, `diff` and `push` all start from.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use moomux_shared::{Request, WorldInfo, printable, same_name};

use super::compare::Comparison;
use super::folder::{Binding, Folder, Problem, real};
use super::model::{Key, ObjectId};
use super::server::{Depth, Server};
use crate::context::Context;
use crate::daemon_link::Link;
use crate::output::Output;

pub struct Workspace {
    pub folder: Folder,
    pub server: Server,
    pub problems: Vec<Problem>,
}

/// The files and folders that the user named; with none, all.
pub struct Selection(Vec<PathBuf>);

impl Selection {
    pub fn new(paths: &[PathBuf]) -> Self {
        Self(paths.iter().map(|path| real(path)).collect())
    }

    fn touches(&self, folder: &Folder, dir: &str) -> bool {
        let dir = real(&folder.root().join(dir));
        self.0.is_empty() || self.0.iter().any(|it| it.starts_with(&dir) || dir.starts_with(it))
    }

    /// A manifest stands for its whole object.
    pub fn has(&self, folder: &Folder, dir: &str, key: &Key) -> bool {
        let covers = |chosen: &PathBuf| {
            real(&folder.path(dir, key)).starts_with(chosen)
                || real(&folder.manifest_path(dir)) == *chosen
        };
        self.0.is_empty() || self.0.iter().any(covers)
    }
}

/// How the daemon knows the world `name`.
pub async fn binding(link: &mut Link, name: &str) -> Result<Binding> {
    let worlds: Vec<WorldInfo> = link.insist(Request::Worlds).await?;
    let Some(info) = worlds.into_iter().find(|info| same_name(&info.world, name)) else {
        bail!("there is no world `{name}`; `moomux ls` lists them")
    };
    Ok(Binding { world: info.world, address: info.address })
}

/// The folder that the user means: `dir`, or else the one around the first path or around here.
pub fn locate(dir: Option<&Path>, paths: &[PathBuf]) -> Result<Folder> {
    let start = dir.or(paths.first().map(PathBuf::as_path)).unwrap_or(Path::new("."));
    let exact = dir.map(Folder::open).transpose()?.flatten();
    let Some(folder) = exact.map_or_else(|| Folder::around(start), |it| Ok(Some(it)))? else {
        bail!(
            "{} is not in a folder of pulled code; `moomux code pull WORLD` makes one",
            real(start).display()
        )
    };
    let root = real(folder.root());
    if let Some(stray) = paths.iter().find(|path| !real(path).starts_with(&root)) {
        bail!("{} is outside {}", stray.display(), root.display());
    }
    Ok(folder)
}

impl Workspace {
    /// Fails if the folder's world is now another server, whose numbers mean other objects.
    pub async fn open(context: &Context, folder: Folder) -> Result<Self> {
        let mut link = context.link().await?;
        let Binding { world, address } = binding(&mut link, &folder.binding.world).await?;
        if address != folder.binding.address {
            bail!(
                "this folder was pulled from {}, and {world} is now at {address}; if that is the \
                 same MOO, change `address` in {}",
                folder.binding.address,
                folder.binding_path().display()
            );
        }
        Ok(Self { folder, server: Server::new(link, &world), problems: Vec::new() })
    }

    /// Each object that has a folder. One whose manifest has a fault is a problem instead.
    pub fn objects(&mut self, selection: &Selection) -> Result<Vec<(ObjectId, String)>> {
        let (mut objects, mut seen) = (Vec::new(), HashMap::new());
        for dir in self.folder.object_folders()? {
            let is_chosen = selection.touches(&self.folder, &dir);
            match self.folder.read_manifest(&dir).map(|object| object.header.id) {
                Ok(id) => {
                    if let Some(other) = seen.insert(id, dir.clone()) {
                        bail!("{other} and {dir} are both {id}; move one out of the folder");
                    }
                    objects.extend(is_chosen.then_some((id, dir)));
                }
                Err(problem) => self.problems.extend(is_chosen.then_some(problem)),
            }
        }
        Ok(objects)
    }

    /// The files are read after the server has answered, so that a save meanwhile is seen.
    pub async fn compare(&mut self, selection: &Selection) -> Result<Vec<Comparison>> {
        let (ids, dirs): (Vec<_>, Vec<_>) = self.objects(selection)?.into_iter().unzip();
        let fetched = self.server.fetch(&ids, Depth::WithValues).await?;
        let mut comparisons = Vec::new();
        for ((id, dir), fetched) in ids.into_iter().zip(dirs).zip(fetched) {
            let fetched = fetched.map_err(|it| self.folder.at_manifest(&dir, it.explain(id)));
            match fetched.and_then(|fetched| Ok((self.folder.read(&dir)?, fetched))) {
                Ok((local, fetched)) => {
                    comparisons.push(Comparison::new(dir, self.folder.pulled(id), local, fetched));
                }
                Err(problem) => self.problems.push(problem),
            }
        }
        Ok(comparisons)
    }

    /// Prints each problem as `path:line: message`, and fails with `summary` if there is any.
    pub fn finish(&self, out: &mut Output, summary: &str) -> Result<()> {
        for problem @ Problem { path, line, message } in &self.problems {
            out.report(problem, printable(&format!("{}:{line}: {message}", path.display())))?;
        }
        out.flush()?;
        if self.problems.is_empty() { Ok(()) } else { bail!("{summary}") }
    }
}

/// A member as a person would name it: its file, or its manifest and `.name`.
pub fn label(folder: &Folder, dir: &str, key: &Key) -> String {
    let path = folder.path(dir, key);
    match key {
        Key::Verb(_) => path.display().to_string(),
        Key::Property(name) => format!("{} .{}", path.display(), printable(name)),
    }
}

/// The fields that name a member in JSON.
pub fn record(folder: &Folder, comparison: &Comparison, key: &Key) -> serde_json::Value {
    let property = if let Key::Property(name) = key { Some(name) } else { None };
    serde_json::json!({
        "object": comparison.server.header.id,
        "path": folder.path(&comparison.dir, key).to_string_lossy(),
        "property": property,
    })
}
