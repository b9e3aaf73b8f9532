//! Where the player left off. It is read from the store when asked for, and takes no memory.

use moomux_shared::{Desk, Error, InputDraft, Seat, printable};

use crate::refusal::invalid;
use crate::store::{Kind, Store, WorldId, storage_error};
use crate::world::{Env, ONLY, World};

const MAX_DRAFT_BYTES: usize = 1 << 20;

pub fn read(worlds: &[World], store: &Store) -> Result<Desk, Error> {
    let mut desk = Desk::default();
    // A record that does not read is no reason to refuse the drafts.
    desk.seat = store.get(WorldId::NONE, Kind::Seat, ONLY).ok().flatten().unwrap_or_default();
    for world in worlds {
        for (screen, text) in store.load(world.id(), Kind::InputDraft).map_err(storage_error)? {
            let mut draft = InputDraft::default();
            (draft.world, draft.screen, draft.text) = (world.name().into(), screen, text);
            desk.drafts.push(draft);
        }
    }
    Ok(desk)
}

pub fn keep_seat(seat: &Seat, store: &mut Store) {
    store.put(WorldId::NONE, Kind::Seat, ONLY, seat);
}

pub fn keep_draft(world: &World, screen: &str, text: &str, env: &mut Env) -> Result<(), Error> {
    if text.len() > MAX_DRAFT_BYTES {
        return Err(invalid("a draft of over 1 MiB is not kept"));
    }
    let key = screen.to_lowercase();
    if text.is_empty() || world.may_be_secret(text) {
        env.storage.delete(Kind::InputDraft, &key);
    } else {
        world.screens().find(screen)?;
        env.storage.put(Kind::InputDraft, &key, &printable(text));
    }
    Ok(())
}
