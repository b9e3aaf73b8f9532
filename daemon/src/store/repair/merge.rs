//! Joins the records of several databases, which may have used the same numbers for different
//! worlds, screens and edits. Where two disagree, the one that was merged first wins.

use std::collections::{BTreeMap, HashMap};

use moomux_shared::{ScreenInfo, ScreenKind, same_name};
use rusqlite::Connection;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::edits::Edits;
use crate::store::records::Record;
use crate::store::{Counter, Kind, ScreenId, WorldId};

/// One database's records, by world, kind and key. Kinds are text, so that unknown ones survive.
#[derive(Default)]
pub struct Records(BTreeMap<(WorldId, String, String), String>);

impl Records {
    pub fn add(&mut self, Record { world, kind, key, value }: Record) {
        self.0.entry((world, kind.into(), key.into())).or_insert_with(|| value.into());
    }

    pub fn put(&mut self, world: WorldId, kind: Kind, key: &str, value: &impl Serialize) {
        if let Ok(value) = serde_json::to_string(value) {
            self.0.insert((world, kind.name().into(), key.into()), value);
        }
    }

    /// Those of one kind that can be read.
    pub fn all<T: for<'de> Deserialize<'de>>(&self, kind: Kind) -> Vec<(WorldId, &str, T)> {
        let of_kind = self.0.iter().filter(|((_, its, _), _)| its == kind.name());
        of_kind
            .filter_map(|((world, _, key), value)| {
                Some((*world, &**key, serde_json::from_str(value).ok()?))
            })
            .collect()
    }

    pub fn counter(&self, counter: Counter) -> i64 {
        let counters = self.all::<i64>(Kind::Counter).into_iter();
        counters.filter(|(_, name, _)| *name == counter.name()).map(|(.., last)| last).sum()
    }
}

#[derive(Serialize, Deserialize)]
pub struct Screen {
    id: ScreenId,
    pub info: ScreenInfo,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

impl Screen {
    /// One that was joined to another has that one's name, and is still a screen apart.
    fn is_same(&self, other: &Self) -> bool {
        let is_joined = |screen: &Self| screen.rest.get("listing") == Some(&json!("Unlisted"));
        same_name(&self.info.screen, &other.info.screen)
            && is_joined(self) == is_joined(other)
            && (!is_joined(self) || self.id == other.id)
    }
}

/// Gives out numbers, and to each thing its own if that is free.
#[derive(Default)]
pub struct Numbers {
    pub last: i64,
}

impl Numbers {
    pub fn claim(&mut self, wanted: i64, is_taken: bool) -> i64 {
        let number = if is_taken || wanted <= 0 { self.last.saturating_add(1) } else { wanted };
        self.last = self.last.max(number);
        number
    }
}

/// What one database's numbers have become.
#[derive(Default)]
pub struct Renumbering {
    screens: HashMap<ScreenId, ScreenId>,
    /// Who gets what has lost its world.
    foster_world: String,
}

impl Renumbering {
    pub fn screen(&self, old: ScreenId) -> Option<ScreenId> {
        self.screens.get(&old).copied()
    }
}

#[derive(Default)]
pub struct Merged {
    /// By lower-case name.
    worlds: BTreeMap<String, WorldId>,
    screens: BTreeMap<ScreenId, (WorldId, Screen)>,
    edits: Edits,
    others: Records,
    world_numbers: Numbers,
    screen_numbers: Numbers,
    last_question: i64,
}

impl Merged {
    /// `is_current` is for the database that was last in use, whose connections may still be up.
    /// `usual_world` is for records that tell of no world at all.
    pub fn add(&mut self, records: &Records, is_current: bool, usual_world: &str) -> Renumbering {
        let screens = records.all::<Screen>(Kind::Screen);
        let names = world_names(records, &screens);
        let foster_world = names.values().next().map_or(usual_world, |name| name).to_lowercase();
        self.world_numbers.last = self.world_numbers.last.max(records.counter(Counter::World));
        self.screen_numbers.last = self.screen_numbers.last.max(records.counter(Counter::Screen));
        self.last_question = self.last_question.max(records.counter(Counter::Question));

        let mut worlds = BTreeMap::new();
        for &(old, ..) in records.0.keys().filter(|(world, ..)| *world != WorldId::NONE) {
            let name = names.get(&old).unwrap_or(&foster_world);
            worlds.entry(old).or_insert_with(|| self.world(name, old));
        }
        let mut renumbering = Renumbering { foster_world, ..Renumbering::default() };
        for (world, _, screen) in screens {
            if let Some(&world) = worlds.get(&world) {
                renumbering.screens.insert(screen.id, self.add_screen(world, screen));
            }
        }
        self.edits.add(records, &worlds);
        self.add_others(records, &worlds, is_current);
        renumbering
    }

    fn world(&mut self, name: &str, wanted: WorldId) -> WorldId {
        let is_taken = self.worlds.values().any(|&id| id == wanted);
        let entry = self.worlds.entry(name.to_lowercase());
        *entry.or_insert_with(|| WorldId(self.world_numbers.claim(wanted.0, is_taken)))
    }

    fn add_screen(&mut self, world: WorldId, mut screen: Screen) -> ScreenId {
        let is_same =
            |(its, known): &&mut (WorldId, Screen)| *its == world && known.is_same(&screen);
        if let Some((_, known)) = self.screens.values_mut().find(is_same) {
            known.info.read = known.info.read.max(screen.info.read);
            known.info.last = known.info.last.max(screen.info.last);
            return known.id;
        }
        let is_taken = self.screens.contains_key(&screen.id);
        let id = ScreenId(self.screen_numbers.claim(screen.id.0, is_taken));
        screen.id = id;
        self.screens.insert(id, (world, screen));
        id
    }

    fn add_others(
        &mut self,
        records: &Records,
        worlds: &BTreeMap<WorldId, WorldId>,
        is_current: bool,
    ) {
        use Kind::*;
        let rebuilt = [Counter, WorldId, Damage, Screen, Edit, EditText, EditVersion];
        for ((old, kind, key), value) in &records.0 {
            let is_among = |kinds: &[Kind]| kinds.iter().any(|it| it.name() == kind);
            let has_ended = !is_current && (is_among(&Kind::OF_CONNECTION) || is_among(&[Clock]));
            if is_among(&rebuilt) || has_ended {
                continue;
            }
            let world = *worlds.get(old).unwrap_or(old);
            let known = self.others.0.entry((world, kind.clone(), key.clone()));
            let known = known.or_insert_with(|| value.clone());
            if is_among(&[People]) {
                *known = join_people(known, value).unwrap_or_else(|| known.clone());
            }
        }
    }

    /// The screen for a line. One whose record is lost is made again, under a name that says so.
    pub fn screen_for(&mut self, old: ScreenId, renumbering: &mut Renumbering) -> ScreenId {
        *renumbering.screens.entry(old).or_insert_with(|| {
            let mut info = ScreenInfo::default();
            let name = format!("recovered-{}", old.0);
            (info.screen, info.title) = (name.clone(), name);
            (info.kind, info.open) = (ScreenKind::Route, true);
            info.read = moomux_shared::Seq(u64::MAX);
            let rest = Map::from_iter([("origin".into(), json!({"Route": {"send_prefix": null}}))]);
            let world = self.world(&renumbering.foster_world, WorldId::NONE);
            self.add_screen(world, Screen { id: ScreenId(0), info, rest })
        })
    }

    /// Each with the name of its world.
    pub fn screens(&mut self) -> impl Iterator<Item = (ScreenId, &str, &mut ScreenInfo)> {
        self.screens.iter_mut().filter_map(|(&id, (world, screen))| {
            let (name, _) = self.worlds.iter().find(|(_, its)| *its == world)?;
            Some((id, &**name, &mut screen.info))
        })
    }

    pub fn edits(&self) -> &Edits {
        &self.edits
    }

    pub fn mark_recovered(&mut self, key: &str) {
        self.others.put(WorldId::NONE, Kind::Recovered, key, &true);
    }

    pub fn write(mut self, db: &Connection) -> rusqlite::Result<()> {
        let records = &mut self.others;
        for (name, id) in &self.worlds {
            records.put(WorldId::NONE, Kind::WorldId, name, &id.0);
        }
        for (id, (world, screen)) in &self.screens {
            records.put(*world, Kind::Screen, &id.0.to_string(), screen);
        }
        for (counter, last) in [
            (Counter::World, self.world_numbers.last),
            (Counter::Screen, self.screen_numbers.last),
            (Counter::Question, self.last_question),
        ] {
            records.put(WorldId::NONE, Kind::Counter, counter.name(), &last);
        }
        self.edits.save(records);
        let mut all = records.0.iter();
        all.try_for_each(|(&(world, ref kind, ref key), value)| {
            Record { world, kind, key, value }.write(db)
        })
    }
}

/// Three kinds of record name a world, and any one will do.
fn world_names(
    records: &Records,
    screens: &[(WorldId, &str, Screen)],
) -> BTreeMap<WorldId, String> {
    let of_screens = screens.iter().map(|(world, _, screen)| (*world, screen.info.world.clone()));
    let world_records = records.all::<Value>(Kind::World).into_iter();
    let world_records =
        world_records.filter_map(|(world, _, it)| Some((world, it["name"].as_str()?.into())));
    let ids =
        records.all(Kind::WorldId).into_iter().map(|(_, name, id)| (WorldId(id), name.into()));
    of_screens
        .chain(world_records)
        .chain(ids)
        .filter(|(_, name): &(_, String)| !name.is_empty())
        .collect()
}

/// The friends and gags of `newer`, and those that only `older` has.
fn join_people(newer: &str, older: &str) -> Option<String> {
    let mut joined: Map<String, Value> = serde_json::from_str(newer).ok()?;
    for (name, older) in serde_json::from_str::<Map<String, Value>>(older).ok()? {
        let list = joined.entry(name).or_insert_with(|| older.clone());
        let (Some(Value::Array(entries)), Some(older)) =
            (list.get_mut("entries"), older["entries"].as_array())
        else {
            continue;
        };
        for entry in older {
            if !entries.iter().any(|known| known["person"] == entry["person"]) {
                entries.push(entry.clone());
            }
        }
    }
    serde_json::to_string(&joined).ok()
}
