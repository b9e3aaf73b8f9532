//! dns-com-vmoo-userlist: one message that stays open for the whole
//! connection, whose `d` lines are changes to the list.

use moomux_shared::{Field, MenuTemplate, PeopleList};
use moomux_wire::mcp::Message;
use moomux_wire::{Value, strip};
use serde::{Deserialize, Serialize};

use super::external::{WEB, address};
use super::limits::{MAX_ID_BYTES, MAX_NAME_CHARS, MAX_TEXT_CHARS, cut};
use super::{Fault, Package, Talk, literal, required};
use crate::session::{Context, Effect, Flag, Member, PeopleChange, Roster};

/// No position among the icons.
const BAD_ICON: i64 = -1;
const MAX_COLUMNS: usize = 32;
const MAX_ICONS: usize = 256;
const MAX_MENU_ITEMS: usize = 100;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Userlist {
    /// Where the standard columns are, once this message has named its columns.
    columns: Option<[usize; 3]>,
    has_icons: bool,
}

impl Package for Userlist {
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        _: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        match suffix {
            "" => *self = Self::default(),
            "you" => {
                let id = object(&literal(required(message, "nr")?, "nr")?)
                    .ok_or(Fault::Malformed("nr"))?;
                for changed in
                    [cx.roster.info_mut().you.replace(id.clone()), Some(id)].iter().flatten()
                {
                    cx.roster.touch(changed);
                }
            }
            "menu" => cx.roster.info_mut().menu = menu(required(message, "menu")?)?,
            "icon-url" => cx.roster.info_mut().icon_url = address(required(message, "url")?, &WEB),
            "friends" => cx.emit(Effect::People(PeopleList::Friends, people(message, "friends")?)),
            "gaglist" => cx.emit(Effect::People(PeopleList::Gagged, people(message, "gaglist")?)),
            _ => return Err(Fault::UnknownMessage),
        }
        Ok(())
    }

    fn stream(
        &mut self,
        _: &Message,
        key: &str,
        text: &str,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        match (key, self.columns) {
            ("fields", None) => {
                self.name_columns(names(text, "fields", MAX_COLUMNS)?, cx.roster)?
            }
            ("icons", _) => {
                let icons = names(text, "icons", MAX_ICONS)?;
                if icons != cx.roster.info().icons {
                    cx.roster.info_mut().icons = icons;
                    cx.roster.touch_all();
                }
                self.has_icons = true;
            }
            ("d", Some(columns)) if self.has_icons => change(text, columns, cx.roster)?,
            // A second `fields` line, or changes before the columns and icons are known.
            _ => {}
        }
        Ok(())
    }
}

impl Userlist {
    fn name_columns(&mut self, names: Vec<String>, roster: &mut Roster) -> Result<(), Fault> {
        if names.len() < Member::COLUMNS.len() {
            return Err(Fault::Malformed("fields"));
        }
        let find = |wanted| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let columns = match Member::COLUMNS.map(find) {
            [Some(id), Some(name), Some(icon)] => [id, name, icon],
            _ => [0, 1, 2],
        };
        roster.info_mut().fields = beyond(columns, &names).cloned().collect();
        roster.touch_all();
        self.columns = Some(columns);
        Ok(())
    }
}

/// The items that are not in the standard columns.
fn beyond<T>(columns: [usize; 3], items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(move |(at, _)| !columns.contains(at)).map(|(_, item)| item)
}

fn object(value: &Value) -> Option<String> {
    value.as_obj().filter(|id| id.len() <= MAX_NAME_CHARS).map(String::from)
}

fn text_of(value: &Value, max_chars: usize) -> String {
    cut(&value.as_str().map_or_else(|| value.to_string(), String::from), max_chars)
}

/// Names count by their position, so one that is no string stays too.
fn names(text: &str, what: &'static str, most: usize) -> Result<Vec<String>, Fault> {
    let list = literal(text, what)?;
    let items = list.as_list().ok_or(Fault::Malformed(what))?;
    Ok(items.iter().take(most).map(|item| text_of(item, MAX_NAME_CHARS)).collect())
}

/// The items that `read` understands. A server builds a list from many players' properties, so
/// one bad item must not cost the others. A list with no good item is no empty list, though.
fn usable<T>(
    items: &[Value],
    what: &'static str,
    read: impl Fn(&Value) -> Option<T>,
) -> Result<Vec<T>, Fault> {
    let good: Vec<_> = items.iter().filter_map(read).collect();
    if good.is_empty() && !items.is_empty() { Err(Fault::Malformed(what)) } else { Ok(good) }
}

/// [`usable`], of the list in `text`.
fn usable_in<T>(
    text: &str,
    what: &'static str,
    read: impl Fn(&Value) -> Option<T>,
) -> Result<Vec<T>, Fault> {
    usable(literal(text, what)?.as_list().ok_or(Fault::Malformed(what))?, what, read)
}

/// Applies one `d` line.
fn change(text: &str, columns: [usize; 3], roster: &mut Roster) -> Result<(), Fault> {
    let malformed = || Fault::Malformed("d");
    let (operator, payload) = text.split_at_checked(1).ok_or_else(malformed)?;
    let payload = literal(payload, "d")?;
    let items = payload.as_list().unwrap_or(std::slice::from_ref(&payload));
    if let "=" | "+" | "*" = operator {
        let is_one_row = items.get(columns[0]).is_some_and(|id| id.as_obj().is_some())
            && items.get(columns[1]).is_some_and(|name| name.as_obj().is_none());
        let rows = if is_one_row { std::slice::from_ref(&payload) } else { items };
        put_rows(operator, usable(rows, "d", |row| member(row, columns, roster))?, roster);
        return Ok(());
    }
    let ids = usable(items, "d", object)?;
    let flag = match operator {
        "-" => None,
        "<" | ">" => Some(Flag::Idle),
        "[" | "]" => Some(Flag::Away),
        "(" | ")" => Some(Flag::Cloaked),
        _ => return Err(malformed()),
    };
    for id in ids {
        match flag {
            Some(flag) => roster.set_flag(&id, flag, "<[(".contains(operator)),
            None => roster.remove(&id),
        }
    }
    Ok(())
}

fn put_rows(operator: &str, rows: Vec<(String, Member)>, roster: &mut Roster) {
    if operator == "=" {
        roster.clear();
    }
    if !roster.info().available {
        roster.info_mut().available = true;
    }
    for (id, row) in rows {
        // Rows carry no flags, so someone who is already listed keeps theirs.
        match (roster.get(&id), operator) {
            (Some(&Member { idle, away, cloaked, .. }), _) => {
                roster.put(id, Member { idle, away, cloaked, ..row });
            }
            (None, "=") => roster.put(id, row),
            (None, "+") => roster.arrive(id, row),
            (None, _) => {}
        }
    }
}

fn member(row: &Value, columns: [usize; 3], roster: &Roster) -> Option<(String, Member)> {
    if let Some(id) = object(row) {
        // A bare object says nothing new of someone who is listed, and is anyone else's only name.
        let unnamed = || Member { name: id.clone(), ..Member::default() };
        return Some((id.clone(), roster.get(&id).cloned().unwrap_or_else(unnamed)));
    }
    let values = row.as_list()?;
    let [id, name, icon] = columns.map(|column| values.get(column));
    let id = object(id?)?;
    let member = Member {
        name: name
            .and_then(Value::as_str)
            .map_or_else(|| id.clone(), |name| cut(name, MAX_TEXT_CHARS)),
        icon: icon.map_or(0, |icon| icon.as_int().unwrap_or(BAD_ICON)),
        fields: beyond(columns, values).take(MAX_COLUMNS).map(field).collect(),
        ..Member::default()
    };
    Some((id, member))
}

fn field(value: &Value) -> Field {
    match value {
        Value::Int(number) => Field::Int(*number),
        Value::Float(number) if number.is_finite() => Field::Float(*number),
        Value::Bool(truth) => Field::Bool(*truth),
        other => Field::Text(text_of(other, MAX_TEXT_CHARS)),
    }
}

fn menu(text: &str) -> Result<Vec<Option<MenuTemplate>>, Fault> {
    let mut items = usable_in(text, "menu", |item| match item.as_list() {
        Some([label, command, ..]) => Some(Some(MenuTemplate {
            label: cut(label.as_str()?, MAX_TEXT_CHARS),
            command: strip(
                &command.as_str().filter(|it| it.len() <= MAX_ID_BYTES)?.replace('\n', "$n"),
            ),
        })),
        _ => (item.as_int() == Some(0)).then_some(None),
    })?;
    items.truncate(MAX_MENU_ITEMS);
    Ok(items)
}

fn people(message: &Message, key: &'static str) -> Result<PeopleChange, Fault> {
    let ids = |key| message.get(key).map(|text| usable_in(text, key, object)).transpose();
    Ok(PeopleChange {
        all: ids(key)?,
        added: ids("added")?.unwrap_or_default(),
        removed: ids("removed")?.unwrap_or_default(),
    })
}

pub fn send_list(
    list: PeopleList,
    ids: &[String],
    added: &[String],
    removed: &[String],
    talk: Talk,
    cx: &mut Context,
) {
    let name = if list == PeopleList::Friends { "friends" } else { "gaglist" };
    let literal = |ids: &[String]| format!("{{{}}}", ids.join(", "));
    let mut message = talk.message(name).arg(name, literal(ids));
    for (key, ids) in [("added", added), ("removed", removed)] {
        if !ids.is_empty() {
            message = message.arg(key, literal(ids));
        }
    }
    talk.send(message, cx);
}
