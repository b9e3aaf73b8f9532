//! What is known of the objects that one document may name: its folder first, then its world's
//! index. It reads files afresh for each request, and never asks a server.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use moomux_shared::{EditInfo, Paths};
use regex::Regex;

use super::syntax::{self, Receiver};
use crate::code::folder::{Folder, real};
use crate::code::index::Index;
use crate::code::model::{Object, ObjectId, Property, Verb};
use crate::code::server::Globals;

/// How a server names the verb in a draft, such as `#50:rub`.
static DRAFT_VERB: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(#[0-9]+):"?([^\s"]+)"#).expect("the pattern is valid"));

#[derive(Default)]
pub struct Knowledge {
    pub folder: Option<Folder>,
    pub world: Option<String>,
    pub index: Option<Index>,
    pub globals: Globals,
    pub this: Option<ObjectId>,
    /// A name of the document's own verb.
    pub verb: Option<String>,
    /// The folder of each pulled object.
    dirs: BTreeMap<ObjectId, String>,
}

/// An object, and its folder if it has been pulled.
pub struct Known {
    pub object: Object,
    pub dir: Option<String>,
}

impl Known {
    pub fn verb(&self, name: &str) -> Option<(&str, &Verb)> {
        self.object.verbs().find(|(_, verb)| verb.answers_to(name))
    }

    pub fn property(&self, name: &str) -> Option<(&str, &Property)> {
        self.object
            .properties()
            .find(|(known, it)| !it.inherited && known.eq_ignore_ascii_case(name))
    }
}

/// The number that a folder's name starts with.
fn number_in(dir: &str) -> Option<ObjectId> {
    dir.split('-').next()?.parse().ok().map(ObjectId)
}

impl Knowledge {
    pub fn new(path: Option<&Path>, draft: Option<&EditInfo>) -> Self {
        let path = path.map(real);
        let known = path.as_deref().and_then(|it| Self::pulled(it).or_else(|| Self::indexed(it)));
        let mut known = known.or_else(|| draft.map(Self::draft)).unwrap_or_default();
        known.index = known.index.or_else(|| Index::of(known.world.as_ref()?).ok());
        known.globals = known.index.as_ref().map(Index::globals).unwrap_or_default();
        if let Some(file) = path.as_deref().and_then(Path::file_name).filter(|_| draft.is_none()) {
            let own = known.this.and_then(|this| known.object(this));
            let mut verbs = own.iter().flat_map(|own| own.object.verbs());
            known.verb =
                verbs.find(|(name, _)| *name == file).and_then(|it| it.1.full_names().next());
        }
        known
    }

    fn pulled(path: &Path) -> Option<Self> {
        let folder = Folder::above(path)?;
        let number = |dir: String| {
            let id = number_in(&dir).or_else(|| Some(folder.read_manifest(&dir).ok()?.header.id));
            Some((id?, dir))
        };
        let dirs: BTreeMap<_, _> =
            folder.object_folders().ok()?.into_iter().filter_map(number).collect();
        let own = dirs.iter().find(|(_, dir)| path.starts_with(folder.root().join(dir)));
        let (this, world) = (own.map(|(id, _)| *id), Some(folder.binding.world.clone()));
        Some(Self { folder: Some(folder), world, this, dirs, ..Self::default() })
    }

    /// For a copy that go-to-definition has made.
    fn indexed(path: &Path) -> Option<Self> {
        let dir = path.parent()?;
        let index: PathBuf = dir.parent()?.into();
        let is_ours = index.parent()? == real(&Index::home(&Paths::from_env().ok()?));
        let this = number_in(dir.file_name()?.to_str()?);
        is_ours.then(|| Self { index: Some(Index::at(index)), this, ..Self::default() })
    }

    fn draft(edit: &EditInfo) -> Self {
        let mut texts = [&edit.reference, &edit.name].into_iter().chain(&edit.upload);
        let found = texts.find_map(|text| DRAFT_VERB.captures(text));
        Self {
            world: Some(edit.world.clone()),
            this: found.as_ref().and_then(|found| ObjectId::parse(&found[1])),
            verb: found.map(|found| found[2].replace('*', "")),
            ..Self::default()
        }
    }

    pub fn pulled_objects(&self) -> impl Iterator<Item = (ObjectId, &str)> {
        self.dirs.iter().map(|(id, dir)| (*id, dir.as_str()))
    }

    pub fn object(&self, id: ObjectId) -> Option<Known> {
        let pulled = || {
            let dir = self.dirs.get(&id)?;
            let object = self.folder.as_ref()?.read(dir).ok()?.object;
            Some(Known { object, dir: Some(dir.clone()) })
        };
        pulled().or_else(|| Some(Known { object: self.index.as_ref()?.object(id)?, dir: None }))
    }

    /// The object and then its ancestors, as far as they are known.
    pub fn lineage(&self, id: ObjectId) -> impl Iterator<Item = Known> {
        let first = self.object(id);
        let above = first.as_ref().map(|it| it.object.header.ancestors.clone()).unwrap_or_default();
        first.into_iter().chain(above.into_iter().filter_map(|id| self.object(id)))
    }

    /// The object that `receiver` is in `code`, a verb of `this`.
    pub fn resolve(
        &self,
        receiver: &Receiver,
        this: Option<ObjectId>,
        code: &str,
    ) -> Option<ObjectId> {
        let plainly = |receiver: &Receiver| match receiver {
            Receiver::Variable(name) if name == "this" => this,
            Receiver::Variable(name) if name == "player" => self.globals.player,
            Receiver::Named(name) => {
                let mut names = self.globals.names.iter();
                names.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, id)| *id)
            }
            Receiver::Number(id) => Some(*id),
            Receiver::Variable(_) | Receiver::Unknown => None,
        };
        match receiver {
            Receiver::Variable(name) => {
                plainly(receiver).or_else(|| plainly(&syntax::assigned(code, name)?))
            }
            _ => plainly(receiver),
        }
    }

    /// `$name` if it has one, or else `#20`.
    pub fn title(&self, id: ObjectId) -> String {
        let named = self.globals.names.iter().find(|(_, known)| **known == id);
        named.map_or_else(|| id.to_string(), |(name, _)| format!("${name}"))
    }
}
