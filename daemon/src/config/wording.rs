//! A world's `dialect` and `wording`, and the older settings that are entries of it.

use std::collections::BTreeMap;

use moomux_shared::Error;

use super::reader::{Field, Section};
use crate::dialect::{Entry, INHERITED, Value, Wording};

type Overrides = BTreeMap<Entry, Value>;

/// The keys of `[pages]` that replace one entry each.
const PAGE_KEYS: [(&str, Entry); 4] = [
    ("incoming", Entry::Page),
    ("announce", Entry::PageOrigin),
    ("announced", Entry::PageAfterOrigin),
    ("refused", Entry::PageRefused),
];

pub fn read(world: &mut Section) -> Result<Wording, Error> {
    let pinned = world.get("dialect", Field::parsed)?;
    let mut overrides = world.get("pages", pages)?.unwrap_or_default();
    for entry in [Entry::EditTriggers, Entry::UploadCommands] {
        let added = |field: &Field| {
            checked(field, entry, [vec![INHERITED.into()], field.words()?].concat())
        };
        overrides.extend(world.get(entry.key(), added)?.map(|value| (entry, value)));
    }
    if let Some(mut table) = world.get("wording", Field::section)? {
        for &entry in Entry::ALL {
            let value = table.get(entry.key(), |field| checked(field, entry, field.texts()?))?;
            overrides.extend(value.map(|value| (entry, value)));
        }
        table.finish();
    }
    Ok(Wording::new(pinned, overrides))
}

fn checked(field: &Field, entry: Entry, texts: Vec<String>) -> Result<Value, Error> {
    Value::checked(entry, &texts).map_err(|cause| field.error(cause))
}

fn pages(field: &Field) -> Result<Overrides, Error> {
    let (mut table, mut overrides) = (field.section()?, Overrides::new());
    let command = |field: &Field| {
        let whole = Value::checked(Entry::PageCommand, &[field.line()?]);
        whole.map_err(|_| field.must_be("a line with {who} and {text} in it"))
    };
    if let Some(command) = table.get("command", command)? {
        // A verb of the world's own may take its text as it stands, backslashes and all.
        overrides.extend([(Entry::PageCommand, command), (Entry::PageEscapes, Value::default())]);
    }
    for (key, entry) in PAGE_KEYS {
        let patterns = |field: &Field| {
            let texts = field.texts()?;
            let value = checked(field, entry, texts.clone())?;
            match texts.iter().find(|text| entry == Entry::PageRefused && !text.contains("<who>")) {
                Some(text) => {
                    Err(field.error(format!("`{text}` needs a group written (?<who>...)")))
                }
                None => Ok(value),
            }
        };
        overrides.extend(table.get(key, patterns)?.map(|value| (entry, value)));
    }
    if overrides.contains_key(&Entry::PageRefused) {
        overrides.insert(Entry::NoSuchPlayer, Value::default());
    }
    table.finish();
    Ok(overrides)
}
