//! Who is on, learnt from ordinary text where the server sends no userlist.

use std::collections::BTreeSet;

use moomux_shared::{Learnt, same_name};
use serde::{Deserialize, Serialize};

use crate::dialect::{Entry, Heard};
use crate::session::{Context, Member, Roster};

/// Names are looked up one by one, and no server that lists its players in text has more.
const MAX_LEARNT: usize = 2000;
const MAX_NAME_BYTES: usize = 200;
/// A table with this many other lines in a row has ended without its last line.
const MAX_STRAY_LINES: u8 = 4;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
struct Table {
    ids: BTreeSet<String>,
    stray_lines: u8,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct WhoTables {
    reading: Option<Table>,
    /// The player last asked about certain players, so the answer leaves others out.
    is_filtered: bool,
}

impl WhoTables {
    pub fn typed(&mut self, line: &str, cx: &Context) {
        if let Some(asked) = cx.dialect().captures(Entry::WhoTyped, line) {
            self.is_filtered = asked.name("filter").is_some();
        }
    }

    pub fn awaits_line(&self) -> bool {
        self.reading.is_some()
    }

    /// Learns from a line, and says whether it is part of a table.
    pub fn observe(&mut self, line: Heard, cx: &mut Context) -> bool {
        if line.is(Entry::WhoStart) {
            self.reading = Some(Table::default());
            return true;
        }
        if self.reading.is_some() && self.read_table(line, cx) {
            return true;
        }
        if let Some(name) = line.group(Entry::Arrival, "name") {
            learn(name, None, Arrival::Now, cx);
        } else if let Some(name) = line.group(Entry::Departure, "name")
            && let Some(id) = id_of(name, cx.roster).filter(|_| !cx.roster.info().available)
        {
            cx.roster.remove(&id);
        }
        false
    }

    fn read_table(&mut self, line: Heard, cx: &mut Context) -> bool {
        let Some(table) = &mut self.reading else { return false };
        if line.is(Entry::WhoEnd) {
            if !self.is_filtered {
                keep_only(&table.ids, cx);
            }
            self.reading = None;
            return true;
        }
        if let Some(row) = line.captures(Entry::WhoRow).filter(|_| !line.is(Entry::Talk)) {
            let group = |name| row.name(name).map(|found| found.as_str().trim());
            let arrival = if cx.roster.is_whole() { Arrival::IfNew } else { Arrival::Earlier };
            table.ids.extend(group("name").and_then(|name| learn(name, group("id"), arrival, cx)));
            table.stray_lines = 0;
            return true;
        }
        table.stray_lines += 1;
        self.reading.take_if(|table| table.stray_lines == MAX_STRAY_LINES);
        // Rules and blank lines.
        !line.text.contains(char::is_alphanumeric)
    }
}

/// When someone logged on, which decides whether a friend's coming is announced.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrival {
    Now,
    IfNew,
    Earlier,
}

/// Someone has done what only a player who is on can.
pub fn seen(name: &str, cx: &mut Context) {
    learn(name, None, Arrival::Earlier, cx);
}

fn id_of(name: &str, roster: &Roster) -> Option<String> {
    roster.named(name).map(|(id, _)| id.clone())
}

/// Returns the key that they are listed under.
fn learn(name: &str, id: Option<&str>, arrival: Arrival, cx: &mut Context) -> Option<String> {
    let roster = &mut *cx.roster;
    let known = id_of(name, roster);
    let is_too_much = name.len().max(id.map_or(0, str::len)) > MAX_NAME_BYTES
        || (known.is_none() && roster.count() >= MAX_LEARNT);
    if roster.info().available || name.is_empty() || is_too_much {
        return None;
    }
    if roster.info().learnt.is_none() {
        roster.info_mut().learnt = Some(Learnt::default());
    }
    let key = id.map(String::from).or(known.clone()).unwrap_or_else(|| name.into());
    let is_new = known.is_none() && roster.get(&key).is_none();
    if arrival == Arrival::Now || known.as_ref() != Some(&key) {
        known.inspect(|old| roster.remove(old));
        let member = Member { name: name.into(), ..Member::default() };
        if arrival == Arrival::Now || (arrival == Arrival::IfNew && is_new) {
            roster.arrive(key.clone(), member);
        } else {
            roster.put(key.clone(), member);
        }
    }
    let is_me = cx.character.is_some_and(|me| same_name(me, name));
    if is_me && roster.info().you.as_ref() != Some(&key) {
        roster.info_mut().you = Some(key.clone());
    }
    Some(key)
}

fn keep_only(ids: &BTreeSet<String>, cx: &mut Context) {
    // A table of which no row was understood says nothing of who has left.
    if ids.is_empty() {
        return;
    }
    let gone = cx.roster.iter().map(|(id, _)| id).filter(|id| !ids.contains(*id));
    gone.cloned().collect::<Vec<_>>().iter().for_each(|id| cx.roster.remove(id));
    cx.roster.info_mut().learnt.get_or_insert_default().listed = Some(cx.now);
}

/// The server's own userlist takes over.
pub fn forget(roster: &mut Roster) {
    if roster.info().learnt.is_some() {
        roster.clear();
        let info = roster.info_mut();
        (info.learnt, info.you) = (None, None);
    }
}
