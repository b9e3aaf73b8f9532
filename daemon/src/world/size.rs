//! Owns the choice of whose window size the server gets, when several front ends are attached.

use super::env::{ClientId, Size};

/// ToastCore stores the width as the player's line length, and cuts tables to it.
const MIN_COLUMNS: u16 = 80;

#[derive(Default)]
pub struct WindowSize {
    /// The front end that typed last, or else the first to have a size.
    owner: Option<ClientId>,
    size: Option<Size>,
}

impl WindowSize {
    /// Takes a front end's size if it `has_typed`, if it typed last, or if no other has a claim.
    /// Returns whether the server should hear of it.
    pub fn offer(&mut self, client: ClientId, size: Size, has_typed: bool) -> bool {
        self.owner.take_if(|_| has_typed);
        *self.owner.get_or_insert(client) == client && self.size.replace(size) != Some(size)
    }

    pub fn for_server(&self) -> Option<Size> {
        self.size.map(|(cols, rows)| (cols.max(MIN_COLUMNS), rows))
    }

    pub fn owner(&self) -> Option<ClientId> {
        self.owner
    }

    pub fn detach(&mut self, client: ClientId) {
        self.owner.take_if(|owner| *owner == client);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_is_that_of_whoever_typed_last() {
        let (mut window, desk, phone) = (WindowSize::default(), ClientId(1), ClientId(2));
        assert!(window.offer(desk, (120, 50), false));
        assert!(!window.offer(phone, (40, 20), false));
        assert!(window.offer(phone, (40, 20), true) && !window.offer(phone, (40, 20), true));
        assert_eq!(window.for_server(), Some((80, 20)));
        window.detach(phone);
        assert!(window.offer(desk, (120, 50), false));
    }
}
