//! Owns one edit, and keeps its draft, state and versions in step. No step loses a text: each
//! becomes a version before its file is replaced or removed.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use moomux_shared::{EditId, EditInfo, EditState, EditVersion, Error, Time, VersionSource};
use serde::{Deserialize, Serialize};

use super::context::{Action, Context, Upload};
use crate::advice::{self, advise};
use crate::refusal::{invalid, not_found};
use crate::session::{EditOrigin, IncomingEdit, Outcome};
use crate::store::Kind;
use crate::world::draft::{self, Draft, Stamp};
use crate::world::env::Waiter;
use crate::world::text::brief;

/// How soon a draft that the disk would not take is tried again.
const RETRY: Duration = Duration::from_secs(2);
const MAX_MESSAGE_CHARS: usize = 500;

#[derive(Default, Serialize, Deserialize)]
pub struct Edit {
    info: EditInfo,
    origin: EditOrigin,
    /// Each has a record of its own, so that a save costs the same however many came before.
    /// The first release and a repair keep them here.
    #[serde(default, skip_serializing)]
    versions: Vec<EditVersion>,
    /// The disk would not take the draft, so any file there holds an earlier version.
    #[serde(default)]
    is_unwritten: bool,
    #[serde(skip)]
    retry_at: Option<Time>,
    /// Why the draft's text seems to be only part of what was saved.
    #[serde(skip)]
    cut: Option<String>,
    /// The save of the file that was last dealt with.
    #[serde(skip)]
    stamp: Option<Stamp>,
    /// Those who want the result of the upload under way.
    #[serde(skip)]
    waiters: Vec<Waiter>,
}

/// What is known of it, and its records.
impl Edit {
    pub(super) fn new(id: EditId, world: &str, incoming: &IncomingEdit, cx: &Context) -> Self {
        let mut info = EditInfo::default();
        (info.id, info.world, info.state) = (id, world.into(), EditState::Closed);
        info.path =
            draft::path(cx.files.folder(), id, &incoming.name, &incoming.origin.content_type);
        Self { info, ..Self::default() }
    }

    /// Completes an edit that was read from its record, and takes its own from `versions`.
    pub(super) fn load(
        &mut self,
        world: &str,
        is_letter: bool,
        versions: &mut BTreeMap<String, EditVersion>,
        cx: &mut Context,
    ) {
        self.info.world = world.into();
        // The home may have moved.
        self.info.path = cx.files.folder().join(self.info.path.file_name().unwrap_or_default());
        // An earlier release did not note which edits are letters.
        self.info.letter |= is_letter;
        if !self.versions.is_empty() {
            self.save_with_versions(cx);
        }
        // In a key, `0` is the character after `/`.
        let keys = format!("{}/", self.info.id)..format!("{}0", self.info.id);
        self.versions.extend(versions.extract_if(keys, |_, _| true).map(|(_, kept)| kept));
        self.versions.sort_by_key(|kept| kept.version);
        self.versions.dedup_by_key(|kept| kept.version);
        self.check_draft(cx);
    }

    pub fn info(&self) -> &EditInfo {
        &self.info
    }

    pub fn versions(&self) -> &[EditVersion] {
        &self.versions
    }

    pub(super) fn origin(&self) -> &EditOrigin {
        &self.origin
    }

    pub(super) fn is_open(&self) -> bool {
        self.info.state != EditState::Closed
    }

    /// Whether the server has the draft's text, as far as is known.
    pub(super) fn is_on_server(&self) -> bool {
        matches!(self.info.state, EditState::Open | EditState::Saved)
    }

    /// Whether it is a letter whose text has gone, and must not go twice.
    fn is_mailed(&self) -> bool {
        self.info.letter && matches!(self.info.state, EditState::Sending | EditState::Saved)
    }

    /// One version's text, or else what is in the draft now.
    pub fn text(&self, version: Option<u32>, cx: &Context) -> Result<String, Error> {
        match version.is_none().then(|| cx.files.read(&self.info.path)) {
            Some(Ok(draft)) if !self.is_stale(&draft) => Ok(draft.text),
            _ => self.stored_text(version.unwrap_or(self.info.version), cx),
        }
    }

    fn stored_text(&self, version: u32, cx: &Context) -> Result<String, Error> {
        let id = self.info.id;
        cx.storage.text(Kind::EditText, &self.key_of(version))?.ok_or_else(|| {
            not_found(advise!(
                "edit {id} has no version {version}; {} lists them",
                advice::edit_history(id)
            ))
        })
    }

    fn current_text(&self, cx: &Context) -> Result<String, Error> {
        self.stored_text(self.info.version, cx)
    }

    fn key_of(&self, version: u32) -> String {
        format!("{}/{version}", self.info.id)
    }

    /// Keeps a text, and returns its version.
    fn add_version(&mut self, text: &str, source: VersionSource, cx: &mut Context) -> u32 {
        let mut kept = EditVersion::default();
        let version = self.versions.last().map_or(1, |last| last.version + 1);
        (kept.version, kept.time, kept.source) = (version, cx.wall, source);
        kept.lines = text.lines().count() as u32;
        cx.storage.put(Kind::EditText, &self.key_of(version), &text);
        cx.storage.put(Kind::EditVersion, &self.key_of(version), &kept);
        self.versions.push(kept);
        version
    }

    fn save(&self, cx: &mut Context) {
        cx.storage.put(Kind::Edit, &self.info.id.to_string(), self);
    }

    fn save_with_versions(&self, cx: &mut Context) {
        self.save(cx);
        for kept in &self.versions {
            cx.storage.put(Kind::EditVersion, &self.key_of(kept.version), kept);
        }
    }

    /// For a new database. Of the texts, only the one in the draft is at hand.
    pub(super) fn save_everything(&self, cx: &mut Context) {
        self.save_with_versions(cx);
        if let Ok(Draft { text, .. }) = cx.files.read(&self.info.path) {
            cx.storage.put(Kind::EditText, &self.key_of(self.info.version), &text);
        }
    }

    fn set_state(&mut self, state: EditState, message: Option<&str>, cx: &mut Context) {
        self.info.state = state;
        self.info.message = message.map(|message| brief(message, MAX_MESSAGE_CHARS));
        if state != EditState::Failed {
            self.info.diagnostics.clear();
        }
        self.save(cx);
        cx.actions.push(Action::Changed(self.info.clone()));
        self.answer_when_settled(None);
    }

    /// Answers all who wait, unless an upload is under way.
    fn answer_when_settled(&mut self, waiter: Option<Waiter>) {
        self.waiters.extend(waiter);
        if self.info.state != EditState::Sending {
            for waiter in self.waiters.drain(..) {
                let _ = waiter.send(Ok(self.info.clone().into()));
            }
        }
    }
}

/// Its draft.
impl Edit {
    /// Whether this is the file that a draft failed to replace, rather than a save.
    fn is_stale(&self, draft: &Draft) -> bool {
        self.is_unwritten && self.stamp == Some(draft.stamp)
    }

    /// Makes `text` the current version, and says whether that is a change.
    fn keep_text(&mut self, text: &str, cx: &mut Context) -> bool {
        let changed = !self.current_text(cx).is_ok_and(|current| draft::tidy(&current) == text);
        if changed {
            self.info.version = self.add_version(text, VersionSource::Local, cx);
        }
        changed
    }

    fn keep_draft(&mut self, draft: &Draft, cx: &mut Context) -> bool {
        (self.stamp, self.is_unwritten) = (Some(draft.stamp), false);
        self.keep_text(&draft.text, cx)
    }

    /// Keeps what is in the file, before it is replaced, and says whether that is a change.
    fn keep_file(&mut self, cx: &mut Context) -> Result<bool, Error> {
        match cx.files.read(&self.info.path) {
            Ok(draft) if self.is_stale(&draft) => Ok(false),
            Ok(draft) => Ok(self.keep_draft(&draft, cx)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
            Err(error) => {
                Err(invalid(format!("cannot read {}: {error}", self.info.path.display())))
            }
        }
    }

    fn write_draft(&mut self, version: u32, text: &str, cx: &mut Context) {
        self.info.version = version;
        let written = cx.files.write(&self.info.path, text);
        self.retry_at = written.is_err().then(|| cx.now + RETRY);
        self.stamp = written.as_ref().ok().copied().or(self.stamp);
        if std::mem::replace(&mut self.is_unwritten, written.is_err()) != self.is_unwritten {
            self.save(cx);
            let path = self.info.path.display();
            cx.notice(match written {
                Ok(_) => format!("{path} is written now."),
                Err(error) => {
                    format!("Cannot write {path} yet: {error}. `moomux edit get` has the text.")
                }
            });
        }
    }

    pub(super) fn deadline(&self) -> Option<Time> {
        self.retry_at
    }

    /// Writes a draft that the disk would not take, unless the player has saved one meanwhile.
    pub(super) fn tick(&mut self, cx: &mut Context) {
        let is_due = self.retry_at.take_if(|due| *due <= cx.now).is_some();
        let is_free = || match cx.files.read(&self.info.path) {
            Ok(draft) => self.is_stale(&draft),
            Err(error) => error.kind() == io::ErrorKind::NotFound,
        };
        if is_due
            && self.is_open()
            && self.is_unwritten
            && is_free()
            && let Ok(text) = self.current_text(cx)
        {
            self.write_draft(self.info.version, &text, cx);
        }
    }

    /// At the daemon's start. A file that differs is left for the watcher to report as a save.
    fn check_draft(&mut self, cx: &mut Context) {
        let Some(Ok(text)) = self.is_open().then(|| self.current_text(cx)) else { return };
        let version = self.info.version;
        match cx.files.read(&self.info.path) {
            Ok(draft) if draft.text == draft::tidy(&text) => _ = self.keep_draft(&draft, cx),
            // Most likely it is the stale one, which must not be uploaded. It is kept all the same.
            Ok(draft) if self.is_unwritten => {
                self.keep_draft(&draft, cx);
                self.write_draft(version, &text, cx);
                self.save(cx);
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                self.write_draft(version, &text, cx);
            }
            _ => {}
        }
    }

    pub fn close(&mut self, cx: &mut Context) -> Result<(), Error> {
        self.keep_file(cx)?;
        cx.files.remove(&self.info.path);
        self.set_state(EditState::Closed, None, cx);
        Ok(())
    }

    pub fn restore(&mut self, version: u32, cx: &mut Context) -> Result<EditInfo, Error> {
        let text = self.stored_text(version, cx)?;
        self.keep_file(cx)?;
        self.write_draft(version, &text, cx);
        self.set_state(EditState::Unsent, Some(&format!("version {version} was restored")), cx);
        Ok(self.info.clone())
    }
}

/// Its ways from the server and back.
impl Edit {
    /// Takes the server's text. `is_claimed` if some front end is sure to open it.
    pub(super) fn receive(
        &mut self,
        incoming: IncomingEdit,
        is_letter: bool,
        is_claimed: bool,
        cx: &mut Context,
    ) {
        let IncomingEdit { name, origin, lines } = incoming;
        let text = draft::join(lines.iter().map(String::as_str));
        let has_own_changes = self.has_changes_beyond(&text, cx);
        let version = self.add_version(&text, VersionSource::Server, cx);
        let info = &mut self.info;
        (info.name, info.reference) = (brief(&name, 200), brief(&origin.reference, 1000));
        (info.content_type, info.upload) = (brief(&origin.content_type, 50), origin.upload.clone());
        (info.letter, info.claimed, self.origin) = (is_letter, is_claimed, origin);
        let EditInfo { id, name, upload, .. } = self.info.clone();
        if has_own_changes {
            let why = "it has changes that the server's copy lacks";
            self.set_state(EditState::Unsent, Some(why), cx);
            return cx.notice(advise!(
                "The server sent {name} again. Your unsent changes stay in edit {id}; \
                 {} takes its copy instead.",
                advice::restore_edit(id, version)
            ));
        }
        self.write_draft(version, &text, cx);
        self.set_state(EditState::Open, None, cx);
        let upload = match upload {
            _ if is_letter => advise!(" Saving keeps it, and {} mails it.", advice::send_edit(id)),
            Some(command) => format!(" Saving sends `{command}`.").into(),
            None => "".into(),
        };
        cx.notice(advise!("Edit {id} is ready: {name} ({}).", advice::open_edit(id)).and(upload));
    }

    /// Whether the draft holds work that is neither on the server nor in `servers_text`.
    fn has_changes_beyond(&mut self, servers_text: &str, cx: &mut Context) -> bool {
        if !self.is_open() {
            return false;
        }
        // A file that cannot be read is no version yet, so it must stay.
        let Ok(changed) = self.keep_file(cx) else { return true };
        let on_server = !changed && self.is_on_server();
        !on_server && self.current_text(cx).is_ok_and(|text| text != servers_text)
    }

    /// The draft was saved. `waiter` gets the result of any upload that follows.
    pub fn saved(&mut self, draft: io::Result<Draft>, waiter: Option<Waiter>, cx: &mut Context) {
        match draft {
            Ok(draft) if self.is_stale(&draft) => {}
            Ok(draft) => {
                if self.take_save(&draft, cx) {
                    return self.upload(draft.text, false, waiter, cx);
                }
            }
            // An editor has moved it away, and is about to write it again.
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => self.hold(&format!("the draft cannot be read: {error}"), cx),
        }
        self.answer_when_settled(waiter);
    }

    /// Keeps a save, and says whether to upload it.
    fn take_save(&mut self, draft: &Draft, cx: &mut Context) -> bool {
        let before = self.current_text(cx).unwrap_or_default();
        let is_new = self.stamp != Some(draft.stamp);
        let is_changed = self.keep_draft(draft, cx);
        if !(is_changed || is_new) {
            return false;
        }
        // An editor that tries again fails at the same place.
        let earlier = self.cut.take().filter(|_| !is_changed && !draft.ends_line());
        self.cut = draft.cut_short(&before, cx.files).or(earlier);
        if let Some(why) = self.cut.clone() {
            self.hold(&why, cx);
        } else if !self.info.letter {
            return true;
        } else if is_changed || self.info.state == EditState::Open {
            self.set_state(EditState::Unsent, Some("a letter is mailed only on your word"), cx);
        }
        false
    }

    fn require_open(&self) -> Result<(), Error> {
        let EditInfo { id, version, .. } = self.info;
        if !self.is_open() {
            return Err(invalid(advise!(
                "edit {id} is closed; {} reopens it",
                advice::restore_edit(id, version)
            )));
        }
        Ok(())
    }

    /// Replaces the draft's text, and uploads it.
    pub fn put(&mut self, text: &str, waiter: Waiter, cx: &mut Context) -> Result<(), Error> {
        self.require_open()?;
        let text = draft::tidy(text);
        let is_changed = self.keep_file(cx)? | self.keep_text(&text, cx);
        self.write_draft(self.info.version, &text, cx);
        if is_changed || !self.is_mailed() {
            self.upload(text, false, Some(waiter), cx);
        } else {
            self.answer_when_settled(Some(waiter));
        }
        Ok(())
    }

    /// Takes a save without waiting for the watcher to see it.
    pub fn sync(&mut self, waiter: Waiter, cx: &mut Context) -> Result<(), Error> {
        self.require_open()?;
        self.saved(cx.files.read(&self.info.path), Some(waiter), cx);
        Ok(())
    }

    /// Uploads on the player's word.
    pub fn send(&mut self, waiter: Waiter, cx: &mut Context) -> Result<(), Error> {
        self.require_open()?;
        let (id, is_changed) = (self.info.id, self.keep_file(cx)?);
        // What was written may be on another machine, and this would go in its place.
        if self.info.letter && self.info.state == EditState::Open && !is_changed {
            return Err(invalid(advise!(
                "letter {id} has not been saved here since the server sent it, so it was not \
                 mailed; {} opens it",
                advice::open_edit(id)
            )));
        }
        if is_changed || !self.is_mailed() {
            self.upload(self.current_text(cx)?, true, Some(waiter), cx);
        } else {
            self.answer_when_settled(Some(waiter));
        }
        Ok(())
    }

    fn upload(&self, text: String, insist: bool, waiter: Option<Waiter>, cx: &mut Context) {
        let (id, origin) = (self.info.id, self.origin.clone());
        cx.actions.push(Action::Upload(Upload { id, origin, text, insist, waiter }));
    }

    /// The session has taken an upload, or has given a reason not to.
    pub fn upload_began(&mut self, upload: Upload, taken: Result<(), String>, cx: &mut Context) {
        match taken {
            Ok(()) => self.set_state(EditState::Sending, None, cx),
            Err(why) => self.hold(&why, cx),
        }
        self.answer_when_settled(upload.waiter);
    }

    fn hold(&mut self, why: &str, cx: &mut Context) {
        let EditInfo { id, name, .. } = &self.info;
        cx.notice(advise!(
            "Edit {id}, {name}, is kept but not sent: {why}. {} sends it.",
            advice::send_edit(*id)
        ));
        self.set_state(EditState::Unsent, Some(why), cx);
    }

    pub fn upload_ended(&mut self, outcome: Outcome, cx: &mut Context) {
        if !matches!(self.info.state, EditState::Sending | EditState::Unknown) {
            return;
        }
        let (state, message) = match outcome {
            Outcome::Saved(message) => (EditState::Saved, message),
            Outcome::Failed(message, diagnostics) => {
                self.info.diagnostics = diagnostics;
                (EditState::Failed, message)
            }
            Outcome::Unknown => (EditState::Unknown, "the server did not say how it went".into()),
        };
        self.set_state(state, Some(&message), cx);
    }
}
