//! A folder of pulled objects on disk. Only this module knows its layout.
//!
//! `moomux.toml` names the world, and each object has a folder. `.moomux`, which git ignores, has
//! the objects as they were pulled, the replaced texts, and the errors of the last push.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use anyhow::{Context as _, Result, bail};
use moomux_shared::{Diagnostic, real_path, text_file};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::manifest::{self, Fault};
use super::model::{Key, Member, Object, ObjectId};
use super::names;

const BINDING: &str = "moomux.toml";
const PRIVATE: &str = ".moomux";
const ERRORS: &str = "errors.json";

/// The world that a folder belongs to.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Binding {
    pub world: String,
    pub address: String,
}

#[derive(Debug, Clone)]
pub struct Folder {
    /// As the user would write it, so it is empty for the working directory.
    root: PathBuf,
    pub binding: Binding,
}

/// An object as its files have it.
pub struct Local {
    /// A verb whose file is missing has no code.
    pub object: Object,
    /// The code in files that the manifest does not list.
    pub unlisted: BTreeMap<String, String>,
}

/// What is wrong with a file, in the form that editors parse.
#[derive(Debug, Clone, Serialize)]
pub struct Problem {
    pub path: PathBuf,
    pub line: u32,
    pub message: String,
}

/// By a file's path within the folder, with `/` between the parts.
pub type Errors = BTreeMap<String, Vec<Diagnostic>>;

impl Folder {
    /// The folder whose top is `root`, if it is one.
    pub fn open(root: &Path) -> Result<Option<Self>> {
        let path = root.join(BINDING);
        let text = match text_file::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            text => text.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let binding = toml::from_str(&text).with_context(|| path.display().to_string())?;
        Ok(Some(Self { root: root.into(), binding }))
    }

    /// The folder that has `path` somewhere in it.
    pub fn around(path: &Path) -> Result<Option<Self>> {
        let (path, here) = (real(path), real(Path::new("")));
        let Some(root) = path.ancestors().find(|it| it.join(BINDING).is_file()) else {
            return Ok(None);
        };
        Self::open(root.strip_prefix(here).unwrap_or(root))
    }

    /// The folder in which a real path is an object's file. Every path that it gives is whole.
    pub fn above(file: &Path) -> Option<Self> {
        Self::open(file.parent()?.parent()?).ok()?
    }

    /// Nothing is written until [`Folder::lock`].
    pub fn planned(root: &Path, binding: Binding) -> Self {
        Self { root: root.into(), binding }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn binding_path(&self) -> PathBuf {
        self.root.join(BINDING)
    }

    pub fn private(&self) -> PathBuf {
        self.root.join(PRIVATE)
    }

    /// Makes the folder if need be, and waits until no other command is changing it.
    pub fn lock(&self) -> Result<fs::File> {
        if !self.binding_path().exists() {
            let heading = "# The world that `moomux code` pulls from and pushes to here.\n";
            replace(
                &self.binding_path(),
                &(heading.to_owned() + &toml::to_string(&self.binding)?),
            )?;
        }
        replace(&self.private().join(".gitignore"), "*\n")?;
        let path = self.private().join("lock");
        let file = fs::File::create(&path).and_then(|file| file.lock().map(|()| file));
        file.with_context(|| format!("cannot lock {}", path.display()))
    }

    /// The names of the objects' folders, in order.
    pub fn object_folders(&self) -> Result<Vec<String>> {
        let mut names = file_names(&self.root)?;
        names.retain(|name| self.manifest_path(name).is_file());
        names.sort_by_key(|name| {
            (name.split('-').next().and_then(|it| it.parse::<u64>().ok()), name.clone())
        });
        Ok(names)
    }

    pub fn manifest_path(&self, dir: &str) -> PathBuf {
        self.root.join(dir).join(manifest::FILE)
    }

    /// The file that has a member's code or value.
    pub fn path(&self, dir: &str, key: &Key) -> PathBuf {
        match key {
            Key::Verb(file) => self.root.join(dir).join(file),
            Key::Property(_) => self.manifest_path(dir),
        }
    }

    /// A problem at a member's entry in the manifest.
    pub fn at_entry(&self, dir: &str, key: &Key, message: impl Into<String>) -> Problem {
        let path = self.manifest_path(dir);
        let line = manifest::line_of(&text_file::read(&path).unwrap_or_default(), key);
        Problem { path, line, message: message.into() }
    }

    /// A problem at the start of a verb, or at a property's entry.
    pub fn at_member(&self, dir: &str, key: &Key, message: impl Into<String>) -> Problem {
        match key {
            Key::Verb(_) => Problem { path: self.path(dir, key), line: 1, message: message.into() },
            Key::Property(_) => self.at_entry(dir, key, message),
        }
    }

    pub fn at_manifest(&self, dir: &str, message: impl Into<String>) -> Problem {
        Problem { path: self.manifest_path(dir), line: 1, message: message.into() }
    }

    /// The manifest alone, so no verb has code.
    pub fn read_manifest(&self, dir: &str) -> Result<Object, Problem> {
        let path = self.manifest_path(dir);
        manifest::parse(&read(&path)?).map_err(|Fault(line, message)| Problem {
            path,
            line,
            message,
        })
    }

    pub fn read(&self, dir: &str) -> Result<Local, Problem> {
        let (mut object, mut unlisted) = (self.read_manifest(dir)?, self.verb_files(dir)?);
        for (key, member) in &mut object.members {
            if let (Key::Verb(file), Member::Verb(verb)) = (key, member) {
                verb.code = unlisted.remove(file);
            }
        }
        Ok(Local { object, unlisted })
    }

    /// The code in each of a folder's `.moo` files, without what editors add.
    pub fn verb_files(&self, dir: &str) -> Result<BTreeMap<String, String>, Problem> {
        let folder = self.root.join(dir);
        let names = file_names(&folder).map_err(|it| self.at_manifest(dir, format!("{it:#}")))?;
        let code = |name: String| {
            let text = read(&folder.join(&name))?;
            Ok((name, text.lines().flat_map(|line| [line, "\n"]).collect()))
        };
        names.into_iter().filter(|name| names::is_verb_file(name)).map(code).collect()
    }

    /// Changes the files that hold `old` so that they hold `new`, and touches no others.
    pub fn write(&self, dir: &str, old: &Object, new: &Object) -> Result<()> {
        for (file, verb) in new.verbs() {
            let key = Key::Verb(file.into());
            let before = old.get(&key).and_then(Member::body);
            if let Some(code) = verb.code.as_deref().filter(|code| Some(*code) != before) {
                replace(&self.path(dir, &key), code)?;
            }
        }
        // Comments in a manifest last until something in it changes.
        let (path, text) = (self.manifest_path(dir), manifest::render(new));
        if text != manifest::render(old) || !path.exists() {
            replace(&path, &text)?;
        }
        for (file, _) in old.verbs().filter(|(_, verb)| verb.code.is_some()) {
            let key = Key::Verb(file.into());
            if new.get(&key).is_none() {
                let path = self.path(dir, &key);
                fs::remove_file(&path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
            }
        }
        Ok(())
    }

    fn pulled_path(&self, id: ObjectId) -> PathBuf {
        self.private().join("pulled").join(format!("{}.json", id.0))
    }

    /// The object as it was when both sides last agreed. A fresh clone has none.
    pub fn pulled(&self, id: ObjectId) -> Option<Object> {
        read_json(&self.pulled_path(id))
    }

    pub fn set_pulled(&self, object: &Object) -> Result<()> {
        write_json(&self.pulled_path(object.header.id), object)
    }

    /// Keeps a text that is about to be replaced, as the member's next version.
    pub fn keep(&self, dir: &str, key: &Key, member: &Member) -> Result<()> {
        let Some(text) = member.body() else { return Ok(()) };
        let name = match key {
            Key::Verb(file) => file.clone(),
            Key::Property(name) => format!("{}.value", names::stem(name)),
        };
        let folder = self.private().join("versions").join(dir);
        let number = |file: &String| file.strip_prefix(&name)?.strip_prefix('.')?.parse().ok();
        let last: u64 = file_names(&folder)?.iter().filter_map(number).max().unwrap_or(0);
        let path = |version: u64| folder.join(format!("{name}.{version}"));
        if fs::read_to_string(path(last)).is_ok_and(|kept| kept == text) {
            return Ok(());
        }
        replace(&path(last + 1), text)
    }

    /// What a file goes by in [`Errors`].
    pub fn name_of(&self, path: &Path) -> String {
        let parts = path.strip_prefix(&self.root).unwrap_or(path).iter();
        parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
    }

    pub fn errors(&self) -> Errors {
        read_json(&self.private().join(ERRORS)).unwrap_or_default()
    }

    /// Forgets the errors of the `settled` files, and records `problems`.
    pub fn note_errors(&self, settled: &[PathBuf], problems: &[Problem]) -> Result<()> {
        let mut errors = self.errors();
        for path in settled.iter().chain(problems.iter().map(|problem| &problem.path)) {
            errors.remove(&self.name_of(path));
        }
        for Problem { path, line, message } in problems {
            let diagnostic = Diagnostic { line: *line, message: message.clone() };
            errors.entry(self.name_of(path)).or_default().push(diagnostic);
        }
        write_json(&self.private().join(ERRORS), &errors)
    }
}

/// `path` from the top, through any links, even if its last part is missing.
pub fn real(path: &Path) -> PathBuf {
    let path = env::current_dir().unwrap_or_default().join(path);
    let beside = || Some(real_path(path.parent()?).ok()?.join(path.file_name()?));
    real_path(&path).ok().or_else(beside).unwrap_or(path)
}

fn read(path: &Path) -> Result<String, Problem> {
    text_file::read(path).map_err(|error| Problem {
        path: path.into(),
        line: 1,
        message: error.to_string(),
    })
}

/// None if there is no such folder.
pub fn file_names(folder: &Path) -> Result<Vec<String>> {
    match fs::read_dir(Path::new(".").join(folder)) {
        Ok(entries) => {
            Ok(entries.flatten().filter_map(|it| it.file_name().into_string().ok()).collect())
        }
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => bail!("cannot list {}: {error}", folder.display()),
    }
}

pub fn read_json<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

pub fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    replace(path, &serde_json::to_string(value)?)
}

/// Writes a file in one step, so that none is ever seen short. An equal one is left alone.
pub fn replace(path: &Path, text: &str) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let unfinished = path.with_file_name(format!(".moomux-{}.new", std::process::id()));
    let written = fs::create_dir_all(path.parent().unwrap_or(Path::new("")))
        .and_then(|()| fs::write(&unfinished, text))
        .and_then(|()| fs::rename(&unfinished, path));
    written
        .inspect_err(|_| _ = fs::remove_file(&unfinished))
        .with_context(|| format!("cannot write {}", path.display()))
}
