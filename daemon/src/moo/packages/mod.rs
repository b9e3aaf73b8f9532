//! The MCP packages: one file each, behind one table and one interface.

mod client;
mod completion;
pub mod dialogs;
pub mod external;
pub mod limits;
mod media;
pub mod multiplex;
pub mod pages;
mod ping;
mod serverinfo;
pub mod simpleedit;
mod status;
pub mod userlist;

use std::time::Duration;

pub use crate::mcp_packages::{Kind, in_use, offers, resolve};
use moomux_shared::Time;
use moomux_wire::mcp::Message;
use moomux_wire::{LiteralError, Value};
use serde::{Deserialize, Serialize};

use super::line::ServerLine;
use crate::session::{Context, Effect, RosterInfo};

/// A server with mcp-negotiate 1.0 never says that its list has ended.
const NEGOTIATION_PAUSE: Duration = Duration::from_millis(300);
/// From the greeting until the server's list begins, which takes a round trip.
const LIST_WAIT: Duration = Duration::from_secs(2);

/// Why a message was skipped.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("the package has no such message")]
    UnknownMessage,
    #[error("`{0}` is missing")]
    Missing(&'static str),
    #[error("`{0}` is malformed")]
    Malformed(&'static str),
    #[error("`{0}` is too long")]
    TooLong(&'static str),
    #[error("a value is nested too deep")]
    TooDeep,
}

pub fn required<'m>(message: &'m Message, key: &'static str) -> Result<&'m str, Fault> {
    message.get(key).ok_or(Fault::Missing(key))
}

fn literal(text: &str, what: &'static str) -> Result<Value, Fault> {
    text.parse().map_err(|error| match error {
        LiteralError::TooDeep => Fault::TooDeep,
        LiteralError::Expected { .. } => Fault::Malformed(what),
    })
}

/// The items of the MOO list in `text`, each through `item`.
fn list_of<T>(
    text: &str,
    what: &'static str,
    item: impl Fn(&Value) -> Option<T>,
) -> Result<Vec<T>, Fault> {
    let value = literal(text, what)?;
    let items = value.as_list().and_then(|items| items.iter().map(item).collect());
    items.ok_or(Fault::Malformed(what))
}

/// The strings of the MOO list in `text`, fit to show.
fn strings(text: &str, what: &'static str) -> Result<Vec<String>, Fault> {
    list_of(text, what, |item| item.as_str().map(moomux_wire::strip))
}

/// Tells the player of the faults that they can do something about, or that are a limit of ours.
pub fn report(kind: Kind, fault: &Fault, cx: &mut Context) {
    match fault {
        // VMoo never published three of its packages. A server that has the
        // original ones will send messages that are not in moomux's definitions.
        Fault::UnknownMessage if kind.is_our_definition() => cx.notice_once(format!(
            "The server uses {} in a way that moomux does not know; the log has the line. \
             `disabled_packages` in the config switches a package off.",
            kind.name()
        )),
        Fault::TooLong(_) => cx.notice_once("A message with an id over 1,000 bytes was dropped."),
        Fault::TooDeep => cx.notice_once("A value nested over 64 levels deep was dropped."),
        _ => {}
    }
}

/// Sends one package's messages, under the name that was agreed for it.
#[derive(Clone, Copy)]
pub struct Talk<'a> {
    package: &'static str,
    line: &'a ServerLine,
}

impl<'a> Talk<'a> {
    pub fn new(kind: Kind, line: &'a ServerLine) -> Option<Self> {
        Some(Self { package: kind.agreed_name(&line.mcp)?, line })
    }

    /// An empty suffix gives the message that is named as the package.
    pub fn message(self, suffix: &str) -> Message {
        let dash = if suffix.is_empty() { "" } else { "-" };
        Message::new(format!("{}{dash}{suffix}", self.package))
    }

    pub fn send(self, message: Message, cx: &mut Context) {
        self.line.send_message(&message, cx);
    }
}

trait Package {
    /// Negotiation is over, and the package is in use.
    fn start(&mut self, _talk: Talk, _cx: &mut Context) {}

    /// A whole message, or the header of one that [streams](Kind::streams).
    fn receive(
        &mut self,
        suffix: &str,
        message: &Message,
        talk: Talk,
        cx: &mut Context,
    ) -> Result<(), Fault>;

    /// One line of a message that streams.
    fn stream(
        &mut self,
        _header: &Message,
        _key: &str,
        _text: &str,
        _cx: &mut Context,
    ) -> Result<(), Fault> {
        Ok(())
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Packages {
    pub client: client::Client,
    pub completion: completion::Completion,
    pub media: media::Media,
    pub ping: ping::Ping,
    userlist: userlist::Userlist,
    started: Vec<Kind>,
    pub start_due: Option<Time>,
}

impl Packages {
    fn with<R>(&mut self, kind: Kind, call: impl FnOnce(&mut dyn Package) -> R) -> Option<R> {
        Some(match kind {
            Kind::Client => call(&mut self.client),
            Kind::Dialogs => call(&mut dialogs::Dialogs),
            Kind::DisplayUrl => call(&mut external::DisplayUrl),
            Kind::External => call(&mut external::External),
            Kind::Media => call(&mut self.media),
            Kind::Multiplex => call(&mut multiplex::Multiplex),
            Kind::Pages => call(&mut pages::Pages),
            Kind::Ping => call(&mut self.ping),
            Kind::Rehash => call(&mut self.completion.rehash),
            Kind::ServerInfo => call(&mut serverinfo::ServerInfo),
            Kind::Smartcomplete => call(&mut self.completion),
            Kind::Status | Kind::TfStatus => call(&mut status::Status),
            Kind::Userlist => call(&mut self.userlist),
            // These share their state with the in-band forms, so the session takes their messages.
            Kind::Presuffix | Kind::Simpleedit => return None,
        })
    }

    pub fn is_negotiating(&self) -> bool {
        self.start_due.is_some()
    }

    /// Any player can forge a greeting, so another one does not prolong the wait.
    pub fn await_list(&mut self, now: Time) {
        self.start_due.get_or_insert(now + LIST_WAIT);
    }

    pub fn start_soon(&mut self, now: Time) {
        self.start_due = Some(now + NEGOTIATION_PAUSE);
    }

    /// Waiting for the whole list keeps an old name silent when the new one follows it.
    pub fn start(&mut self, line: &ServerLine, cx: &mut Context) {
        self.start_due = None;
        for kind in Kind::all() {
            if let Some(talk) = Talk::new(kind, line).filter(|_| !self.started.contains(&kind)) {
                self.started.push(kind);
                self.with(kind, |package| package.start(talk, cx));
            }
        }
    }

    /// The server has started MCP afresh, and will send its state again.
    pub fn reset(&mut self, cx: &mut Context) {
        *self = Self { client: self.client.afresh(), ..Self::default() };
        cx.roster.clear();
        *cx.roster.info_mut() = RosterInfo::default();
        cx.emit(Effect::Status(None));
    }

    pub fn deliver(
        &mut self,
        kind: Kind,
        suffix: &str,
        message: &Message,
        line: &ServerLine,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        let talk = Talk::new(kind, line).ok_or(Fault::UnknownMessage)?;
        self.with(kind, |package| package.receive(suffix, message, talk, cx))
            .unwrap_or(Err(Fault::UnknownMessage))
    }

    pub fn stream(
        &mut self,
        kind: Kind,
        header: &Message,
        key: &str,
        text: &str,
        cx: &mut Context,
    ) -> Result<(), Fault> {
        self.with(kind, |package| package.stream(header, key, text, cx)).unwrap_or(Ok(()))
    }
}
