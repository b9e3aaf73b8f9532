//! What happens to an edit: it arrives, is saved, uploaded, answered and closed.
//! No step loses a text: each becomes a version first.

use std::io;
use std::path::Path;

use moomux_shared::{EditId, EditInfo, EditState, EditVersion, Error, Event, VersionSource};

use super::draft::{self, Draft};
use super::edits::Edit;
use super::input::one_line;
use super::screens::MAIN;
use super::{ClientId, Env, Waiter, World, brief, invalid, not_found};
use crate::session::{Command, IncomingEdit, Outcome};
use crate::store::Counter;

const MAX_OPEN: usize = 100;

/// A position among a world's edits, which are never removed.
type Index = usize;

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

    fn open_edit(&self, id: EditId) -> Result<Index, Error> {
        let at = self.edit(id)?;
        let EditInfo { state, version, .. } = self.edits.all[at].info;
        if state == EditState::Closed {
            return Err(invalid(format!(
                "edit {id} is closed; `moomux edit restore {id} {version}` reopens it"
            )));
        }
        Ok(at)
    }

    pub fn request_edit(
        &mut self,
        client: ClientId,
        target: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        let command = format!("{} {}", self.settings.edit_command, one_line(target)?);
        self.send_line(client, MAIN, "", &command, env)?;
        self.edits.await_ask(waiter);
        Ok(())
    }

    pub(super) fn receive_edit(&mut self, incoming: IncomingEdit, env: &mut Env) {
        let IncomingEdit { name, origin, lines } = incoming;
        // Every mail has the same reference; only its name tells one from another.
        let is_same = |edit: &Edit| {
            (&edit.origin.reference, &edit.origin.upload) == (&origin.reference, &origin.upload)
                && (!origin.reference.ends_with("sendmail") || edit.info.name == brief(&name, 200))
        };
        let known = self.edits.all.iter().position(is_same);
        if !known.is_some_and(|at| self.edits.all[at].is_open()) && !self.make_room(env) {
            let why = format!(
                "{MAX_OPEN} edits have unsent changes, so more are dropped. Close some with `moomux edit close`."
            );
            self.edits.refuse_ask(&why);
            return self.notice_once(why, env);
        }
        let at = known.unwrap_or_else(|| self.new_edit(&name, &origin.content_type, env));
        let text = draft::join(lines.iter().map(String::as_str));
        let has_own_changes = self.has_changes_beyond(at, &text, env);
        let edit = &mut self.edits.all[at];
        let version = edit.keep(&text, VersionSource::Server, env.now, self.id, env.store);
        (edit.info.name, edit.info.reference) = (brief(&name, 200), brief(&origin.reference, 1000));
        (edit.info.content_type, edit.info.upload) =
            (brief(&origin.content_type, 50), origin.upload.clone());
        edit.origin = origin;
        let EditInfo { id, name, upload, .. } = edit.info.clone();
        if has_own_changes {
            self.set_state(
                at,
                EditState::Unsent,
                Some("it has changes that the server's copy lacks".into()),
                env,
            );
            let text = format!(
                "The server sent {name} again. Your unsent changes stay in edit {id}; \
                 `moomux edit restore {id} {version}` takes its copy instead."
            );
            self.notice(&text, env);
        } else {
            self.write_draft(at, version, &text, env);
            self.set_state(at, EditState::Open, None, env);
            let upload =
                upload.map(|command| format!(" Saving sends `{command}`.")).unwrap_or_default();
            self.notice(
                &format!("Edit {id} is ready: {name} (`moomux edit open {id}`).{upload}"),
                env,
            );
        }
        let info = self.edits.all[at].info.clone();
        match self.edits.take_ask(&name, env.now).map(|ask| (ask.client, ask.waiter)) {
            Some((_, Some(waiter))) => _ = waiter.send(Ok(info.into())),
            Some((client, None)) => env.outbox.events.push((Some(client), Event::OpenEdit(info))),
            None => {}
        }
    }

    /// At the limit, closes the stalest edit that holds no work. Many players never close one.
    fn make_room(&mut self, env: &mut Env) -> bool {
        if self.edits.all.iter().filter(|edit| edit.is_open()).count() < MAX_OPEN {
            return true;
        }
        let idle = self.edits.all.iter().filter(|edit| edit.is_on_server());
        let stalest = idle
            .min_by_key(|edit| edit.versions.last().map(|version| version.time))
            .map(|edit| edit.info.id);
        let closed = stalest.is_some_and(|id| self.close_edit(id, env).is_ok());
        if closed {
            self.notice_once(
                format!(
                    "{MAX_OPEN} edits are open, so the oldest ones without changes are closed."
                ),
                env,
            );
        }
        closed
    }

    fn new_edit(&mut self, name: &str, content_type: &str, env: &mut Env) -> Index {
        let mut info = EditInfo::default();
        (info.id, info.world) =
            (EditId(env.store.next(Counter::Edit).unsigned_abs()), self.name().into());
        (info.path, info.state) =
            (draft::path(&env.paths.drafts(), info.id, name, content_type), EditState::Closed);
        self.edits.all.push(Edit { info, ..Edit::default() });
        self.edits.all.len() - 1
    }

    /// Whether the draft holds work that is neither on the server nor in `servers_text`.
    fn has_changes_beyond(&mut self, at: Index, servers_text: &str, env: &mut Env) -> bool {
        if !self.edits.all[at].is_open() {
            return false;
        }
        let on_server = !self.absorb_file(at, env) && self.edits.all[at].is_on_server();
        !on_server && self.current_text(at, env).is_ok_and(|text| text != servers_text)
    }

    fn current_text(&self, at: Index, env: &Env) -> Result<String, Error> {
        let edit = &self.edits.all[at];
        edit.text(edit.info.version, self.id, env.store)
    }

    /// Makes `text` the current version, and says whether that is a change.
    fn absorb(&mut self, at: Index, text: &str, env: &mut Env) -> bool {
        let changed =
            !self.current_text(at, env).is_ok_and(|current| draft::tidy(&current) == text);
        if changed {
            let edit = &mut self.edits.all[at];
            edit.info.version = edit.keep(text, VersionSource::Local, env.now, self.id, env.store);
        }
        changed
    }

    /// Keeps what is in the file, before it is replaced.
    fn absorb_file(&mut self, at: Index, env: &mut Env) -> bool {
        Draft::read(&self.edits.all[at].info.path)
            .is_ok_and(|draft| self.absorb(at, &draft.text, env))
    }

    /// [`World::absorb_file`], where a file that cannot be read must stop the request.
    fn insist_on_file(&mut self, at: Index, env: &mut Env) -> Result<(), Error> {
        let path = self.edits.all[at].info.path.clone();
        match Draft::read(&path) {
            Ok(Draft { text, stamp }) => {
                self.edits.all[at].stamp = Some(stamp);
                self.absorb(at, &text, env);
                Ok(())
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(invalid(format!("cannot read {}: {error}", path.display()))),
        }
    }

    fn write_draft(&mut self, at: Index, version: u32, text: &str, env: &mut Env) {
        let edit = &mut self.edits.all[at];
        edit.info.version = version;
        match draft::write(&edit.info.path, text) {
            Ok(stamp) => edit.stamp = Some(stamp),
            Err(error) => {
                let text = format!(
                    "Cannot write {}: {error}. `moomux edit get` has the text.",
                    edit.info.path.display()
                );
                self.notice(&text, env);
            }
        }
    }

    /// At the daemon's start. A file that differs is left for the watcher to report as a save.
    pub(super) fn restore_drafts(&mut self, env: &mut Env) {
        for at in 0..self.edits.all.len() {
            let edit = &self.edits.all[at];
            let Some(Ok(text)) = edit.is_open().then(|| self.current_text(at, env)) else {
                continue;
            };
            match Draft::read(&edit.info.path) {
                Ok(draft) if draft.text == draft::tidy(&text) => {
                    self.edits.all[at].stamp = Some(draft.stamp)
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    self.write_draft(at, edit.info.version, &text, env)
                }
                _ => {}
            }
        }
    }

    fn set_state(&mut self, at: Index, state: EditState, message: Option<String>, env: &mut Env) {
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

    /// The watcher has seen a whole save.
    pub fn draft_saved(&mut self, path: &Path, draft: io::Result<Draft>, env: &mut Env) {
        if let Some(at) = self.edits.open_at(path) {
            self.take_save(at, draft, env);
        }
    }

    fn take_save(&mut self, at: Index, draft: io::Result<Draft>, env: &mut Env) {
        match draft {
            Ok(Draft { text, stamp }) => {
                let is_new = self.edits.all[at].stamp.replace(stamp) != Some(stamp);
                if self.absorb(at, &text, env) || is_new {
                    self.upload(at, &text, false, env);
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

    pub(super) fn edit_result(&mut self, id: EditId, outcome: Outcome, env: &mut Env) {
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
    pub(super) fn end_uploads(&mut self, env: &mut Env) {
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
        self.absorb_file(at, env);
        self.absorb(at, &text, env);
        self.write_draft(at, self.edits.all[at].info.version, &text, env);
        self.upload(at, &text, false, env);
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
        self.insist_on_file(at, env)?;
        self.upload(at, &self.current_text(at, env)?, true, env);
        self.await_result(at, waiter);
        Ok(())
    }

    pub fn close_edit(&mut self, id: EditId, env: &mut Env) -> Result<(), Error> {
        let at = self.edit(id)?;
        self.insist_on_file(at, env)?;
        let _ = std::fs::remove_file(&self.edits.all[at].info.path);
        self.set_state(at, EditState::Closed, None, env);
        Ok(())
    }

    pub fn edit_text(&self, id: EditId, version: Option<u32>, env: &Env) -> Result<String, Error> {
        let edit = &self.edits.all[self.edit(id)?];
        match version.is_none().then(|| Draft::read(&edit.info.path)) {
            Some(Ok(draft)) => Ok(draft.text),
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
        self.absorb_file(at, env);
        self.write_draft(at, version, &text, env);
        self.set_state(at, EditState::Unsent, Some(format!("version {version} was restored")), env);
        Ok(self.edits.all[at].info.clone())
    }
}
