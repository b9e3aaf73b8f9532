//! What a client's lines ask for.

use std::collections::BTreeMap;

use moomux_shared::{PeopleList, Person, Request};
use moomux_wire::Value;
use moomux_wire::mcp::{Message, OUT_OF_BAND, Received};

use super::{Kind, McpServer, Printer, WorldMirror};
use crate::moo::resolve_message;

/// For all of a client's unfinished messages together.
const MAX_UNFINISHED: usize = 16 << 20;

pub enum ClientLine {
    Text(String),
    /// Not MCP, and so for the server: a sound pack's line, say.
    OutOfBand(String),
    Requests(Vec<Request>),
    Save {
        reference: String,
        text: String,
    },
}

const NOTHING: ClientLine = ClientLine::Requests(Vec::new());

/// The multiline messages so far by their tags, each with its size.
#[derive(Default)]
pub struct Unfinished(BTreeMap<String, (Message, usize)>);

impl McpServer {
    pub fn read_line(
        &mut self,
        line: String,
        view: &WorldMirror,
        printer: &mut Printer,
    ) -> ClientLine {
        let mut replies = Vec::new();
        let received = self.endpoint.receive(line, &mut replies);
        replies.iter().for_each(|reply| printer.raw(reply));
        match received {
            Received::Text(text) => return ClientLine::Text(text),
            Received::Foreign(line) if !is_mcp(&line) => return ClientLine::OutOfBand(line),
            Received::Message(message) => {
                return self.understand(&message, view).unwrap_or(NOTHING);
            }
            Received::Greeting => {
                (self.started, self.feed, self.unfinished) = Default::default();
            }
            // Under an older name a package waits, as the newer may yet come.
            Received::Agreed { package, .. } => {
                let named = self.unstarted().find(|kind| kind.name() == package);
                named.into_iter().for_each(|kind| self.start(kind, view, printer));
            }
            Received::NegotiationEnded => self.catch_up(view, printer),
            Received::Begin { tag } => {
                let header = self.endpoint.open_message(&tag).cloned();
                self.unfinished.0.extend(header.map(|header| (tag, (header, 0))));
            }
            Received::Continue { tag, key, text } => self.gather(&tag, &key, text, printer),
            Received::End { tag, .. } => {
                let whole = self.unfinished.0.remove(&tag);
                return whole
                    .and_then(|(whole, _)| self.understand(&whole, view))
                    .unwrap_or(NOTHING);
            }
            Received::Dropped { why, .. } => {
                printer.note(&format!("A line of MCP from this client was dropped: {why}."));
            }
            Received::Negotiation | Received::Foreign(_) => {}
        }
        NOTHING
    }

    /// For when a line was lost: saving part of a text would lose the rest.
    pub fn drop_unfinished(&mut self) {
        std::mem::take(&mut self.unfinished).0.keys().for_each(|tag| self.endpoint.abandon(tag));
    }

    fn gather(&mut self, tag: &str, key: &str, text: String, printer: &mut Printer) {
        if let Some((message, size)) = self.unfinished.0.get_mut(tag) {
            *size += text.len() + size_of::<String>();
            message.push_line(key, text);
        }
        if self.unfinished.0.values().map(|(_, size)| size).sum::<usize>() > MAX_UNFINISHED {
            self.drop_unfinished();
            printer.note("That text is over 16 MiB, and was not sent.");
        }
    }

    fn understand(&self, message: &Message, view: &WorldMirror) -> Option<ClientLine> {
        let world = view.info.world.clone();
        let get = |key| message.get(key).map(String::from);
        let request = match resolve_message(message.name(), &self.endpoint)? {
            (Kind::Simpleedit, "set") => {
                let one = get("content").map(|line| vec![line]);
                let lines = message.lines("content").or(one.as_deref())?;
                let text = lines.iter().flat_map(|line| [line, "\n"]).collect();
                return Some(ClientLine::Save { reference: get("reference")?, text });
            }
            (Kind::Userlist, name @ ("friends" | "gaglist")) => {
                return change_people(name, message, view).map(ClientLine::Requests);
            }
            (Kind::Pages, "send") => Request::Page { world, who: get("to")?, text: get("msg")? },
            (Kind::Multiplex, "command") => {
                Request::Send { world, screen: get("tag")?, text: get("line")? }
            }
            (Kind::Multiplex, "close") => Request::CloseScreen { world, screen: get("tag")? },
            _ => return None,
        };
        Some(ClientLine::Requests(vec![request]))
    }
}

/// Whether a line belongs to MCP itself, and could disturb the world's own session.
fn is_mcp(line: &str) -> bool {
    let body = line[OUT_OF_BAND.len()..].trim_start().to_ascii_lowercase();
    ["mcp", "*", ":"].iter().any(|start| body.starts_with(start))
}

fn change_people(name: &str, message: &Message, view: &WorldMirror) -> Option<Vec<Request>> {
    let (list, people) = match name {
        "friends" => (PeopleList::Friends, &view.userlist.info().friends),
        _ => (PeopleList::Gagged, &view.userlist.info().gagged),
    };
    let ids = |key| -> Option<Vec<String>> {
        let value: Value = message.get(key)?.parse().ok()?;
        value.as_list()?.iter().map(|id| id.as_obj().map(String::from)).collect()
    };
    let known: Vec<_> = people.iter().filter_map(|Person { id, .. }| id.clone()).collect();
    let (added, removed) = match (ids("added"), ids("removed")) {
        (None, None) => {
            let all = ids(name)?;
            let removed = known.iter().filter(|id| !all.contains(id)).cloned().collect();
            (all, removed)
        }
        (added, removed) => (added.unwrap_or_default(), removed.unwrap_or_default()),
    };
    let world = || view.info.world.clone();
    let added = added.into_iter().filter(|id| !known.contains(id));
    let added = added.map(|who| Request::AddPerson { world: world(), list, who });
    let removed =
        removed.into_iter().map(|who| Request::RemovePerson { world: world(), list, who });
    Some(added.chain(removed).collect())
}
