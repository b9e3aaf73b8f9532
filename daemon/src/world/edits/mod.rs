//! A world's edits with their versions, and who is waiting for one.

mod arrival;
pub mod draft;
mod upload;
mod versions;

use std::path::Path;
use std::time::Duration;

use moomux_shared::{
    EditId, EditInfo, EditState, EditVersion, Error, ErrorCode, Paths, Time, VersionSource,
};
use serde::{Deserialize, Serialize};

use self::draft::{Draft, Stamp};
use super::{ClientId, Waiter};
use crate::clock;
use crate::refusal::not_found;
use crate::session::EditOrigin;
use crate::store::{Kind, Store, WorldId, storage_error};

/// A position among a world's edits, which are never removed.
type Index = usize;

/// How long after a command an edit counts as its answer.
const ASK_WINDOW: Duration = Duration::from_secs(15);

#[derive(Default, Serialize, Deserialize)]
pub struct Edit {
    pub info: EditInfo,
    pub origin: EditOrigin,
    /// Each has a record of its own, so that a save costs the same however many came before.
    /// The first release and a repair keep them here.
    #[serde(default, skip_serializing)]
    pub versions: Vec<EditVersion>,
    /// The disk would not take the draft, so any file there holds an earlier version.
    #[serde(default)]
    pub is_unwritten: bool,
    /// Why the draft's text seems to be only part of what was saved.
    #[serde(skip)]
    pub cut: Option<String>,
    /// The save of the file that was last dealt with.
    #[serde(skip)]
    pub stamp: Option<Stamp>,
    /// Those who want the result of the upload under way.
    #[serde(skip)]
    pub waiters: Vec<Waiter>,
}

impl Edit {
    pub fn is_open(&self) -> bool {
        self.info.state != EditState::Closed
    }

    /// Whether the server has the draft's text, as far as is known.
    pub fn is_on_server(&self) -> bool {
        matches!(self.info.state, EditState::Open | EditState::Saved)
    }

    /// Whether it is a letter whose text has gone, and must not go twice.
    pub fn is_mailed(&self) -> bool {
        self.info.letter && matches!(self.info.state, EditState::Sending | EditState::Saved)
    }

    fn text_key(&self, version: u32) -> String {
        format!("{}/{version}", self.info.id)
    }

    pub fn text(&self, version: u32, world: WorldId, store: &Store) -> Result<String, Error> {
        let id = self.info.id;
        let text =
            store.get(world, Kind::EditText, &self.text_key(version)).map_err(storage_error)?;
        text.ok_or_else(|| {
            not_found(format!(
                "edit {id} has no version {version}; `moomux edit history {id}` lists them"
            ))
        })
    }

    /// Keeps a text, and returns its version.
    pub fn keep(
        &mut self,
        text: &str,
        source: VersionSource,
        now: Time,
        world: WorldId,
        store: &mut Store,
    ) -> u32 {
        let mut kept = EditVersion::default();
        kept.version = self.versions.last().map_or(1, |last| last.version + 1);
        (kept.time, kept.source, kept.lines) =
            (clock::on_wall(now), source, text.lines().count() as u32);
        let version = kept.version;
        store.put(world, Kind::EditText, &self.text_key(version), &text);
        store.put(world, Kind::EditVersion, &self.text_key(version), &kept);
        self.versions.push(kept);
        version
    }

    fn save_versions(&self, world: WorldId, store: &mut Store) {
        for kept in &self.versions {
            store.put(world, Kind::EditVersion, &self.text_key(kept.version), kept);
        }
    }

    /// Whether this is the file that a draft failed to replace, rather than a save.
    pub fn is_stale(&self, draft: &Draft) -> bool {
        self.is_unwritten && self.stamp == Some(draft.stamp)
    }

    pub fn save(&self, world: WorldId, store: &mut Store) {
        store.put(world, Kind::Edit, &self.info.id.to_string(), self);
    }
}

/// A command that may be answered with an edit.
pub struct Ask {
    pub client: ClientId,
    /// For a request that waits for the edit itself.
    pub waiter: Option<Waiter>,
    /// In lower case.
    target: String,
    time: Time,
}

#[derive(Default)]
pub struct Edits {
    pub all: Vec<Edit>,
    asks: Vec<Ask>,
    /// Any command may open an edit on a core with commands of its own.
    last_line: Option<(ClientId, Time)>,
    /// When to try again the drafts that the disk would not take.
    retry_at: Option<Time>,
}

impl Edits {
    pub fn load(
        name: &str,
        world: WorldId,
        store: &mut Store,
        paths: &Paths,
    ) -> rusqlite::Result<Self> {
        let mut all: Vec<Edit> = store.load(world, Kind::Edit)?.into_values().collect();
        all.sort_by_key(|edit| edit.info.id);
        let mut versions = store.load::<EditVersion>(world, Kind::EditVersion)?;
        for edit in &mut all {
            edit.info.world = name.into();
            // The home may have moved.
            edit.info.path = paths.drafts().join(edit.info.path.file_name().unwrap_or_default());
            if !edit.versions.is_empty() {
                edit.save_versions(world, store);
                edit.save(world, store);
            }
            // In a key, `0` is the character after `/`.
            let keys = format!("{}/", edit.info.id)..format!("{}0", edit.info.id);
            edit.versions.extend(versions.extract_if(keys, |_, _| true).map(|(_, kept)| kept));
            edit.versions.sort_by_key(|kept| kept.version);
            edit.versions.dedup_by_key(|kept| kept.version);
        }
        Ok(Self { all, ..Self::default() })
    }

    pub fn retry_at(&self) -> Option<Time> {
        self.retry_at
    }

    pub fn infos(&self, closed: bool) -> Vec<EditInfo> {
        self.all
            .iter()
            .filter(|edit| edit.is_open() != closed)
            .map(|edit| edit.info.clone())
            .collect()
    }

    pub fn position(&self, id: EditId) -> Option<usize> {
        self.all.iter().position(|edit| edit.info.id == id)
    }

    pub fn open_at(&self, path: &Path) -> Option<usize> {
        self.all
            .iter()
            .position(|edit| edit.is_open() && edit.info.path.file_name() == path.file_name())
    }

    pub fn note_line(&mut self, client: ClientId, line: &str, asks_for_edit: bool, now: Time) {
        self.last_line = Some((client, now));
        if asks_for_edit {
            self.asks.retain(|ask| now.since(ask.time) < ASK_WINDOW);
            let target = line.split_whitespace().nth(1).unwrap_or("").to_lowercase();
            self.asks.push(Ask { client, waiter: None, target, time: now });
        }
    }

    /// Has `waiter` get the answer to the editing command that was just sent.
    pub fn await_ask(&mut self, waiter: Waiter) {
        if let Some(ask) = self.asks.last_mut() {
            ask.waiter = Some(waiter);
        }
    }

    /// Who asked for the edit that has come. The server may name it otherwise than they did.
    pub fn take_ask(&mut self, name: &str, now: Time) -> Option<Ask> {
        self.asks.retain(|ask| now.since(ask.time) < ASK_WINDOW);
        let name = name.to_lowercase();
        let named =
            self.asks.iter().rposition(|ask| !ask.target.is_empty() && name.contains(&ask.target));
        let last_line = self.last_line.take();
        match named.or(self.asks.len().checked_sub(1)) {
            Some(at) => Some(self.asks.remove(at)),
            None => last_line
                .filter(|&(_, time)| now.since(time) < ASK_WINDOW)
                .map(|(client, time)| Ask { client, waiter: None, target: String::new(), time }),
        }
    }

    pub fn refuse_ask(&mut self, why: &str) {
        if let Some(waiter) = self.asks.pop().and_then(|ask| ask.waiter) {
            let _ = waiter.send(Err(Error::new(ErrorCode::Unsupported, why)));
        }
    }

    pub fn remove_drafts(&self) {
        for edit in &self.all {
            let _ = std::fs::remove_file(&edit.info.path);
        }
    }

    /// For a new database. Of the texts, only those in the drafts are at hand.
    pub fn save_all(&self, world: WorldId, store: &mut Store) {
        for edit in &self.all {
            edit.save(world, store);
            edit.save_versions(world, store);
            if let Ok(Draft { text, .. }) = Draft::read(&edit.info.path) {
                store.put(world, Kind::EditText, &edit.text_key(edit.info.version), &text);
            }
        }
    }
}
