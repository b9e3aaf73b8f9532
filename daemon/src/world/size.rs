//! Whose window size the server gets, when several front ends are attached.

use super::{ClientId, Env, Size, World};
use crate::dialect::Entry;
use crate::session::Command;

/// ToastCore stores the width as the player's line length, and cuts tables to it.
const MIN_COLUMNS: u16 = 80;

#[derive(Default)]
pub struct Sizing {
    owner: Option<ClientId>,
    sent: Option<Size>,
}

impl World {
    /// A front end that has a size has sent a line, so the server gets that size.
    pub fn claim_size(&mut self, client: ClientId, size: Option<Size>, env: &mut Env) {
        if size.is_some() {
            self.size.owner = Some(client);
            self.resize(client, size, env);
        }
    }

    /// Takes a front end's size if it typed last, or if no other has a claim.
    pub fn resize(&mut self, client: ClientId, size: Option<Size>, env: &mut Env) {
        if size.is_some()
            && *self.size.owner.get_or_insert(client) == client
            && self.size.sent != size
        {
            self.size.sent = size;
            self.send_size(env);
        }
    }

    pub(super) fn send_size(&mut self, env: &mut Env) {
        let reports = self.settings.report_size.unwrap_or(!self.standing.has_own_line_length);
        if let Some((cols, rows)) = self.size.sent.filter(|_| reports) {
            let _ = self.command(Command::Resize { cols: cols.max(MIN_COLUMNS), rows }, env);
        }
    }

    pub(super) fn look_for_line_length(&mut self, line: &str) {
        self.standing.has_own_line_length |= self.dialect().fits(Entry::LineLengthCommands, line);
    }

    pub fn last_typist(&self) -> Option<ClientId> {
        self.size.owner
    }

    pub fn detach(&mut self, client: ClientId) {
        self.size.owner.take_if(|owner| *owner == client);
    }
}
