//! An [`Env`] that is all in memory, for the owners' unit tests.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use moomux_shared::{Error, Remedy, Seq, Styled, Time};
use serde::de::DeserializeOwned;

use super::screens::Screens;
use super::{Draft, DraftFiles, Env, Outbox, Stamp, Storage};
use crate::clock::{Clock, SimulatedTime};
use crate::store::{Counter, Kind, Label, Marks, ScreenId, StoredLine};

pub struct Rig {
    pub time: SimulatedTime,
    clock: Clock,
    pub storage: MemoryStorage,
    files: MemoryFiles,
    pub outbox: Outbox,
}

impl Default for Rig {
    fn default() -> Self {
        let time = SimulatedTime::default();
        let (storage, files, outbox) = Default::default();
        Self { clock: Clock::new(time.clone()), time, storage, files, outbox }
    }
}

impl Rig {
    pub fn env(&mut self) -> Env<'_> {
        let Self { clock, storage, files, outbox, .. } = self;
        Env {
            now: clock.now(),
            clock,
            storage,
            drafts: files,
            outbox,
            tracing: false,
            player: None,
        }
    }

    /// With the screens of a new world called `moo`.
    pub fn with_screens(&mut self) -> (Env<'_>, Screens) {
        let mut env = self.env();
        let screens = Screens::load("moo", Vec::new(), &mut env);
        (env, screens)
    }
}

/// It erases no lines: the hub's tests do that, in a real store.
#[derive(Default)]
pub struct MemoryStorage {
    records: BTreeMap<(Kind, String), String>,
    lines: Vec<(Arc<Label>, Time, Marks, String)>,
    last_number: i64,
}

impl MemoryStorage {
    pub fn all<T: DeserializeOwned>(&self, kind: Kind) -> Vec<T> {
        let records = self.records.iter().filter(|((its, _), _)| *its == kind);
        records.map(|(_, json)| serde_json::from_str(json).unwrap()).collect()
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.all::<serde_json::Value>(kind).len()
    }

    /// Each line that is not hidden, as `screen: text`.
    pub fn shown(&self) -> Vec<String> {
        let shown = self.lines.iter().filter(|(_, _, marks, _)| !marks.hidden);
        shown.map(|(label, _, _, text)| format!("{}: {text}", label.screen)).collect()
    }
}

impl Storage for MemoryStorage {
    fn register(&mut self, _: &str) {}

    fn put_json(&mut self, kind: Kind, key: &str, json: String) {
        self.records.insert((kind, key.into()), json);
    }

    fn text(&self, kind: Kind, key: &str) -> Result<Option<String>, Error> {
        Ok(self.records.get(&(kind, key.into())).map(|json| serde_json::from_str(json).unwrap()))
    }

    fn delete(&mut self, kind: Kind, key: &str) {
        self.records.remove(&(kind, key.into()));
    }

    fn delete_all(&mut self, kind: Kind) {
        self.records.retain(|(its, _), _| *its != kind);
    }

    fn next_number(&mut self, _: Counter) -> i64 {
        self.last_number += 1;
        self.last_number
    }

    fn head(&self) -> Seq {
        Seq(self.lines.len() as u64)
    }

    fn append(&mut self, screen: &Arc<Label>, time: Time, marks: Marks, text: &Styled) -> Seq {
        self.append_advice(screen, time, marks, &text.text, &[])
    }

    fn append_advice(
        &mut self,
        screen: &Arc<Label>,
        time: Time,
        marks: Marks,
        text: &str,
        _: &[Remedy],
    ) -> Seq {
        self.lines.push((screen.clone(), time, marks, text.into()));
        self.head()
    }

    fn line(&self, seq: Seq) -> Result<Option<StoredLine>, Error> {
        let line = seq.0.checked_sub(1).and_then(|at| self.lines.get(at as usize)).cloned();
        Ok(line.map(|(label, time, marks, text)| StoredLine {
            seq,
            screen: label.id,
            time,
            marks,
            text,
        }))
    }

    fn tally(&self, screen: ScreenId, after: Seq, last: Seq) -> Result<(u64, u64), Error> {
        let lines = self.lines[after.0 as usize..last.0 as usize].iter();
        let counted = lines.filter(|(label, _, marks, _)| label.id == screen && marks.counted);
        Ok(counted.fold((0, 0), |sum, line| (sum.0 + 1, sum.1 + u64::from(line.2.alert))))
    }

    fn redact(&mut self, _: &[Seq]) -> Result<(), Error> {
        unimplemented!("erasing needs a real store")
    }

    fn prune(&mut self, _: &[ScreenId], _: Time, _: Seq) -> Result<bool, Error> {
        unimplemented!("erasing needs a real store")
    }

    fn scrub(&mut self) -> Result<(), Error> {
        unimplemented!("erasing needs a real store")
    }
}

#[derive(Default)]
pub struct MemoryFiles {
    drafts: RefCell<BTreeMap<PathBuf, Draft>>,
    writes: Cell<u64>,
    pub is_full: Cell<bool>,
}

impl DraftFiles for MemoryFiles {
    fn folder(&self) -> &Path {
        Path::new("drafts")
    }

    fn read(&self, path: &Path) -> io::Result<Draft> {
        self.drafts.borrow().get(path).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn write(&self, path: &Path, text: &str) -> io::Result<Stamp> {
        self.check_room()?;
        self.writes.update(|writes| writes + 1);
        let stamp = Stamp {
            file: None,
            modified: SystemTime::UNIX_EPOCH + Duration::from_secs(self.writes.get()),
        };
        self.drafts.borrow_mut().insert(path.into(), Draft::decode(text.as_bytes(), stamp)?);
        Ok(stamp)
    }

    fn remove(&self, path: &Path) {
        self.drafts.borrow_mut().remove(path);
    }

    fn check_room(&self) -> io::Result<()> {
        if self.is_full.get() { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
    }
}
