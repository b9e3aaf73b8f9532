//! The practice MOO's few objects, and its answers to `moomux code`.
//!
//! It cannot run MOO programs, so it knows each of that command's by its opening comment.

use std::hash::{DefaultHasher, Hash, Hasher};

use moomux_wire::Value;

use super::cast::{LAMP_CODE, MABEL, YOU};
use super::verb;

const LAMP: &str = "#50";
const CALLED_BY_CODE: [&str; 3] = ["this", "none", "this"];
const NAMED: [(&str, &str); 2] = [("thing", "#5"), ("string_utils", "#20")];
const DESCRIBE: [&str; 3] = [
    r#""Tells the player what this thing looks like.";"#,
    "player:tell($string_utils:shout(this.name));",
    "player:tell(this.description);",
];
const SHOUT: [&str; 3] =
    [r#""Gives the text, as it is said into a gale.";"#, "{text} = args;", r#"return text + "!";"#];

#[derive(Hash)]
struct Verb {
    owner: &'static str,
    perms: String,
    names: String,
    args: Vec<String>,
    code: Vec<String>,
}

struct Object {
    id: &'static str,
    name: &'static str,
    owner: &'static str,
    ancestors: &'static [&'static str],
    verbs: Vec<Verb>,
    /// Each with its value's literal.
    properties: &'static [(&'static str, &'static str)],
}

pub struct Objects {
    /// The lamp is first, and `rub` is its first verb.
    all: Vec<Object>,
}

fn text(text: &str) -> Value {
    Value::Str(text.into())
}

fn object(id: &str) -> Value {
    Value::Obj(id.into())
}

fn list(items: impl IntoIterator<Item = Value>) -> Value {
    Value::List(items.into_iter().collect())
}

fn texts(items: &[String]) -> Value {
    list(items.iter().map(|item| text(item)))
}

fn refused(why: &str) -> Value {
    list([text("refused"), text(why)])
}

impl Verb {
    fn new(owner: &'static str, names: &str, args: [&str; 3], code: &[&str]) -> Self {
        let code = code.iter().copied().map(String::from).collect();
        Self {
            owner,
            perms: "rxd".into(),
            names: names.into(),
            args: args.map(String::from).into(),
            code,
        }
    }

    fn fingerprint(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        hasher.finish().to_string()
    }

    fn record(&self) -> Value {
        let info = list([object(self.owner), text(&self.perms), text(&self.names)]);
        list([info, texts(&self.args), texts(&self.code), text(&self.fingerprint())])
    }
}

impl Object {
    fn summary(&self) -> Value {
        list([object(self.id), text(self.name), Value::Int(self.verbs.len() as i64)])
    }

    fn whole(&self) -> Value {
        let verbs = self.verbs.iter().map(|verb| list([text(&verb.names), verb.record()]));
        let properties = self.properties.iter().map(|(name, value)| {
            let record = list([list([object(self.owner), text("rc")]), text(value), text(value)]);
            list([text(name), Value::Int(0), record])
        });
        let ancestors = list(self.ancestors.iter().map(|id| object(id)));
        list([
            object(self.id),
            text(self.name),
            object(self.owner),
            ancestors,
            list(verbs),
            list(properties),
        ])
    }
}

impl Objects {
    pub fn new() -> Self {
        let all = vec![
            Object {
                id: LAMP,
                name: "lamp",
                owner: YOU.id,
                ancestors: &["#5"],
                verbs: vec![Verb::new(YOU.id, "rub", ["this", "none", "none"], &LAMP_CODE)],
                properties: &[("wishes", "3")],
            },
            Object {
                id: "#5",
                name: "generic thing",
                owner: MABEL.id,
                ancestors: &[],
                verbs: vec![Verb::new(MABEL.id, "describe", CALLED_BY_CODE, &DESCRIBE)],
                properties: &[("description", r#""It is a little salty.""#)],
            },
            Object {
                id: "#20",
                name: "string utilities",
                owner: MABEL.id,
                ancestors: &[],
                verbs: vec![Verb::new(MABEL.id, "shout", CALLED_BY_CODE, &SHOUT)],
                properties: &[],
            },
        ];
        Self { all }
    }

    /// The code of `lamp:rub`.
    pub fn rub(&mut self) -> &mut Vec<String> {
        &mut self.all[0].verbs[0].code
    }

    /// The lines that answer a command, if it is a program in the frame of `moo/evals.rs`.
    pub fn answer(&mut self, command: &str) -> Option<String> {
        let (mark, rest) = command.strip_prefix(";;mark = \"")?.split_once('"')?;
        let (input, frame) =
            rest.split_once("input = ")?.1.rsplit_once("; notify(player, mark + ")?;
        let input: Value = input.parse().ok()?;
        let input: Vec<_> = input.as_list()?.iter().filter_map(Value::as_str).collect();
        let result = match frame.split_once(" in sizes) \"")?.1.split_once('"')?.0 {
            "find" => self.find(&input)?,
            "globals" => {
                let named = NAMED.map(|(name, id)| list([text(name), object(id)]));
                list([object(YOU.id), list(named), list([])])
            }
            "fetch" => list(input.get(1..)?.iter().map(|id| {
                self.named(id).map_or_else(|| list([object(id), text("gone")]), Object::whole)
            })),
            "write verb" => self.write_verb(&input)?,
            "write property" => refused("only verbs can be changed in the practice MOO"),
            _ => return None,
        };
        let encode = |byte: u8| match byte {
            b' '..=b'}' => char::from(byte).to_string(),
            _ => format!("~{byte:02X}"),
        };
        let data: String = result.to_string().bytes().map(encode).collect();
        Some(format!("{mark} 0 begin\n{mark} 1 data {data}|\n{mark} 2 end {}", data.len()))
    }

    fn named(&self, name: &str) -> Option<&Object> {
        let id = NAMED.iter().find(|(known, _)| name.strip_prefix('$') == Some(known));
        let name = id.map_or(name, |(_, id)| id);
        self.all.iter().find(|it| it.id == name || it.name.eq_ignore_ascii_case(name))
    }

    fn find(&self, input: &[&str]) -> Option<Value> {
        Some(match input.split_first()? {
            (&"named", names) => {
                list(names.iter().map(|name| self.named(name).map_or(text(name), Object::summary)))
            }
            (&"owned", _) => list([self.all[0].summary()]),
            _ => list(self.all.iter().map(Object::summary)),
        })
    }

    fn write_verb(&mut self, input: &[&str]) -> Option<Value> {
        let ([action, id, index, expected, _, perms, names, args @ ..], code) =
            input.split_first_chunk::<10>()?;
        if *id != LAMP {
            return Some(refused("Permission denied"));
        }
        let (verbs, at) = (&mut self.all[0].verbs, index.parse::<usize>().ok()?.checked_sub(1));
        if at.is_some_and(|at| verbs.get(at).is_none_or(|old| old.fingerprint() != *expected)) {
            return Some(list([text("changed")]));
        }
        let mut new = Verb { perms: (*perms).into(), ..Verb::new(YOU.id, names, *args, code) };
        match (*action, at) {
            ("remove", Some(0)) => return Some(refused("a lamp must have its `rub`")),
            ("remove", Some(at)) => {
                verbs.remove(at);
                return Some(list([text("done"), Value::Int(0)]));
            }
            ("describe", Some(at)) => new.code.clone_from(&verbs[at].code),
            _ => {}
        }
        if let Err(line) = verb::compile(&new.code, YOU.name) {
            return Some(list([
                text("errors"),
                list([text(&format!("Line {line}:  syntax error"))]),
            ]));
        }
        let record = new.record();
        match at {
            Some(at) => verbs[at] = new,
            None => verbs.push(new),
        }
        Some(list([text("done"), record]))
    }
}
