//! Tries a world's dialect on its stored history.

use std::sync::Arc;

use moomux_shared::{Error, LineKind, Query, Reading};

use crate::dialect::{Dialect, Entry, Form, Value};
use crate::hub::{Hub, HubHandle, history};
use crate::refusal::invalid;

const DEFAULT_LINES: u32 = 20;
/// These mean something only in their place, so they are tried only when named.
const CONTEXTUAL: [Entry; 11] = [
    Entry::Signs,
    Entry::Wrapped,
    Entry::PageAfterOrigin,
    Entry::Talk,
    Entry::Own,
    Entry::CommandAnswered,
    Entry::NotUnderstood,
    Entry::AfterFarewell,
    Entry::PasteEnd,
    Entry::WhoRow,
    Entry::SaveFailed,
];

struct Trial {
    dialect: Arc<Dialect>,
    entries: Vec<Entry>,
    kind: LineKind,
}

impl Trial {
    fn new(
        hub: &Hub,
        world: &str,
        key: Option<&str>,
        pattern: Option<String>,
    ) -> Result<Self, Error> {
        let world = hub.world(world)?;
        let mut dialect = world.dialect().clone();
        let Some(key) = key else {
            let is_general = |entry: &Entry| {
                matches!(entry.form(), Form::Heard(_)) && !CONTEXTUAL.contains(entry)
            };
            let entries = Entry::ALL.iter().copied().filter(is_general).collect();
            return match pattern {
                Some(_) => Err(invalid("a pattern needs the entry that it is for")),
                None => Ok(Self { dialect, entries, kind: LineKind::Output }),
            };
        };
        let entry = Entry::named(key).ok_or_else(|| {
            let world = world.name();
            invalid(format!("there is no entry `{key}`; `moomux dialect show {world}` lists them"))
        })?;
        let kind = match entry.form() {
            Form::Heard(_) => LineKind::Output,
            Form::Typed(_) => LineKind::Input,
            _ => return Err(invalid(format!("`{key}` holds no patterns, so no line can fit it"))),
        };
        if let Some(pattern) = pattern {
            let value = Value::checked(entry, &[pattern]).map_err(invalid)?;
            dialect = world.settings().wording.with(entry, value).dialect(dialect.id()).clone();
        }
        Ok(Self { dialect, entries: vec![entry], kind })
    }

    fn read(&self, line: moomux_shared::Line) -> Option<Reading> {
        let mut reading = Reading::default();
        let (entry, groups) = self
            .entries
            .iter()
            .find_map(|&entry| Some((entry, self.dialect.groups(entry, &line.text)?)))?;
        (reading.line, reading.entry, reading.groups) = (line, entry.key().into(), groups);
        Some(reading)
    }
}

pub fn run(
    hub: &HubHandle,
    world: String,
    entry: Option<String>,
    pattern: Option<String>,
    limit: Option<u32>,
) -> impl Future<Output = Result<Vec<Reading>, Error>> + use<> {
    let (hub, wanted) = (hub.clone(), limit.unwrap_or(DEFAULT_LINES) as usize);
    async move {
        let trial = Arc::new(hub.look(|hub| Trial::new(hub, &world, entry.as_deref(), pattern))?);
        let mut query = Query::default();
        (query.world, query.kind) = (Some(world), Some(trial.kind));
        (query.hidden, query.skip_copies, query.newest) = (true, true, true);
        let mut readings = Vec::new();
        while readings.len() < wanted {
            let page = history::read(&hub, query.clone()).await?;
            query.before = page.lines.first().map(|line| line.seq);
            let trial = trial.clone();
            let read = move || {
                Vec::from_iter(page.lines.into_iter().rev().filter_map(|it| trial.read(it)))
            };
            let more = page.more;
            readings.extend(
                tokio::task::spawn_blocking(read)
                    .await
                    .map_err(|error| invalid(error.to_string()))?,
            );
            if !more {
                break;
            }
        }
        readings.truncate(wanted);
        readings.reverse();
        Ok(readings)
    }
}
