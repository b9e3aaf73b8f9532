//! What may come next at the cursor. The editor narrows the list by what has been typed.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};

use super::knowledge::Knowledge;
use super::protocol::{self, Position};
use super::syntax::{self, Meaning, Receiver};

const BUILTINS: &str = include_str!("builtins.txt");
const KEYWORDS: &str = "if elseif else endif for in endfor while endwhile fork endfork try except \
                        finally endtry return break continue ANY";
const VARIABLES: &str = "this player caller verb args argstr dobj dobjstr prepstr iobj iobjstr \
                         INT FLOAT STR OBJ LIST ERR E_NONE E_TYPE E_DIV E_PERM E_PROPNF E_VERBNF \
                         E_VARNF E_INVIND E_RECMOVE E_MAXREC E_RANGE E_ARGS E_NACC E_INVARG \
                         E_QUOTA E_FLOAT";
const OWN_PROPERTIES: &str = "name owner location contents programmer wizard r w f";

struct Candidate {
    label: String,
    kind: u8,
    detail: String,
    documentation: String,
}

fn plain(label: &str, kind: u8, detail: impl Into<String>) -> Candidate {
    Candidate { label: label.into(), kind, detail: detail.into(), documentation: String::new() }
}

/// Each builtin's form: LambdaMOO's, and any more that the world has told of.
pub fn builtins(knowledge: &Knowledge) -> BTreeMap<String, String> {
    let told = knowledge.globals.builtins.iter().map(|(name, counts)| {
        let count = match *counts {
            (fewest, Some(most)) if fewest == most => fewest.to_string(),
            (fewest, Some(most)) => format!("{fewest} to {most}"),
            (fewest, None) => format!("{fewest} or more"),
        };
        (name.clone(), format!("{name}({count} arguments)"))
    });
    let usual =
        BUILTINS.lines().filter_map(|form| Some((form.split_once('(')?.0.into(), form.into())));
    told.chain(usual).collect()
}

pub fn complete(knowledge: &Knowledge, text: &str, position: Position) -> Value {
    let (line, offset) = position.within(text);
    let Some(name) = syntax::unfinished(&line[..offset]) else { return json!([]) };
    let mut candidates = Vec::new();
    let lineage = |receiver| {
        let id = knowledge.resolve(receiver, knowledge.this, text);
        id.into_iter().flat_map(|id| knowledge.lineage(id))
    };
    match &name.meaning {
        Meaning::Verb(receiver) => {
            for known in lineage(receiver) {
                let title = knowledge.title(known.object.header.id);
                for (_, verb) in known.object.verbs() {
                    let comment = syntax::opening_comment(verb.code.as_deref().unwrap_or(""));
                    let is_callable =
                        |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
                    candidates.extend(verb.full_names().filter(is_callable).map(|name| {
                        Candidate {
                            documentation: comment.join("\n"),
                            ..plain(&name, protocol::METHOD, format!("{title} {}", verb.args))
                        }
                    }));
                }
            }
        }
        Meaning::Property(receiver) => {
            for known in lineage(receiver) {
                let title = knowledge.title(known.object.header.id);
                let names = known.object.properties().map(|(name, _)| name);
                candidates.extend(names.map(|name| plain(name, protocol::PROPERTY, &title)));
            }
            let own = OWN_PROPERTIES.split(' ');
            candidates.extend(own.map(|name| plain(name, protocol::PROPERTY, "built in")));
        }
        Meaning::Value(Receiver::Named(_)) => {
            let names = knowledge.globals.names.iter();
            let candidate =
                |(name, id)| plain(&format!("${name}"), protocol::MODULE, format!("{id}"));
            candidates.extend(names.map(candidate));
        }
        Meaning::Value(_) | Meaning::Function => {
            let builtins = builtins(knowledge).into_iter();
            candidates.extend(builtins.map(|(name, form)| plain(&name, protocol::FUNCTION, form)));
            candidates.extend(KEYWORDS.split(' ').map(|word| plain(word, protocol::KEYWORD, "")));
            let used = text.lines().flat_map(syntax::names).filter(|used| {
                matches!(used.meaning, Meaning::Value(Receiver::Variable(_)))
                    && used.text != name.text
            });
            let variables = VARIABLES.split(' ').chain(used.map(|used| used.text));
            candidates.extend(variables.map(|name| plain(name, protocol::VARIABLE, "")));
        }
    }
    // The nearest definition comes first, and hides the others.
    let mut seen = HashSet::new();
    candidates.retain(|candidate| seen.insert(candidate.label.to_lowercase()));
    let range = protocol::range(position.line, line, &name.span);
    let item = |Candidate { label, kind, detail, documentation }| {
        json!({
            "label": label, "kind": kind, "detail": detail, "documentation": documentation,
            "textEdit": {"range": range, "newText": label},
        })
    };
    candidates.into_iter().map(item).collect()
}
