//! `object.toml`: all of an object but its verbs' code.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::model::{DEFAULT_ARGS, DEFAULT_PROPERTY_PERMS, DEFAULT_VERB_PERMS};
use super::model::{Header, Key, Member, Object, ObjectId, Property, Verb};
use super::{literal, names};

pub const FILE: &str = "object.toml";
const HEADING: &str = "# `moomux code push` uploads changes to the verbs and properties below.\n\
                       # The first four lines are only for reading.\n";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    object: ObjectId,
    #[serde(default)]
    name: String,
    #[serde(default)]
    owner: String,
    #[serde(default)]
    ancestors: Vec<ObjectId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    verbs: Vec<VerbEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    properties: Vec<PropertyEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct VerbEntry {
    file: String,
    #[serde(default)]
    names: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    args: String,
    perms: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    owner: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    unreadable: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PropertyEntry {
    name: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    inherited: bool,
    perms: Option<String>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    owner: String,
    value: Option<String>,
}

/// What is wrong with a manifest, and on which line.
#[derive(Debug)]
pub struct Fault(pub u32, pub String);

/// The object, with the defaults for what a new entry leaves out, and no code.
pub fn parse(text: &str) -> Result<Object, Fault> {
    let manifest: Manifest = toml::from_str(text).map_err(|error| {
        let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
        Fault(before.matches('\n').count() as u32 + 1, error.message().into())
    })?;
    let Manifest { object: id, name, owner, ancestors, verbs, properties } = manifest;
    let mut object = Object::empty(Header { id, name, owner, ancestors });
    let or = |text: String, default: &str| if text.is_empty() { default.into() } else { text };
    for VerbEntry { file, names, args, perms, owner, unreadable } in verbs {
        let verb = if unreadable {
            Verb { names, ..Verb::default() }
        } else {
            let names = or(names, file.trim_end_matches(names::EXTENSION));
            let perms = perms.unwrap_or_else(|| DEFAULT_VERB_PERMS.into());
            Verb { names, args: or(args, DEFAULT_ARGS), perms, owner, code: None }
        };
        object.members.push((Key::Verb(file), Member::Verb(verb)));
    }
    for PropertyEntry { name, inherited, perms, owner, value } in properties {
        let default = if value.is_some() { DEFAULT_PROPERTY_PERMS } else { "" };
        let (perms, value) = (perms.unwrap_or(default.into()), value.map(|it| literal::tidy(&it)));
        let property = Property { perms, owner, inherited, value };
        object.members.push((Key::Property(name), Member::Property(property)));
    }
    let mut seen = HashSet::new();
    for (key, member) in &object.members {
        let (Member::Verb(Verb { owner, .. }) | Member::Property(Property { owner, .. })) = member;
        let is_number = |digits: &str| digits.parse::<i64>().is_ok();
        let why = match key {
            Key::Verb(file) if !names::is_verb_file(file) => {
                format!("`{file}` is not the name of a .moo file in this folder")
            }
            Key::Verb(name) | Key::Property(name) if !seen.insert(key) => {
                format!("`{name}` is listed twice")
            }
            _ if !owner.is_empty() && !owner.strip_prefix('#').is_some_and(is_number) => {
                format!("the owner `{owner}` is not an object's number, such as #20")
            }
            _ => continue,
        };
        return Err(Fault(line_of(text, key), why));
    }
    Ok(object)
}

pub fn render(object: &Object) -> String {
    let verb = |(file, verb): (&str, &Verb)| {
        let Verb { names, args, perms, owner, .. } = verb.clone();
        let unreadable = args.is_empty();
        let perms = (!unreadable).then_some(perms);
        VerbEntry { file: file.into(), names, args, perms, owner, unreadable }
    };
    let property = |(name, property): (&str, &Property)| {
        let Property { perms, owner, inherited, value } = property.clone();
        let perms = (value.is_some() || !perms.is_empty()).then_some(perms);
        PropertyEntry { name: name.into(), inherited, perms, owner, value }
    };
    let Header { id, name, owner, ancestors } = object.header.clone();
    let verbs = object.verbs().map(verb).collect();
    let properties = object.properties().map(property).collect();
    let manifest = Manifest { object: id, name, owner, ancestors, verbs, properties };
    HEADING.to_owned() + &toml::to_string(&manifest).expect("strings and tables are always TOML")
}

/// The line of a member's entry, counted from 1.
pub fn line_of(text: &str, key: &Key) -> u32 {
    let (table, field, wanted) = match key {
        Key::Verb(file) => ("[[verbs]]", "file", file),
        Key::Property(name) => ("[[properties]]", "name", name),
    };
    let is_entry = |line: &str| {
        let entry = line.trim_start().starts_with(field).then(|| line.parse::<toml::Table>().ok());
        entry.flatten().is_some_and(|it| it.get(field).and_then(|it| it.as_str()) == Some(wanted))
    };
    let mut lines = (1..).zip(text.lines()).skip_while(|(_, line)| line.trim() != table);
    lines.find(|(_, line)| is_entry(line)).map_or(1, |(number, _)| number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_reported_at_its_line() {
        let start = "object = '#5'\n[[verbs]]\nfile = 'a.moo'\n[[verbs]]\n";
        for (rest, line, words) in [
            ("file = '../b.moo'", 5, "not the name of a .moo file"),
            ("file = 'a.moo'", 3, "listed twice"),
            ("file = 'b.moo'\nperm = 'r'", 6, "unknown field `perm`"),
            ("file = 'b.moo'\nowner = 'me'", 5, "not an object's number"),
        ] {
            let Fault(at, why) = parse(&format!("{start}{rest}")).unwrap_err();
            assert!(at == line && why.contains(words), "{rest}: {at}: {why}");
        }
    }

    #[test]
    fn what_is_written_reads_back_the_same() {
        let text = "object = '#5'\n[[verbs]]\nfile = 'a.moo'\nperms = ''\n\
                    [[verbs]]\nfile = 'b.moo'\nnames = 'b'\nunreadable = true\n\
                    [[properties]]\nname = 'hidden'\n\
                    [[properties]]\nname = 'p'\nperms = ''\nvalue = \"\\\"'''\\u001b\\\"\"";
        let object = parse(text).unwrap();
        assert_eq!(parse(&render(&object)).unwrap(), object);
    }
}
