//! Edits that a client asked for. They stay the daemon's, so every version is kept.

use moomux_shared::{EditId, EditInfo, Error, Request, printable};

use super::client::{Client, Outcome};
use super::commands::reply;
use crate::hub::FrontEnd;
use crate::refusal::not_found;

impl Client {
    pub fn open_edit(&mut self, edit: EditInfo) {
        self.view.change_edit(&edit);
        let text = reply(self.front.request(Request::EditText { id: edit.id, version: None }));
        self.later(async { Ok(Outcome::Edit(Box::new(edit), text.await?)) });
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
        if let Some(id) = self.view.edit_of(&reference) {
            return self.request(Request::PutEdit { id, text });
        }
        let (front, world) = (self.front.clone(), self.door.world.clone());
        self.later(async move {
            let id = reopen(&front, &world, &reference).await?;
            front.request(Request::PutEdit { id, text }).await.map(|_| Outcome::Nothing)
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
