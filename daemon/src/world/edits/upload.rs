//! From a save to the server's answer.

use std::io;
use std::path::Path;

use moomux_shared::{EditId, EditInfo, EditState, Error};

use super::draft::{self, Draft};
use super::{Edit, Index};
use crate::refusal::invalid;
use crate::session::{Command, Outcome};
use crate::world::{Env, Waiter, World, brief};

impl World {
    /// The watcher has seen a whole save.
    pub fn draft_saved(&mut self, path: &Path, draft: io::Result<Draft>, env: &mut Env) {
        if let Some(at) = self.edits.open_at(path) {
            self.take_save(at, draft, env);
        }
    }

    fn take_save(&mut self, at: Index, draft: io::Result<Draft>, env: &mut Env) {
        match draft {
            Ok(draft) if self.edits.all[at].is_stale(&draft) => {}
            Ok(draft) => {
                let before = self.current_text(at, env).unwrap_or_default();
                let is_new = self.edits.all[at].stamp != Some(draft.stamp);
                let is_changed = self.absorb_draft(at, &draft, env);
                let Edit { info, cut, .. } = &mut self.edits.all[at];
                if is_changed || is_new {
                    // An editor that tries again fails at the same place.
                    let earlier = cut.take().filter(|_| !is_changed && !draft.ends_line());
                    *cut = draft.cut_short(&info.path, &before).or(earlier);
                }
                if let Some(why) = cut.clone().filter(|_| is_changed || is_new) {
                    self.hold(at, &why, env);
                } else if !info.letter && (is_changed || is_new) {
                    self.upload(at, &draft.text, false, env);
                } else if is_changed || (is_new && info.state == EditState::Open) {
                    let why = "a letter is mailed only on your word";
                    self.set_state(at, EditState::Unsent, Some(why.into()), env);
                }
            }
            // An editor has moved it away, and is about to write it again.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => self.hold(at, &format!("the draft cannot be read: {error}"), env),
        }
    }

    fn upload(&mut self, at: Index, text: &str, insist: bool, env: &mut Env) {
        let Edit { info: EditInfo { id, .. }, origin, .. } = &self.edits.all[at];
        let (id, origin, lines) = (*id, origin.clone(), text.lines().collect::<Vec<_>>());
        match self.command(Command::Upload { id, edit: &origin, lines: &lines, insist }, env) {
            Ok(()) => self.set_state(at, EditState::Sending, None, env),
            Err(_) if self.link().is_none() => {
                self.hold(at, &format!("{} is not connected", self.name()), env)
            }
            Err(error) => self.hold(at, &error.message, env),
        }
    }

    fn hold(&mut self, at: Index, why: &str, env: &mut Env) {
        let EditInfo { id, name, .. } = self.edits.all[at].info.clone();
        self.notice(
            &format!(
                "Edit {id}, {name}, is kept but not sent: {why}. `moomux edit send {id}` sends it."
            ),
            env,
        );
        self.set_state(at, EditState::Unsent, Some(brief(why, 500)), env);
    }

    pub(in crate::world) fn edit_result(&mut self, id: EditId, outcome: Outcome, env: &mut Env) {
        let awaited = |&at: &Index| {
            matches!(self.edits.all[at].info.state, EditState::Sending | EditState::Unknown)
        };
        let Some(at) = self.edits.position(id).filter(awaited) else { return };
        let (state, message) = match outcome {
            Outcome::Saved(message) => (EditState::Saved, message),
            Outcome::Failed(message, diagnostics) => {
                self.edits.all[at].info.diagnostics = diagnostics;
                (EditState::Failed, message)
            }
            Outcome::Unknown => (EditState::Unknown, "the server did not say how it went".into()),
        };
        self.set_state(at, state, Some(brief(&message, 500)), env);
    }

    /// The connection is gone, and with it any answer.
    pub(in crate::world) fn end_uploads(&mut self, env: &mut Env) {
        for edit in
            self.edits.infos(false).into_iter().filter(|edit| edit.state == EditState::Sending)
        {
            self.edit_result(edit.id, Outcome::Unknown, env);
        }
    }

    fn await_result(&mut self, at: Index, waiter: Waiter) {
        let edit = &mut self.edits.all[at];
        if edit.info.state == EditState::Sending {
            edit.waiters.push(waiter);
        } else {
            let _ = waiter.send(Ok(edit.info.clone().into()));
        }
    }

    pub fn put_edit(
        &mut self,
        id: EditId,
        text: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let (at, text) = (self.open_edit(id)?, draft::tidy(text));
        let is_changed = self.absorb_file(at, env)? | self.absorb(at, &text, env);
        self.write_draft(at, self.edits.all[at].info.version, &text, env);
        if is_changed || !self.edits.all[at].is_mailed() {
            self.upload(at, &text, false, env);
        }
        self.await_result(at, waiter);
        Ok(())
    }

    pub fn sync_edit(&mut self, id: EditId, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let at = self.open_edit(id)?;
        self.take_save(at, Draft::read(&self.edits.all[at].info.path), env);
        self.await_result(at, waiter);
        Ok(())
    }

    pub fn send_edit(&mut self, id: EditId, waiter: Waiter, env: &mut Env) -> Result<(), Error> {
        let at = self.open_edit(id)?;
        let is_changed = self.absorb_file(at, env)?;
        let info = &self.edits.all[at].info;
        // What was written may be on another machine, and this would go in its place.
        if info.letter && info.state == EditState::Open && !is_changed {
            return Err(invalid(format!(
                "letter {id} has not been saved here since the server sent it, so it was not \
                 mailed; `moomux edit open {id}` opens it"
            )));
        }
        if is_changed || !self.edits.all[at].is_mailed() {
            self.upload(at, &self.current_text(at, env)?, true, env);
        }
        self.await_result(at, waiter);
        Ok(())
    }
}
