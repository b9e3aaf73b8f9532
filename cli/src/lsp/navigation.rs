//! Hover, go-to-definition and references, for the name under the cursor.

use std::collections::HashMap;
use std::mem::discriminant;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::completion::builtins;
use super::knowledge::{Knowledge, Known};
use super::protocol::{self, Position};
use super::syntax::{self, Meaning, Name, Receiver};
use crate::code::model::{Key, ObjectId};

const SHOWN_VALUE_LINES: usize = 12;

/// What a name refers to.
enum Target {
    /// Each of these two has the object that defines it.
    Verb(Known, String),
    Property(Known, String),
    Object(ObjectId),
}

fn name_at(text: &str, position: Position) -> Option<Name<'_>> {
    let (line, offset) = position.within(text);
    syntax::names(line)
        .into_iter()
        .rfind(|name| name.span.start <= offset && offset <= name.span.end)
}

fn definer(knowledge: &Knowledge, id: ObjectId, name: &Name) -> Option<Known> {
    knowledge.lineage(id).find(|known| match name.meaning {
        Meaning::Property(_) => known.property(name.text).is_some(),
        _ => known.verb(name.text).is_some(),
    })
}

fn target(knowledge: &Knowledge, text: &str, name: &Name) -> Option<Target> {
    let resolve = |receiver| knowledge.resolve(receiver, knowledge.this, text);
    let word = name.text.to_owned();
    match &name.meaning {
        Meaning::Verb(on) => Some(Target::Verb(definer(knowledge, resolve(on)?, name)?, word)),
        Meaning::Property(on) => {
            Some(Target::Property(definer(knowledge, resolve(on)?, name)?, word))
        }
        Meaning::Value(receiver) => resolve(receiver).map(Target::Object),
        Meaning::Function if name.text.eq_ignore_ascii_case("pass") => {
            let verb = knowledge.verb.clone()?;
            let mut above = knowledge.lineage(knowledge.this?).skip(1);
            Some(Target::Verb(above.find(|known| known.verb(&verb).is_some())?, verb))
        }
        Meaning::Function => None,
    }
}

pub fn hover(knowledge: &Knowledge, text: &str, position: Position) -> Option<Value> {
    let name = name_at(text, position)?;
    let title = |known: &Known| knowledge.title(known.object.header.id);
    let lines = match target(knowledge, text, &name) {
        Some(Target::Verb(known, name)) => {
            let (_, verb) = known.verb(&name)?;
            let code = verb.code.as_deref().unwrap_or("");
            let heading =
                format!("{}:{} ({}) {}", title(&known), verb.names, verb.args, verb.perms);
            let takes = code.lines().map(str::trim).find(|line| line.ends_with("} = args;"));
            let takes = takes.map(String::from);
            [heading].into_iter().chain(takes).chain(syntax::opening_comment(code)).collect()
        }
        Some(Target::Property(known, name)) => {
            let (name, property) = known.property(&name)?;
            let value = property.value.iter().flat_map(|it| it.lines()).take(SHOWN_VALUE_LINES);
            let heading = format!("{}.{name} {}", title(&known), property.perms);
            [heading].into_iter().chain(value.map(String::from)).collect()
        }
        Some(Target::Object(id)) => {
            let name = knowledge.object(id).map(|known| known.object.header.name);
            vec![format!("{id} {}", name.unwrap_or_default())]
        }
        None if name.meaning == Meaning::Function => {
            vec![builtins(knowledge).remove(&name.text.to_lowercase())?]
        }
        None => return None,
    };
    // Plain text, since a stranger's comment must not become a link or an image.
    Some(json!({"contents": {"kind": "plaintext", "value": lines.join("\n").trim_end()}}))
}

pub fn definition(knowledge: &Knowledge, text: &str, position: Position) -> Option<Value> {
    let folder = knowledge.folder.as_ref();
    match target(knowledge, text, &name_at(text, position)?)? {
        Target::Verb(known, name) => {
            let (file, verb) = known.verb(&name)?;
            let code = verb.code.as_deref()?;
            let path = match folder.zip(known.dir.as_ref()) {
                Some((folder, dir)) => folder.path(dir, &Key::Verb(file.into())),
                None => knowledge.index.as_ref()?.copy_to_read(&known.object, file, code).ok()?,
            };
            protocol::line_start(&path, 0)
        }
        Target::Property(known, name) => {
            let key = Key::Property(known.property(&name)?.0.into());
            let entry = folder?.at_entry(known.dir.as_ref()?, &key, "");
            protocol::line_start(&entry.path, entry.line as usize - 1)
        }
        Target::Object(id) => {
            protocol::line_start(&folder?.manifest_path(&knowledge.object(id)?.dir?), 0)
        }
    }
}

/// The uses in the folder of the name under the cursor or, where there is none, of the document's
/// own verb. A use on an object that cannot be told counts if its name fits.
pub fn references(
    knowledge: &Knowledge,
    text: &str,
    position: Position,
    unsaved: &HashMap<PathBuf, &str>,
) -> Option<Value> {
    let own = || {
        let meaning = Meaning::Verb(Receiver::Variable("this".into()));
        Some(Name { text: knowledge.verb.as_ref()?, span: 0..0, meaning })
    };
    let is_local = |name: &Name| matches!(name.meaning, Meaning::Value(Receiver::Variable(_)));
    let wanted = name_at(text, position).filter(|name| !is_local(name)).or_else(own)?;
    let target = target(knowledge, text, &wanted).filter(|_| wanted.meaning != Meaning::Function);
    let mut definers = HashMap::new();
    let mut is_use = |name: &Name, this: ObjectId, code: &str| {
        let resolve = |receiver| knowledge.resolve(receiver, Some(this), code);
        let is_same_word = name.text.eq_ignore_ascii_case(wanted.text);
        let (known, on) = match (&target, &name.meaning) {
            (Some(Target::Verb(known, word)), Meaning::Verb(on))
                if known.verb(word).is_some_and(|(_, verb)| verb.answers_to(name.text)) =>
            {
                (known, on)
            }
            (Some(Target::Property(known, _)), Meaning::Property(on)) if is_same_word => {
                (known, on)
            }
            (Some(Target::Object(id)), Meaning::Value(value)) => {
                return !is_local(name) && resolve(value) == Some(*id);
            }
            (None, meaning) => {
                return is_same_word && discriminant(meaning) == discriminant(&wanted.meaning);
            }
            _ => return false,
        };
        let found = resolve(on).and_then(|id| {
            let find = || Some(definer(knowledge, id, name)?.object.header.id);
            *definers.entry((id, name.text.to_lowercase())).or_insert_with(find)
        });
        found.is_none_or(|id| id == known.object.header.id)
    };
    let (folder, mut uses) = (knowledge.folder.as_ref()?, Vec::new());
    for (this, dir) in knowledge.pulled_objects() {
        for (file, saved) in folder.verb_files(dir).unwrap_or_default() {
            let path = folder.path(dir, &Key::Verb(file));
            let code = unsaved.get(&path).copied().unwrap_or(&saved);
            for (number, line) in code.lines().enumerate() {
                let names = syntax::names(line).into_iter().filter(|it| is_use(it, this, code));
                let place = |name: Name| {
                    protocol::location(&path, protocol::range(number, line, &name.span))
                };
                uses.extend(names.filter_map(place));
            }
        }
    }
    Some(uses.into())
}
