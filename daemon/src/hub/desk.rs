//! Where the player left off. It is read from the store when asked for, and takes no memory.

use moomux_shared::{Desk, Error, InputDraft, Seat, printable};

use super::Hub;
use crate::refusal::invalid;
use crate::store::{Kind, WorldId, storage_error};

const MAX_DRAFT_BYTES: usize = 1 << 20;

impl Hub {
    pub(super) fn desk(&self) -> Result<Desk, Error> {
        let mut desk = Desk::default();
        // A record that does not read is no reason to refuse the drafts.
        desk.seat =
            self.store.get(WorldId::NONE, Kind::Seat, "").ok().flatten().unwrap_or_default();
        for world in &self.worlds {
            for (screen, text) in
                self.store.load(world.id(), Kind::InputDraft).map_err(storage_error)?
            {
                let mut draft = InputDraft::default();
                (draft.world, draft.screen, draft.text) = (world.name().into(), screen, text);
                desk.drafts.push(draft);
            }
        }
        Ok(desk)
    }

    pub(super) fn keep_seat(&mut self, seat: &Seat) {
        self.store.put(WorldId::NONE, Kind::Seat, "", seat);
    }

    pub(super) fn keep_draft(
        &mut self,
        world: &str,
        screen: &str,
        text: &str,
    ) -> Result<(), Error> {
        if text.len() > MAX_DRAFT_BYTES {
            return Err(invalid("a draft of over 1 MiB is not kept"));
        }
        let world = self.world(world)?;
        let (id, key) = (world.id(), screen.to_lowercase());
        if text.is_empty() || world.may_be_secret(text) {
            self.store.delete(id, Kind::InputDraft, &key);
        } else {
            world.screens().find(screen)?;
            self.store.put(id, Kind::InputDraft, &key, &printable(text));
        }
        Ok(())
    }
}
