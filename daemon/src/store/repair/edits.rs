//! Joins the edits of several databases, so that every text that was found is a version of one.

use std::collections::BTreeMap;

use moomux_shared::{EditId, EditInfo, EditState, EditVersion};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::merge::{Numbers, Records};
use crate::store::{Counter, Kind, WorldId};

#[derive(Serialize, Deserialize)]
struct Saved {
    info: EditInfo,
    #[serde(default)]
    versions: Vec<EditVersion>,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

#[derive(Default)]
struct Edit {
    saved: Option<Saved>,
    versions: BTreeMap<u32, EditVersion>,
    texts: BTreeMap<u32, String>,
}

impl Edit {
    /// A daemon that replaces its database carries its edits over, without their texts.
    fn continues(&self, older: &Self) -> bool {
        let is_shared = |(number, version)| self.versions.get(number) == Some(version);
        older.versions.iter().any(is_shared)
    }
}

#[derive(Default)]
pub struct Edits {
    all: BTreeMap<EditId, (WorldId, Edit)>,
    numbers: Numbers,
}

fn split(key: &str) -> Option<(EditId, u32)> {
    let (id, version) = key.split_once('/')?;
    Some((EditId(id.parse().ok()?), version.parse().ok()?))
}

fn gather(records: &Records) -> BTreeMap<(WorldId, EditId), Edit> {
    let mut edits = BTreeMap::<_, Edit>::new();
    for (world, _, mut saved) in records.all::<Saved>(Kind::Edit) {
        let edit = edits.entry((world, saved.info.id)).or_default();
        edit.versions.extend(saved.versions.drain(..).map(|version| (version.version, version)));
        edit.saved = Some(saved);
    }
    for (world, key, version) in records.all::<EditVersion>(Kind::EditVersion) {
        if let Some((id, number)) = split(key) {
            edits.entry((world, id)).or_default().versions.insert(number, version);
        }
    }
    for (world, key, text) in records.all::<String>(Kind::EditText) {
        if let Some((id, number)) = split(key) {
            edits.entry((world, id)).or_default().texts.insert(number, text);
        }
    }
    edits
}

impl Edits {
    /// `worlds` has the new number of each world in `records`.
    pub fn add(&mut self, records: &Records, worlds: &BTreeMap<WorldId, WorldId>) {
        let edits = gather(records);
        let ids = edits.keys().map(|(_, id)| id.0.cast_signed());
        self.numbers.last =
            ids.fold(self.numbers.last.max(records.counter(Counter::Edit)), i64::max);
        for ((world, id), mut edit) in edits {
            let Some(&world) = worlds.get(&world) else { continue };
            match self.all.get_mut(&id) {
                Some((its, known)) if *its == world && known.continues(&edit) => {
                    edit.texts.append(&mut known.texts);
                    edit.versions.append(&mut known.versions);
                    (known.texts, known.versions) = (edit.texts, edit.versions);
                }
                known => {
                    let number = self.numbers.claim(id.0.cast_signed(), known.is_some());
                    self.all.insert(EditId(number.unsigned_abs()), (world, edit));
                }
            }
        }
    }

    /// How many versions have their text, and how many do not.
    pub fn versions(&self) -> (u64, u64) {
        self.all.values().fold((0, 0), |(kept, lost), (_, edit)| {
            let textless = edit.versions.keys().filter(|number| !edit.texts.contains_key(number));
            (kept + edit.texts.len() as u64, lost + textless.count() as u64)
        })
    }

    pub fn save(self, records: &mut Records) {
        records.put(WorldId::NONE, Kind::Counter, Counter::Edit.name(), &self.numbers.last);
        for (id, (world, Edit { saved, mut versions, texts })) in self.all {
            for (&number, text) in &texts {
                records.put(world, Kind::EditText, &format!("{id}/{number}"), text);
                let version = versions.entry(number).or_default();
                (version.version, version.lines) = (number, text.lines().count() as u32);
            }
            let mut saved = saved.unwrap_or_else(|| nameless(&texts));
            if saved.info.id != id {
                // Its draft's name may be another edit's by now.
                let ending = saved.info.path.extension().unwrap_or_default();
                saved.info.path = format!("{id}-recovered.{}", ending.display()).into();
                (saved.info.id, saved.info.state) = (id, EditState::Closed);
            }
            saved.versions = versions.into_values().collect();
            records.put(world, Kind::Edit, &id.to_string(), &saved);
        }
    }
}

/// For texts whose edit is lost.
fn nameless(texts: &BTreeMap<u32, String>) -> Saved {
    let mut info = EditInfo::default();
    (info.name, info.path) = ("recovered".into(), "recovered.txt".into());
    info.version = texts.last_key_value().map_or(0, |(&number, _)| number);
    Saved { info, versions: Vec::new(), rest: Map::from_iter([("origin".into(), json!({}))]) }
}
