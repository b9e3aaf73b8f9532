//! Whose window size the server gets, when several front ends are attached.

use super::{ClientId, Env, Size, World};
use crate::session::Command;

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
        if let Some((cols, rows)) = self.size.sent {
            let _ = self.command(Command::Resize { cols, rows }, env);
        }
    }

    pub fn last_typist(&self) -> Option<ClientId> {
        self.size.owner
    }

    pub fn detach(&mut self, client: ClientId) {
        self.size.owner.take_if(|owner| *owner == client);
    }
}
