//! Keeps an edit's draft, state and versions in step. No step loses a text:
//! each becomes a version before its file is replaced or removed.

use std::io;
use std::path::Path;
use std::time::Duration;

use moomux_shared::{EditId, EditInfo, EditState, EditVersion, Error, Event, VersionSource};

use super::Index;
use super::draft::{self, Draft};
use crate::refusal::{invalid, not_found};
use crate::world::{Env, World};

const RETRY: Duration = Duration::from_secs(2);

impl World {
    pub fn edit_infos(&self, closed: bool) -> Vec<EditInfo> {
        self.edits.infos(closed)
    }

    pub fn has_edit(&self, id: EditId) -> bool {
        self.edits.position(id).is_some()
    }

    pub fn has_draft(&self, path: &Path) -> bool {
        self.edits.open_at(path).is_some()
    }

    fn edit(&self, id: EditId) -> Result<Index, Error> {
        self.edits.position(id).ok_or_else(|| not_found(format!("there is no edit {id}")))
    }

    pub(super) fn open_edit(&self, id: EditId) -> Result<Index, Error> {
        let at = self.edit(id)?;
        let EditInfo { state, version, .. } = self.edits.all[at].info;
        if state == EditState::Closed {
            return Err(invalid(format!(
                "edit {id} is closed; `moomux edit restore {id} {version}` reopens it"
            )));
        }
        Ok(at)
    }

    pub(super) fn current_text(&self, at: Index, env: &Env) -> Result<String, Error> {
        let edit = &self.edits.all[at];
        edit.text(edit.info.version, self.id, env.store)
    }

    /// Makes `text` the current version, and says whether that is a change.
    pub(super) fn absorb(&mut self, at: Index, text: &str, env: &mut Env) -> bool {
        let changed =
            !self.current_text(at, env).is_ok_and(|current| draft::tidy(&current) == text);
        if changed {
            let edit = &mut self.edits.all[at];
            edit.info.version = edit.keep(text, VersionSource::Local, env.now, self.id, env.store);
        }
        changed
    }

    /// [`World::absorb`], for what is in the file.
    pub(super) fn absorb_draft(&mut self, at: Index, draft: &Draft, env: &mut Env) -> bool {
        let edit = &mut self.edits.all[at];
        (edit.stamp, edit.is_unwritten) = (Some(draft.stamp), false);
        self.absorb(at, &draft.text, env)
    }

    /// Keeps what is in the file, before it is replaced, and says whether that is a change.
    pub(super) fn absorb_file(&mut self, at: Index, env: &mut Env) -> Result<bool, Error> {
        let path = self.edits.all[at].info.path.clone();
        match Draft::read(&path) {
            Ok(draft) if self.edits.all[at].is_stale(&draft) => Ok(false),
            Ok(draft) => Ok(self.absorb_draft(at, &draft, env)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            Err(error) => Err(invalid(format!("cannot read {}: {error}", path.display()))),
        }
    }

    pub(super) fn write_draft(&mut self, at: Index, version: u32, text: &str, env: &mut Env) {
        let edit = &mut self.edits.all[at];
        edit.info.version = version;
        let written = draft::write(&edit.info.path, text);
        let was_unwritten = std::mem::replace(&mut edit.is_unwritten, written.is_err());
        if was_unwritten != edit.is_unwritten {
            edit.save(self.id, env.store);
        }
        let path = edit.info.path.display();
        let news = match written {
            Ok(stamp) => {
                edit.stamp = Some(stamp);
                was_unwritten.then(|| format!("{path} is written now."))
            }
            Err(error) => {
                self.edits.retry_at = Some(env.now + RETRY);
                (!was_unwritten).then(|| {
                    format!("Cannot write {path} yet: {error}. `moomux edit get` has the text.")
                })
            }
        };
        news.inspect(|news| self.notice(news, env));
    }

    /// Writes the drafts that the disk would not take, unless the player has saved one meanwhile.
    pub(in crate::world) fn retry_drafts(&mut self, env: &mut Env) {
        if self.edits.retry_at.take_if(|due| *due <= env.now).is_none() {
            return;
        }
        for at in 0..self.edits.all.len() {
            let edit = &self.edits.all[at];
            let is_free = || match Draft::read(&edit.info.path) {
                Ok(draft) => edit.is_stale(&draft),
                Err(error) => error.kind() == io::ErrorKind::NotFound,
            };
            if edit.is_open()
                && edit.is_unwritten
                && is_free()
                && let Ok(text) = self.current_text(at, env)
            {
                self.write_draft(at, edit.info.version, &text, env);
            }
        }
    }

    /// At the daemon's start. A file that differs is left for the watcher to report as a save.
    pub(in crate::world) fn restore_drafts(&mut self, env: &mut Env) {
        for at in 0..self.edits.all.len() {
            let edit = &self.edits.all[at];
            let Some(Ok(text)) = edit.is_open().then(|| self.current_text(at, env)) else {
                continue;
            };
            match Draft::read(&edit.info.path) {
                Ok(draft) if draft.text == draft::tidy(&text) => {
                    self.absorb_draft(at, &draft, env);
                }
                // Most likely it is the stale one, which must not be uploaded. It is kept all the same.
                Ok(draft) if edit.is_unwritten => {
                    let version = edit.info.version;
                    self.absorb_draft(at, &draft, env);
                    self.write_draft(at, version, &text, env);
                    self.edits.all[at].save(self.id, env.store);
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    self.write_draft(at, edit.info.version, &text, env)
                }
                _ => {}
            }
        }
    }

    pub(super) fn set_state(
        &mut self,
        at: Index,
        state: EditState,
        message: Option<String>,
        env: &mut Env,
    ) {
        let edit = &mut self.edits.all[at];
        (edit.info.state, edit.info.message) = (state, message);
        if state != EditState::Failed {
            edit.info.diagnostics.clear();
        }
        edit.save(self.id, env.store);
        env.outbox.events.push((None, Event::Edit(edit.info.clone())));
        if state != EditState::Sending {
            for waiter in edit.waiters.drain(..) {
                let _ = waiter.send(Ok(edit.info.clone().into()));
            }
        }
    }

    pub fn close_edit(&mut self, id: EditId, env: &mut Env) -> Result<(), Error> {
        let at = self.edit(id)?;
        self.absorb_file(at, env)?;
        let _ = std::fs::remove_file(&self.edits.all[at].info.path);
        self.set_state(at, EditState::Closed, None, env);
        Ok(())
    }

    pub fn edit_text(&self, id: EditId, version: Option<u32>, env: &Env) -> Result<String, Error> {
        let edit = &self.edits.all[self.edit(id)?];
        match version.is_none().then(|| Draft::read(&edit.info.path)) {
            Some(Ok(draft)) if !edit.is_stale(&draft) => Ok(draft.text),
            _ => edit.text(version.unwrap_or(edit.info.version), self.id, env.store),
        }
    }

    pub fn edit_history(&self, id: EditId) -> Result<Vec<EditVersion>, Error> {
        Ok(self.edits.all[self.edit(id)?].versions.clone())
    }

    pub fn restore_edit(
        &mut self,
        id: EditId,
        version: u32,
        env: &mut Env,
    ) -> Result<EditInfo, Error> {
        let (at, text) = (self.edit(id)?, self.edit_text(id, Some(version), env)?);
        self.absorb_file(at, env)?;
        self.write_draft(at, version, &text, env);
        self.set_state(at, EditState::Unsent, Some(format!("version {version} was restored")), env);
        Ok(self.edits.all[at].info.clone())
    }
}
