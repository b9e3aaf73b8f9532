//! An object three ways: as it was pulled, as it is here, and as it is on the server. No I/O.

use std::collections::{HashMap, HashSet};
use std::fmt;

use serde::Serialize;

use super::folder::Local;
use super::model::{Key, Member, Object, Property, Verb};
use super::names;
use super::server::{Fetched, Guard};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Same,
    New,
    Changed,
    Removed,
    NewOnServer,
    ChangedOnServer,
    RemovedOnServer,
    /// It changed on both sides, or they differ and nothing says which did.
    Conflict,
    /// A file that the manifest does not list.
    Unlisted,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Same => "same",
            Self::New => "new",
            Self::Changed => "changed",
            Self::Removed => "removed",
            Self::NewOnServer => "new on server",
            Self::ChangedOnServer => "changed on server",
            Self::RemovedOnServer => "removed on server",
            Self::Conflict => "conflict",
            Self::Unlisted => "unlisted",
        })
    }
}

pub struct Row {
    pub key: Key,
    pub state: State,
    pub pulled: Option<Member>,
    pub here: Option<Member>,
    pub server: Option<Member>,
}

pub struct Comparison {
    /// The object's folder.
    pub dir: String,
    pub pulled: Object,
    /// What the files hold.
    pub here: Object,
    pub server: Object,
    pub guards: HashMap<Key, Guard>,
    /// The server's members in its order, and then the others.
    pub rows: Vec<Row>,
}

impl Comparison {
    pub fn new(dir: String, pulled: Option<Object>, local: Local, fetched: Fetched) -> Self {
        let Local { object: mut here, mut unlisted } = local;
        let mut pulled = pulled.unwrap_or_else(|| Object::empty(here.header.clone()));
        follow_renamed_files(&mut pulled, &here);
        let (server, guards) = named(fetched, &[&pulled, &here]);
        // A file that has lost only its entry is still that verb's, and is not written over.
        for (file, verb) in pulled.verbs().chain(server.verbs()) {
            if let Some(code) = unlisted.remove(file) {
                let verb = Verb { code: Some(code), ..verb.clone() };
                here.set(&Key::Verb(file.into()), Some(Member::Verb(verb)));
            }
        }
        let mut seen = HashSet::new();
        let keys = [&server, &here, &pulled].into_iter().flat_map(|object| &object.members);
        let row = |key: &Key| Row::new(key, pulled.get(key), here.get(key), server.get(key));
        let mut rows: Vec<_> =
            keys.map(|(key, _)| key).filter(|key| seen.insert(*key)).map(row).collect();
        rows.extend(unlisted.into_iter().map(|(file, code)| Row {
            key: Key::Verb(file),
            state: State::Unlisted,
            pulled: None,
            here: Some(Member::Verb(Verb { code: Some(code), ..Verb::default() })),
            server: None,
        }));
        Self { dir, pulled, here, server, guards, rows }
    }
}

impl Row {
    fn new(
        key: &Key,
        pulled: Option<&Member>,
        here: Option<&Member>,
        server: Option<&Member>,
    ) -> Self {
        let is_missing = |member: &&Member| matches!(member, Member::Verb(Verb { code: None, args, .. }) if !args.is_empty());
        let here = here.filter(|it| !is_missing(it)).map(|it| with_owner(it, server));
        let (pulled, server) = (pulled.cloned(), server.cloned());
        let state = match (&pulled, &here, &server) {
            _ if here == server => State::Same,
            (None, None, _) => State::NewOnServer,
            (None, _, None) => State::New,
            (_, _, None) if here == pulled => State::RemovedOnServer,
            (_, None, _) if server == pulled => State::Removed,
            _ if here == pulled => State::ChangedOnServer,
            _ if server == pulled => State::Changed,
            _ => State::Conflict,
        };
        Self { key: key.clone(), state, pulled, here, server }
    }
}

/// An entry that names no owner leaves the server's as it is.
fn with_owner(member: &Member, server: Option<&Member>) -> Member {
    let mut member = member.clone();
    let (Member::Verb(Verb { owner, .. }) | Member::Property(Property { owner, .. })) = &mut member;
    if let Some(
        Member::Verb(Verb { owner: its, .. }) | Member::Property(Property { owner: its, .. }),
    ) = server.filter(|_| owner.is_empty())
    {
        owner.clone_from(its);
    }
    member
}

/// A verb whose file was given another name is not a new verb.
fn follow_renamed_files(pulled: &mut Object, here: &Object) {
    for (file, verb) in here.verbs() {
        let new_key = Key::Verb(file.into());
        let was_it = |(key, old): &&mut (Key, Member)| {
            let is_alike = |old: &Verb| (&old.names, &old.args) == (&verb.names, &verb.args);
            matches!(old, Member::Verb(old) if is_alike(old)) && here.get(key).is_none()
        };
        if pulled.get(&new_key).is_none()
            && let Some((key, _)) = pulled.members.iter_mut().find(was_it)
        {
            *key = new_key;
        }
    }
}

/// The server's object, with its verbs under the files that they have in `known`.
pub fn named(fetched: Fetched, known: &[&Object]) -> (Object, HashMap<Key, Guard>) {
    let known: Vec<Vec<_>> = known.iter().map(|object| object.verbs().collect()).collect();
    let (verbs, verb_guards): (Vec<_>, Vec<_>) = fetched.verbs.into_iter().unzip();
    let keys = names::verb_files(&verbs, &known).into_iter().map(Key::Verb);
    let verbs = keys.zip(verbs.into_iter().map(Member::Verb)).zip(verb_guards);
    let properties = fetched
        .properties
        .into_iter()
        .map(|(name, property, guard)| ((Key::Property(name), Member::Property(property)), guard));
    let (mut object, mut guards) = (Object::empty(fetched.header), HashMap::new());
    for ((key, member), guard) in verbs.chain(properties) {
        guards.insert(key.clone(), guard);
        object.members.push((key, member));
    }
    (object, guards)
}
