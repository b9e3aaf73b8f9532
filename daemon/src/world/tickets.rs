//! Owns the requests that wait for the session's answer.

use std::collections::HashMap;

use moomux_shared::Error;

use super::env::Waiter;
use crate::session::Ticket;

#[derive(Default)]
pub struct Tickets(HashMap<Ticket, Waiter>);

impl Tickets {
    pub fn issue(&mut self, waiter: Option<Waiter>) -> Ticket {
        // Random, so that it cannot meet one of an earlier daemon; small enough for any MOO.
        let ticket = Ticket(rand::random_range(1..1 << 31));
        self.0.retain(|_, waiter| !waiter.is_closed());
        self.0.extend(waiter.map(|waiter| (ticket, waiter)));
        ticket
    }

    pub fn redeem(&mut self, ticket: Ticket) -> Option<Waiter> {
        self.0.remove(&ticket)
    }

    pub fn fail_all(&mut self, error: &Error) {
        self.0.drain().for_each(|(_, waiter)| _ = waiter.send(Err(error.clone())));
    }
}
