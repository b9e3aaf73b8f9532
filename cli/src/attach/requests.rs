//! The requests that wait to be sent or answered, each with what is to follow its reply.
//!
//! It does no I/O, and reads no clock.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use moomux_shared::Request;
use tokio::time::Instant;

/// More would let a long paste fill the socket both ways.
const MAX_IN_FLIGHT: usize = 64;
/// The longest that the keyboard waits for a reply.
const MAX_HOLD: Duration = Duration::from_secs(2);

pub struct Pending<T> {
    pub then: T,
    /// Later keys depend on the reply, so they wait for it until then.
    holds_until: Option<Instant>,
}

pub struct Requests<T> {
    queued: VecDeque<(Request, Pending<T>)>,
    in_flight: HashMap<u64, Pending<T>>,
}

impl<T> Requests<T> {
    pub fn new() -> Self {
        Self { queued: VecDeque::new(), in_flight: HashMap::new() }
    }

    pub fn push(&mut self, request: Request, then: T) {
        self.queued.push_back((request, Pending { then, holds_until: None }));
    }

    /// Makes the keyboard wait for the reply to the request just pushed.
    pub fn hold(&mut self, now: Instant) {
        if let Some((_, pending)) = self.queued.back_mut() {
            pending.holds_until = Some(now + MAX_HOLD);
        }
    }

    pub fn held_until(&self, now: Instant) -> Option<Instant> {
        let latest = self.in_flight.values().filter_map(|pending| pending.holds_until).max();
        latest.filter(|&until| until > now)
    }

    pub fn is_waiting(&self) -> bool {
        !self.in_flight.is_empty() || !self.queued.is_empty()
    }

    /// The next request to send. Once it has an id, give the rest to [`Requests::sent`].
    pub fn next_to_send(&mut self) -> Option<(Request, Pending<T>)> {
        if self.in_flight.len() < MAX_IN_FLIGHT { self.queued.pop_front() } else { None }
    }

    pub fn sent(&mut self, id: u64, pending: Pending<T>) {
        self.in_flight.insert(id, pending);
    }

    pub fn answered(&mut self, id: u64) -> Option<T> {
        self.in_flight.remove(&id).map(|pending| pending.then)
    }

    /// Gives up on all that were sent, and returns them in the order that they were.
    pub fn abandon(&mut self) -> Vec<T> {
        let mut abandoned: Vec<_> = self.in_flight.drain().collect();
        abandoned.sort_by_key(|(id, _)| *id);
        abandoned.into_iter().map(|(_, pending)| pending.then).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn send_all(requests: &mut Requests<u64>) {
        while let Some((_, pending)) = requests.next_to_send() {
            requests.sent(pending.then, pending);
        }
    }

    #[test]
    fn only_so_many_are_in_flight_and_a_reply_makes_room() {
        let mut requests = Requests::new();
        (0..100).for_each(|id| requests.push(Request::Status, id));
        send_all(&mut requests);
        assert_eq!(requests.answered(0), Some(0));
        send_all(&mut requests);
        assert_eq!(requests.abandon(), Vec::from_iter(1..=MAX_IN_FLIGHT as u64));
        assert!(requests.is_waiting());
    }

    #[test]
    fn the_keyboard_waits_for_a_reply_but_not_for_ever() {
        let (mut requests, now) = (Requests::new(), Instant::now());
        requests.push(Request::Status, 1);
        requests.hold(now);
        send_all(&mut requests);
        assert_eq!(requests.held_until(now), Some(now + MAX_HOLD));
        assert_eq!(requests.held_until(now + MAX_HOLD), None);
        requests.answered(1);
        assert_eq!(requests.held_until(now), None);
    }
}
