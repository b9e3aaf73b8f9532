//! Edits that a client asked for. They stay the daemon's, so every version is kept.

use moomux_shared::{
    EditId, EditInfo, EditState, EditVersion, Error, Event, Request, VersionSource, printable,
};

use super::client::{Client, Finished};
use super::commands::reply;
use crate::hub::FrontEnd;
use crate::refusal::not_found;

impl Client {
    pub fn open_edit(&mut self, edit: EditInfo) {
        self.view.apply(&Event::Edit(edit.clone()));
        if edit.state == EditState::Unsent {
            let (EditInfo { id, name, .. }, prefix) = (&edit, self.prefix());
            self.printer.note(&format!(
                "This is your draft of {name}, with changes that the server lacks. \
                 For the server's copy, type {prefix}revert {id}"
            ));
        }
        let text = reply(self.front.request(Request::EditText { id: edit.id, version: None }));
        self.later(async { Ok(Finished::Edit(Box::new(edit), text.await?)) });
    }

    /// Makes the server's latest copy the draft, and hands that over.
    pub fn revert_edit(&mut self, id: EditId) {
        if !self.knows_edit(id) {
            return;
        }
        let front = self.front.clone();
        self.later(async move {
            let versions: Vec<EditVersion> =
                reply(front.request(Request::EditHistory { id })).await?;
            let received = versions.iter().rfind(|kept| kept.source == VersionSource::Server);
            let version = received.map_or(1, |kept| kept.version);
            let edit = reply(front.request(Request::RestoreEdit { id, version })).await?;
            let text = reply(front.request(Request::EditText { id, version: None })).await?;
            Ok(Finished::Edit(Box::new(edit), text))
        });
    }

    pub fn upload_edit(&mut self, id: EditId) {
        if self.knows_edit(id) {
            self.request(Request::SendEdit { id });
        }
    }

    /// Tells the player if it is not so. The port's password gives no access to another world.
    fn knows_edit(&mut self, id: EditId) -> bool {
        let is_known = self.view.edits.iter().any(|edit| edit.id == id);
        if !is_known {
            self.printer.note(&format!("This world has no open edit {id}."));
        }
        is_known
    }

    /// For a client that can take neither form, the daemon's notice says how to open the edit.
    pub fn hand_over_edit(&mut self, edit: &EditInfo, text: &str) {
        let (name, lines) = (&edit.name, || text.split_terminator('\n'));
        if !self.mcp.send_edit(edit, lines(), &mut self.printer)
            && let Some(upload) = &edit.upload
        {
            // As the server sent it, for the client's own local editing.
            self.printer.raw(&format!("#$# edit name: {name} upload: {upload}"));
            for line in lines() {
                // A client that does not capture the text must not take any of it for a message.
                let guard = if line.starts_with('.') || line.starts_with("#$") { "." } else { "" };
                self.printer.raw(&format!("{guard}{}", printable(line)));
            }
            self.printer.raw(".");
        }
    }

    pub fn save_edit(&mut self, reference: String, text: String) {
        let open = self.view.edits.iter().filter(|edit| edit.reference == reference);
        if let Some(id) = open.map(|edit| edit.id).max() {
            return self.request(Request::PutEdit { id, text });
        }
        let (front, world) = (self.front.clone(), self.port.world.clone());
        self.later(async move {
            let id = reopen(&front, &world, &reference).await?;
            front.request(Request::PutEdit { id, text }).await.map(|_| Finished::Nothing)
        });
    }
}

/// A client's editor may stay open after the edit was closed here.
async fn reopen(front: &FrontEnd, world: &str, reference: &str) -> Result<EditId, Error> {
    let closed: Vec<EditInfo> = reply(front.request(Request::ClosedEdits)).await?;
    let matching = closed.iter().filter(|edit| edit.world == world && edit.reference == reference);
    let &EditInfo { id, version, .. } = matching.max_by_key(|edit| edit.id).ok_or_else(|| {
        let message = format!(
            "{reference} was not saved: it is not being edited. Ask the world for it first."
        );
        not_found(message)
    })?;
    front.request(Request::RestoreEdit { id, version }).await.map(|_| id)
}
