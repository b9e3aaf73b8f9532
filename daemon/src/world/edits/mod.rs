//! Owns a world's edits. They touch only their [`Context`]: their records, their drafts, and
//! the [`Action`]s that they leave for the world.

mod asks;
mod context;
mod edit;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;

use moomux_shared::{EditId, EditInfo, EditState, EditVersion, Time};

use asks::Asks;
pub use context::{Action, Context};
pub use edit::Edit;

use super::env::ClientId;
use crate::advice::{self, advise};
use crate::dialect::{Dialect, Entry};
use crate::session::{IncomingEdit, Outcome};
use crate::store::Counter;

const MAX_OPEN: usize = 100;

pub struct Edits {
    world: String,
    /// Closed ones stay, with their versions.
    all: Vec<Edit>,
    asks: Asks,
}

impl Edits {
    pub fn new(world: &str) -> Self {
        Self { world: world.into(), all: Vec::new(), asks: Asks::default() }
    }

    /// Takes up the edits that the last daemon left, and puts back any draft that is missing.
    pub fn load(
        &mut self,
        mut saved: Vec<Edit>,
        mut versions: BTreeMap<String, EditVersion>,
        dialect: &Dialect,
        cx: &mut Context,
    ) {
        saved.sort_by_key(|edit| edit.info().id);
        for edit in &mut saved {
            let is_letter = dialect.has_word(Entry::Letters, &edit.origin().reference);
            edit.load(&self.world, is_letter, &mut versions, cx);
        }
        self.all = saved;
    }

    pub fn infos(&self) -> impl Iterator<Item = &EditInfo> {
        self.all.iter().map(Edit::info)
    }

    pub fn list(&self, closed: bool) -> Vec<EditInfo> {
        self.infos().filter(|info| (info.state == EditState::Closed) == closed).cloned().collect()
    }

    pub fn get_mut(&mut self, id: EditId) -> Option<&mut Edit> {
        self.all.iter_mut().find(|edit| edit.info().id == id)
    }

    /// The open edit whose draft this is.
    pub fn with_draft(&self, path: &Path) -> Option<EditId> {
        let mut open = self.infos().filter(|info| info.state != EditState::Closed);
        open.find(|info| info.path.file_name() == path.file_name()).map(|info| info.id)
    }

    pub fn asks(&mut self) -> &mut Asks {
        &mut self.asks
    }

    /// Takes a text from the server. `opener` is the front end that opens what it asked for.
    pub fn receive(
        &mut self,
        incoming: IncomingEdit,
        dialect: &Dialect,
        opener: Option<ClientId>,
        cx: &mut Context,
    ) {
        let origin = &incoming.origin;
        // Every letter has the same reference, and none may take another's draft.
        let is_letter = dialect.has_word(Entry::Letters, &origin.reference);
        let is_same = |edit: &Edit| {
            (&edit.origin().reference, &edit.origin().upload) == (&origin.reference, &origin.upload)
        };
        let known = self.all.iter().position(is_same).filter(|_| !is_letter);
        if !known.is_some_and(|at| self.all[at].is_open()) && !self.make_room(cx) {
            let why = advise!(
                "{MAX_OPEN} edits have unsent changes, so more are dropped. Close some with {}.",
                advice::close_edit()
            );
            self.asks.refuse_latest(why.clone());
            return cx.actions.push(Action::NoticeOnce(why));
        }
        let at = known.unwrap_or_else(|| {
            let id = EditId(cx.storage.next_number(Counter::Edit).unsigned_abs());
            self.all.push(Edit::new(id, &self.world, &incoming, cx));
            self.all.len() - 1
        });
        let ask = self.asks.take(&incoming.name, cx.now);
        let is_claimed =
            ask.as_ref().is_some_and(|ask| ask.waiter.is_some() || opener == Some(ask.client));
        self.all[at].receive(incoming, is_letter, is_claimed, cx);
        let info = self.all[at].info().clone();
        match ask.map(|ask| (ask.client, ask.waiter)) {
            Some((_, Some(waiter))) => _ = waiter.send(Ok(info.into())),
            Some((client, None)) => cx.actions.push(Action::Open(client, info)),
            None => {}
        }
    }

    /// At the limit, closes the stalest edit that holds no work. Many players never close one.
    fn make_room(&mut self, cx: &mut Context) -> bool {
        if self.all.iter().filter(|edit| edit.is_open()).count() < MAX_OPEN {
            return true;
        }
        let idle = self.all.iter_mut().filter(|edit| edit.is_on_server());
        let stalest = idle.min_by_key(|edit| edit.versions().last().map(|version| version.time));
        let closed = stalest.is_some_and(|edit| edit.close(cx).is_ok());
        if closed {
            let text = format!(
                "{MAX_OPEN} edits are open, so the oldest ones without changes are closed."
            );
            cx.actions.push(Action::NoticeOnce(text.into()));
        }
        closed
    }

    /// The connection is gone, and with it any answer to an upload.
    pub fn disconnected(&mut self, cx: &mut Context) {
        for edit in self.all.iter_mut().filter(|edit| edit.info().state == EditState::Sending) {
            edit.upload_ended(Outcome::Unknown, cx);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        self.all.iter().filter_map(Edit::deadline).min()
    }

    pub fn tick(&mut self, cx: &mut Context) {
        self.all.iter_mut().for_each(|edit| edit.tick(cx));
    }

    /// For a new database.
    pub fn save_everything(&mut self, cx: &mut Context) {
        self.all.iter().for_each(|edit| edit.save_everything(cx));
    }
}
