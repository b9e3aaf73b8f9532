//! Owns the recent commands that an edit may answer, so that it opens where it was asked for.

use std::time::Duration;

use moomux_shared::{ErrorCode, Time};

use crate::advice::Sentence;
use crate::world::env::{ClientId, Waiter};

/// How long after a command an edit counts as its answer.
const WINDOW: Duration = Duration::from_secs(15);

pub struct Ask {
    pub client: ClientId,
    /// For a request that waits for the edit itself.
    pub waiter: Option<Waiter>,
    /// In lower case.
    target: String,
    time: Time,
}

#[derive(Default)]
pub struct Asks {
    waiting: Vec<Ask>,
    /// Any command may open an edit on a core with commands of its own.
    last_line: Option<(ClientId, Time)>,
}

impl Asks {
    pub fn line_sent(&mut self, client: ClientId, now: Time) {
        self.last_line = Some((client, now));
    }

    /// The line that was just sent asks for an edit of `target`.
    pub fn asked(&mut self, target: &str) {
        let Some((client, time)) = self.last_line else { return };
        self.waiting.retain(|ask| time.since(ask.time) < WINDOW);
        self.waiting.push(Ask { client, waiter: None, target: target.to_lowercase(), time });
    }

    /// Has `waiter` get the answer to the editing command that was just sent.
    pub fn await_latest(&mut self, waiter: Waiter) {
        if let Some(ask) = self.waiting.last_mut() {
            ask.waiter = Some(waiter);
        }
    }

    /// Who asked for the edit that has come. The server may name it otherwise than they did.
    pub fn take(&mut self, name: &str, now: Time) -> Option<Ask> {
        self.waiting.retain(|ask| now.since(ask.time) < WINDOW);
        let name = name.to_lowercase();
        let is_named = |ask: &Ask| !ask.target.is_empty() && name.contains(&ask.target);
        let last_line = self.last_line.take();
        match self.waiting.iter().rposition(is_named).or(self.waiting.len().checked_sub(1)) {
            Some(at) => Some(self.waiting.remove(at)),
            None => last_line
                .filter(|&(_, time)| now.since(time) < WINDOW)
                .map(|(client, time)| Ask { client, waiter: None, target: String::new(), time }),
        }
    }

    pub fn refuse_latest(&mut self, why: impl Into<Sentence>) {
        if let Some(waiter) = self.waiting.pop().and_then(|ask| ask.waiter) {
            let _ = waiter.send(Err(why.into().into_error(ErrorCode::Unsupported)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_goes_to_whoever_named_it_and_a_late_one_to_nobody() {
        let mut asks = Asks::default();
        for (client, target) in [(1, "Lamp:rub"), (2, "door:open")] {
            asks.line_sent(ClientId(client), Time(0));
            asks.asked(target);
        }
        let mut asker = |name, now| asks.take(name, Time(now)).map(|ask| ask.client.0);
        assert_eq!(asker("brass lamp:rub", 1000), Some(1));
        assert_eq!(asker("door:open", 15_000), None);
    }
}
