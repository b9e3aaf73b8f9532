//! What is known of a world's objects outside any folder, for the language server.
//!
//! It is only a copy of what the server has, and holds no property's value.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use moomux_shared::Paths;

use super::compare::named;
use super::folder::{read_json, replace, write_json};
use super::model::{Member, Object, ObjectId, Property};
use super::names;
use super::server::{Depth, Globals, Server};

pub struct Index {
    folder: PathBuf,
}

impl Index {
    pub fn of(world: &str) -> Result<Self> {
        let paths = Paths::from_env()?;
        paths.create()?;
        Ok(Self { folder: Self::home(&paths).join(names::stem(&world.to_lowercase())) })
    }

    pub fn home(paths: &Paths) -> PathBuf {
        paths.state().join("code-index")
    }

    pub fn at(folder: PathBuf) -> Self {
        Self { folder }
    }

    /// For a world that is forgotten, whose code may be private.
    pub fn remove(world: &str) {
        if let Ok(index) = Self::of(world) {
            let _ = fs::remove_dir_all(index.folder);
        }
    }

    pub fn globals(&self) -> Globals {
        read_json(&self.folder.join("globals.json")).unwrap_or_default()
    }

    pub fn set_globals(&self, globals: &Globals) -> Result<()> {
        write_json(&self.folder.join("globals.json"), globals)
    }

    fn path(&self, id: ObjectId) -> PathBuf {
        self.folder.join(format!("{}.json", id.0))
    }

    pub fn object(&self, id: ObjectId) -> Option<Object> {
        read_json(&self.path(id))
    }

    pub fn add(&self, object: &Object) -> Result<()> {
        let mut object = object.clone();
        object
            .members
            .retain(|(_, it)| !matches!(it, Member::Property(Property { inherited: true, .. })));
        for (_, member) in &mut object.members {
            if let Member::Property(property) = member {
                property.value = None;
            }
        }
        write_json(&self.path(object.header.id), &object)
    }

    /// Reads these objects afresh, and returns those that the player may read.
    pub async fn refresh(&self, server: &mut Server, ids: &[ObjectId]) -> Result<Vec<Object>> {
        let fetched = server.fetch(ids, Depth::WithoutValues).await?.into_iter().flatten();
        let objects: Vec<_> = fetched.map(|fetched| named(fetched, &[]).0).collect();
        objects.iter().try_for_each(|object| self.add(object))?;
        Ok(objects)
    }

    /// The ancestors of `objects` that are not yet known.
    pub fn missing_ancestors(&self, objects: &[Object]) -> Vec<ObjectId> {
        let mut ids: Vec<_> = objects.iter().flat_map(|it| it.header.ancestors.clone()).collect();
        ids.sort();
        ids.dedup();
        ids.retain(|id| !self.path(*id).exists());
        ids
    }

    /// A copy of a verb's code for an editor to show. Saving it would upload nothing.
    pub fn copy_to_read(&self, object: &Object, file: &str, code: &str) -> Result<PathBuf> {
        let dir = names::object_folder(object.header.id, &object.header.name);
        let path = self.folder.join(dir).join(file);
        // Windows will not replace a file that is read-only.
        if fs::read(&path).is_ok_and(|old| old != code.as_bytes()) {
            fs::remove_file(&path)?;
        }
        replace(&path, code)?;
        let mut permissions = fs::metadata(&path)?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions)?;
        Ok(path)
    }
}
