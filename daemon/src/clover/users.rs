//! Clover's users in the neutral userlist.

use moomux_shared::{Field, Person};
use moomux_wire::strip;

use super::assumed::{AWAY, DETACHED, HIDDEN, USER_FLAGS};
use super::flag_names;
use super::packet::{Entity, Occasion, Refno};
use crate::session::{Member, Roster};

const COLUMNS: [&str; 6] = ["Blurb", "Flags", "On Since", "Last Input", "CID", "Ignores You"];
/// Positions in [`COLUMNS`].
const ACCOUNT: usize = 4;
const IGNORES_YOU: usize = 5;

pub fn id(user: Refno) -> String {
    format!("#{user}")
}

pub fn refno(id: &str) -> Option<Refno> {
    id.strip_prefix('#')?.parse().ok()
}

pub fn open_list(roster: &mut Roster) {
    if !roster.info().available {
        let info = roster.info_mut();
        info.available = true;
        info.ids_are_temporary = true;
        info.fields = COLUMNS.map(String::from).into();
    }
}

/// Keeps what is known of the fields that the packet leaves out.
pub fn describe(roster: &mut Roster, why: Occasion, user: &Entity) {
    open_list(roster);
    let id = id(user.refno);
    let unknown = [0, 0, 0].map(Field::Int).into_iter().chain([Field::Bool(false)]);
    let mut kept: Vec<Field> = match roster.get(&id) {
        Some(known) => known.fields.iter().skip(2).cloned().collect(),
        None => unknown.collect(),
    };
    for (field, number) in kept.iter_mut().zip([user.since, user.last_input, user.account]) {
        if let Some(number) = number {
            *field = Field::Int(number.into());
        }
    }
    let texts = [strip(&user.title), flag_names(user.flags, &USER_FLAGS)].map(Field::Text);
    let member = Member {
        name: strip(&user.name),
        icon: 0,
        fields: texts.into_iter().chain(kept).collect(),
        idle: user.flags & DETACHED != 0,
        away: user.flags & AWAY != 0,
        cloaked: user.flags & HIDDEN != 0,
    };
    match why {
        Occasion::Added => roster.arrive(id, member),
        _ => roster.put(id, member),
    }
}

pub fn set_ignoring(roster: &mut Roster, who: Refno, ignoring: bool) {
    let Some((id, mut member)) = find(roster, who).map(|(id, member)| (id, member.clone())) else {
        return;
    };
    if let Some(field) = member.fields.get_mut(IGNORES_YOU) {
        *field = Field::Bool(ignoring);
    }
    roster.put(id, member);
}

/// Someone who is not listed is named by their number.
pub fn person(roster: &Roster, who: Refno) -> Person {
    let id = find(roster, who).map_or_else(|| id(who), |(id, _)| id);
    Person { id: Some(id), name: Some(name(roster, who)) }
}

pub fn name(roster: &Roster, who: Refno) -> String {
    find(roster, who).map_or_else(|| id(who), |(_, member)| member.name.clone())
}

/// By UID, or else by CID.
fn find(roster: &Roster, who: Refno) -> Option<(String, &Member)> {
    let account = Field::Int(who.into());
    let by_account = || {
        let mut members = roster.iter().filter(|_| who != 0);
        let (id, member) =
            members.find(|(_, member)| member.fields.get(ACCOUNT) == Some(&account))?;
        Some((id.clone(), member))
    };
    roster.get(&id(who)).map(|member| (id(who), member)).or_else(by_account)
}
