//! The aliases and settings that can be changed from a front end's input.

use moomux_shared::{Error, Paths, same_name};
use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::layout::{self, remove, set};
use super::{file, save};
use crate::refusal::{invalid, not_found};

#[derive(Clone, Copy)]
enum Form {
    Flag,
    Text,
    Words,
}

/// None of these runs a program, reveals a password or erases history.
const EVERYDAY: [(&str, Form); 13] = [
    ("ascii_punctuation", Form::Flag),
    ("autoconnect", Form::Flag),
    ("beep_alerts", Form::Flag),
    ("conversations", Form::Flag),
    ("dialect", Form::Text),
    ("encoding", Form::Text),
    ("gmcp", Form::Flag),
    ("log", Form::Text),
    ("media", Form::Flag),
    ("mentions", Form::Words),
    ("reconnect", Form::Flag),
    ("refresh_who", Form::Text),
    ("report_size", Form::Flag),
];

pub fn set_everyday(
    world: &mut dyn TableLike,
    key: &str,
    value: Option<&str>,
) -> Result<(), Error> {
    let Some((_, form)) = EVERYDAY.iter().find(|(known, _)| *known == key) else {
        let known = EVERYDAY.map(|(key, _)| key).join(", ");
        return Err(not_found(format!(
            "`{key}` cannot be set from here; a world's that can are {known}"
        )));
    };
    match (form, value) {
        (_, None) => remove(world, key),
        (Form::Flag, Some("on" | "true")) => set(world, key, true),
        (Form::Flag, Some("off" | "false")) => set(world, key, false),
        (Form::Flag, Some(_)) => return Err(invalid(format!("`{key}` is on or off"))),
        (Form::Text, Some(text)) => {
            let quoted = text.parse::<Value>().ok();
            set(world, key, quoted.as_ref().and_then(Value::as_str).unwrap_or(text));
        }
        (Form::Words, Some(text)) => {
            set(
                world,
                key,
                text.parse()
                    .ok()
                    .filter(Value::is_array)
                    .unwrap_or_else(|| text.split_whitespace().collect()),
            );
        }
    }
    Ok(())
}

pub fn set_alias(world: &mut dyn TableLike, name: &str, lines: Vec<String>) -> Result<(), Error> {
    let aliases = subtable(world, "aliases")?;
    let known = aliases.iter().map(|(key, _)| key.to_owned()).find(|key| same_name(key, name));
    let key = known.as_deref().unwrap_or(name);
    match &lines[..] {
        [] if known.is_none() => return Err(not_found(format!("there is no alias `{name}`"))),
        [] => remove(aliases, key),
        [line] => set(aliases, key, line),
        lines => set(aliases, key, Value::from_iter(lines)),
    }
    Ok(())
}

/// Sets or removes a key under `[ui]` in this machine's config, and keeps the file's comments and
/// encoding. `value` is TOML, and the caller has checked that it suits the key.
pub fn change_ui(paths: &Paths, keys: &[&str], value: Option<&str>) -> Result<(), Error> {
    let (text, format) = file::read(paths.config())?;
    let unreadable = |error: toml_edit::TomlError| invalid(error.message());
    let mut document: DocumentMut = text.parse().map_err(unreadable)?;
    let (key, tables) = keys.split_last().ok_or_else(|| invalid("no setting is named"))?;
    if !document.contains_key("ui") {
        let mut ui = Table::new();
        layout::place_last(&mut document, &mut ui);
        document.insert("ui", Item::Table(ui));
    }
    let mut table = subtable(document.as_table_mut(), "ui")?;
    for name in tables {
        table = subtable(table, name)?;
    }
    match value {
        Some(value) => set(table, key, value.parse::<Value>().map_err(unreadable)?),
        None => remove(table, key),
    }
    save(paths, &format, &document.to_string())
}

fn subtable<'a>(parent: &'a mut dyn TableLike, name: &str) -> Result<&'a mut dyn TableLike, Error> {
    if !parent.contains_key(name) {
        parent.insert(name, Item::Table(Table::new()));
    }
    let table = parent.get_mut(name).and_then(Item::as_table_like_mut);
    table.ok_or_else(|| invalid(format!("`{name}` in the config is not a table")))
}
