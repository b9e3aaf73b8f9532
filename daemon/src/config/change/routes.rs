//! Writes a world's routes and packs into the config.

use moomux_shared::{Error, Route};
use toml_edit::{ArrayOfTables, Item, Table, TableLike, Value};

use super::layout::{set, set_some};
use crate::config::routes::alert_name;
use crate::routing::Rule;

pub fn add_route(world: &mut dyn TableLike, route: Route) -> Result<(), Error> {
    Rule::new(route.clone(), Default::default())?;
    let level = |text: String| text.trim().parse::<i64>().map_or_else(|_| text.into(), Value::from);
    let mut table = Table::new();
    set_some(&mut table, "match", Some(route.pattern).filter(|it| !it.is_empty()));
    set_some(&mut table, "from", route.from);
    set_some(&mut table, "on", route.on.and_then(alert_name));
    set_some(&mut table, "screen", route.screen);
    set_some(&mut table, "copy", route.copy.then_some(true));
    set_some(&mut table, "hide", route.hide.then_some(true));
    set_some(&mut table, "highlight", route.highlight);
    set_some(&mut table, "alert", route.alert.then_some(true));
    set_some(&mut table, "send_prefix", route.send_prefix);
    set_some(&mut table, "until", route.until);
    set_some(&mut table, "max_lines", route.max_lines.map(i64::from));
    set_some(&mut table, "send", lines(&route.send));
    set_some(&mut table, "replace", route.replace);
    set_some(&mut table, "status", route.status);
    set_some(&mut table, "sound", route.sound);
    set_some(&mut table, "volume", route.volume.map(level));
    set_some(&mut table, "pan", route.pan.map(level));
    set_some(&mut table, "last", route.last.then_some(true));
    set_some(&mut table, "loop", route.loops.then_some(true));
    set_some(&mut table, "sound_id", route.sound_id);
    set_some(&mut table, "stop", route.stop);
    set_some(&mut table, "group", route.group);
    push_table(world, "routes", table);
    Ok(())
}

fn lines(lines: &[String]) -> Option<Value> {
    match lines {
        [] => None,
        [line] => Some(line.into()),
        lines => Some(lines.iter().collect()),
    }
}

/// A pack that is there already, at `known`, keeps its place.
pub fn add_pack(
    world: &mut dyn TableLike,
    known: Option<usize>,
    folder: &str,
    may_send: &[String],
) {
    let fill = |table: &mut dyn TableLike| {
        set(table, "folder", folder);
        set(table, "may_send", Value::from_iter(may_send));
    };
    let known = known.and_then(|index| world.get_mut("packs")?.get_mut(index)?.as_table_like_mut());
    match known {
        Some(table) => fill(table),
        None => {
            let mut table = Table::new();
            fill(&mut table);
            push_table(world, "packs", table);
        }
    }
}

fn push_table(world: &mut dyn TableLike, key: &str, table: Table) {
    match world.get_mut(key) {
        Some(Item::ArrayOfTables(tables)) => tables.push(table),
        Some(Item::Value(Value::Array(tables))) => tables.push(table.into_inline_table()),
        _ => drop(world.insert(key, Item::ArrayOfTables(ArrayOfTables::from_iter([table])))),
    }
}

/// Returns the table, if it had a header.
pub fn remove_table(world: &mut dyn TableLike, key: &str, index: usize) -> Option<Table> {
    let tables = world.get_mut(key)?;
    if let Some(inline) = tables.as_array_mut() {
        inline.remove(index);
    }
    Some(tables.as_array_of_tables_mut()?.remove(index))
}
