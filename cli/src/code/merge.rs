//! Joins the changes that both sides made to one member. No I/O.

use super::model::{Member, Property, Verb};
use crate::diff;

const MARK: &str = "<<<<<<< ";

/// Lines of code that both sides changed stand between marks, as git leaves them. `None` if both
/// changed a name, an argument, a permission, an owner or a property's value.
pub fn merge(pulled: &Member, here: &Member, server: &Member) -> Option<Member> {
    Some(match (pulled, here, server) {
        (Member::Verb(pulled), Member::Verb(here), Member::Verb(server)) => {
            let [old, ours, theirs] = [pulled, here, server].map(|verb| verb.code.as_deref());
            Member::Verb(Verb {
                names: pick(&pulled.names, &here.names, &server.names)?,
                args: pick(&pulled.args, &here.args, &server.args)?,
                perms: pick(&pulled.perms, &here.perms, &server.perms)?,
                owner: pick(&pulled.owner, &here.owner, &server.owner)?,
                code: Some(diff::merge(old?, ours?, theirs?)),
            })
        }
        (Member::Property(pulled), Member::Property(here), Member::Property(server)) => {
            Member::Property(Property {
                perms: pick(&pulled.perms, &here.perms, &server.perms)?,
                owner: pick(&pulled.owner, &here.owner, &server.owner)?,
                inherited: server.inherited,
                value: pick(&pulled.value, &here.value, &server.value)?,
            })
        }
        _ => return None,
    })
}

fn pick<T: PartialEq + Clone>(pulled: &T, here: &T, server: &T) -> Option<T> {
    if here == pulled {
        Some(server.clone())
    } else {
        (server == pulled || server == here).then(|| here.clone())
    }
}

/// The first line at which a merge left both sides' code, counted from 1.
pub fn first_mark(member: &Member) -> Option<u32> {
    let Member::Verb(Verb { code: Some(code), .. }) = member else { return None };
    (1..).zip(code.lines()).find(|(_, line)| line.starts_with(MARK)).map(|(number, _)| number)
}
