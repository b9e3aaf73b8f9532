//! Reads and writes objects on the server, by the programs in `moo/`.
//!
//! The programs are fixed. Whatever comes from a file or a name goes beside them, as input.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use moomux_shared::{ClientError, ErrorCode, Request};
use moomux_wire::Value;
use serde::{Deserialize, Serialize};

use super::literal;
use super::model::{Header, Member, ObjectId, Property, Verb};
use crate::daemon_link::Link;
use crate::progress::Progress;

/// How long the answer to a command that the player has just sent is waited for.
const BUSY_WAIT: Duration = Duration::from_secs(3);
const BUSY_PAUSE: Duration = Duration::from_millis(100);
const OBJECTS_AT_ONCE: usize = 100;
const STRANGE: &str = "the server's answer is not of the expected form";

pub struct Server {
    link: Link,
    world: String,
}

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Named(&'a [String]),
    Owned,
    All,
}

#[derive(Serialize)]
pub struct Found {
    #[serde(rename = "object")]
    pub id: ObjectId,
    pub name: String,
    /// `None` if the player may not read the object.
    pub verbs: Option<u32>,
}

/// What is the same for every object of a world.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Globals {
    pub player: Option<ObjectId>,
    /// Without their `$`.
    pub names: BTreeMap<String, ObjectId>,
    /// The fewest and the most arguments of each; no most if there is no limit.
    pub builtins: BTreeMap<String, (u32, Option<u32>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    WithValues,
    /// Of the properties, only the names.
    WithoutValues,
}

/// The server's hash of a member, which a write must find unchanged.
#[derive(Debug, Clone, Default)]
pub struct Guard(String);

pub struct Fetched {
    pub header: Header,
    pub verbs: Vec<(Verb, Guard)>,
    pub properties: Vec<(String, Property, Guard)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Absence {
    Gone,
    Unreadable,
}

impl Absence {
    pub fn explain(self, id: ObjectId) -> String {
        match self {
            Self::Gone => format!("{id} is no longer on the server"),
            Self::Unreadable => format!("you may not read {id}"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Write,
    /// Writes all but the code or the value.
    Describe,
    Remove,
}

impl Action {
    fn word(self) -> &'static str {
        match self {
            Self::Write => "write",
            Self::Describe => "describe",
            Self::Remove => "remove",
        }
    }
}

/// Which of the server's verbs a write is for.
pub enum Slot<'a> {
    /// The position counts from 0.
    Existing {
        position: usize,
        guard: &'a Guard,
    },
    New {
        namesakes: usize,
    },
}

pub enum Outcome {
    /// The member as the server now has it.
    Done(Option<Member>),
    /// It is not what it was when it was fetched, so nothing was written.
    Changed,
    CompilerErrors(Vec<String>),
    /// Some character would not reach the server.
    Unsendable(String),
    Refused(String),
}

impl Server {
    pub fn new(link: Link, world: &str) -> Self {
        Self { link, world: world.into() }
    }

    pub async fn find(&mut self, wanted: Wanted<'_>) -> Result<Vec<Found>> {
        let input = match wanted {
            Wanted::Named(names) => [&["named".into()], names].concat(),
            Wanted::Owned => vec!["owned".into()],
            Wanted::All => vec!["all".into()],
        };
        let answer = self.read(include_str!("moo/find.moo"), input).await?;
        let mut found = Vec::new();
        for entry in answer.as_list().context(STRANGE)? {
            if let Value::Str(name) = entry {
                bail!("no one object on {} is `{name}`; write it as '#20' or '$name'", self.world);
            }
            let Some([id, Value::Str(name), Value::Int(verbs)]) = entry.as_list() else {
                bail!(STRANGE)
            };
            let (id, verbs) = (object_id(id).context(STRANGE)?, u32::try_from(*verbs).ok());
            found.push(Found { id, name: name.clone(), verbs });
        }
        found.sort_by_key(|found| found.id);
        found.dedup_by_key(|found| found.id);
        Ok(found)
    }

    pub async fn globals(&mut self) -> Result<Globals> {
        globals(&self.read(include_str!("moo/globals.moo"), Vec::new()).await?).context(STRANGE)
    }

    /// An entry for each of `ids`, in order.
    pub async fn fetch(
        &mut self,
        ids: &[ObjectId],
        depth: Depth,
    ) -> Result<Vec<Result<Fetched, Absence>>> {
        let (mut all, mut progress) = (Vec::new(), Progress::new("reading objects"));
        let depth = if depth == Depth::WithValues { "values" } else { "names" };
        while all.len() < ids.len() {
            progress.show(all.len() as f64 / ids.len() as f64);
            let batch = &ids[all.len()..ids.len().min(all.len() + OBJECTS_AT_ONCE)];
            let input = [depth.into()].into_iter().chain(batch.iter().map(ObjectId::to_string));
            let answer = self.read(include_str!("moo/fetch.moo"), input.collect()).await?;
            let entries = answer.as_list().filter(|entries| !entries.is_empty());
            for (entry, &id) in entries.context(STRANGE)?.iter().zip(batch) {
                all.push(fetched(entry, id).context(STRANGE)?);
            }
        }
        Ok(all)
    }

    pub async fn write_verb(
        &mut self,
        id: ObjectId,
        action: Action,
        slot: Slot<'_>,
        verb: &Verb,
    ) -> Result<Outcome> {
        let (index, expected) = match slot {
            Slot::Existing { position, guard } => (position + 1, guard.0.clone()),
            Slot::New { namesakes } => (0, namesakes.to_string()),
        };
        let words: Vec<_> = verb.args.split_whitespace().collect();
        let [direct, preposition @ .., indirect] = &words[..] else {
            return Ok(Outcome::Refused("`args` is three parts, such as `this with any`".into()));
        };
        let (id, index, preposition) = (id.to_string(), index.to_string(), preposition.join(" "));
        let place = [action.word(), &id, &index, &expected];
        let about = [&verb.owner, &verb.perms, &verb.names, *direct, &preposition, *indirect];
        let code = verb.code.iter().filter(|_| action == Action::Write).flat_map(|it| it.lines());
        let input = place.into_iter().chain(about).chain(code).map(String::from).collect();
        let read = |record: &Value| Some(Member::Verb(verb_record(record)?.0));
        self.write(include_str!("moo/write_verb.moo"), input, read).await
    }

    /// There is no `guard` if the object has no value of its own for it.
    pub async fn write_property(
        &mut self,
        id: ObjectId,
        action: Action,
        (name, guard): (&str, Option<&Guard>),
        property: &Property,
    ) -> Result<Outcome> {
        let parts = match (action, &property.value) {
            (Action::Write, Some(value)) => literal::postfix(value),
            (Action::Write, None) => Err(anyhow::anyhow!("it has no `value`")),
            _ => Ok(Vec::new()),
        };
        let parts = match parts {
            Ok(parts) => parts,
            Err(error) => return Ok(Outcome::Refused(error.to_string())),
        };
        let (id, expected) = (id.to_string(), guard.map_or("", |guard| &guard.0));
        let about = [action.word(), &id, name, expected, &property.owner, &property.perms];
        let input = about.into_iter().map(String::from).chain(parts).collect();
        let read =
            |record: &Value| Some(Member::Property(property_record(record, property.inherited)?.0));
        self.write(include_str!("moo/write_property.moo"), input, read).await
    }

    async fn write(
        &mut self,
        program: &str,
        input: Vec<String>,
        read: impl Fn(&Value) -> Option<Member>,
    ) -> Result<Outcome> {
        let answer = match self.evaluate(program, input).await {
            Ok(answer) => answer.parse::<Value>().context(STRANGE)?,
            Err(ClientError::Refused(error)) if error.code == ErrorCode::Invalid => {
                return Ok(Outcome::Unsendable(error.message));
            }
            Err(error) => {
                return Err(error).context("the push stopped (`moomux code status` shows how far)");
            }
        };
        let outcome = || match answer.as_list()? {
            [Value::Str(word), rest @ ..] => Some(match (word.as_str(), rest) {
                ("done", [record]) => Outcome::Done(read(record)),
                ("changed", []) => Outcome::Changed,
                ("errors", [errors]) => Outcome::CompilerErrors(strings(errors)?),
                ("refused", [Value::Str(why)]) => Outcome::Refused(why.clone()),
                _ => return None,
            }),
            _ => None,
        };
        outcome().context(STRANGE)
    }

    /// Runs a program that changes nothing, again if the daemon is replaced meanwhile.
    async fn read(&mut self, program: &str, input: Vec<String>) -> Result<Value> {
        let answer = match self.evaluate(program, input.clone()).await {
            Err(ClientError::Closed) => self.evaluate(program, input).await,
            answer => answer,
        };
        answer?.parse().context(STRANGE)
    }

    async fn evaluate(&mut self, source: &str, input: Vec<String>) -> Result<String, ClientError> {
        let request =
            Request::Evaluate { world: self.world.clone(), program: program(source), input };
        let start = Instant::now();
        loop {
            match self.link.call(request.clone()).await {
                Err(ClientError::Refused(error))
                    if error.code == ErrorCode::Busy && start.elapsed() < BUSY_WAIT => {}
                answer => return answer,
            }
            tokio::time::sleep(BUSY_PAUSE).await;
        }
    }
}

/// One line, without comments, and with the fragments that several programs share.
fn program(source: &str) -> String {
    let source = source
        .replace("READ_VERB", include_str!("moo/read_verb.moo"))
        .replace("READ_PROPERTY", include_str!("moo/read_property.moo"));
    let lines = source.lines().map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with("//")).collect::<Vec<_>>().join(" ")
}

fn object_id(value: &Value) -> Option<ObjectId> {
    ObjectId::parse(value.as_obj()?)
}

fn strings(list: &Value) -> Option<Vec<String>> {
    list.as_list()?.iter().map(|item| item.as_str().map(String::from)).collect()
}

fn globals(answer: &Value) -> Option<Globals> {
    let [player, Value::List(names), Value::List(builtins)] = answer.as_list()? else {
        return None;
    };
    let name = |entry: &Value| match entry.as_list()? {
        [Value::Str(name), id] => Some((name.clone(), object_id(id)?)),
        _ => None,
    };
    let builtin = |entry: &Value| match entry.as_list()? {
        [Value::Str(name), Value::Int(fewest), Value::Int(most)] => {
            Some((name.clone(), (u32::try_from(*fewest).ok()?, u32::try_from(*most).ok())))
        }
        _ => None,
    };
    Some(Globals {
        player: object_id(player),
        names: names.iter().filter_map(name).collect(),
        builtins: builtins.iter().filter_map(builtin).collect(),
    })
}

fn fetched(entry: &Value, id: ObjectId) -> Option<Result<Fetched, Absence>> {
    let (_, entry) = entry.as_list()?.split_first().filter(|it| object_id(it.0) == Some(id))?;
    let [Value::Str(name), Value::Obj(owner), ancestors, verbs, properties] = entry else {
        let is_gone = entry.first()?.as_str()? == "gone";
        return Some(Err(if is_gone { Absence::Gone } else { Absence::Unreadable }));
    };
    let verb = |entry: &Value| match entry.as_list()? {
        [Value::Str(names), Value::Int(0)] => {
            Some((Verb { names: names.clone(), ..Verb::default() }, Guard::default()))
        }
        [_, record] => verb_record(record),
        _ => None,
    };
    let property = |entry: &Value| {
        let [Value::Str(name), inherited, record] = entry.as_list()? else { return None };
        let (property, guard) = match record {
            Value::Int(0) => Default::default(),
            record => property_record(record, *inherited != Value::Int(0))?,
        };
        Some((name.clone(), property, guard))
    };
    let ancestors = ancestors.as_list()?.iter().filter_map(object_id).collect();
    Some(Ok(Fetched {
        header: Header { id, name: name.clone(), owner: owner.clone(), ancestors },
        verbs: verbs.as_list()?.iter().map(verb).collect::<Option<_>>()?,
        properties: properties.as_list()?.iter().map(property).collect::<Option<_>>()?,
    }))
}

fn verb_record(record: &Value) -> Option<(Verb, Guard)> {
    let [info, args, code, Value::Str(hash)] = record.as_list()? else { return None };
    let [Value::Obj(owner), Value::Str(perms), Value::Str(names)] = info.as_list()? else {
        return None;
    };
    let verb = Verb {
        names: names.clone(),
        args: strings(args)?.join(" "),
        perms: perms.clone(),
        owner: owner.clone(),
        code: Some(strings(code)?.into_iter().map(|line| line + "\n").collect()),
    };
    Some((verb, Guard(hash.clone())))
}

fn property_record(record: &Value, inherited: bool) -> Option<(Property, Guard)> {
    let [info, value, Value::Str(hash)] = record.as_list()? else { return None };
    let [Value::Obj(owner), Value::Str(perms)] = info.as_list()? else { return None };
    let value = value.as_str().map(literal::tidy);
    let property = Property { perms: perms.clone(), owner: owner.clone(), inherited, value };
    Some((property, Guard(hash.clone())))
}
