//! dns-com-awns-ping. moomux pings once after negotiation, and then only when asked.

use std::collections::VecDeque;

use moomux_shared::{Response, Time};
use moomux_wire::mcp::Message;
use serde::{Deserialize, Serialize};

use super::{Fault, Package, Talk, limits};
use crate::session::{Context, Effect, Ticket};

const MAX_UNANSWERED: usize = 16;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Ping {
    last_id: u64,
    unanswered: VecDeque<(u64, Time, Option<Ticket>)>,
}

impl Ping {
    pub fn send(&mut self, ticket: Option<Ticket>, talk: Talk, cx: &mut Context) {
        self.last_id += 1;
        if self.unanswered.len() == MAX_UNANSWERED {
            self.unanswered.pop_front();
        }
        self.unanswered.push_back((self.last_id, cx.now, ticket));
        talk.send(talk.message("").arg("id", self.last_id.to_string()), cx);
    }

    fn replied(&mut self, id: &str, cx: &mut Context) {
        let position = self.unanswered.iter().position(|&(ours, ..)| id.parse() == Ok(ours));
        if let Some((_, sent, ticket)) = position.and_then(|at| self.unanswered.remove(at)) {
            let millis = u32::try_from(cx.now.since(sent).as_millis()).unwrap_or(u32::MAX);
            cx.emit(Effect::RoundTrip { millis });
            cx.effects
                .extend(ticket.map(|ticket| Effect::Answer(ticket, Box::new(Ok(Response::Done)))));
        }
    }
}

impl Package for Ping {
    fn start(&mut self, talk: Talk, cx: &mut Context) {
        self.send(None, talk, cx);
    }

    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        talk: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        let id = limits::id(message, "id")?;
        match suffix {
            "" => talk.send(talk.message("reply").arg("id", id), cx),
            "reply" => self.replied(id, cx),
            _ => return Err(Fault::UnknownMessage),
        }
        Ok(())
    }
}
