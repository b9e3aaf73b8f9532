//! Asking for a text, and taking it when it comes.

use moomux_shared::{EditId, EditInfo, EditState, Error, Event, VersionSource};

use super::{Edit, Index, draft};
use crate::dialect::Entry;
use crate::session::{IncomingEdit, unsupported};
use crate::store::Counter;
use crate::world::input::one_line;
use crate::world::screens::MAIN;
use crate::world::{ClientId, Env, Waiter, World, brief};

const MAX_OPEN: usize = 100;

impl World {
    pub fn request_edit(
        &mut self,
        client: ClientId,
        target: &str,
        waiter: Waiter,
        env: &mut Env,
    ) -> Result<(), Error> {
        if self.connection().is_some_and(|connection| !connection.protocol.is_moo()) {
            return Err(unsupported("verbs or texts to edit"));
        }
        let command = format!("{} {}", self.settings.edit_command, one_line(target)?);
        self.send_line(client, MAIN, "", &command, env)?;
        self.edits.await_ask(waiter);
        Ok(())
    }

    pub(in crate::world) fn receive_edit(&mut self, incoming: IncomingEdit, env: &mut Env) {
        let IncomingEdit { name, origin, lines } = incoming;
        // Every letter has the same reference, and none may take another's draft.
        let is_letter = self.dialect().has_word(Entry::Letters, &origin.reference);
        let is_same = |edit: &Edit| {
            (&edit.origin.reference, &edit.origin.upload) == (&origin.reference, &origin.upload)
                && !is_letter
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
        let ask = self.edits.take_ask(&name, env.now);
        let edit = &mut self.edits.all[at];
        edit.info.claimed =
            ask.as_ref().is_some_and(|ask| ask.waiter.is_some() || env.player == Some(ask.client));
        let version = edit.keep(&text, VersionSource::Server, env.now, self.id, env.store);
        (edit.info.name, edit.info.reference) = (brief(&name, 200), brief(&origin.reference, 1000));
        (edit.info.content_type, edit.info.upload) =
            (brief(&origin.content_type, 50), origin.upload.clone());
        (edit.origin, edit.info.letter) = (origin, is_letter);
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
            let upload = match upload {
                _ if is_letter => {
                    format!(" Saving keeps it, and `moomux edit send {id}` mails it.")
                }
                Some(command) => format!(" Saving sends `{command}`."),
                None => String::new(),
            };
            self.notice(
                &format!("Edit {id} is ready: {name} (`moomux edit open {id}`).{upload}"),
                env,
            );
        }
        let info = self.edits.all[at].info.clone();
        match ask.map(|ask| (ask.client, ask.waiter)) {
            Some((_, Some(waiter))) => _ = waiter.send(Ok(info.into())),
            Some((client, None)) => env.outbox.events.push((Some(client), Event::OpenEdit(info))),
            None => {}
        }
    }

    /// An earlier release did not note which edits are letters.
    pub(in crate::world) fn mark_letters(&mut self) {
        for at in 0..self.edits.all.len() {
            let is_letter =
                self.dialect().has_word(Entry::Letters, &self.edits.all[at].origin.reference);
            self.edits.all[at].info.letter |= is_letter;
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
        // A file that cannot be read is no version yet, so it must stay.
        let Ok(changed) = self.absorb_file(at, env) else { return true };
        let on_server = !changed && self.edits.all[at].is_on_server();
        !on_server && self.current_text(at, env).is_ok_and(|text| text != servers_text)
    }
}
