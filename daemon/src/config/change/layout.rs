//! Edits to a TOML document that leave the user's comments where they were.

use toml_edit::{Decor, DocumentMut, Item, RawString, Table, TableLike, Value};

pub fn set(table: &mut dyn TableLike, key: &str, value: impl Into<Value>) {
    let mut value = value.into();
    match table.get_mut(key).and_then(Item::as_value_mut) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
}

pub fn set_some(table: &mut dyn TableLike, key: &str, value: Option<impl Into<Value>>) {
    if let Some(value) = value {
        set(table, key, value);
    }
}

/// Comments above the key pass to the next one, or else to the one before.
pub fn remove(table: &mut dyn TableLike, key: &str) {
    let comments = table.key(key).map_or("", |key| above(key.leaf_decor())).to_owned();
    let keys = || table.iter().filter(|(_, item)| item.is_value()).map(|(name, _)| name);
    let next = keys().skip_while(|name| *name != key).nth(1);
    let heir = next.or_else(|| keys().take_while(|name| *name != key).last()).map(String::from);
    table.remove(key);
    if comments.contains('#')
        && let Some(mut heir) = heir.and_then(|heir| table.key_mut(&heir))
    {
        prepend(heir.leaf_decor_mut(), &comments);
    }
}

/// Makes `table` come after everything in the file, closing comments included.
pub fn place_last(document: &mut DocumentMut, table: &mut Table) {
    let closing = document.trailing().as_str().unwrap_or("").trim_end().to_owned();
    if !closing.is_empty() {
        table.decor_mut().set_prefix(format!("{closing}\n\n"));
        document.set_trailing("");
    }
    table.set_position(Some(positions(document).into_iter().max().unwrap_or(0) + 1));
}

/// The comments above a removed table may be about anything, so they stay.
pub fn keep_comments_above(document: &mut DocumentMut, removed: &Table) {
    let comments = above(removed.decor());
    if !comments.contains('#') {
        return;
    }
    let next = positions(document).into_iter().filter(|&at| Some(at) > removed.position()).min();
    if next.is_none() {
        let closing = format!("{comments}{}", document.trailing().as_str().unwrap_or(""));
        return document.set_trailing(closing);
    }
    each_headed_table(document, &mut |table| {
        if table.position() == next {
            prepend(table.decor_mut(), comments);
        }
    });
}

fn above(decor: &Decor) -> &str {
    decor.prefix().and_then(RawString::as_str).unwrap_or("")
}

fn prepend(decor: &mut Decor, comments: &str) {
    decor.set_prefix(format!("{comments}{}", above(decor)));
}

fn positions(root: &mut Table) -> Vec<isize> {
    let mut positions = Vec::new();
    each_headed_table(root, &mut |table| positions.extend(table.position()));
    positions
}

fn each_headed_table(parent: &mut Table, visit: &mut dyn FnMut(&mut Table)) {
    for (_, item) in parent.iter_mut() {
        let tables = match item {
            Item::Table(table) => vec![table],
            Item::ArrayOfTables(tables) => tables.iter_mut().collect(),
            _ => continue,
        };
        for table in tables {
            if !table.is_implicit() && !table.is_dotted() {
                visit(table);
            }
            each_headed_table(table, visit);
        }
    }
}
