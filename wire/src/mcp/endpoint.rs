//! One end of an MCP session: handshake, negotiation and the sorting of lines.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::syntax::{self, word};
use super::{DropReason, Message, OUT_OF_BAND, Offer, QUOTE, Received, Version};

/// The line with which a server starts, or starts over.
pub const GREETING: &str = "#$#mcp version: 2.1 to: 2.1";
/// How many multiline messages may be open at once.
pub const MAX_OPEN: usize = 64;
/// The first line of an open message is part of the state, which may be saved very often.
const MAX_HEADER_BYTES: usize = 16 << 10;

const PROTOCOL: Version = Version(2, 1);
const NEGOTIATE: &str = "mcp-negotiate";
const NEGOTIATE_CAN: &str = "mcp-negotiate-can";
const NEGOTIATE_END: &str = "mcp-negotiate-end";
/// The version of `mcp-negotiate` that needs no announcing.
const NEGOTIATE_IMPLIED: Version = Version(1, 0);
/// The version that ends its list of packages.
const NEGOTIATE_WITH_END: Version = Version(2, 0);

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Role {
    Client,
    Server,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Phase {
    Ungreeted,
    Negotiating,
    Negotiated,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Endpoint {
    role: Role,
    phase: Phase,
    key: String,
    offers: Vec<Offer>,
    agreed: BTreeMap<String, Version>,
    /// The greeting came again. Any player can forge that, so nothing is given up
    /// until negotiation under our key follows.
    greeted_again: bool,
    open: BTreeMap<String, Message>,
}

impl Endpoint {
    /// `key` must be hard to guess, and made of letters and digits.
    pub fn client(key: String, offers: Vec<Offer>) -> Self {
        Self {
            role: Role::Client,
            phase: Phase::Ungreeted,
            key,
            offers: with_negotiate(offers),
            agreed: BTreeMap::new(),
            greeted_again: false,
            open: BTreeMap::new(),
        }
    }

    /// The caller sends [`GREETING`]; the client's answer brings the key.
    pub fn server(offers: Vec<Offer>) -> Self {
        Self { role: Role::Server, ..Self::client(String::new(), offers) }
    }

    /// Replaces the offers, from the next handshake on.
    pub fn set_offers(&mut self, offers: Vec<Offer>) {
        self.offers = with_negotiate(offers);
    }

    /// Whether the handshake has happened.
    pub fn is_active(&self) -> bool {
        self.phase != Phase::Ungreeted
    }

    pub fn key(&self) -> &str {
        &self.key
    }

    /// The version of a package that both ends support.
    pub fn agreed(&self, package: &str) -> Option<Version> {
        let mut agreed = self.agreed.iter();
        agreed.find(|(name, _)| name.eq_ignore_ascii_case(package)).map(|(_, &version)| version)
    }

    /// The header of an open multiline message.
    pub fn open_message(&self, tag: &str) -> Option<&Message> {
        self.open.get(tag)
    }

    pub fn open_tags(&self) -> impl Iterator<Item = &str> {
        self.open.keys().map(String::as_str)
    }

    /// Forgets an open message. The rest of it will be [`Received::Foreign`].
    pub fn abandon(&mut self, tag: &str) {
        self.open.remove(tag);
    }

    /// The lines that send `message`. A line break inside a value becomes a space.
    /// `tag` must be hard to guess; only a multiline message uses it.
    pub fn render(&self, message: &Message, tag: &str) -> Vec<String> {
        let is_bare = match self.role {
            Role::Client => syntax::is_simple,
            Role::Server => syntax::is_simple_to_clients,
        };
        syntax::render(message, &self.key, tag, is_bare)
    }

    /// In-band `text` as it must be sent.
    pub fn quote<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.is_active() && syntax::needs_quote(text) {
            Cow::Owned(format!("{QUOTE}{text}"))
        } else {
            Cow::Borrowed(text)
        }
    }

    /// Sorts one line from the peer. Lines to send in answer are added to `replies`.
    pub fn receive(&mut self, mut line: String, replies: &mut Vec<String>) -> Received {
        let Some(body) = line.strip_prefix(OUT_OF_BAND) else {
            if line.starts_with(QUOTE) {
                line.drain(..QUOTE.len());
            }
            return Received::Text(line);
        };
        match self.out_of_band(body, replies) {
            Some(Ok(received)) => received,
            Some(Err(why)) => Received::Dropped { line, why },
            None => Received::Foreign(line),
        }
    }

    /// `None` for a line that is not ours.
    fn out_of_band(
        &mut self,
        body: &str,
        replies: &mut Vec<String>,
    ) -> Option<Result<Received, DropReason>> {
        let (name, arguments) = word(body);
        let (secret, rest) = word(arguments);
        match name {
            "*" => Some(continuation(self.open.get(secret)?, secret, rest)),
            ":" => {
                let (tag, message) = self.open.remove_entry(secret)?;
                Some(Ok(Received::End { tag, message }))
            }
            _ if name.eq_ignore_ascii_case("mcp") => {
                self.greet(&syntax::header(name, arguments).ok()?.0, replies).map(Ok)
            }
            _ => (self.is_active() && secret == self.key).then(|| self.message(name, rest)),
        }
    }

    fn greet(&mut self, greeting: &Message, replies: &mut Vec<String>) -> Option<Received> {
        let min: Version = greeting.get("version")?.parse().ok()?;
        let max = greeting.get("to").map_or(Ok(min), str::parse).ok()?;
        if !(min..=max).contains(&PROTOCOL) {
            return Some(Received::Negotiation);
        }
        match (self.role, greeting.get("authentication-key")) {
            (Role::Client, None) => {
                let key = &self.key;
                replies.push(format!("#$#mcp authentication-key: {key} version: 2.1 to: 2.1"));
                self.greeted_again = self.is_active();
                if !self.is_active() {
                    self.start();
                }
            }
            (Role::Server, Some(key)) if syntax::is_simple(key) => {
                key.clone_into(&mut self.key);
                self.start();
            }
            // Our own answer echoed back, for one: answering that would never end.
            _ => return Some(Received::Negotiation),
        }
        for offer in &self.offers {
            let can = Message::new(NEGOTIATE_CAN)
                .arg("package", &offer.package)
                .arg("min-version", offer.min.to_string())
                .arg("max-version", offer.max.to_string());
            replies.extend(self.render(&can, ""));
        }
        replies.extend(self.render(&Message::new(NEGOTIATE_END), ""));
        Some(Received::Greeting)
    }

    fn start(&mut self) {
        self.phase = Phase::Negotiating;
        self.agreed = BTreeMap::from([(NEGOTIATE.to_owned(), NEGOTIATE_IMPLIED)]);
        self.greeted_again = false;
        self.open.clear();
    }

    fn message(&mut self, name: &str, arguments: &str) -> Result<Received, DropReason> {
        if let Some(status) = syntax::free_status(name, arguments) {
            return Ok(Received::Message(status));
        }
        let (message, tag) = syntax::header(name, arguments)?;
        match message.name() {
            NEGOTIATE_CAN => self.negotiate(&message).ok_or(DropReason::Malformed),
            NEGOTIATE_END if self.phase == Phase::Negotiated => Ok(Received::Negotiation),
            NEGOTIATE_END => {
                self.phase = Phase::Negotiated;
                Ok(Received::NegotiationEnded)
            }
            _ if message.is_multiline() && name.len() + arguments.len() > MAX_HEADER_BYTES => {
                Err(DropReason::Malformed)
            }
            _ if message.is_multiline() => {
                let tag = tag.filter(|tag| !tag.is_empty()).ok_or(DropReason::MissingTag)?;
                if self.open.len() >= MAX_OPEN && !self.open.contains_key(&tag) {
                    return Err(DropReason::TooManyOpen);
                }
                self.open.insert(tag.clone(), message);
                Ok(Received::Begin { tag })
            }
            _ => Ok(Received::Message(message)),
        }
    }

    fn negotiate(&mut self, can: &Message) -> Option<Received> {
        let package = can.get("package")?.to_ascii_lowercase();
        let min = can.get("min-version")?.parse().ok()?;
        let max = can.get("max-version")?.parse().ok()?;
        // A greeting forged in the middle of the server's list must not cost its first half.
        let list_goes_on = self.phase == Phase::Negotiating
            && self.agreed(NEGOTIATE) == Some(NEGOTIATE_WITH_END)
            && !self.agreed.contains_key(&package);
        let afresh = self.greeted_again && !list_goes_on;
        if afresh {
            self.start();
        }
        let best = self.offers.iter().filter(|offer| offer.package == package);
        let best = best.filter_map(|offer| offer.best(min, max)).max();
        Some(match best {
            Some(version) if self.phase == Phase::Negotiating && self.agreed(&package) != best => {
                self.agreed.insert(package.clone(), version);
                Received::Agreed { package, afresh }
            }
            _ if afresh => Received::Agreed { package: NEGOTIATE.to_owned(), afresh },
            _ => Received::Negotiation,
        })
    }
}

fn continuation(header: &Message, tag: &str, rest: &str) -> Result<Received, DropReason> {
    let (key, text) = syntax::continuation(rest).ok_or(DropReason::Malformed)?;
    header.lines(&key).ok_or(DropReason::UndeclaredKeyword)?;
    Ok(Received::Continue { tag: tag.to_owned(), key, text: text.to_owned() })
}

fn with_negotiate(mut offers: Vec<Offer>) -> Vec<Offer> {
    offers.iter_mut().for_each(|offer| offer.package.make_ascii_lowercase());
    offers.retain(|offer| offer.package != NEGOTIATE);
    offers.insert(0, Offer::new(NEGOTIATE, NEGOTIATE_IMPLIED, NEGOTIATE_WITH_END));
    offers
}
